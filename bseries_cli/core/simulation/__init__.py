"""Numerical integration, to see the theory at work. Only this package needs NumPy and SciPy."""
