name: Nonlinear oscillator
description: Circles whose period depends on their radius.
variables: [p, q]
rhs: [-q/(p^2 + q^2), p/(p^2 + q^2)]
initial: [1, 0]
invariants: {energy: p^2 + q^2}
