"""Each kind of slip, planted in a bundled method."""

import re
from pathlib import Path

import pytest
import sympy
from support.reading import bundled, in_decimals, value_of

from bseries_cli.core.diagnosis.search import diagnose
from bseries_cli.core.verdicts.verdict import Request, Trial
from bseries_cli.inputs.method_files import MethodLoader


def planted(name, entry, text):
    """The method with this text in one entry, and the text that was there."""
    keys = container = bundled(name)
    *path, last = (int(word) - 1 if word.isdigit() else word for word in re.findall(r"\w+", entry))
    for step in path:
        container = container[step]
    if isinstance(last, int):
        container += ["0"] * (last + 1 - len(container))
    right, container[last] = container[last], text
    return keys, right


def first_suggestion(cli, keys, flags=""):
    return cli.order(f"{cli.file(keys)} {flags}", status=1)["suggestions"][0]


@pytest.mark.parametrize(
    ("name", "entry", "text"),
    [
        ("fehlberg", "A[6,3]", "-3554/2565"),
        ("fehlberg", "b[4]", "28561/56340"),
        ("cash_karp", "b_embedded[3]", "18574/48384"),
        ("cash_karp", "c[6]", "3/8"),
        ("rk4", "A[4,4]", "1"),
        ("rk4", "A[4,1]", "1/2"),
        ("gauss4", "A[1,2]", "1/4 + sqrt(3)/6"),
        ("butcher6", "A[7,4]", "1/3"),
        ("ars443", "parts[1].A[4,2]", "5/7"),
        ("ars443", "parts[2].A[4,2]", "5/7"),
        ("rodas3", "C[3,1]", "-1"),
        ("rodas3", "gamma", "1/3"),
        ("sdirk3", "let.gamma", "1/2 + sqrt(3)/5"),
        ("miyatake_butcher4", "M[2,3]", "-84"),
        ("ruth3", "steps[3].step", "3/5"),
        ("two_derivative4", "A2[2,1]", "1/4"),
        ("two_derivative4", "b2[2]", "1/2"),
        ("nystrom4", "A[3,2]", "1/3"),
        ("nystrom4", "b_velocity[2]", "1/3"),
    ],
)
def test_one_wrong_entry_is_named_with_its_exact_value(cli, name, entry, text):
    keys, right = planted(name, entry, text)
    suggestion = first_suggestion(cli, keys)
    assert (suggestion["entry"], suggestion["exact"]) == (entry, True)
    assert sympy.simplify(sympy.sympify(suggestion["value"]) - value_of(right, keys)) == 0
    _, line, column = suggestion["location"].split(":")
    assert Path("m.yaml").read_text().splitlines()[int(line) - 1][int(column) - 1 :].startswith(text)


def test_a_value_beyond_square_roots(cli):
    suggestion = first_suggestion(cli, planted("triple_jump", "let.g", "1/(2 - 2^(1/2))")[0])
    assert (suggestion["entry"], suggestion["exact"]) == ("let.g", True)
    assert float(sympy.sympify(suggestion["value"])) == pytest.approx(1 / (2 - 2 ** (1 / 3)), abs=1e-15)


def test_a_wrong_entry_of_gamma(cli):
    rodas3 = {
        "order": 3,
        "embedded_order": 2,
        "A": [[], [0], [1, 0], ["3/4", "-1/4", "1/2"]],
        "Gamma": [["1/2"], ["2", "1/2"], ["-1/4", "-1/4", "1/2"], ["1/12", "1/12", "-2/3", "1/2"]],
        "b": ["5/6", "-1/6", "-1/6", "1/2"],
        "b_embedded": ["3/4", "-1/4", "1/2", 0],
    }
    assert first_suggestion(cli, rodas3)["message"] == "Gamma[2,1] should be 1, not 2."


def test_the_slip_is_found_without_c_or_an_embedded_row(cli):
    keys, _ = planted("fehlberg", "A[5,3]", "3860/513")
    bare = {key: keys[key] for key in ("A", "b")}
    assert first_suggestion(cli, bare, "--expect 5")["message"] == "A[5,3] should be 3680/513, not 3860/513."


def test_a_dropped_digit_in_a_rounded_table(cli):
    keys = in_decimals("radau_iia5", 16)
    A = keys["A"]
    right, A[1][0] = A[1][0], A[1][0][:5] + A[1][0][6:]
    suggestion = first_suggestion(cli, keys | {"order": 5})
    assert (suggestion["entry"], suggestion["exact"]) == ("A[2,1]", False)
    assert float(suggestion["value"]) == pytest.approx(float(right), abs=1e-14)


def test_a_wrong_abscissa_fails_on_non_autonomous_problems_only(cli):
    result = cli.order(cli.file(planted("cash_karp", "c[6]", "3/8")[0]), status=1)
    assert (result["order"], result["nonautonomous_order"]) == (5, 1)


