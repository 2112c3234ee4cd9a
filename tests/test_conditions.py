import pytest
import sympy
from reference import weights
from reference.trees import density, from_levels
from support.random_methods import random_method


def residuals(report, values):
    assert set(report["unknowns"]) == values.keys()
    point = {sympy.Symbol(name): sympy.S(value) for name, value in values.items()}
    return [sympy.sympify(one["equation"]).xreplace(point) for one in report["conditions"]]


def test_rk4_solves_the_printed_conditions_through_order_4_only(cli):
    entries = map(sympy.S, "1/2 0 1/2 0 0 1 1/6 1/3 1/3 1/6".split())
    values = dict(zip("a21 a31 a32 a41 a42 a43 b1 b2 b3 b4".split(), entries, strict=True))
    found = residuals(cli.json("conditions --order 5 --stages 4 --explicit"), values)
    assert found[:8] == [0] * 8 and len(found) == 17 and all(found[8:])


@pytest.mark.parametrize(("family", "kind"), [("implicit", "rk"), ("ark2", "ark"), ("rosenbrock", "rosenbrock")])
def test_the_equations_are_the_elementary_weights(cli, family, kind):
    keys, values = random_method(family, 0, stages=3), {}
    for k, part in enumerate(keys.get("parts", [keys]), 1):
        mark = f"{k}_" * (kind == "ark")
        values |= {f"b{mark}{i}": value for i, value in enumerate(part["b"], 1)}
        for name, matrix in ("a", part["A"]), ("gamma", part.get("Gamma", [])):
            values |= {f"{name}{mark}{i}{j}": v for i, row in enumerate(matrix, 1) for j, v in enumerate(row, 1) if v}
    report, u = cli.json(f"conditions --order 4 --stages 3 --kind {kind}"), weights.series(keys, 4)
    trees = [from_levels(one["levels"], one.get("colors")) for one in report["conditions"]]
    assert len(trees) == len(u) - 1
    assert residuals(report, values) == [u[tree] - sympy.Rational(1, density(tree)) for tree in trees]


def test_sums(cli):
    def sums(options):
        return [one["condition"] for one in cli.json(f"conditions {options}")["conditions"]]

    assert sums("--order 3") == ["Σ b_i = 1", "Σ b_i c_i = 1/2", "Σ b_i c_i² = 1/3", "Σ b_i a_ij c_j = 1/6"]
    assert sums("--order 3 --kind rosenbrock")[1:] == ["Σ b_i β_i = 1/2", "Σ b_i c_i² = 1/3", "Σ b_i β_ij β_j = 1/6"]
    assert len(set(sums("--order 3 --kind ark"))) == 2 + 4 + 14


def test_the_conditions_on_a_familys_parameters(cli):
    report = cli.json("conditions rk22 --order 3")
    assert [(one["lhs"], one["rhs"]) for one in report["conditions"]] == [("1/(4*alpha)", "1/3"), ("0", "1/6")]
