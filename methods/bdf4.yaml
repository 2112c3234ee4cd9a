name: BDF4
description: The backward differentiation formula with 4 steps.
kind: multistep
order: 4
alpha: [3, -16, 36, -48, 25]
beta: [0, 0, 0, 0, 12]
