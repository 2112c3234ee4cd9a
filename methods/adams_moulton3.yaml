name: Adams-Moulton 3
description: Implicit, with two steps.
kind: multistep
order: 3
alpha: [0, -1, 1]
beta: [-1/12, 8/12, 5/12]
