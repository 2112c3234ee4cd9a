"""A request that is too large gets a short answer, and one file's trouble costs no other file its report."""

import pytest
import sympy

import bseries_cli as bs
from bseries_cli.library import orders


def template(rows):
    return {"A": [["?"] * length for length in rows], "b": ["?"] * len(rows)}


def test_analyze_gives_the_stability_function_of_an_implicit_template(cli):
    """R(z) = det(I − z A + z 1 b)/det(I − z A)."""
    A, b, z = sympy.Matrix(3, 3, sympy.symbols("a1:4(1:4)")), sympy.Matrix([sympy.symbols("w1:4")]), sympy.Symbol("z")
    keys = {"parameters": [*A, *b], "A": A.tolist(), "b": list(b)}
    found = sympy.sympify(cli.properties(cli.file(keys))["stability_function"])
    point = {symbol: sympy.Rational(k * k, 7) for k, symbol in enumerate([*A, *b, z], 1)}
    lower = (sympy.eye(3) - z * A).subs(point)
    assert found.subs(point) == (lower + (z * sympy.ones(3, 1) * b).subs(point)).det() / lower.det()


def test_analyze_leaves_out_a_property_that_is_too_long_and_says_so(cli):
    """The stability polynomial has a term for each of the 2¹⁶ subsets of the stages."""
    report = cli.json(f"analyze {cli.file(template(range(16)))}")
    assert "stability_function" not in report["properties"] and report["properties"]["shape"] == "explicit"
    assert any("Left out" in note and "stability" in note for note in report["notes"])
    assert "--set" in cli.error("analyze m.yaml --plot region.svg")


@pytest.mark.parametrize(
    "options", ["--stages 40 --order 9", "--stages 40 --order 3", "--stages 30 --order 9 --explicit"]
)
def test_equations_that_are_too_long_are_refused(cli, options):
    assert "fewer stages" in cli.error(f"conditions {options}")


@pytest.mark.parametrize("expect", [170, 171, 255, 1000])
def test_a_claim_whose_densities_exceed_a_double_fails(cli, expect):
    assert cli.order(f"rk4 --problem linear --expect {expect}", status=1)["order"] == 4


@pytest.mark.parametrize("entry", ["1e400", "-1e4000", "1e-400"])
def test_an_entry_beyond_the_doubles_gets_a_verdict(cli, entry):
    file = cli.file({"order": 2, "A": [[], [entry]], "b": [0.25, 0.7500001]})
    assert [result["order"] for result in cli.json(f"order rk4 {file}", status=1)["results"]] == [4, 0]


@pytest.mark.parametrize("error", [OverflowError, MemoryError, RecursionError])
def test_an_exception_in_one_file_leaves_the_other_reports(monkeypatch, error):
    check = orders._result

    def failing(label, *rest):
        if label == "midpoint":
            raise error
        return check(label, *rest)

    monkeypatch.setattr(orders, "_result", failing)
    checks = bs.check_orders(["euler", "midpoint", "rk4"])
    assert [result.get("order") for result in checks.results] == [1, None, 4]
    assert not checks and checks.errors[0].startswith("midpoint: ")


def test_more_trees_are_advised_only_where_they_lead_further(cli):
    assert "--max-trees" in cli.error("order exact --expect 9 --max-trees 100")
    assert "--max-trees" not in cli.error("order exact --problem linear --expect 300")
