"""Formulas as trees that every format prints, and their spelling as plain text."""
