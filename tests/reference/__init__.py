"""Slow code written straight from the definitions. It shares nothing with bseries_cli."""
