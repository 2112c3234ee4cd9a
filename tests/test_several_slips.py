"""Mistakes that touch several entries, and the claims beside the orders."""

import json
import re
from functools import reduce
from operator import getitem

import pytest
import sympy
from support.reading import bundled
from support.tables import exact, rounded


def edited(name, **arrays):
    """A bundled method with whole arrays, or with single entries by their indices, in other texts."""
    keys = bundled(name)
    for key, value in arrays.items():
        for place, text in value.items() if isinstance(value, dict) else ():
            holder = keys[key][place[0]] if isinstance(place, tuple) else keys[key]
            holder[place[1] if isinstance(place, tuple) else place] = text
        keys |= {} if isinstance(value, dict) else {key: value}
    return keys


FEHLBERG = bundled("fehlberg")
WRONG_GAMMA = {
    "order": 3,
    "A": [["0.7868751345948129"], ["-0.5737502691896258", "0.7868751345948129"]],
    "b": [0.5, 0.5],
}
JUMP = {"order": 4, "steps": [{"method": "strang", "step": step} for step in ("0.8289815", "-0.6579630", "0.8289815")]}
DENSE = {
    "b_dense": [0, "theta^2 - 2/3*theta^3", "theta^2 - 2/3*theta^3", "theta - 2*theta^2 + 4/3*theta^3"],
    "dense_order": 3,
}
# Sayfy and Aburub's method. Its decimals look rounded but are exact, and its last weight is 1/12.
SHORT_DECIMALS = {
    "order": 4,
    "A": [[], ["1/2"], [-1, 2], ["1/6", "2/3", "1/6"], [0.137, 0.226, 0.137], [0.452, -0.904, -0.548, 0, 2]],
    "b": ["1/6", "1/3", "1/12", 0, "1/3", "8/5"],
}
CASES = [
    (edited("rk4", c=[0, 0, 0, 0]), "row_sums", "c[2] c[3] c[4]"),
    (edited("heun3", A=[[], ["-1/3"], [0, "-2/3"]], b=["-1/4", 0, "-3/4"]), "sign", "A[2,1] A[3,2] b[1] b[3]"),
    (edited("fehlberg", A={4: FEHLBERG["A"][5][:4]}), "row", "A[5,1] A[5,2] A[5,3] A[5,4]"),
    (edited("fehlberg", A={(3, 1): "1", (4, 1): "2", (5, 1): "3"}), "column", "A[4,2] A[5,2] A[6,2]"),
    (edited("fehlberg", A={(3, 0): "1923/2197", (5, 2): "3544/2565"}), "two_entries", "A[4,1] A[6,3]"),
    (edited("fehlberg", b=[FEHLBERG["b"][0], *FEHLBERG["b"][2:], 0]), "shifted", "b[2] b[3] b[4] b[5] b[6]"),
    (edited("rk4", A={(2, 1): "1/3"}, c=[0, "1/2", "1/3", 1]), "repeated_value", "A[3,2] c[3]"),
    (WRONG_GAMMA, "repeated_value", "A[1,1] A[2,2] A[2,1]"),
    (JUMP, "repeated_value", "steps[1].step steps[2].step steps[3].step"),
    (edited("rk4") | DENSE, "added", "b_dense[1] b_dense[4]"),
    (edited("williamson3", A=[0, "5/9", "153/128"]), "convention", "A[2] A[3]"),
    (edited("bdf2", alpha=[3, -4, 1], beta=[2]), "convention", "alpha[1] alpha[3] beta[1] beta[3]"),
    (
        edited("ssp33_shu_osher", alpha=[[0], [0, "1/4"], [0, 0, "2/3"]]),
        "convention",
        "alpha[1,1] alpha[2,1] alpha[3,1]",
    ),
    (edited("bdf5", alpha={1: "57", 3: "-300"}), "two_entries", "alpha[2] alpha[4]"),
    (edited("bdf6", alpha={3: "-500", 5: "63"}), "two_entries", "alpha[4] alpha[6]"),  # Σ j α_j is far off
    (SHORT_DECIMALS, "entry", "b[6]"),
    (edited("almost_rk4", U={(1, 1): "7/61"}), "entry", "U[2,2]"),
    (edited("krogstad", A={(3, 0): "p1 + 2*p2"}), "entry", "A[4,1]"),
    (edited("mri_gark_erk33", Gamma={(3, 0): "tau/3"}), "entry", "Gamma[4,1]"),
    (edited("knoth_wolke3", A={(3, 1): "-15/80"}), "entry", "A[4,2]"),
    (edited("wray3", a=["8/15", "5/21"]), "entry", "a[2]"),
    (edited("nystrom4_velocity", A={(3, 2): 1}), "entry", "A[4,3]"),
]


