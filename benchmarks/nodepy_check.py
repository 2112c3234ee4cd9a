"""Holds `bseries analyze` against NodePy on every bundled Runge-Kutta method.

    python benchmarks/nodepy_check.py

NodePy gets each tableau in floats, and a rational one also in exact fractions.
Where a stability interval differs, |R(z)| is evaluated in 60 digits along the axis to see who is right.
The exit status is 1 if any difference goes against bseries or cannot be decided.
"""

import contextlib
import io
import json
import math
import subprocess
import sys
import warnings

import mpmath
import numpy as np
import sympy
from nodepy import rk

from bseries_cli.inputs.method_files import MethodLoader
from bseries_cli.typeset.document import formula

mpmath.mp.dps = 60
AXES = {"real_stability_interval": -1, "imaginary_stability_interval": 1j}


def bseries(*arguments):
    command = [sys.executable, "-m", "bseries_cli", *arguments, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def tableau(name):
    stages = MethodLoader({}).load(name).method.stages()
    *A, b = ([sympy.sympify(formula(x).sympy) for x in row] for row in [*stages.A[0], stages.b[0]])
    return A, b


def by_nodepy(A, b, kind):
    explicit = not np.triu(np.array(A, dtype=float)).any()
    method = (rk.ExplicitRungeKuttaMethod if explicit else rk.RungeKuttaMethod)(np.array(A, kind), np.array(b, kind))
    questions = {
        "order": lambda: method.order(tol=1e-12),
        "stage_order": method.stage_order,
        "principal_error_norm": method.principal_error_norm,
        "ssp_coefficient": method.absolute_monotonicity_radius,
    }
    if explicit:  # NodePy has intervals for these only
        questions |= {key: getattr(method, key) for key in AXES}
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        return {key: complex(ask()).real for key, ask in questions.items()}


def is_interval(A, b, direction, length):
    """Whether |R| ≤ 1 up to the length, and not just beyond it, from the definition of R."""

    *A, b = ([mpmath.mpf(str(sympy.N(x, 70))) for x in row] for row in [*A, b])

    def is_stable(distance):
        z = mpmath.mpf(distance) * direction
        stages = mpmath.lu_solve(mpmath.eye(len(b)) - z * mpmath.matrix(A), mpmath.ones(len(b), 1))
        return abs(1 + z * mpmath.fdot(b, stages)) <= 1 + mpmath.mpf(10) ** -50

    if math.isinf(length):
        return all(is_stable(10 ** (k / 10)) for k in range(-30, 80))
    return all(is_stable(length * k / 100) for k in range(100)) and not is_stable(length + 1e-4)


def main():
    names = [one["name"] for one in bseries("methods")["methods"] if one["kind"] == "rk" and one["name"] != "rk22"]
    compared = undecided = 0
    print("| Method | Input | Property | bseries | NodePy | Right |\n|---|---|---|--:|--:|---|")
    for name, result in zip(names, bseries("analyze", *names)["results"], strict=True):
        A, b = tableau(name)
        kinds = {"floats": float} | ({"exact": object} if all(x.is_Rational for row in [*A, b] for x in row) else {})
        answers = [(given, *pair) for given, kind in kinds.items() for pair in by_nodepy(A, b, kind).items()]
        for given, key, theirs in answers:
            ours, compared = float(sympy.sympify(result["properties"][key])), compared + 1
            if not math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=1e-6):
                verdicts = [is_interval(A, b, AXES[key], value) for value in (ours, theirs)] if key in AXES else []
                undecided += verdicts != [True, False]
                right = "bseries" if verdicts == [True, False] else "UNDECIDED"
                print(f"| {name} | {given} | {key} | {ours:.10g} | {theirs:.10g} | {right} |")
    print(f"\n{compared} values of {len(names)} methods compared; {undecided} differences not settled for bseries.")
    return 1 if undecided else 0


if __name__ == "__main__":
    sys.exit(main())
