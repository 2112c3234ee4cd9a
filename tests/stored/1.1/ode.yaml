name: Duffing oscillator
description: A spring that stiffens, split into its linear part and the rest.
positions: [q]
momenta: [p]
hamiltonian: [(p^2 + q^2)/2, q^4/4]
initial: [1, 0]
