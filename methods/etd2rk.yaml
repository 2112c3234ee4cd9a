name: ETD2RK
description: The two-stage method of Cox and Matthews (2002).
kind: exponential
order: 2
c: [0, 1]
A: [[], ["phi(1, z)"]]
b: ["phi(1, z) - phi(2, z)", "phi(2, z)"]
