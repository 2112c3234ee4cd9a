name: BDF5
description: The backward differentiation formula with 5 steps.
kind: multistep
order: 5
alpha: [-12, 75, -200, 300, -300, 137]
beta: [0, 0, 0, 0, 0, 60]
