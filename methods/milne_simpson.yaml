name: Milne-Simpson
description: Simpson's rule over two steps.
kind: multistep
order: 4
alpha: [-1, 0, 1]
beta: [1/3, 4/3, 1/3]
