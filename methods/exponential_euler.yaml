name: Exponential Euler
description: Exact where g is constant.
kind: exponential
order: 1
c: [0]
A: [[]]
b: ["phi(1, z)"]
