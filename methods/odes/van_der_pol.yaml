name: Van der Pol oscillator
description: A limit cycle, which is stiff for large values of the parameter mu.
variables: [x, v]
parameters: [mu]
rhs: [v, mu*(1 - x^2)*v - x]
initial: [2, 0]
