"""What `extend` adds, against plain adaptive runs and against the exact table."""

import numpy as np
import pytest
from reference.adaptive import PROBLEMS, adaptive_run
from support.reading import value_of

from relations.draws import in_decimals, published

# The error of a whole run, in tolerances. Published pairs reach about 50, and a blind estimate gives thousands.
CONTROLLED = 100


def tableau(random):
    """A published Runge-Kutta method of order 2 to 6, as its matrix and its weights in constant expressions."""
    while True:
        keys = published(random)
        if keys["kind"] != "rk" or "form" in keys or not 2 <= int(keys.get("order", 0)) <= 6:
            continue
        *A, b = ([str(value_of(text, keys)) for text in row] for row in [*keys["A"], keys["b"]])
        if not any("I" in text for text in b):
            return {"order": keys["order"], "A": A, "b": b}


def floats(texts, size):
    return np.array([float(value_of(str(text), {})) for text in texts] + [0.0] * (size - len(texts)))


def warnings_of(solution):
    return [warning["kind"] for warning in solution["check"]["warnings"]]


def test_a_new_estimate_controls_the_error_unless_it_is_said_to_be_blind(cli, random):
    solutions = []
    while not solutions:
        keys = tableau(random)
        if random.random() < 0.5:
            keys = in_decimals(keys, "double")
        report = cli.json(f"extend {cli.file(keys)} --embedded {random.choice(['', '--end-slope'])}", None)
        solutions = report["solutions"]
    pair, size = solutions[0]["method"], len(solutions[0]["method"]["b"])
    A = np.array([floats(row, size) for row in pair["A"]])
    order = int(pair["order"])
    tolerance = 1e-6 if order > 2 else 1e-4
    is_blind = "blind_quadrature_estimate" in warnings_of(solutions[0])
    assert is_blind == any("blind spot" in note and "force" in note for note in report["notes"])
    for name, problem in PROBLEMS.items():
        run = adaptive_run(A, floats(pair["b"], size), floats(pair["b_embedded"], size), order, problem, tolerance)
        assert (run.error > CONTROLLED * tolerance) == (is_blind and name == "quadrature"), (name, run, pair)


@pytest.mark.parametrize("row", ["embedded", "dense"])
def test_a_rounded_table_gets_what_its_exact_table_gets(cli, random, row):
    def summary(keys):
        solutions = cli.json(f"extend {cli.file(keys)} --{row}", None)["solutions"]
        return [(solution["check"][f"{row}_order"], warnings_of(solution)) for solution in solutions]

    keys = tableau(random)
    assert summary(in_decimals(keys, random.choice([8, 12, "double"]))) == summary(keys), keys


def test_a_lie_group_row_is_said_to_be_blind_just_if_its_sums_are_those_of_b(cli, random):
    while (keys := published(random))["kind"] != "commutator-free" or int(keys["order"]) < 2:
        pass
    solution = cli.json(f"extend {cli.file(keys)} --embedded")["solutions"][0]

    def sums(key):
        lines = solution["method"][key]
        return sum(floats(line, len(line)) for line in (lines if isinstance(lines[0], list) else [lines]))

    assert np.allclose(sums("b"), sums("b_embedded")) == ("blind_quadrature_estimate" in warnings_of(solution)), keys


def test_an_exponential_row_keeps_an_equilibrium(cli, random):
    while (keys := published(random))["kind"] != "exponential" or int(keys["order"]) < 2:
        pass
    pair = cli.json(f"extend {cli.file(keys)} --embedded")["solutions"][0]["method"]
    row = {key: pair[key] for key in ("kind", "let", "c", "A") if key in pair} | {"b": pair["b_embedded"]}
    # The parabolic order 2 needs Σ b_i(z) = φ_1(z), and so does the strong order 1.
    assert cli.order(f"{cli.file(row)} --problem parabolic")["strong_order"] >= 1, keys
