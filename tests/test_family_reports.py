"""Stability, conditions and messages of the storage forms, and of the families beyond Runge-Kutta."""

import math

import pytest
import sympy
from support.reading import bundled

import bseries_cli as bs


@pytest.mark.parametrize(
    ("name", "angle", "interval", "constant"),
    [  # Hairer, Nørsett and Wanner I, III.2, and Hairer and Wanner II, V.1 and V.2
        ("bdf2", 90, "oo", "-1/3"),
        ("bdf3", 86.03, "oo", "-1/4"),
        ("bdf4", 73.35, "oo", "-1/5"),
        ("bdf5", 51.84, "oo", "-1/6"),
        ("bdf6", 17.84, "oo", "-1/7"),
        ("adams_bashforth3", 0, 6 / 11, "3/8"),
        ("adams_bashforth4", 0, 0.3, "251/720"),
        ("adams_moulton3", 0, 6, "-1/24"),
        ("leapfrog", 0, 0, "1/6"),
        ("milne_simpson", 0, 0, "-1/180"),
    ],
)
def test_published_stability_and_error_constants(cli, name, angle, interval, constant):
    found = cli.properties(f"{name} --order 3")
    assert float(found["stability_angle"]) == pytest.approx(angle, abs=0.005) and found["error_constant"] == constant
    assert float(sympy.sympify(found["real_stability_interval"])) == pytest.approx(
        float(sympy.sympify(interval)), rel=1e-5
    )
    assert found["zero_stable"] and found["a_stable"] == found["l_stable"] == (name == "bdf2")


def test_a_runge_kutta_method_as_a_general_linear_one(cli):
    keys = bundled("rk4")
    found = cli.properties(cli.file({"A": keys["A"], "U": [[1]] * 4, "B": [keys["b"]], "V": [[1]]}) + " --plot r.png")
    assert (found["order"], found["real_stability_interval"][:12], found["error_constant"]) == (
        4,
        "2.7852935634",
        "1/120",
    )


@pytest.mark.parametrize(
    ("alpha", "stable"),
    [
        ([-5, 4, 1], False),
        ([-1, -1, 1, 1], False),
        ([-1, 0, 0, 1], True),
        (["0.3333", "-1.333", 1], True),
        (["sqrt(2) - 1", "-sqrt(2)", 1], True),
    ],
)
def test_the_root_condition(cli, alpha, stable):
    slope = " + ".join(f"{j}*({value})" for j, value in enumerate(alpha))
    result = cli.order(cli.file({"alpha": alpha, "beta": [slope], "order": 1}), status=int(not stable))
    assert result["order"] >= 1 and result["zero_stable"] is stable


def test_a_method_that_carries_no_y_has_its_effective_order_noted(cli):
    assert "effective_order" not in cli.order("dimsim2")
    rows = bundled("effective5")
    assert (
        cli.order(cli.file({"A": rows["A"], "U": [[1]] * len(rows["b"]), "B": [rows["b"]], "V": [[1]]}))[
            "effective_order"
        ]
        == 5
    )


@pytest.mark.parametrize(
    ("name", "condition"),
    [
        ("bdf2", "Σ α_j j³ − 3 Σ β_j j² = 0"),
        ("ros2_w", "Σ b_i a_ij γ_j = 0"),
        ("exponential_euler", "Σ b⁽⁰⁾_i c_i = 1/2"),
        ("nystrom4", "Σ b'_i c_i⁴ = 1/5"),
        ("mri_gark_erk22", "Σ ∫[0,1] a_i(θ) a_ij dθ = 1/6"),
        ("strang", "the coefficient of [1,[1,2]] = 0"),
    ],
)
def test_failing_conditions_are_in_the_familys_coefficients(cli, name, condition):
    claim = int(bundled(name)["order"]) + 1
    assert condition in [one["condition"] for one in cli.json(f"conditions {name} --order {claim}")["conditions"]]
    result = cli.order(f"{name} --expect {claim}", status=1)
    assert not result["suggestions"] and not any(
        one["condition"].startswith("u(") for one in result["failed_conditions"]
    )


@pytest.mark.parametrize(
    "kind", "w-method nystrom two-derivative multistep general-linear exponential multirate splitting".split()
)
def test_each_family_lists_its_conditions(cli, kind):
    for flags in "", "--stages 3 --explicit":
        assert {one["order"] for one in cli.json(f"conditions --order 3 --kind {kind} {flags}")["conditions"]} >= {2, 3}


