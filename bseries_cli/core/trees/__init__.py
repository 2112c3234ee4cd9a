"""Rooted trees: which kinds there are, their table, and their names."""
