kind: commutator-free
form: 2N
order: 3
A: [0, -17/32, -32/27]
B: [1/4, 8/9, 3/4]
