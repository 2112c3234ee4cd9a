name: Adams-Bashforth 4
description: Explicit, with four steps.
kind: multistep
order: 4
alpha: [0, 0, 0, -1, 1]
beta: [-9/24, 37/24, -59/24, 55/24, 0]
