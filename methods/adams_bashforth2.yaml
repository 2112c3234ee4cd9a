name: Adams-Bashforth 2
description: Explicit, with two steps.
kind: multistep
order: 2
alpha: [0, -1, 1]
beta: [-1/2, 3/2, 0]
