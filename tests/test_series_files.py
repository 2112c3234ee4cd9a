"""Series and compositions as input, and what users have stored with a release."""

import json
from pathlib import Path

import pytest
import sympy
from reference.trees import from_levels
from support.reading import coefficients, formulas

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize(
    "command",
    [
        "series gauss6",
        "series crouzeix4 --order 5",
        "series rk4 --error",
        "series dormand_prince --dense --order 5",
        "series nystrom4 --order 5",
        "modified rk22",
        "modified triple_jump --order 5",
        "modifying stormer_verlet",
        "compose rk22 rk22 --steps s,1-s --order 3",
        "inverse strang",
        "adjoint ros2",
    ],
)
def test_a_report_is_read_back_whole(cli, command):
    report = cli.json(command)
    again = cli.json("series -", stdin=json.dumps(report))
    keys = ("type", "truncation", "empty", "terms")
    assert [again[key] for key in keys] == [report[key] for key in keys]


def test_a_rounded_report_stays_rounded(cli):
    cli("series gauss4 --order 6 --digits 12 -o rounded.json")
    result = cli.order("rounded.json")
    assert (result["order"], result["exact"]) == (4, False)
    field = cli.json("modified rounded.json")
    assert field["rounded"] and {t["order"] for t in field["terms"] if t["coefficient"] != "0"} == {1, 5}


@pytest.mark.parametrize("command", ["series", "modified", "modifying", "inverse", "compose rk4", "analyze"])
def test_asking_for_more_than_a_series_holds_is_an_error(cli, command):
    cli("series midpoint --order 3 -o short.json")
    assert "through order 3 only" in cli.error(f"{command} short.json --order 4")


def test_a_short_series_cannot_prove_a_higher_order(cli):
    cli("series rk4 --order 3 -o short.json")
    assert "order at least 3" in cli.text("order short.json")
    assert "the series ends there" in cli.error("order short.json --expect 4")


def test_trees_that_are_left_out_are_zero(cli):
    file = cli.file("kind: series\nempty: 1\ntruncation: 5\nterms: [{levels: [1], coefficient: 1}]")
    assert cli.json(f"modified {file}")["terms"] == cli.json("modified euler --order 5")["terms"]


def test_the_error_is_the_series_less_the_exact_flow(cli):
    error, series, exact = (coefficients(cli.json(f"series {name}")) for name in ("heun --error", "heun", "exact"))
    assert error == {tree: series[tree] - exact[tree] for tree in series}


def test_a_composition_finds_its_members_beside_it_and_can_set_their_parameters(cli):
    cli.file("A: [[1]]\nb: [1]", "folder/back.yaml")
    file = cli.file("steps: [{method: back.yaml, step: 1/2}, {method: euler, step: 1/2}]", "folder/whole.yaml")
    assert cli.json(f"series {file}")["terms"] == cli.json("series implicit_midpoint")["terms"]
    file = cli.file("steps: [{method: rk22, set: {alpha: 1}, step: 1/2}, {method: rk22, step: 1/2}]")
    assert cli.json(f"series {file} --set alpha=1/2")["terms"] == cli.json("compose midpoint heun")["terms"]
    assert (
        cli.json("compose rk22 rk22 --set alpha1=1,alpha2=1/2")["terms"] == cli.json("compose midpoint heun")["terms"]
    )


def test_two_files_that_include_each_other(cli):
    cli.file("steps: [{method: b.yaml, step: 1}]", "a.yaml")
    cli.file("steps: [{method: a.yaml, step: 1}]", "b.yaml")
    assert "a.yaml includes itself" in cli.error("series a.yaml")


def test_the_files_of_format_1(cli):
    """These files are never edited: a later format adds a folder of its own."""
    folder = STORED / "1"
    assert cli.json(f"order {folder / 'methods'}")["ok"]
    field = coefficients(cli.json(f"series {folder / 'modified_rk22.json'}"))
    assert field[from_levels([1, 2, 2])].expand() == sympy.sympify("1/(4*alpha) - 1/3")
    assert cli.order(str(folder / "series_verlet.json"))["order"] == 2
    step = formulas(cli.json(f"series euler --ode {folder / 'ode.yaml'} --order 1"))
    assert step["v"] == sympy.sympify(["v", "cos(t) - k**2*q"])


def test_files_of_the_kinds_that_version_1_1_added(cli):
    folder = STORED / "1.1"
    assert cli.json(f"order {folder / 'methods'}")["ok"]
    assert cli.order(str(folder / "series_etd2rk.json"))["order"] == 2
    assert formulas(cli.json(f"series euler --ode {folder / 'ode.yaml'} --order 1"))["p"][1].expand() == sympy.sympify(
        "-q - q**3"
    )
    assert cli.json(f"probe {folder / 'probe_heun.txt'}")["results"][0]["order"] == 2


def test_files_of_the_kinds_that_version_1_2_added(cli):
    folder = STORED / "1.2"
    assert cli.json(f"order {folder / 'methods'}")["ok"]
    assert cli.order(str(folder / "series_complex_jump.json"))["order"] == 3
    assert cli.json(f"solve {folder / 'template.yaml'}")["solutions"][0]["method"]["b"] == ["1/4", "3/4"]
    assert cli.json(f"probe {folder / 'probe_heun_shifted.txt'} --shifted")["results"][0]["order"] == 2


def test_a_report_of_many_megabytes(cli):
    cli("modified midpoint --order 13 -o field.json")
    assert Path("field.json").stat().st_size > 2**21
    assert cli.json("series field.json")["terms"] == json.loads(Path("field.json").read_text())["terms"]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("[{levels: [1, 2, 3, 2], coefficient: 1}, {levels: [1, 2, 2, 3], coefficient: 2}]", "listed twice"),
        ("[{levels: [1], colors: [2], coefficient: 1}, {levels: [1], coefficient: 1}]", "has no colors"),
        ("[{levels: [1, 2], coefficient: 1}]\ntruncation: 1", "must cover the terms"),
        ("[{levels: [1], coefficient: 1}]\ntruncation: 30", "--max-trees"),
        ("[{levels: [1], coefficient: 1}]\ntype: field", "does not fit"),
    ],
)
def test_a_faulty_series(cli, terms, cause):
    file = cli.file(f"empty: 1\nterms: {terms}")
    assert cause in cli.error(f"series {file}")
