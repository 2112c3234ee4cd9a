"""Each family's series against a direct expansion of its step, and the published orders."""

from functools import cache

import pytest
import sympy
import yaml
from reference import taylor
from support.random_methods import random_method
from support.reading import bundled, coefficients, formulas

PARTS = [lambda y: [y[0] * y[1] + 1, y[0] * y[0] - y[1]], lambda y: [y[1] * y[1] * y[0], 2 * y[0]]]
THIRD_PART = [lambda y: [y[0] - y[1], y[0] * y[1] * y[1]]]
SEMILINEAR_PARTS = [lambda y: [y[0] + 2 * y[1], -3 * y[0]], PARTS[0]]
DAMPED_PARTS = [lambda y: [y[1], 0], lambda y: [0, y[0] ** 3 * y[1] - y[0] * y[1] ** 3 + y[0] ** 2]]
SECOND_ORDER_PARTS = [
    lambda y: [y[2], y[3], 0, 0],
    lambda y: [0, 0, y[0] * y[1] ** 3 - y[0] ** 2, y[0] ** 4 + y[1] * y[0]],
]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "family",
    "explicit implicit ark2 ark3 rosenbrock transformed csrk splitting2 splitting3 two-derivative nystrom".split()
    + "shu-osher 2N 2R 3S* w w-transformed exponential mri-gark mis velocity".split(),
)
def test_the_series_is_the_taylor_expansion_of_a_step(cli, family, seed):
    parts = SECOND_ORDER_PARTS if family == "nystrom" else PARTS + THIRD_PART * family.endswith("3")
    parts = SEMILINEAR_PARTS if family in ("w", "w-transformed", "exponential") else parts
    parts = DAMPED_PARTS if family == "velocity" else parts
    point = [2, -3, 1, 5][: 4 if family == "nystrom" else 2]
    names, keys = sympy.symbols(f"y:{len(point)}"), random_method(family, seed)
    ode = cli.file({"variables": names, "parts": [part(names) for part in parts]}, "ode.json")
    at = ",".join(f"{name}={value}" for name, value in zip(names, point, strict=True))
    wanted = taylor.step(keys, parts, point, 5)
    assert list(formulas(cli.json(f"series {cli.file(keys)} --ode {ode} --order 5 --at {at}")).values()) == wanted
    cli("series m.yaml --order 5 -o series.json")
    assert list(formulas(cli.json(f"series series.json --ode {ode} --at {at}")).values()) == wanted


def underlying_step(cli, keys, expander):
    """Φ as a function on power series."""
    names = sympy.symbols("y:2")
    ode = cli.file({"variables": names, "parts": [part(names) for part in PARTS]}, "ode.json")
    rows = formulas(cli.json(f"series {cli.file(keys)} --ode {ode} --order {expander.order}")).values()
    terms = [[(k, *term) for k, one in enumerate(row) for term in sympy.Poly(one, *names).terms()] for row in rows]

    def step(y):
        powers = cache(
            lambda i, j: expander.cut([y[0] * powers(i - 1, j) if i else y[1] * powers(0, j - 1) if j else 1])[0]
        )
        return expander.cut(sum(taylor.H**k * taylor.RING(c) * powers(*ij) for k, ij, c in row) for row in terms)

    return step


@pytest.mark.parametrize("seed", range(2))
def test_a_general_linear_method_settles_on_its_underlying_step(cli, seed):
    """V's other eigenvalue is 0, so each step forgets one more power of h of a wrong start."""
    keys, expander = random_method("general-linear", seed), taylor.Expander(PARTS, [2, -3], 4)
    values = [expander.start, expander.sum()]
    for _ in range(5):
        values = expander.general_linear(keys, values)
    assert expander.general_linear(keys, values)[0] == underlying_step(cli, keys, expander)(values[0])


@pytest.mark.parametrize("seed", range(2))
def test_the_underlying_step_solves_a_multistep_formula(cli, seed):
    keys, expander = random_method("multistep", seed), taylor.Expander(PARTS, [2, -3], 4)
    step, y = underlying_step(cli, keys, expander), [expander.start]
    for _ in range(3):
        y.append(step(y[-1]))
    slopes = [(taylor.H, part["beta"], map(f, y)) for part, f in zip(keys["parts"], PARTS, strict=True)]
    assert expander.sum((1, keys["alpha"], y)) == expander.sum(*slopes)


def splitting(parts, steps):
    return {"steps": [{"part": part, "step": step} for part, step in zip(parts, steps.split(), strict=True)]}


JUMPS = [{"method": "implicit_midpoint", "step": step} for step in ("g", "1 - 2*g", "g")]
M4 = [["-6/5", "72/5", -36, 24], ["72/5", "-144/5", -48, 72], [-36, -48, 720, -720], [24, 72, -720, 720]]


