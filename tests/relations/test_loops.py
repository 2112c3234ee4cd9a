"""The verdict on a loop against a plain convergence run."""

import pytest
from reference.measured_order import draw_measured
from support.random_loops import draw

import bseries_cli as bs


def test_a_loop_passes_if_and_only_if_its_measured_order_reaches_the_claim(random, seed):
    if seed % 4:
        pytest.skip("a loop takes as long as all other relations of a seed, and benchmarks/probing.py draws more")
    loop, order, _ = draw_measured(draw, random)
    check = bs.check_order(bs.probe_solver(loop.solve, loop.claim, **loop.options))
    is_undecided_in_singles = "dtype" in loop.options and "cannot be confirmed" in check.report
    agrees = check.order <= order if is_undecided_in_singles else bool(check) == (order >= loop.claim)
    assert agrees, f"{loop.description}\nMeasured order: {order}\n{check}"
