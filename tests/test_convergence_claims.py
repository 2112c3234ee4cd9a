"""A claimed order is a claim of convergence: conditions that hold are not enough where errors grow."""

import pytest

# The explicit two-step method of order 3. Its ρ is (w − 1)(w + 5).
UNSTABLE_TWO_STEP = {"kind": "multistep", "alpha": [-5, 4, 1], "beta": [2, 4, 0]}
ADAMS_BASHFORTH = {"kind": "multistep", "alpha": [0, -1, 1], "beta": ["-1/2", "3/2", 0]}


@pytest.mark.parametrize("problem", ["linear", "linear-forced", "quadratic", "scalar"])
def test_an_order_on_any_class_needs_zero_stability(cli, problem):
    claim = {"orders": {problem: 2}}
    assert cli.order(cli.file(UNSTABLE_TWO_STEP | claim), status=1)["zero_stable"] is False
    assert cli.order(cli.file(ADAMS_BASHFORTH | claim))["ok"]


def test_without_a_claim_nothing_fails(cli):
    assert cli.order(cli.file(UNSTABLE_TWO_STEP))["ok"]
