"""The lists that the relations draw from. A new family, kind of number or command joins them here."""

import copy
import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import sympy
from support.random_methods import RANDOM_FAMILIES, random_method
from support.reading import bundled

from bseries_cli.inputs.catalogue import bundled_names

BUNDLED = bundled_names()
NAMES = ["a", "theta", "w", "z", "E", "I", "x", "t", "tau", "τ", "gamma", "lambda", "y", "unknown_value_", "c2"]
_WORDS = """name description source kind form order embedded_order dense_order problem jacobian solution tolerance part
    levels truncation empty method properties parameters orders""".split()

ODES = {
    "polynomial": {"variables": ["q", "p"], "parts": [["p", "0"], ["0", "-q - q^3"]], "initial": [1, 0]},
    "forced": {"variables": ["q", "p"], "time": "s", "parts": [["p", "0"], ["0", "cos(s) - q"]], "initial": [1, 0]},
    "logarithm": {"positions": ["q"], "momenta": ["p"], "hamiltonian": "p^2/2 + log(q)", "initial": [2, 1]},
    "arc tangent": {"positions": ["q"], "momenta": ["p"], "hamiltonian": "p^2/2 + atan(q) + pi", "initial": [1, 0]},
    "root": {"positions": ["q"], "momenta": ["p"], "hamiltonian": "p^2/2 - 1/sqrt(1 + q^2)", "initial": [1, 0]},
    "idle parameter": {"positions": ["q"], "momenta": ["p"], "parameters": ["k"], "hamiltonian": "(p^2 + q^4)/2 + k"},
    "one part": {"variables": ["u"], "parameters": ["k"], "rhs": ["k*u*(1 - u)"]},
}

# {m} is a method, {o} an ODE, and {p} a class of problems.
OPERATIONS = [
    "order {m}",
    "order {m} --expect 3",
    "order {m} --exact --github",
    "order {m} --problem {p} --expect 3",
    "conditions {m} --problem {p} --order 2",
    "probe --order 2 --code c",
    "analyze {m} --order 4",
    "series {m} --order 3 --error",
    "series {m} --order 3 --ode {o}",
    "series {m} --order 2 --dense --ode {o}",
    "modified {m} --order 3",
    "modified {m} --order 3 --ode {o}",
    "modified {m} --order 3 --ode {o} --hamiltonian",
    "modified {m} --order 2 --ode {o} --code c",
    "modified {m} --order 3 --commutators",
    "modifying {m} --order 3",
    "modifying {m} --order 2 --ode {o}",
    "compose {m} {m} --order 2",
    "compose {m} euler --order 2 --ode {o}",
    "substitute {m} euler --order 2",
    "inverse {m} --order 3",
    "adjoint {m} --order 2 --ode {o}",
    "simulate {m} --ode {o} --step 0.1 --until 0.2",
    "conditions {m}",
    "solve {m} --seconds 0.1",
    "solve {m} --seconds 0.1 --minimize error --bound 3",
    "solve {m} --seconds 0.1 --maximize ssp",
    "refine {m}",
    "extend {m} --embedded",
    "extend {m} --dense --end-slope",
    "trees --order 3",
    "methods euler",
]
FORMATS = ["", "--json", "--latex", "--markdown", "--html"]


def cells(value):
    """Each typed number, as the container that holds it and its index there."""
    indices = [key for key in value if key not in _WORDS] if isinstance(value, dict) else range(len(value))
    for index in indices:
        yield from cells(value[index]) if isinstance(value[index], dict | list) else [(value, index)]


def with_texts(keys, change):
    keys = copy.deepcopy(keys)
    for container, index in cells(keys):
        container[index] = change(str(container[index]))
    return keys


def with_term(keys, random, term):
    """The method with a term added to one of its numbers."""
    keys = copy.deepcopy(keys)
    if found := list(cells(keys)):
        container, index = random.choice(found)
        container[index] = f"{container[index]} + {term}"
    return keys


def with_parameter(keys, random, name):
    return with_term(keys, random, name) | {"parameters": [*keys.get("parameters", []), name]}


def with_blanks(keys, random):
    keys = copy.deepcopy(keys)
    found = list(cells(keys))
    for container, index in random.sample(found, min(len(found), random.randint(1, 3))):
        container[index] = "?"
    return keys


def with_constants(keys, short):
    """Every constant as `short` writes its value."""

    def rounded(text):
        if not re.search(r"[a-zA-Z?]", text.replace("sqrt", "")):
            with suppress(TypeError):
                real, imaginary = sympy.sympify(text.replace("^", "**"), rational=True).n(40).as_real_imag()
                return f"{short(real)} + ({short(imaginary)})*sqrt(-1)" if imaginary else short(real)
        return text

    return with_texts(keys, rounded)


def in_decimals(keys, digits):
    """Correctly rounded to so many digits, or to a double."""
    if digits == "double":
        return with_constants(keys, lambda value: repr(float(value)))
    return with_constants(keys, lambda value: f"{Decimal(str(value)):.{digits}g}")


def in_long_fractions(keys):
    """As papers print computed coefficients: close to each value, and equal to none but the whole numbers."""

    def near(value):
        exact = Fraction(str(value))
        return str(exact if exact.denominator == 1 else (exact * (1 + Fraction(3, 10**13))).limit_denominator(10**13))

    return with_constants(keys, near)


NUMBERS = {
    "as typed": lambda keys, random: keys,
    "surd": lambda keys, random: with_term(keys, random, "sqrt(2)/7"),
    "transcendental": lambda keys, random: with_term(keys, random, "exp(1)/9"),
    "complex": lambda keys, random: with_term(keys, random, random.choice(["sqrt(-3)/7", "0.1234567j"])),
    "doubles": lambda keys, random: in_decimals(keys, "double"),
    "long fractions": lambda keys, random: in_long_fractions(keys),
    "few digits": lambda keys, random: in_decimals(keys, random.randint(3, 8)),
    "parameter": lambda keys, random: with_parameter(keys, random, random.choice(NAMES)),
    "blanks": with_blanks,
}


def member(random):
    """The keys of a published method, or of a random one."""
    if random.random() < 0.6:
        return bundled(random.choice(BUNDLED))
    return with_texts(random_method(random.choice(RANDOM_FAMILIES), random.random()), str)


def published(random):
    """The keys of a bundled method without parameters."""
    while "parameters" in (keys := bundled(random.choice(BUNDLED))):
        pass
    return keys
