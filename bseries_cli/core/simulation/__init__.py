"""Numerical integration, to see the theory at work. Only this package needs SciPy."""
