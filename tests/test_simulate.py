import math
import sys
from pathlib import Path

import pytest

FORCED = "variables: [q, v]\ntime: t\nparts: [[v, 0], [0, -sin(q) + cos(2*t)]]\ninitial: [1, 1/2]"


def runs(cli, arguments):
    return {(run["role"], run["order"]): run for run in cli.json(f"simulate {arguments}")["runs"]}


def test_euler_on_decay_by_hand(cli):
    decay = cli.file("variables: [y]\nrhs: [-y]\ninitial: [1]\ninvariants: {itself: y}")
    found = runs(cli, f"euler --ode {decay} --step 1/4 --until 1")
    assert found["reference", None]["final_state"] == pytest.approx([math.exp(-1)], abs=1e-12)
    assert found["method", None]["final_state"] == pytest.approx([0.75**4])
    assert found["method", None]["final_error"] == pytest.approx(math.exp(-1) - 0.75**4)
    assert found["method", None]["drift"] == {"itself": pytest.approx(1 - 0.75**4)}


@pytest.mark.parametrize(
    ("method", "order"),
    {
        "rk4": 4,
        "gauss4": 4,
        "sdirk3": 3,
        "ars443": 3,
        "stormer_verlet": 2,
        "rodas3": 3,
        "avf": 2,
        "miyatake_butcher4": 4,
        "ruth3": 3,
        "two_derivative4": 4,
        "nystrom4": 4,
        "triple_jump": 4,
    }.items(),
)
def test_each_family_converges_with_its_order(cli, method, order):
    command = f"{method} --ode {cli.file(FORCED)} --until 1 --step"
    coarse, fine = (runs(cli, f"{command} {step}")["method", None]["max_error"] for step in ("1/20", "1/40"))
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize("method", ["euler", "strang", "rosenbrock_euler", "imex_euler"])
def test_modified_and_modifying_fields_gain_their_order(cli, method):
    command = f"{method} --ode {cli.file(FORCED)} --until 1 --modified 4 --modifying 4 --step"
    coarse, fine = (runs(cli, f"{command} {step}") for step in ("1/20", "1/40"))
    for role, key in ("modified", "max_distance_from_method"), ("modifying", "max_error"):
        assert math.log2(coarse[role, 4][key] / fine[role, 4][key]) == pytest.approx(4, abs=0.2)


def test_midpoint_conserves_the_oscillators_energy_and_its_modifying_integrator_does_not(cli):
    found = runs(cli, "midpoint --ode nonlinear_oscillator --step 0.6 --until 60 --modifying 8")
    assert found["method", None]["drift"]["energy"] < 1e-12 < 1e-2 < found["modifying", 8]["drift"]["energy"]


def test_an_implicit_method_copes_with_stiffness(cli):
    found = runs(cli, "radau_iia3 --ode van_der_pol --set mu=1000 --step 0.1 --until 2")
    assert found["method", None]["failure"] is None and found["method", None]["max_error"] < 1e-4


def test_failures_are_reported_with_their_time(cli):
    ode = cli.file("variables: [y]\nrhs: [y^2]")
    command = f"backward_euler --ode {ode} --initial y=1 --step 0.2 --until 2"
    found = runs(cli, command)
    assert found["reference", None]["failure"]["time"] == pytest.approx(1, abs=1e-3)
    # y1 = y + h y1² has no real root once y > 1/(4h), which one step brings about.
    assert "t = 0.4: the implicit equations could not be solved" in cli.text(f"simulate {command}")


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plots(cli, suffix, start):
    ode = cli.file("name: '$x^ 50% \\'\nvariables: [α]\nrhs: [-α]\ninitial: [1]\ninvariants: {_$a: α}")
    cli(f"simulate euler --ode {ode} --step 0.1 --until 1 --modified 2 --plot orbit.{suffix}")
    cli(f"analyze rk4 ars222 --plot region.{suffix}")
    assert all(Path(f"{name}.{suffix}").read_bytes().startswith(start) for name in ("orbit", "region"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("rk22 --ode pendulum --step 0.1 --until 1", "give alpha a value"),
        ("rk4 --ode van_der_pol --step 0.1 --until 1", "give mu a value"),
        ("rk4 --ode pendulum --step 0 --until 1", "must be positive"),
        ("rk4 --ode pendulum --step 1e-9 --until 1", "2,000,000"),
        ("rk4 --ode pendulum --step 0.1 --until 1 --modified two", "such as 2,3,4"),
        ("rk4 --ode pendulum --step 0.1 --until 1 --plot a.gif", ".png"),
    ],
)
def test_bad_requests(cli, arguments, cause):
    assert cause in cli.error(f"simulate {arguments}")


def test_without_the_extra_the_message_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert "Install the extra `plot`" in cli.error("simulate rk4 --ode pendulum --step 0.1 --until 1")


def test_roots_powers_and_constants_are_evaluated(cli):
    slopes = ["cbrt(t - 9)", "sqrt(t + 1)", "2^t", "pi*atan(t)"]
    ode = cli.file({"variables": list("abcd"), "time": "t", "rhs": slopes, "initial": [0] * 4})
    integrals = [0.75 * (16 - 9 ** (4 / 3)), (2**1.5 - 1) / 1.5, 1 / math.log(2), math.pi * (math.pi - math.log(4)) / 4]
    for run in runs(cli, f"exact --ode {ode} --step 0.5 --until 1").values():
        assert run["final_state"] == pytest.approx(integrals, rel=1e-11)


def test_a_blow_up_of_the_method_is_reported(cli):
    ode = cli.file("variables: [y]\nrhs: [-1001*y]\ninitial: [1]")
    # Each step multiplies y by −1000, and 1e100 counts as blown up.
    assert runs(cli, f"euler --ode {ode} --step 1 --until 50")["method", None]["failure"]["time"] == 34
