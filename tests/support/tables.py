"""Tableaux from their formulas, and the ways that people round them."""

from decimal import Decimal
from fractions import Fraction as F
from itertools import zip_longest
from math import prod

import numpy as np
import sympy

from support.reading import bundled, value_of


def exact(name):
    keys = bundled(name)
    *A, b = ([value_of(text, keys) for text in row] for row in [*keys["A"], keys["b"]])
    return {"A": A, "b": b}


def rounded(table, digits):
    """To so many significant digits, or as "single" or "double" precision prints the numbers."""

    def text(value):
        value = sympy.sympify(value).n(30)
        if digits in ("single", "double"):
            return str((np.float32 if digits == "single" else np.float64)(value))
        return f"{Decimal(str(value)):.{digits}g}"

    return {"A": [list(map(text, row)) for row in table["A"]], "b": list(map(text, table["b"]))}


def ssp2(stages):
    """R(z) = 1/s + (s − 1)/s (1 + z/(s − 1))^s, and the SSP coefficient is s − 1."""
    return {"A": [[F(1, stages - 1)] * i for i in range(stages)], "b": [F(1, stages)] * stages}


def chebyshev(stages):
    """R(z) = T_s(1 + z/s²), by the three-term recurrence."""
    rows = [[], [F(1, stages**2)]]
    for _ in range(stages - 1):
        rows.append([2 * a - b for a, b in zip_longest(rows[-1], rows[-2], fillvalue=0)] + [F(2, stages**2)])
    return {"A": rows[:-1], "b": rows[-1]}


def midpoint_steps(count):
    return {"A": [[F(1, count)] * i + [F(1, 2 * count)] for i in range(count)], "b": [F(1, count)] * count}


def gauss(stages):
    t = sympy.Symbol("t")
    nodes = sympy.Poly(sympy.legendre(stages, 2 * t - 1), t).nroots(40)
    basis = [sympy.Poly(prod((t - x) / (node - x) for x in nodes if x != node), t).integrate() for node in nodes]
    return {"A": [[one(node) for one in basis] for node in nodes], "b": [one(1) for one in basis]}
