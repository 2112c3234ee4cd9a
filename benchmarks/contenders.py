"""One computation in a fresh process, for speed.py. Prints its answer and its time, without that of imports."""

import json
import sys
import time
from fractions import Fraction


def canonical(levels):
    """A name for a tree that does not depend on the order of its branches."""
    starts = [k for k, level in enumerate(levels) if level == levels[0] + 1]
    branches = [canonical(levels[a:b]) for a, b in zip(starts, [*starts[1:], len(levels)], strict=False)]
    return f"[{''.join(sorted(branches))}]"


def timed(work):
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def kauri():
    import kauri

    def work():
        field = kauri.midpoint.modified_equation_map()
        return [(tree, field(tree)) for order in range(1, 8) for tree in kauri.trees_of_order(order)]

    terms, seconds = timed(work)
    return {canonical(tree.level_sequence()): float(value) for tree, value in terms}, seconds


def through_the_library():
    from bseries_cli import load_method, modified_equation

    method = load_method("midpoint")
    report, seconds = timed(lambda: modified_equation(method, 7).to_json())
    return {
        canonical(one["levels"]): float(Fraction(one["coefficient"])) for one in json.loads(report)["terms"]
    }, seconds


def sympy_trees():
    """Each elementary differential by plain differentiation, and each power of h brought to lowest terms."""
    from itertools import product

    import sympy

    from bseries_cli import load_method, modified_equation

    terms = list(modified_equation(load_method("midpoint"), 6).items())
    p, q = y = sympy.symbols("p q")
    f = sympy.Matrix([-q, p]) / (p**2 + q**2)

    def work():
        known, sums = {}, [sympy.zeros(2, 1) for _ in range(6)]
        for tree, value in terms:
            known[tree] = sympy.zeros(2, 1)
            for indices in product(range(2), repeat=len(tree.children)):
                derivative = f.diff(*(y[j] for j in indices)) if indices else f
                known[tree] += derivative * sympy.Mul(
                    *(known[c][j] for c, j in zip(tree.children, indices, strict=True))
                )
            sums[tree.order - 1] += known[tree] * value / tree.symmetry
        return [[sympy.cancel(sympy.together(column[j])) for column in sums] for j in range(2)]

    rows, seconds = timed(work)
    return [[str(value.subs({p: 2, q: 3})) for value in row] for row in rows], seconds


def formulas():
    import sympy

    from bseries_cli import load_method, load_ode, modified_equation

    method, ode = load_method("midpoint"), load_ode("nonlinear_oscillator")
    report, seconds = timed(lambda: modified_equation(method, 6, ode=ode).to_json())
    rows = (one["terms"] for one in json.loads(report)["components"])
    return [[str(sympy.sympify(term["expression"]).subs({"p": 2, "q": 3})) for term in row] for row in rows], seconds


def probe_loop(name="RK45"):
    import scipy.integrate

    from bseries_cli import check_order, probe_solver

    table = getattr(scipy.integrate, name)

    def solve(f, t, y, h, n):
        for step in range(n):
            slopes = []
            for c, row in zip(table.C, table.A, strict=True):
                slopes.append(f(t + (step + c) * h, y + h * sum(a * k for a, k in zip(row, slopes, strict=False))))
            y = y + h * table.B @ slopes
        return y

    return timed(lambda: check_order(probe_solver(solve, table.order)).order)


def probe_loop_of_order_8():
    return probe_loop("DOP853")


def probe_dop853():
    from scipy.integrate import DOP853

    from bseries_cli import check_order, probe

    def step(f, t, y, h):
        solver = DOP853(f, t, y, t + h, first_step=(t + h) - t, rtol=1e9, atol=1e9)
        solver.step()
        return solver.y

    return timed(lambda: check_order(probe(step)).order)


if __name__ == "__main__":
    contenders = {
        function.__name__: function
        for function in (
            kauri,
            through_the_library,
            sympy_trees,
            formulas,
            probe_loop,
            probe_loop_of_order_8,
            probe_dop853,
        )
    }
    answer, seconds = contenders[sys.argv[1]]()
    print(json.dumps({"seconds": seconds, "answer": answer}))
