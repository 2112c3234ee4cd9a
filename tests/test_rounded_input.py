"""Rounded numbers give decimals without noise, wherever they enter."""

import pytest
import sympy
from support.reading import bundled, coefficients

RALSTON = "A: [[], [0.66666667]]\nb: [0.25, 0.75]"


def assert_rounds(cli, command, exact_command, error=1e-6):
    report, exact = cli.json(command), coefficients(cli.json(exact_command))
    assert report["rounded"]
    for tree, value in coefficients(report).items():
        point = dict.fromkeys(value.free_symbols | exact[tree].free_symbols, sympy.Rational(2, 7))
        assert (value == 0) == (exact[tree] == 0) and abs((value - exact[tree]).subs(point)) < error


@pytest.mark.parametrize(
    "command",
    [
        "modified {}",
        "modifying {}",
        "series {} --error",
        "inverse {}",
        "adjoint {}",
        "compose {} avf",
        "compose rk22 {}",
    ],
)
def test_every_law(cli, command):
    assert_rounds(cli, command.format(cli.file(RALSTON)) + " --order 5", command.format("ralston2") + " --order 5")


def test_the_steps_of_a_composition(cli):
    steps = ["1.35120719", "-1.70241438", "1.35120719"]
    file = cli.file({"steps": [{"method": "implicit_midpoint", "step": step} for step in steps]})
    assert_rounds(cli, f"modified {file} --order 6", "modified triple_jump --order 6")
    assert cli.order(file)["order"] == 4
    assert cli.json(f"compose {'implicit_midpoint ' * 3} --steps {','.join(steps)}")["order_of_accuracy"] == 4


def test_a_member_of_a_composition(cli):
    cli.file(RALSTON, "member.yaml")
    for name in "member.yaml", "ralston2":
        cli.file({"steps": [{"method": name, "step": "1/2"}, {"method": "gauss4", "step": "1/2"}]}, f"with_{name}")
    assert_rounds(cli, "modified with_member.yaml", "modified with_ralston2")


def test_dense_output(cli):
    dense = ["theta - 1.5*theta^2 + {0}*theta^3", *["theta^2 - {0}*theta^3"] * 2, "-0.5*theta^2 + {0}*theta^3"]
    for name, number in ("rounded.yaml", "0.66666667"), ("exact.yaml", "2/3"):
        cli.file(bundled("rk4") | {"b_dense": [text.format(number) for text in dense]}, name)
        assert cli.order(name)["dense_order"] == 3
    assert_rounds(cli, "modified rounded.yaml --dense", "modified exact.yaml --dense")


def test_a_family_with_a_rounded_entry(cli):
    for name, number in ("rounded.yaml", "0.33333333"), ("exact.yaml", "1/3"):
        cli.file(f"parameters: [a]\nA: [[], [{number}], [0, a]]\nb: [-1/2, 3/2, 0]", name)
    assert_rounds(cli, "modified rounded.yaml", "modified exact.yaml")
    assert cli.order("rounded.yaml")["order"] == cli.properties("rounded.yaml")["order"] == 2


def test_a_constant_that_is_not_algebraic(cli):
    file = cli.file("A: [[], [exp(1)/pi]]\nb: [1 - pi/(2*exp(1)), pi/(2*exp(1))]")
    report = cli.json(f"modified {file} --order 3")
    assert report["rounded"] and cli.order(file)["order"] == 2
    found = [float(term["coefficient"]) for term in report["terms"]]
    assert found == pytest.approx([1, 0, float(sympy.E / sympy.pi / 2) - 1 / 3, -1 / 6], abs=1e-15)


def test_a_cut_fraction_among_exact_ones(cli):
    assert cli.order(cli.file(bundled("rk4") | {"b": ["1/6", "0.3333", "1/3", "1/6"]}))["order"] == 4


def test_whole_numbers_with_a_point_are_exact(cli):
    weights = ["4194305.0/8388608.0", "4194303.0/8388608.0"]  # each of these is a number of single precision
    assert cli.order(cli.file({"A": [[], ["4194304.0/4194303.0"]], "b": weights}))["exact"]
    report = cli.order(cli.file({"A": [[], ["4194304.0/4194305.0"]], "b": weights}))
    assert report["exact"] and report["order"] == 1