@pytest.mark.parametrize(
    ("keys", "order"),
    [
        ({"let": {"g": "1/(2 - 2^(1/3))"}, "steps": JUMPS}, 4),
        (splitting([1, 2, 1], "1/2 1 1/2"), 2),
        (splitting([1, 2, 3, 2, 1], "1/2 1/2 1 1/2 1/2"), 2),
        (splitting([1, 2] * 3, "7/24 2/3 3/4 -2/3 -1/24 1"), 3),
        ({"M": M4}, 4),
        ({"M": [[2]]}, 0),
        ({"A": [[], ["1/2"]], "A2": [[], ["1/8"]], "b": [1, 0], "b2": ["1/6", "1/3"]}, 4),
        ({"c": "0 1/2 1", "A": [[], ["1/8"], [0, "1/2"]], "b": "1/6 1/3 0", "b_velocity": "1/6 2/3 1/6"}, 4),
    ],
)
def test_published_orders_without_a_kind(cli, keys, order):
    result = cli.order(cli.file(keys))
    assert (result["order"], result["exact"]) == (order, True)


def test_the_simplest_continuous_stage_method_is_avf(cli):
    assert cli.json(f"series {cli.file('M: [[1]]')} --order 7")["terms"] == cli.json("series avf --order 7")["terms"]


def test_a_splitting_can_have_a_higher_order_on_second_order_problems(cli):
    # Blanes and Moan's SRKN11b (2002), with the kick as part 2.
    kicks = "0.0414649985182624 0.198128671918067 -0.0400061921041533 0.0752539843015807 -0.0115113874206879".split()
    drifts = "0.123229775946271 0.290553797799558 -0.127049212625417 -0.246331761062075 0.357208872795928".split()
    half = [*(step for pair in zip(kicks, drifts, strict=True) for step in pair), f"1/2-({'+'.join(kicks)})"]
    steps = [*half, f"1-2*({'+'.join(drifts)})", *reversed(half)]
    result = cli.order(cli.file(splitting([2, 1] * 11 + [2], " ".join(steps))))
    assert (result["order"], result["second_order_problem_order"]) == (4, 6)


def test_nystrom_has_embedded_weights(cli):
    embedded = {"b_embedded": ["1/2", 0, 0], "b_velocity_embedded": [0, 1, 0]}
    result = cli.order(cli.file(bundled("nystrom4") | embedded))
    assert (result["order"], result["embedded_order"]) == (4, 2)


RUTH_AS_TABLEAUX = [
    {"A": [["7/24"], ["7/24", "3/4"], ["7/24", "3/4", "-1/24"]], "b": ["7/24", "3/4", "-1/24"]},
    {"A": [[], ["2/3"], ["2/3", "-2/3"]], "b": ["2/3", "-2/3", 1]},
]


@pytest.mark.parametrize(("problem", "order"), [("general", 1), ("separable", 3), ("second-order", 3)])
def test_a_partitioned_method_gets_its_true_order_on_its_class(cli, problem, order):
    assert cli.order(cli.file({"parts": RUTH_AS_TABLEAUX, "problem": problem}))["order"] == order


def test_a_restricted_series_lists_only_the_terms_that_exist(cli):
    whole = coefficients(cli.json("modified stormer_verlet --order 5"))
    restricted = coefficients(
        cli.json(f"modified {cli.file(bundled('stormer_verlet') | {'problem': 'second-order'})} --order 5")
    )
    assert restricted.items() < whole.items()
    assert restricted == coefficients(cli.json("modified velocity_verlet --order 5"))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("modifying nystrom4", "defined for second-order problems only"),
        ("series nystrom4 --ode lotka_volterra", "has 2 parts"),
        ("series nystrom4 --ode split.yaml", "depends on q, which the same part moves"),
        ("series avf --dense", "has no dense output"),
        ("analyze nystrom4 --plot r.png", "has no stability function"),
    ],
)
def test_where_a_command_has_no_meaning_it_says_why(cli, arguments, reason):
    cli.file("variables: [q, v]\nparts: [[v*q, 0], [0, -q]]", "split.yaml")
    assert reason in cli.error(arguments)


@pytest.mark.parametrize(
    "family",
    [
        "M: [[1 + 3*a, -6*a], [-6*a, 12*a]]",
        "steps: [{part: 1, step: a}, {part: 2, step: 1}, {part: 1, step: 1 - a}]",
        "{A: [[], [a]], A2: [[], [a^2/2]], b: [1, 0], b2: [1/2 - 1/(6*a), 1/(6*a)]}",
        "{c: [a], A: [[0]], b: [1 - a], b_velocity: [1]}",
    ],
)
def test_parameters_and_surds_commute_with_setting_them(cli, family):
    keys = yaml.load(family, yaml.BaseLoader) | {"parameters": ["a"]}
    general = coefficients(cli.json(f"modified {cli.file(keys)}"))
    special = coefficients(cli.json("modified m.yaml --set a=sqrt(3)/6"))
    assert any(value.free_symbols for value in general.values())
    assert all(sympy.simplify(general[tree].subs("a", sympy.sqrt(3) / 6) - special[tree]) == 0 for tree in general)
