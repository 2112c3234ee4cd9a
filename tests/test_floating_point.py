"""Generated code and `simulate` against values that are known to many digits."""

import ctypes
import math
import os
import re
import runpy
import subprocess
from random import Random

import pytest
import sympy
from support.readers import needs

ROBERTSON = {
    "variables": ["a", "b", "c"],
    "rhs": ["-0.04*a + 1e4*b*c", "0.04*a - 1e4*b*c - 3e7*b^2", "3e7*b^2"],
    "initial": [1, 0, 0],
}
PIECES = [
    *(
        "({x} - 300)^8",
        "tanh(1000*{x})",
        "({x} - {y})^3*{y}",
        "1/({x} - 299)^5",
        "sqrt({x}^2 + {y}^2)",
        "{y}^1.2345678",
    ),
    *(
        "(299 - {x})^(1/5)",
        "exp(-({x} - {y})^2)",
        "4e-120*({x}*1e8)^12",
        "cos({x})^2*0.1*({x} - {y})",
        "atan({x} - {y})",
    ),
]


def scalar(rhs, initial=1, **keys):
    return {"variables": ["y"], "rhs": [rhs], "initial": [initial], **keys}


def run(cli, method, ode, step, until):
    report = cli.json(f"simulate {method} --ode {cli.file(ode)} --step {step} --until {until}")
    return report["runs"][1] | {"notes": report["notes"]}


def test_the_stiff_branch_is_followed(cli):
    assert run(cli, "radau_iia5", ROBERTSON, 0.01, 1)["final_error"] == pytest.approx(8.8e-10, rel=0.02)


@pytest.mark.parametrize(
    ("method", "ode", "step", "until", "state"),
    [
        ("backward_euler", scalar("-y^3"), 2, 2, 0.5897545123),
        ("backward_euler", {"variables": ["x", "y"], "rhs": [0, "-5*y"], "initial": [1e20, 1]}, 1, 1, 1 / 6),
        ("backward_euler", scalar("y^2"), 0.2, 0.2, (1 - 0.2**0.5) / 0.4),
        ("backward_euler", scalar("y"), 3, 3, -0.5),
        ("avf", scalar("-100*y"), 1, 1, -49 / 51),
        ("rk4", scalar("-(y - 300)^8", 301), 0.1, 1, 300.742986),
        ("rk4", scalar("-tanh(y)", 1000), 0.1, 1, 999),
    ],
)
def test_final_states(cli, method, ode, step, until, state):
    assert run(cli, method, ode, step, until)["final_state"][-1] == pytest.approx(state, rel=3e-9)


@pytest.mark.parametrize("rhs", ["y^2", "y^2 - y^3/100"])
def test_no_other_root_is_taken_where_the_branch_ends(cli, rhs):
    assert "from h = 0 to 0.25" in run(cli, "backward_euler", scalar(rhs), 1, 1)["failure"]["reason"]


@pytest.mark.parametrize("scale", [1e-10, 1, 1e120])
def test_the_reference_is_accurate_at_any_scale(cli, scale):
    ode = {"variables": ["q", "p"], "rhs": ["p", "-q"], "initial": [scale, 0]}
    assert run(cli, "rk4", ode, 0.01, 10)["max_error"] == pytest.approx(8.33e-10 * scale, rel=0.01, abs=0)


@pytest.mark.parametrize("sharpness", [20, 10**5])
def test_the_reference_finds_a_pulse(cli, sharpness):
    ode = cli.file(scalar(f"exp(-({sharpness}*(t - 5.0123))^2)", 0, time="t"))
    reference = cli.json(f"simulate rk4 --ode {ode} --step 0.1 --until 10")["runs"][0]
    assert reference["final_state"] == pytest.approx([math.sqrt(math.pi) / sharpness], rel=1e-8)


def test_a_reference_that_chaos_spoils_says_so(cli):
    ode = {"variables": ["x", "y", "z"], "rhs": ["10*(y - x)", "x*(28 - z) - y", "x*y - 8/3*z"], "initial": [1, 1, 1]}
    assert "cannot be trusted" in run(cli, "rk4", ode, 0.1, 50)["notes"][-1]


def generated(cli, command, language, state, step):
    cli(f"{command} -o field.{language}")
    if language == "py":
        return runpy.run_path("field.py")["modified_field"](0.0, state, step)
    library = f"./field{len(os.listdir())}.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-Wall", "-Werror", "-o", library, "field.c", "-lm"], check=True)
    vector = ctypes.c_double * len(state)
    ctypes.CDLL(os.path.abspath(library)).modified_field(
        ctypes.c_double(0), vector(*state), ctypes.c_double(step), result := vector()
    )
    return list(result)


LANGUAGES = ["py", pytest.param("c", marks=needs("cc"))]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("seed", range(8))
def test_random_odes_against_sixty_digits(cli, language, seed):
    """Euler's modified field is f − h/2 f'f."""
    random, (x, y), step = Random(seed), sympy.symbols("x y"), 2.0**-10
    rhs = [" + ".join(random.choice(PIECES).format(x=a, y=b) for _ in range(2)) for a, b in ("xy", "yx")]
    state = [300 + random.random() / 2, 300 + random.random() / 2]
    real = [re.sub(r"\(299 - (\w)\)\^", r"-(\1 - 299)^", text) for text in rhs]
    real = [re.sub(r"(\w)\^1.2345678", r"exp(1.2345678*log(\1))", text) for text in real]
    f = sympy.Matrix([sympy.sympify(text, rational=True) for text in real])
    point = {x: sympy.Float(state[0], 60), y: sympy.Float(state[1], 60)}
    wanted = [float(one.evalf(60, subs=point)) for one in f - sympy.Rational(step) / 2 * f.jacobian([x, y]) * f]
    command = f"modified euler --ode {cli.file({'variables': ['x', 'y'], 'rhs': rhs})} --order 2"
    assert generated(cli, command, language, state, step) == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize("language", LANGUAGES)
def test_constants_beyond_the_range_of_doubles(cli, language):
    """For y' = −k y³ Euler's modified field is −k y³ (1 + 3/2 x + 7/2 x² + ...), with x = h k y²."""
    command = f"modified euler --ode {cli.file(scalar('-1e-200*y^3'))} --order 3"
    assert generated(cli, command, language, [1e100], 0.25) == pytest.approx([-1e100 * (1 + 3 / 8 + 7 / 32)], rel=1e-14)
