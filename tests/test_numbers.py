"""Exact arithmetic, reached through the expression parser and checked against SymPy."""

from random import Random

import pytest
import sympy

from bseries_cli.inputs.expressions import evaluate
from bseries_cli.typeset.document import formula


def number(text):
    return evaluate(text, {}, free=True).number


@pytest.mark.parametrize(
    "zero",
    [
        "sqrt(2)*sqrt(3) - sqrt(6)",
        "sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3)",
        "cbrt(2 + sqrt(5)) + cbrt(2 - sqrt(5)) - 1",
        "4*cos(pi/18)^3 - 3*cos(pi/18) - sqrt(3)/2",
        "sin(pi/7)^2 + cos(pi/7)^2 - 1",
        "cos(pi/5) - (1 + sqrt(5))/4",
        "8^(2/3) - 4",
        "1/(a + sqrt(2)) - (a - sqrt(2))/(a^2 - 2)",
        "(a^3 - 2)/(a - 2^(1/3)) - a^2 - a*2^(1/3) - 4^(1/3)",
        "0.1 + 0.2 - 0.3",
        "-2^2 + 4",
        "2^3^2 - 512",
        "2^-1 - 1/2",
        "1/2/4 - 1/8",
    ],
)
def test_zero_is_recognised(zero):
    assert number(zero) == 0


@pytest.mark.parametrize("small", ["sqrt(2) - 1.4142135623730950488016887242096980785696718753769", "a/10^400"])
def test_what_is_only_small_is_not_zero(small):
    assert number(small) != 0


def random_expression(random, depth):
    if depth == 0:
        return random.choice(["a", "b", "2", "5", "sqrt(2)", "sqrt(3)", "2**(1/3)", "(123456789123456789/1000003)"])
    left, right = (random_expression(random, depth - 1) for _ in range(2))
    return random.choice(["({} + {})", "({} - {})", "({} * {})", "({} / ({} + 17))"]).format(left, right)


@pytest.mark.parametrize("seed", range(30))
def test_what_is_written_has_the_value_that_was_read(seed):
    text, point = random_expression(Random(seed), 2), {"a": sympy.Rational(3, 7), "b": sympy.Rational(-11, 5)}
    written = formula(number(text)).sympy
    wanted, found = (sympy.sympify(one).subs(point).n(200) for one in (text, written))
    assert abs(found - wanted) <= 1e-60 * abs(wanted)
    assert number(written) == number(text)


def test_equal_values_are_written_alike():
    spellings = ["(a^2 - 1)/(2*a + 2)/b", "a/(2*b) - 1/(2*b)", "(1 - a)/(-2*b) + sqrt(2) - 2/sqrt(2)"]
    assert {formula(number(text)).sympy for text in spellings} == {"(a - 1)/(2*b)"}


@pytest.mark.parametrize("name", ["gamma", "beta", "lambda", "E", "I", "S", "N", "α", "on", "no"])
def test_a_parameter_with_any_name_is_a_symbol_for_sympy(cli, name):
    file = cli.file(f"parameters: [{name}]\nA: [[{name}]]\nb: [1]")
    assert sympy.sympify(cli.json(f"series {file} --order 2")["terms"][1]["coefficient"]) == sympy.Symbol(name)
    cli(f"series {file} -o series.json")
    assert cli.order(f"series.json --set {name}=1/2")["order"] == 2
