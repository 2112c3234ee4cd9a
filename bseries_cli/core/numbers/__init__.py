"""The kinds of number: FLINT's rationals and balls, algebraic numbers, and rational functions of symbols.

They mix freely under + - * / and integer powers, and a result takes the simplest kind that holds it.
Test for zero with `x == 0` or `not x == 0`: a ball around zero is neither equal nor unequal to it.
"""
