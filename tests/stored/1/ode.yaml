name: Forced spring
variables: [q, v]
parameters: [k]
time: t
let: {stiffness: k^2}
parts: [[v, 0], [0, cos(t) - stiffness*q]]
initial: [1, 0]
invariants: {E: v^2 + stiffness*q^2}
