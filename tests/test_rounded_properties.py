"""What is said of a rounded table agrees with the exact one, or the report says that it cannot tell."""

import json
import os
import re
from functools import partial
from random import Random

import pytest
import sympy
from support.reading import bundled
from support.tables import chebyshev, exact, gauss, midpoint_steps, rounded, ssp2

NAMES = """rk4 rk38 gill heun3 kutta3 butcher6 dormand_prince cash_karp fehlberg bogacki_shampine ssp33 ssp43 ssp104
    gauss4 gauss6 radau_ia3 radau_iia3 radau_iia5 lobatto_iiia4 lobatto_iiib4 lobatto_iiic4 sdirk2 sdirk3 sdirk4
    crouzeix4 tr_bdf2 effective5""".split()
TABLES = {name: partial(exact, name) for name in NAMES}
TABLES |= {"ssp": partial(ssp2, 14), "chebyshev": partial(chebyshev, 7), "steps": partial(midpoint_steps, 7)}
PRECISIONS = [*range(4, 18), "single"]


def agrees(found, wanted):
    if found is None or found == wanted:
        return True
    if isinstance(found, dict):
        return all(agrees(value, wanted[key]) for key, value in found.items())
    if not isinstance(found, str) or not found.lstrip("-")[0].isdigit() or found == "0" or wanted == "oo":
        return False
    mantissa, _, exponent = found.partition("e")
    places = len(mantissa.partition(".")[2] or "") - int(exponent or 0)
    unit = 10.0**-places if "." in mantissa else 10.0 ** (len(mantissa) - len(mantissa.rstrip("0")))
    return abs(sympy.sympify(found) - sympy.sympify(wanted)) <= 1.01 * unit


@pytest.mark.parametrize("name", TABLES)
def test_every_verdict_agrees_with_that_of_the_exact_table(cli, name):
    table = TABLES[name]()
    wanted = cli.properties(f"{cli.file(table)} --order 7")
    for digits in PRECISIONS if os.environ.get("EVERY_PRECISION") else Random(name).sample(PRECISIONS, 3):
        report = cli.json(f"analyze {cli.file(rounded(table, digits))} --order 7")
        found = report["properties"]
        for key in wanted.keys() - {"exact", "stability_function", "leading_error_terms"}:
            stem = key.rpartition("_")[0]
            if found.get(f"{stem}_status") != "undecided":
                assert agrees(found[key], wanted[key]), (digits, key, found[key], wanted[key])
        assert (None in found.values()) == any("too few digits" in note for note in report["notes"])
        assert digits == "single" or digits < 10 or None not in found.values(), (digits, found)


@pytest.mark.parametrize(
    ("table", "digits", "wanted"),
    [
        (partial(chebyshev, 17), "double", {"real_stability_interval": "578"}),
        (partial(exact, "ssp104"), 4, {"real_stability_interval": "13.9", "ssp_coefficient": "6"}),
        (partial(ssp2, 24), "double", {"real_stability_interval": "46", "a_stable": False}),
        (partial(ssp2, 14), 4, {"ssp_coefficient": "13"}),
        (partial(ssp2, 100), "double", {"real_stability_interval": "198", "ssp_coefficient": "99"}),
        (partial(midpoint_steps, 9), 4, {"l_stable": False}),
        (partial(exact, "rk4"), 3, {"order": None, "principal_error_norm": None}),
        (partial(gauss, 5), 5, {"stage_order": 5, "order": 10, "a_stable": True}),
        (partial(gauss, 5), 8, {"principal_error_norm": "1.9e-7"}),
        (partial(exact, "heun3"), "single", {"order": 3}),
    ],
)
def test_known_values(cli, table, digits, wanted):
    found = cli.properties(cli.file(rounded(table(), digits)))
    found |= {key: f"{float(found[key]):.1e}".replace("-0", "-") for key in wanted if "e-" in str(wanted[key])}
    assert {key: found[key] for key in wanted} == wanted


def test_no_order_beyond_twice_the_stages_is_left_open(cli):
    result = cli.order(cli.file(rounded(gauss(5), 4)))
    assert result.get("order_range", [result["order"]])[-1] == 10


def test_one_rounded_abscissa_among_fractions(cli):
    keys = exact("dormand_prince") | {"c": [0, "1/5", "3/10", "4/5", "0.888889", 1, 1], "order": 5}
    assert cli.order(cli.file(keys))["order"] == 5


def test_a_short_decimal_is_what_it_says(cli):
    found = cli.properties(cli.file({"A": [["th"]], "b": [1], "parameters": ["th"]}) + " --set th=0.4999")
    assert (found["order"], found["a_stable"], found["real_stability_interval"]) == (1, False, "10000")


@pytest.mark.parametrize("power", [-30, -9, 0, 3, 25])
def test_formulas_do_not_depend_on_the_units(cli, power):
    """log R(−kh)/h = −k + k⁵h⁴/120 + k⁶h⁵/144 for RK4."""
    cli.file({"variables": ["y"], "rhs": [f"-1e{power}*y"]}, "decay.yaml")
    report = cli.json(f"modified {cli.file(rounded(exact('rk4'), 8))} --ode decay.yaml --order 6 --at y=1")
    k = 10.0**power
    found = [float(term["expression"]) for term in report["components"][0]["terms"]]
    assert found == pytest.approx([-k, 0, 0, 0, k**5 / 120, k**6 / 144], rel=1e-4, abs=0)


def test_a_flat_list_is_a_first_column_only_where_that_is_no_mistake(cli):
    assert cli.order(cli.file({"A": [0, "1/2"], "b": [0, 1]}))["order"] == 2
    assert "form: 2N" in cli.error("order " + cli.file({"A": [0, -0.5, -1.2], "b": [0.3, 0.9, 0.5], "order": 3}))
    assert "claim itself" not in cli.text("order " + cli.file({"A": [[], [1]], "b": [2, 3], "order": 2}), 1)


def test_errors_of_long_fractions_that_share_a_sign_leave_a_method_a_stable(cli):
    """All entries are too large by the same tiny share, so their effects add up more than random ones would."""
    keys = bundled("rodas3p")
    near = re.sub(r"(\d+)/(\d+)", lambda m: f"{int(m[1]) * (10**13 + 3)}/{int(m[2]) * 10**13}", json.dumps(keys))
    found = cli.properties(f"{cli.file(near)} --order 4")
    assert found["a_stable"] and found["l_stable"]


def test_the_error_of_a_long_fraction_among_the_nodes_leaves_the_stage_order(cli):
    keys = {"A": [[], ["6666666666667/10000000000001"]], "c": [0, "6666666666697/10000000000001"]}
    keys["b"] = ["2500000000011/10000000000001", "7499999999990/10000000000001"]
    assert cli.properties(f"{cli.file(keys)} --order 3")["stage_order"] == 1