def test_the_multistep_conditions_give_adams_bashforth():
    conditions = bs.order_conditions(2, kind="multistep", stages=2, explicit=True)
    solution = sympy.solve([*conditions.equations, sympy.Symbol("alpha0")], conditions.unknowns)
    assert [str(solution[name]) for name in conditions.unknowns] == ["0", "-1", "-1/2", "3/2"]


def test_parameters_and_rounding(cli):
    family = {"kind": "exponential", "parameters": ["c2"], "c": [0, "c2"], "A": [[], ["c2*phi(1, c2*z)"]]}
    family["b"] = ["phi(1, z) - phi(2, z)/c2", "phi(2, z)/c2"]
    assert cli.order(cli.file(family))["order"] == 2
    third = "0.333333"
    rounded = {
        "kind": "exponential",
        "c": [0, third],
        "A": [[], [f"{third}*phi(1, {third}*z)"]],
        "b": ["phi(1, z) - 3phi(2, z)", "3phi(2, z)"],
    }
    assert cli.json(f"modified {cli.file(rounded)} --order 2")["terms"][-1]["coefficient"] == "0"
    unquoted = "kind: exponential\nc: [0, 1]\nA: [[], [phi(1, z)]]\nb: [phi(1,z) - phi(2, z), phi(2, 1*z)]"
    assert cli.order(cli.file(unquoted))["order"] == 2


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"kind": "exponential", "c": [0], "A": [[]], "b": ["exp(z)/z"]}, "pole"),
        ({"c": [0], "A": [[]], "b": ["phi(1, z)"]}, "kind: exponential"),
        ({"kind": "multirate", "c": [0, 1], "Gamma": [[], ["1/tau"]]}, "polynomial in tau"),
        ({"kind": "multirate", "c": [0, 1], "Gamma": [[1]]}, "first is empty"),
        (bundled("williamson3") | {"c": ["1/3", "3/4"]}, "OrdinaryDiffEq"),
        (bundled("ssp33_3s") | {"delta": [0, 0]}, "OrdinaryDiffEq"),
        ({"kind": "rk", "a": ["8/15", "5/12"], "b": ["1/4", 0, "3/4"]}, "form: 2R"),
        ({"kind": "rk", "alpha": [-1, 1], "beta": [1]}, "kind: multistep"),
        ({"alpha": [1, -1, 0], "beta": [0, "3/2", "-1/2"]}, "newest first"),
        ({"alpha": [1, -2, 1], "beta": [0, 1]}, "no simple eigenvalue"),
        ({"A": [[]], "U": [[1, 0]], "B": [[1], [1]], "V": [[1], [0, 1]]}, "no simple eigenvalue"),
        (bundled("dimsim2") | {"B": [[1, 1]]}, "B is 2 by 2"),
    ],
)
def test_a_misshapen_file_gets_its_likely_cause(cli, keys, cause):
    assert cause in cli.error(f"order {cli.file(keys)}")


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("simulate bdf2 --ode pendulum --step 1 --until 1", "starting method"),
        ("simulate etd4rk --ode duffing --step 1 --until 1", "matrix hL"),
        ("modifying etd4rk", "no meaning"),
        ("modified ros2_w --ode van_der_pol", "linear"),
        ("modified rk4 --commutators", "no series of commutators"),
    ],
)
def test_what_has_no_meaning_says_why(cli, command, reason):
    assert reason in cli.error(command)


def test_a_weight_of_y_that_is_not_1_is_no_b_series(cli):
    cli.file(bundled("ssp33_shu_osher") | {"alpha": [[1], ["3/4", "1/4"], ["1/3", 0, "1/3"]]})
    result = cli.order("m.yaml", status=1)
    assert (result["order"], result["failed_conditions"][0]["levels"], result["suggestions"][0]["entry"]) == (
        0,
        [],
        "alpha[3,3]",
    )
    assert "no B-series" in cli.error("modified m.yaml")


@pytest.mark.parametrize(
    ("name", "ode"), [("williamson3", "pendulum"), ("ros2_w", "duffing"), ("nystrom4_velocity", "pendulum")]
)
def test_simulated_orders(cli, name, ode):
    errors = [
        cli.json(f"simulate {name} --ode {ode} --step {h} --until 1")["runs"][1]["max_error"] for h in (0.01, 0.005)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(int(bundled(name)["order"]), abs=0.2)
