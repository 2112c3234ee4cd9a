import json
from fractions import Fraction
from itertools import chain
from random import Random

import sympy
from support.random_methods import random_method
from support.reading import coefficients, formulas
from support.suggestions import typed_in

from bseries_cli.core.problems import CLASSES
from relations.draws import (
    FORMATS,
    NAMES,
    NUMBERS,
    ODES,
    OPERATIONS,
    cells,
    in_decimals,
    member,
    published,
    with_parameter,
    with_term,
    with_texts,
)


def answer(cli, arguments):
    """The JSON report, or None if the input is refused."""
    result = cli(f"{arguments} --json", None)
    return None if result.exit_code == 2 else json.loads(result.stdout)


def values(report):
    return list(coefficients(report).values()) if "terms" in report else list(chain(*formulas(report).values()))


def test_any_operation_gives_a_result_or_a_message(cli, random):
    for _ in range(12):
        keys = member(random)
        for kind in sorted(random.sample(range(len(NUMBERS)), random.randint(1, 2))):
            keys = list(NUMBERS.values())[kind](keys, random)
        files = {"m": cli.file(keys), "o": cli.file(random.choice(list(ODES.values())), "ode.json")}
        files["p"] = random.choice(list(CLASSES))
        result = cli(f"{random.choice(OPERATIONS).format(**files)} {random.choice(FORMATS)}", None)
        assert "error:" in result.stderr if result.exit_code == 2 else result.stdout, keys


def test_a_symbol_that_is_set_later_gives_what_setting_it_first_does(cli, random):
    name, ode = random.choice(NAMES), cli.file(random.choice(list(ODES.values())), "ode.json")
    file = cli.file(with_parameter(member(random), random, name))
    law = random.choice(["series {}", "inverse {}", f"series {{}} --ode {ode}", "compose {} exact"]).format(file)
    later, first = answer(cli, f"{law} --order 3"), answer(cli, f"{law} --order 3 --set {name}=2/7")
    if later and first:
        for general, special in zip(values(later), values(first), strict=True):
            assert sympy.simplify(general.subs(sympy.Symbol(name), sympy.Rational(2, 7)) - special) == 0
    elif first:  # only a name that is taken, or a condition on the symbol, may stand in the way
        assert any(cause in cli.error(f"{law} --order 3") for cause in (name, "no B-series", "eigenvalue", "root"))


def test_a_name_does_as_well_as_any_other(cli, random):
    keys, state, name = member(random), random.random(), random.choice(NAMES)
    command = random.choice(["order", "analyze --order 3", "series --order 2", "conditions --order 2"])
    plain, named = (
        answer(cli, f"{command} {cli.file(with_parameter(keys, Random(state), one))}") for one in ("plain", name)
    )
    if plain and not named:
        assert name in cli(f"{command} m.yaml", 2).stderr
    elif plain and command == "order":
        assert plain["results"][0]["order"] == named["results"][0]["order"]
    elif plain and command.startswith("analyze"):
        for key in plain["properties"].keys() & {"stability_function", "stability_polynomial"}:
            first, second = (sympy.sympify(one["properties"][key]).free_symbols for one in (plain, named))
            assert len(first) == len(second)
    elif plain and command.startswith("series"):
        renamed = [value.subs(sympy.Symbol("plain"), sympy.Symbol(name)) for value in values(plain)]
        assert all(sympy.simplify(a - b) == 0 for a, b in zip(renamed, values(named), strict=True))


def other_forms(keys, random):
    """The same Runge-Kutta method, written in other ways."""
    A, b, size = keys["A"], keys["b"], len(keys["b"])
    order = random.sample(range(size), size)
    yield {"A": [[A[i][j] for j in order] for i in order], "b": [b[i] for i in order]}
    yield {"A": [*([*row, 0] for row in A), [*b[::-1], 0]], "b": [*b, 0]}
    yield {"A": A, "U": [[1]] * size, "B": [b], "V": [[1]], "kind": "general-linear"}
    yield {"A": A, "b": b, "Gamma": [[0]] * size}
    yield {"A": A, "b": b, "A2": [[0]] * size, "b2": [0] * size}
    yield {"parts": [{"A": A, "b": b}]}
    yield {"steps": [{"method": "first.yaml", "step": 1}]}


def test_another_form_of_a_method_has_the_same_series_and_stability(cli, random):
    keys = random_method(random.choice(["explicit", "implicit"]), random.random(), random.randint(1, 3))
    first, second = cli.file(keys, "first.yaml"), cli.file(random.choice(list(other_forms(keys, random))))
    assert values(cli.json(f"modified {first}")) == values(cli.json(f"modified {second}"))
    wanted, found = (cli.properties(f"{file} --order 3") for file in (first, second))
    for key in "order", "a_stable", "l_stable", "real_stability_interval", "imaginary_stability_interval":
        assert wanted[key] == found[key] or abs(sympy.sympify(f"({wanted[key]})/({found[key]}) - 1")) < 1e-5, key


def test_a_suggestion_passes_when_it_is_typed_in(cli, random):
    keys = random.choice([NUMBERS["as typed"], NUMBERS["doubles"], lambda k, _: in_decimals(k, 6)])(
        published(random), random
    )
    for _ in range(random.randint(1, 2)):
        keys = with_term(keys, random, Fraction(random.randint(1, 9), 10)) if any(cells(keys)) else keys
    report = answer(cli, f"order {cli.file(with_texts(keys, str))}")
    for suggestion in report["results"][0]["suggestions"] if report else ():
        assert cli.order(cli.file(typed_in(keys, suggestion)), None)["order"] >= int(keys["order"]), suggestion
