"""The fast algorithms against the definitions, and the laws against each other."""

from fractions import Fraction
from random import Random

import pytest
import sympy
from reference import laws, trees, weights
from support.random_methods import random_method
from support.reading import by_tree

import bseries_cli as bs

# The reference can weigh the first five; it takes the others' series from the product.
ORDERS = {"explicit": 7, "implicit": 7, "rosenbrock": 7, "ark2": 5, "ark3": 4}
ORDERS |= {"transformed": 6, "csrk": 6, "two-derivative": 6, "splitting2": 4, "splitting3": 4}
EACH_FAMILY = pytest.mark.parametrize("family", ORDERS)
EACH_SEED = pytest.mark.parametrize("seed", range(2))


def method(family, seed):
    return bs.make_method(**random_method(family, seed, stages=3))


def random_series(seed, order, empty, colors=1):
    random = Random(seed)
    return bs.series_from_rule(lambda *_: Fraction(random.randint(-4, 4), 3), order, empty=empty, colors=colors)


@EACH_SEED
@pytest.mark.parametrize("family", list(ORDERS)[:5])
def test_weights(family, seed):
    keys, order = random_method(family, seed, stages=3), ORDERS[family] + 1
    assert by_tree(bs.make_method(**keys).series(order)) == weights.series(keys, order)


@EACH_SEED
@EACH_FAMILY
@pytest.mark.parametrize("law", ["modified_equation", "modifying_integrator", "inverse", "adjoint"])
def test_laws_of_one_method(law, family, seed):
    one, order = method(family, seed), ORDERS[family]
    wanted = getattr(laws, law)(by_tree(one.series(order)))
    assert by_tree(getattr(bs, law)(one, order)) == wanted
    assert by_tree(getattr(bs, law)(one.series(order))) == wanted  # a bare series takes the general route


@EACH_SEED
@EACH_FAMILY
def test_composition_with_any_steps(family, seed):
    first, second, order = method(family, seed), method(family, seed + 10), ORDERS[family]
    steps = [Fraction(2, 3), Fraction(-1, 5)]
    scaled = [
        laws.with_step(by_tree(one.series(order)), step) for one, step in zip((first, second), steps, strict=True)
    ]
    assert by_tree(bs.compose(first, second, steps=steps, order=order)) == laws.compose(*scaled)
    assert by_tree(bs.compose(first.series(order), second, steps=steps)) == laws.compose(*scaled)


@EACH_SEED
@pytest.mark.parametrize(("colors", "order"), [(1, 1), (1, 2), (1, 7), (2, 5), (3, 4)])
@pytest.mark.parametrize("empty", [0, 1, 3])
def test_any_series_takes_a_field_or_follows_a_map(empty, colors, order, seed):
    field, step, host = (random_series(seed + k, order, e, colors) for k, e in ((10, 0), (20, 1), (30, empty)))
    assert by_tree(bs.substitute(field, host)) == laws.substitute(by_tree(field), by_tree(host))
    assert by_tree(bs.compose(step, host, steps=[1, 1])) == laws.compose(by_tree(step), by_tree(host))


@EACH_SEED
def test_both_products_are_associative(seed):
    def product(*series):
        return bs.compose(*series, steps=[1, 1])

    a, b, c = (random_series(seed * 3 + k, 5, 1, colors=2) for k in range(3))
    assert product(product(a, b), c) == product(a, product(b, c)) != product(product(b, a), c)
    v, w = (random_series(seed * 3 + k, 5, 0, colors=2) for k in range(2))
    assert bs.substitute(bs.substitute(v, w), c) == bs.substitute(v, bs.substitute(w, c))


@EACH_FAMILY
def test_the_defining_properties(family):
    one, order, exact = method(family, 5), ORDERS[family], bs.load_method("exact")
    identity = bs.series_from_rule(lambda *_: 0, order)
    assert bs.substitute(bs.modified_equation(one, order), exact) == one.series(order)
    assert bs.substitute(bs.modifying_integrator(one, order), one) == exact.series(order)
    assert bs.compose(one, bs.inverse(one, order), steps=[1, 1]) == identity
    assert bs.compose(bs.inverse(one, order), one, steps=[1, 1]) == identity
    assert bs.adjoint(bs.adjoint(one, order)) == one.series(order)


@pytest.mark.parametrize("name", ["implicit_midpoint", "gauss6", "avf", "stormer_verlet", "strang", "triple_jump"])
def test_a_symmetric_method_is_its_own_adjoint(name):
    assert bs.adjoint(bs.load_method(name), 6) == bs.load_method(name).series(6)


def test_the_adjoint_of_euler_is_backward_euler():
    euler = bs.load_method("euler")
    assert euler.series(6) != bs.adjoint(euler, 6) == bs.load_method("backward_euler").series(6)


def test_a_plain_method_meets_a_coloured_one_by_ignoring_colours():
    plain, coloured = random_method("implicit", 0), random_method("ark2", 0)
    both = [weights.series(keys, 4) for keys in ({"parts": [plain, plain]}, coloured)]
    found = bs.compose(bs.make_method(**plain), bs.make_method(**coloured), steps=[1, 1], order=4)
    assert by_tree(found) == laws.compose(*both)


@pytest.mark.parametrize("law", ["modified_equation", "modifying_integrator", "inverse"])
def test_parameters_and_surds_go_through_the_laws(law):
    a, root = sympy.Symbol("a"), sympy.sqrt(2)
    keys = {"A": [[root / 3, 0], [1 / (a + root), a]], "b": [1 - a, a]}
    found = getattr(bs, law)(bs.make_method(**keys), 4)
    at_point = {"A": [[root / 3, 0], [1 / (3 + root), sympy.S(3)]], "b": [sympy.S(-2), sympy.S(3)]}
    wanted = getattr(laws, law)(weights.series(at_point, 4))
    for tree, value in found.items():
        assert abs(sympy.N(value.subs(a, 3) - wanted[trees.from_levels(tree.levels)], 40)) < 1e-30
