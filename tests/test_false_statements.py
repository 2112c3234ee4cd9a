"""Inputs beside the usual ones, on which a careless program says something false."""

import json
import sys

import numpy as np
import pytest
import sympy
from support.reading import bundled
from support.suggestions import typed_in

import bseries_cli as bs

DIMSIM3 = {
    "order": 3,
    "A": [["1/2"], ["1/4", "1/2"], ["-6/5", 1, "1/2"]],
    "U": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "B": [["379/480", "17/24", "-37/96"], ["239/480", "37/24", "-65/96"], ["-87/160", "35/8", "-243/160"]],
    "V": [["1/2", "3/4", "-1/4"]] * 3,
    "c": [0, "1/2", 1],
}


def test_a_general_linear_method_has_its_published_order_and_nodes(cli):
    assert cli.order(cli.file(DIMSIM3))["order"] == 3
    assert cli.order(cli.file(DIMSIM3 | {"solution": 1}), status=1)["order"] == 2
    result = cli.order(cli.file(DIMSIM3 | {"c": [0, "1/3", 1]}), status=1)
    assert result["suggestions"][0]["message"] == "c[2] should be 1/2, not 1/3."


@pytest.mark.parametrize(
    ("keys", "wanted"),
    [
        (
            {"alpha": [0, -1, 1], "beta": ["1/4", "1/2", "1/4"]},
            {"stability_angle": "0", "real_stability_interval": "oo"},
        ),
        ({"alpha": [-1, 1], "beta": ["5000001/10^7", "4999999/10^7"]}, {"real_stability_interval": "10000000"}),
        (bundled("leapfrog"), {"imaginary_stability_interval": "1", "real_stability_interval": "0"}),
        (bundled("milne_simpson"), {"imaginary_stability_interval": "1.73205"}),
        (bundled("adams_bashforth3"), {"imaginary_stability_interval": "0.723627"}),  # 12/(5 sqrt(11))
        (bundled("bdf3"), {"imaginary_stability_interval": "0", "stability_angle": "86.0324"}),
        (
            {"A": [["1/2"]], "U": [[1, 0, 0]], "B": [[1], [0], [0]], "V": [[1, 0, 0], [0, -1, 0], [0, 0, -1]]},
            {"a_stable": True, "stability_angle": "90"},
        ),
    ],
)
def test_stability_with_several_roots(cli, keys, wanted):
    found = cli.properties(cli.file(keys))
    assert {key: found[key] for key in wanted} == wanted


def test_a_reflection_in_doubles_is_zero_stable(cli):
    V = (2 * np.outer(np.ones(3), [1, 2, 4]) / 7 - np.eye(3)).tolist()
    assert cli.order(cli.file({"order": 1, "A": [[0]], "U": [[1, 0, 0]], "B": [[1]] * 3, "V": V}))["zero_stable"]


@pytest.mark.parametrize("quality", ["symplectic", "symmetric"])
def test_a_high_order_does_not_pass_for_geometry(cli, quality):
    t, steps = sympy.Symbol("t"), range(12)
    beta = [sympy.prod(sympy.Poly((t - k) / (j - k), t) for k in steps if k != j).integrate() for j in steps]
    keys = {"alpha": [0] * 11 + [-1, 1], "beta": [one(12) - one(11) for one in beta]}
    assert cli.order(cli.file(keys | {"properties": {quality: "true"}}), status=1)["failed_claims"] == [quality]
    assert cli.order(cli.file(keys | {"properties": {quality: "false"}}))["order"] == 12


def test_a_claim_is_quoted_as_typed(cli):
    keys = bundled("rk4")
    assert cli.order(cli.file(keys | {"properties": {"real_stability_interval": "2.785293563405282"}}))["ok"]
    assert "2.7853 is claimed" in cli.text(
        f"order {cli.file(keys | {'properties': {'real_stability_interval': '2.7853'}})}", 1
    )


def test_no_name_is_captured(cli):
    y, E = sympy.symbols("y E")
    assert bs.make_ode(variables=[y], rhs=[sympy.exp(1) * y + E]).rhs == [sympy.exp(1) * y + E]
    ode = cli.file({"variables": ["y"], "parameters": ["theta"], "rhs": ["theta*y"]}, "ode.json")
    assert "Rename" in cli.error(f"series dormand_prince --dense --ode {ode} --order 2")


def test_the_print_options_of_numpy_change_nothing():
    A, b = np.diag([0.5, 0.5, 1], -1), np.array([1, 2, 2, 1]) / 6
    with np.printoptions(legacy="1.13"):
        assert bs.check_order(bs.make_method(A=A, b=b)).data["digits"] >= 15


def test_counts_beyond_the_digits_that_python_prints():
    counts = bs.trees(300, colors=100, count=True)
    usual = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        assert len(str(counts).split()[-1]) > 640 and len(counts.to_json().split()[-2]) > 640
    finally:
        sys.set_int_max_str_digits(usual)


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({"order": 3, "alpha": [0, 1, -1], "beta": ["-0.0833333", "0.666667", "0.416667"]}, "sign"),
        (
            {
                "order": 4,
                "c": [0, 0.5, 1],
                "A": [[], [0.125], [0, 0.5]],
                "b": [0.666667, 0.333333, 0],
                "b_velocity": [0.166667] * 3,
            },
            "two_entries",
        ),
        (
            {key: value for key, value in bundled("bogacki_shampine").items() if key != "b_embedded"}
            | {"b": ["7/24", "1/4", "1/3", "1/8"], "b_error": ["5/72", "-1/12", "-1/9", "1/8"]},
            "swapped_weights",
        ),
        (bundled("rk4") | {"b": ["1.666666666666667e+39", 1 / 3, 1 / 3, 1 / 6]}, "entry"),
    ],
)
def test_every_suggestion_passes_as_it_is_shown(cli, keys, kind):
    suggestions = cli.order(cli.file(keys), status=1)["suggestions"]
    assert suggestions[0]["kind"] == kind
    assert all(cli.order(cli.file(typed_in(json.loads(json.dumps(keys)), one)))["ok"] for one in suggestions)


def test_simple_steps_of_a_low_order_get_no_invented_typo(cli):
    steps = [{"method": "strang", "step": step} for step in ("1/4", "1/2", "1/4")]
    assert cli.order(cli.file({"order": 4, "steps": steps}), status=1)["suggestions"] == []


def test_conditions_cover_embedded_and_dense_rows(cli):
    keys = {"A": [[], [1]], "b": ["1/2", "1/2"], "b_embedded": ["e", 0], "b_dense": ["theta - p*theta^2", "p*theta^2"]}
    listed = cli.json(f"conditions {cli.file(keys | {'parameters': ['e', 'p']})} --order 2")["conditions"]
    assert [(one["claim"], one["equation"]) for one in listed] == [
        ("embedded_order", "e - 1"),
        ("dense_order", "p - 1/2"),
    ]
