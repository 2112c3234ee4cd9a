"""One computation in a fresh process, for speed.py. Prints its answer and its time, without that of imports."""

import json
import sys
import time


def canonical(levels):
    """A name for a tree that does not depend on the order of its branches."""
    starts = [k for k, level in enumerate(levels) if level == levels[0] + 1]
    branches = [canonical(levels[a:b]) for a, b in zip(starts, [*starts[1:], len(levels)], strict=False)]
    return f"[{''.join(sorted(branches))}]"


def timed(work):
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def midpoint():
    from flint import fmpq

    from bseries_cli.core.families.runge_kutta import RungeKutta

    zero = fmpq(0)
    return RungeKutta({"A": [[zero, zero], [fmpq(1, 2), zero]], "b": [zero, fmpq(1)]})


def kauri():
    import kauri

    def work():
        field = kauri.midpoint.modified_equation_map()
        return [(tree, field(tree)) for order in range(1, 8) for tree in kauri.trees_of_order(order)]

    terms, seconds = timed(work)
    return {canonical(tree.level_sequence()): float(value) for tree, value in terms}, seconds


def cold_table():
    from bseries_cli.core.series.laws import modified_equation
    from bseries_cli.core.trees.level_sequences import LevelSequences

    method = midpoint()
    field, seconds = timed(lambda: modified_equation(method.series(7)))
    sequences = LevelSequences(field.table)
    return {canonical(sequences(tree)[0]): float(value) for tree, value in enumerate(field.coefficients)}, seconds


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


def ring_trees():
    from flint import fmpq

    from bseries_cli.core.numbers.functions import substitute
    from bseries_cli.core.numbers.symbols import Symbol
    from bseries_cli.core.odes.formulas import by_tree
    from bseries_cli.core.series.laws import modified_equation
    from bseries_cli.inputs.catalogue import bundled_source
    from bseries_cli.inputs.ode_files import read_ode
    from bseries_cli.resources import ODES

    field, ode = modified_equation(midpoint().series(6)), read_ode(bundled_source("nonlinear_oscillator", ODES), {})
    formulas, seconds = timed(lambda: by_tree(field, ode))
    point = {Symbol("p"): fmpq(2), Symbol("q"): fmpq(3)}
    return [[str(substitute(value, point)) for value in row] for row in formulas.whole], seconds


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
        function.__name__: function for function in (kauri, cold_table, sympy_trees, ring_trees, probe_dop853)
    }
    answer, seconds = contenders[sys.argv[1]]()
    print(json.dumps({"seconds": seconds, "answer": answer}))
