name: BDF6
description: The backward differentiation formula with 6 steps.
kind: multistep
order: 6
alpha: [10, -72, 225, -400, 450, -360, 147]
beta: [0, 0, 0, 0, 0, 0, 60]
