"""Reads the B-series off a solver's code, from steps on one special ODE."""
