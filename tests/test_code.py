"""Generated functions compute what the formulas say."""

import re
import runpy
import shutil
import subprocess

import pytest
import sympy
from support.reading import formulas

AWKWARD = {
    "name": 'a */ "b" \\',
    "variables": ["lambda", "α", "y"],
    "parameters": ["double", "x0", "math"],
    "time": "end",
    "rhs": ["-double*α^2/sqrt(1 + lambda^2)", "x0*sin(lambda)*end + cbrt(y - 5)", "exp(math*y)/3 + pi + 2^α"],
}
CASES = {
    "awkward names": ("modified heun --ode awkward.yaml --order 3", "modified_field", ["double", "math", "x0"], "end"),
    "roots": ("modifying stormer_verlet --ode kepler --order 5", "modifying_field", [], "t"),
    "a step with surds": ("series sdirk3 --ode van_der_pol --order 4", "step", ["mu"], "t"),
    "long sums": ("modified rk22 --ode lotka_volterra --order 9", "modified_field", ["alpha"], "t"),
}
TIME, STEP = 0.75, 0.125


@pytest.fixture(params=CASES)
def case(request, cli):
    """The command, its function's name, a state, the parameters' values, and the right result."""
    command, function, parameters, time = CASES[request.param]
    cli.file(AWKWARD, "awkward.yaml")
    rows = formulas(cli.json(command))
    state, settings = [0.5 + k / 4 for k in range(len(rows))], [1.5 - k / 8 for k in range(len(parameters))]
    point = dict(zip(map(sympy.Symbol, [*rows, *parameters, time]), [*state, *settings, TIME], strict=True))

    def real(expression):
        rooted = expression.replace(lambda e: e.is_Pow and e.exp.is_Rational and e.exp.q == 3, real_cube_root)
        return float(rooted.subs(point))

    wanted = [sum(real(term) * STEP**k for k, term in enumerate(row)) for row in rows.values()]
    return command, function, state, settings, pytest.approx(wanted, rel=1e-12)


def real_cube_root(power):
    return (sympy.sign(power.base) * abs(power.base) ** sympy.Rational(1, 3)) ** power.exp.p


def test_python(cli, case):
    command, function, state, settings, wanted = case
    cli(f"{command} -o field.py")
    assert runpy.run_path("field.py")[function](TIME, state, STEP, *settings) == wanted


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_c(cli, case):
    command, function, state, settings, wanted = case
    arguments = ", ".join(map(str, [TIME, "y", STEP, *settings]))
    main = f"""#include <stdio.h>
        int main(void) {{
            double y[] = {{{str(state)[1:-1]}}}, out[{len(state)}];
            {function}({arguments}, out);
            for (int i = 0; i < {len(state)}; i++) printf("%.17g ", out[i]);
        }}"""
    cli.file(cli.text(f"{command} --code c") + main, "field.c")
    subprocess.run("cc -std=c99 -Wall -Wextra -Werror field.c -o field -lm".split(), check=True)
    assert list(map(float, subprocess.check_output("./field").split())) == wanted


def test_julia_is_the_python_function_in_julias_spelling(cli):
    python, julia = (cli.text(f"modified heun --ode kepler --order 3 --code {name}") for name in ("python", "julia"))
    body = python[python.index("= y\n") + 4 :].replace("**", "^").replace("math.", "")
    assert "(t, y, h)\n    t = float(t)\n    h = float(h)\n    q1 = float(y[1])\n" in julia and julia.endswith(
        f"{body}end\n"
    )
    awkward = cli.text(f"series euler --ode {cli.file(AWKWARD)} --code julia")
    assert re.search(r"function step\(end_, y_, h, double, math, x0\)", awkward) and "math = float(math)" in awkward


def test_common_subexpressions_are_computed_once(cli):
    assert cli.text("modified stormer_verlet --ode kepler --order 5 --code python").count("sqrt(") == 1