@pytest.mark.parametrize(("keys", "kind", "entries"), CASES)
def test_the_cause_and_its_changes(cli, keys, kind, entries):
    first = cli.order(cli.file(keys), status=1)["suggestions"][0]
    changes = first.get("changes", [first])
    assert (first["kind"], {one["entry"] for one in changes}) == (kind, set(entries.split()))
    for change in changes:  # with the suggested values, every claim holds
        *path, last = (int(word) - 1 if word.isdigit() else word for word in re.findall(r"\w+", change["entry"]))
        keys = json.loads(json.dumps(keys))
        holder = reduce(getitem, path, keys)
        if isinstance(last, int):
            holder += [0] * (last + 1 - len(holder))
        holder[last] = change["value"]
    assert cli.order(cli.file(keys))["ok"]


def test_a_copied_row_is_called_one(cli):
    assert "it repeats the start of row 6" in cli.order(cli.file(CASES[2][0]), status=1)["suggestions"][0]["message"]


@pytest.mark.parametrize(
    "name", "heun3 ssp104 sdirk3 ars222 ros2 yoshida4 williamson3 adams_moulton3 dimsim2 etd2rk knoth_wolke3".split()
)
def test_a_claim_that_is_one_too_high_gets_no_slip(cli, name):
    assert cli.order(f"{name} --expect {int(bundled(name)['order']) + 1}", status=1)["suggestions"] == []


@pytest.mark.parametrize(
    ("name", "properties", "failed", "evidence"),
    [
        ("radau_iia5", {"a_stable": True, "l_stable": True, "stiffly_accurate": True, "stage_order": 3}, [], "holds"),
        ("gauss4", {"symplectic": True, "symmetric": True, "l_stable": False}, [], "holds"),
        ("ars222", {"l_stable": True}, [], "holds"),
        ("ssp104", {"ssp_coefficient": 6}, [], "holds"),
        ("gauss6", {"a_stable": True, "l_stable": True}, ["l_stable"], "R(∞) = -1"),
        ("rk4", {"a_stable": True, "symplectic": True}, ["a_stable", "symplectic"], "fails at order 5"),
        ("ssp33", {"ssp_coefficient": 1.01, "stage_order": 2}, ["stage_order", "ssp_coefficient"], "it is 1"),
        ("bdf3", {"a_stable": True, "stability_angle": 86}, ["a_stable"], "z = -"),
        ("gauss4", {"stiffly_accurate": True}, ["stiffly_accurate"], "column 1"),
    ],
)
def test_claimed_properties(cli, name, properties, failed, evidence):
    result = cli.order(cli.file(bundled(name) | {"properties": properties}), status=int(bool(failed)))
    assert result["failed_claims"] == failed and evidence in cli.text("order m.yaml", status=int(bool(failed)))


def test_two_wrong_signs_in_a_long_composition(cli):
    """Suzuki's five steps, nested, have order 6."""
    steps = [1]
    for root in 3, 5:
        p = 1 / (4 - 4 ** sympy.Rational(1, root))
        steps = [step * share for share in (p, p, 1 - 4 * p, p, p) for step in steps]
    typed = [{"method": "strang", "step": str(((-1) ** (k in (3, 12)) * x).n(25))} for k, x in enumerate(steps)]
    first = cli.order(cli.file({"order": 6, "steps": typed}), status=1)["suggestions"][0]
    found = {one["entry"]: float(one["value"]) for one in first["changes"]}
    assert found == pytest.approx({f"steps[{k + 1}].step": float(steps[k]) for k in (3, 12)})


def test_an_unstable_point_is_shown(cli):
    text = cli.text("order " + cli.file({"A": [["1/4"]], "b": [1], "properties": {"a_stable": True}}), status=1)
    z = float(sympy.sympify(re.search(r"at z = (\S+)\.", text)[1]))
    assert z < 0 and abs((1 + 0.75 * z) / (1 - 0.25 * z)) > 1


def test_a_claim_that_the_digits_cannot_decide(cli):
    cli.file(rounded(exact("sdirk4"), 4) | {"properties": {"a_stable": True}})
    assert "too few digits to tell" in cli.text("order m.yaml", status=1)
    assert "not supported" in cli.error("order " + cli.file(bundled("strang") | {"properties": {"a_stable": True}}))


def test_an_estimate_that_is_blind_on_linear_problems(cli):
    """Heun's and the midpoint method share R(z) = 1 + z + z²/2."""
    keys = {"A": [[], [1], ["1/2", 0]], "b": ["1/2", "1/2", 0], "b_embedded": [0, 0, 1]}
    assert [one["kind"] for one in cli.order(cli.file(keys))["warnings"]] == ["blind_error_estimate"]
    assert cli.order("dormand_prince")["warnings"] == []
