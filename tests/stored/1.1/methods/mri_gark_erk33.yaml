name: MRI-GARK-ERK33a
description: Third order, with forcing that is linear in time (Sandu 2019).
kind: multirate
order: 3
c: [0, 1/3, 2/3, 1]
Gamma:
  - []
  - [1/3]
  - [-1/3, 2/3]
  - [tau/2, -2/3, 1 - tau/2]
