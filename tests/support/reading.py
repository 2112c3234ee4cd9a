"""Turns reports and library series into values that tests can compare."""

from fractions import Fraction

import sympy
import yaml
from reference.trees import from_brackets, from_levels

from bseries_cli.resources import METHODS


def bundled(name):
    """The keys of a bundled method, with every number as text."""
    return yaml.load((METHODS / f"{name}.yaml").read_text(encoding="utf-8"), yaml.BaseLoader)


def value_of(text, keys):
    """An entry of a method file, with the file's constants put in."""
    constants = {}
    for name, definition in keys.get("let", {}).items():
        constants[name] = sympy.sympify(definition, constants)
    return sympy.sympify(text, constants)


def in_decimals(name, digits):
    keys = bundled(name)
    *A, b = ([str(value_of(text, keys).n(digits)) for text in row] for row in [*keys["A"], keys["b"]])
    return {"A": A, "b": b}


def by_tree(series):
    """A library series with rational coefficients, in the form of the reference code."""
    terms = {from_levels(tree.levels, tree.colors): Fraction(value.p, value.q) for tree, value in series.items()}
    return {None: int(series.empty), **terms}


def coefficients(report):
    return {from_levels(t["levels"], t.get("colors")): sympy.sympify(t["coefficient"]) for t in report["terms"]}


def assert_shows(report, wanted):
    """`wanted` has u/σ for every tree whose term is not zero, in the paper's brackets."""
    wanted = {from_brackets(tree): sympy.sympify(value) for tree, value in wanted.items()}
    for term in report["terms"]:
        shown = sympy.sympify(term["coefficient"]) / term["symmetry"]
        assert sympy.simplify(shown - wanted.pop(from_levels(term["levels"]), 0)) == 0, term
    assert not wanted


def formulas(report):
    """For each variable, its terms in ascending powers of h."""
    return {
        component["variable"]: [sympy.sympify(term["expression"]) for term in component["terms"]]
        for component in report["components"]
    }


def are_equal(found, wanted):
    return all(sympy.simplify(a - sympy.sympify(b)) == 0 for a, b in zip(found, wanted, strict=True))