def rearranged():
    pair, gauss, radau = bundled("fehlberg"), bundled("gauss6"), bundled("radau_iia5")
    difference = [f"{b} - ({e})" for b, e in zip(pair["b"], pair["b_embedded"], strict=True)]
    yield pair | {"b": pair["b_embedded"], "b_embedded": pair["b"]}, "b and b_embedded are swapped"
    yield pair | {"b_embedded": difference}, "it belongs under b_error"
    yield {key.replace("b_embedded", "b_error"): row for key, row in pair.items()}, "they belong under b_embedded"
    yield radau | {"A": list(zip(*radau["A"], strict=True))}, "A is transposed"
    yield bundled("rk4") | {"A": ["0 1/2 0 0", "0 0 1/2 0", "0 0 0 1", "0 0 0 0"]}, "A is transposed"
    yield gauss | {"A": [gauss["A"][k] for k in (1, 0, 2)]}, "Rows 1 and 2 of A are swapped"
    row = [pair["A"][4][k] for k in (0, 2, 1, 3)]
    yield pair | {"A": [*pair["A"][:4], row, pair["A"][5]]}, "A[5,2] and A[5,3] are exchanged"
    yield pair | {"b": [pair["b"][k] for k in (0, 1, 3, 2, 4, 5)]}, "b[3] and b[4] are exchanged"


@pytest.mark.parametrize(("keys", "message"), list(rearranged()))
def test_numbers_in_the_wrong_place(cli, keys, message):
    assert message in first_suggestion(cli, keys)["message"]
    assert message in cli.text("order m.yaml", status=1)


@pytest.mark.parametrize(
    "keys",
    [
        bundled("rk4") | {"order": 5},
        bundled("euler") | {"order": 2},
        bundled("midpoint") | {"order": 3},
        {"order": 2, "A": [[], ["2/3"]], "b": ["1/2", "1/2"]},
    ],
)
def test_nothing_is_invented(cli, keys):
    result = cli.order(cli.file(keys), status=1)
    assert result["suggestions"] == [] and result["failed_conditions"]
    assert "No simple slip explains it" in cli.text("order m.yaml", status=1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("number", [0, "1e300"])
def test_a_table_that_is_nothing_like_a_method(cli, number):
    for keys in {"A": [[0]], "b": [number]}, {"A": [[], [number], [number] * 2], "b": [number] * 3}:
        assert cli.order(cli.file(keys | {"order": 2}), status=1)["order"] == 0


def test_a_last_row_that_is_nearly_the_weights(cli):
    """Only one condition, of the embedded method, depends on that row."""
    keys, _ = planted("bogacki_shampine", "A[4,2]", "1/6")
    keys.pop("c", None)
    first = first_suggestion(cli, keys)
    assert (first["entry"], first["value"]) == ("A[4,2]", "1/3")


def test_a_search_that_runs_out_of_time_says_so(cli):
    trial = Trial(MethodLoader({}).load(cli.file(planted("fehlberg", "A[6,3]", "1")[0])), Request())
    diagnosis = diagnose(trial, trial.answers(), seconds=-1)
    assert (trial.claims_hold(), diagnosis.complete, diagnosis.suggestions) == (False, False, [])


def test_a_fraction_that_lost_a_digit_in_a_table_of_approximations(cli):
    g = "1767732205903/4055673282236"  # the diagonal of Kennedy and Carpenter's ESDIRK of order 3
    b = ["1471266399579/7840856788654", "-4482444167858/7529755066697", "11266239266428/11593286722821", g]
    A = [[], [f"2*{g} - {g}", g], ["2746238789719/10658868560708", "-640167445237/684562943197", g], b]
    suggestion = first_suggestion(cli, {"order": 3, "A": A, "b": b, "c": [0, f"2*{g}", "3/5", 1]})
    assert suggestion["entry"] == "A[3,2]"
    assert float(sympy.sympify(suggestion["value"])) == pytest.approx(-640167445237 / 6845629431997, rel=1e-12)


@pytest.mark.parametrize("problem", ["separable", "second-order"])
@pytest.mark.parametrize("place", range(3))
def test_a_wrong_step_of_a_splitting_for_a_narrower_problem(cli, problem, place):
    steps = [{"part": 1, "step": "1/2"}, {"part": 2, "step": "1"}, {"part": 1, "step": "1/2"}]
    right, steps[place]["step"] = steps[place]["step"], "3/5"
    best = cli.order(cli.file({"order": 2, "problem": problem, "steps": steps}), status=1)["suggestions"][0]
    assert f"steps[{place + 1}].step should be {right}, not 3/5" in best["message"]
