name: Heun-Euler
source: a stored file
description: Every key of a tableau.
kind: rk
order: 2
embedded_order: 1
tolerance: 1e-12
parameters: [alpha]
let: {node: 1/(2*alpha)}
A: [[], [node]]
b: [1 - alpha, alpha]
b_embedded: [1, 0]
b_dense: [theta - alpha*theta^2, alpha*theta^2]
c: [0, node]
