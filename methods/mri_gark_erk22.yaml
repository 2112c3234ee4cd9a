name: MRI-GARK-ERK22a
description: The multirate midpoint method of Sandu (2019).
kind: multirate
order: 2
c: [0, 1/2, 1]
Gamma: [[], [1/2], [-1/2, 1]]
