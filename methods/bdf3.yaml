name: BDF3
description: The backward differentiation formula with 3 steps.
kind: multistep
order: 3
alpha: [-2, 9, -18, 11]
beta: [0, 0, 0, 6]
