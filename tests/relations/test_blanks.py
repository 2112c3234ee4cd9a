"""A method that passes `order`, with entries blanked: `solve` never denies it."""

import copy
import json

import numpy as np
import pytest
import sympy
from scipy.optimize import least_squares

from relations.draws import cells, in_decimals, in_long_fractions, published

_CLAIMS = ("stiffly_accurate", "first_same_as_last", "stage_order", "a_stable", "l_stable", "r_infinity")


def with_true_claims(cli, keys, random):
    """Some of what `analyze` says of it."""
    result = cli(f"analyze {cli.file(keys)} --order 2 --json", None)
    said = json.loads(result.stdout)["properties"] if result.exit_code == 0 else {}
    said |= {key: True for key in ("symplectic", "symmetric") if said.get(f"{key}_status") == "proved"}
    claims = {key: said[key] for key in (*_CLAIMS, "symplectic", "symmetric") if said.get(key) is not None}
    orders = {name: order for name, order in said.get("order_by_problem", {}).items() if 0 < order < 6}
    chosen_claims = random.sample(sorted(claims), min(len(claims), random.randint(0, 2)))
    chosen_orders = random.sample(sorted(orders), min(len(orders), random.choice([0, 0, 1])))
    return keys | {
        "properties": {key: claims[key] for key in chosen_claims},
        "orders": {name: orders[name] for name in chosen_orders},
    }


def passing_method(cli, random):
    while True:
        keys = published(random)
        if not 0 < int(keys.get("order", 0)) <= 6 or not any(cells(keys)):
            continue
        spelling = random.choice([dict, dict, in_long_fractions, lambda typed: in_decimals(typed, "double")])
        keys = spelling(with_true_claims(cli, keys, random))
        if cli(f"order {cli.file(keys)}", None).exit_code == 0:
            return keys


def blanked(keys, random):
    """The template, and the path of keys and indices to each blank."""
    template = copy.deepcopy(keys)
    entries = list(cells({key: value for key, value in template.items() if key != "let"}))
    for container, index in random.sample(entries, min(len(entries), random.randint(1, 4))):
        container[index] = "?"
    return template, list(paths_to_blanks(template))


def paths_to_blanks(value, path=()):
    if isinstance(value, dict | list):
        for index in value if isinstance(value, dict) else range(len(value)):
            yield from paths_to_blanks(value[index], (*path, index))
    elif value == "?":
        yield path


def value_at(keys, path):
    names = {name: sympy.Symbol(name) for name in keys.get("parameters", [])}
    for name, text in keys.get("let", {}).items():
        names[name] = sympy.sympify(str(text), names)
    for index in path:
        keys = keys[index]
    return sympy.sympify(str(keys), names)


def distance(family, keys, paths):
    """From the method to the nearest member of the family."""
    differences = [value_at(family, path) - value_at(keys, path) for path in paths]
    symbols = sorted(set().union(*(one.free_symbols for one in differences)), key=str)
    if not symbols:
        return max(abs(complex(one)) for one in differences)
    function = sympy.lambdify([symbols], differences)
    starts = np.random.default_rng(0).uniform(-2, 2, (20, len(symbols)))
    return min(np.abs(least_squares(function, start, gtol=1e-15).fun).max() for start in starts)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # a fit may step on a pole
def test_a_method_with_blanks_is_not_proved_impossible(cli, random):
    for _ in range(2):
        keys = passing_method(cli, random)
        template, paths = blanked(keys, random)
        if not paths:
            continue
        result = cli(f"solve {cli.file(template)} --seconds 0.5 --json", None)
        if result.exit_code == 2 and result.stderr.count("its ? is read as 0") == len(paths):
            continue  # the form fixes all of these entries, so nothing is left to find
        report = json.loads(result.stdout)
        if report["status"] == "impossible" and not all(value_at(keys, path).is_real for path in paths):
            assert "with real values" in cli.text("solve m.yaml", 1)  # the unknowns are real, and these were not
            continue
        assert report["status"] != "impossible", template
        if report["complete"]:
            assert min(distance(one["method"], keys, paths) for one in report["solutions"]) < 1e-6, template
