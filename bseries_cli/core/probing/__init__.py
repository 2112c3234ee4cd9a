"""Reads the order off a solver's code, from steps on one special ODE."""
