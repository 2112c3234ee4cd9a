name: Leapfrog
description: The explicit midpoint rule over two steps.
kind: multistep
order: 2
alpha: [-1, 0, 1]
beta: [0, 2, 0]
