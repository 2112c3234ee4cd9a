name: Adams-Bashforth 3
description: Explicit, with three steps.
kind: multistep
order: 3
alpha: [0, 0, -1, 1]
beta: [5/12, -16/12, 23/12, 0]
