name: BDF2
description: The backward differentiation formula with 2 steps.
kind: multistep
order: 2
alpha: [1, -4, 3]
beta: [0, 0, 2]
