name: Adams-Moulton 4
description: Implicit, with three steps.
kind: multistep
order: 4
alpha: [0, 0, -1, 1]
beta: [1/24, -5/24, 19/24, 9/24]
