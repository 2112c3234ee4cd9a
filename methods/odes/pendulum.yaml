name: Pendulum
description: The angle q and the momentum p, split into drift and kick.
positions: [q]
momenta: [p]
hamiltonian: [p^2/2, -cos(q)]
initial: [1.5, 0]
