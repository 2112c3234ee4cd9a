"""A "?" may stand for any number of a method, and a file that is written is read back the same."""

import copy
import random

import pytest
import yaml
from relations.draws import BUNDLED, cells, with_texts
from support.random_methods import RANDOM_FAMILIES, random_method
from support.reading import bundled

import bseries_cli as bs

LIBYAML = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
KUTTA = "order: 3\nc: [0, 1/2, 1]\nA: [[], [1/2], [-1, 2]]\n"


def solution(cli, text):
    """The first solution, as libyaml reads its file."""
    cli(f"solve {cli.file(text)} -o found.yaml")
    cli("order found.yaml")
    with open("found.yaml") as file:
        return yaml.load(file, LIBYAML)


@pytest.mark.parametrize(
    "weights",
    ['["?", 2/3, "?"]', "[?, 2/3, ?]", "[? 2/3 ?]", "[?,\t2/3,\t?]", "? 2/3 ?", "? & ? & ?", '["?" 2/3 "?"]',
     '1/6 "?" "?"', "[?,?,?]", "\n  - ?\n  - '?'\n  - ? # last", "[\n?,\n?,\n?\n]"],
)  # fmt: skip
def test_a_blank_in_any_spelling_of_a_row(cli, weights):
    assert solution(cli, f"{KUTTA}b: {weights}")["b"] == ["1/6", "2/3", "1/6"]


def test_an_explicit_key_and_a_question_in_a_name_are_no_blanks(cli):
    assert cli.order(cli.file("? name\n: Euler, ? or not?\nA: [[0]]\nb: [1]"))["name"] == "Euler, ? or not?"


@pytest.mark.parametrize("family", [*BUNDLED, *RANDOM_FAMILIES])
def test_any_number_may_be_blank(family):
    keys = bundled(family) if family in BUNDLED else with_texts(random_method(family, 1), str)
    count = len(list(cells(keys)))
    for position in random.Random(0).sample(range(count), min(count, 6)):
        blanked = copy.deepcopy(keys)
        container, index = list(cells(blanked))[position]
        container[index] = "?"
        assert '"?"' in bs.make_method(**blanked).to_yaml()
    text = bs.make_method(**with_texts(keys, lambda _: "?")).to_yaml()
    assert [container[index] for container, index in cells(yaml.load(text, LIBYAML))] == ["?"] * count


def test_a_blank_in_the_first_row_of_a_shu_osher_form(cli):
    rest = "form: shu-osher\norder: 2\n"
    assert solution(cli, rest + "alpha: [[?], [1/2, 1/2]]\nbeta: [[1], [0, 1/2]]")["alpha"][0] == [1]
    padded = "alpha: [[?, 0], [1, 0], [1/2, 1/2]]\nbeta: [[0, 0], [1, 0], [0, ?]]"
    assert solution(cli, rest + padded)["beta"][-1] == [0, "1/2"]


def test_a_blank_constant(cli):
    assert solution(cli, "order: 2\nlet: {g: ?, w: 1 - g}\nA: [[], [1]]\nb: [w, g]")["let"]["g"] == "1/2"


def test_a_blank_where_the_form_has_a_zero(cli):
    found = solution(cli, "order: 2\nform: 2N\nA: [?, -1]\nB: [1, ?]")
    assert (found["A"], found["B"]) == ([0, -1], [1, "1/2"])


def test_a_blank_inside_an_expression_is_refused_with_the_fix(cli):
    assert "parameters" in cli.error(f"solve {cli.file(KUTTA + 'b: [?, 1 - 2*?, ?]')}")


def test_blank_rows_and_keys_are_written_so_that_they_open(cli):
    assert solution(cli, "order: 2\nsource:\nA:\n  -\n  - [1/2]\nb: [?, ?]")["A"] == [[], ["1/2"]]


@pytest.mark.parametrize("name", ["null", "~", "no", "010", "1:30", "2020-01-01", "?", "? a", "a: b", "<<", "=", "#1"])
def test_a_text_stays_that_text(cli, name):
    text = bs.make_method(name=name, A="0\n1", b=["010", -9]).to_yaml()
    assert yaml.load(text, LIBYAML) == {"name": name, "A": "0\n1", "b": ["010", -9]}
    assert bs.load_method(cli.file(text)).name == name
