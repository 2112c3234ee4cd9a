"""The order of convergence of a whole loop, and the experiments that find what limits it."""
