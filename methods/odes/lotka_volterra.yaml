name: Lotka-Volterra
description: Prey p and predators q, on closed orbits.
variables: [p, q]
rhs: [(2 - q)*p, (p - 1)*q]
initial: [1.5, 2.25]
invariants: {H: p - log(p) + q - 2*log(q)}
