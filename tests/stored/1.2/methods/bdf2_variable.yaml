name: BDF2 at unequal steps
description: The new step is r times the one before.
kind: multistep
order: 2
parameters: [r]
times: [-1/r, 0, 1]
alpha: [r^2/(1 + r), -(1 + r), (1 + 2*r)/(1 + r)]
beta: [0, 0, 1]
