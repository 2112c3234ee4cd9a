"""Verdicts, tolerances and exit codes of `bseries order`."""

import pytest
import sympy
from support.reading import bundled, coefficients

from bseries_cli.inputs.catalogue import bundled_names


def rk4(sixth, third, **keys):
    return {"order": 4, "A": [[], [0.5], [0, 0.5], [0, 0, 1]], "b": [sixth, third, third, sixth], **keys}


def test_a_false_claim_shows_the_condition_and_the_value_found(cli):
    text = cli.text("order midpoint --expect 3", status=1)
    assert "Σ b_i c_i² = 1/3, but it is 1/4" in text
    assert "Σ b_i a_ij c_j = 1/6, but it is 0" in text


def test_a_higher_order_than_claimed_holds_with_a_note(cli):
    assert "more than the claimed order 3" in cli.text(f"order {cli.file(bundled('rk4') | {'order': 3})}")


def test_expect_cannot_excuse_the_files_own_claim(cli):
    assert not cli.order(f"{cli.file(bundled('rk4') | {'order': 5})} --expect 4", status=1)["ok"]


def test_a_false_embedded_claim_fails(cli):
    result = cli.order(cli.file(bundled("fehlberg") | {"embedded_order": 5}), status=1)
    assert (result["order"], result["embedded_order"]) == (5, 4)


def test_error_weights_are_the_difference_of_the_rows(cli):
    assert cli.order(cli.file("A: [[], [1]]\nb: [1/2, 1/2]\nb_error: [-1/2, 1/2]"))["embedded_order"] == 1


def test_each_part_has_its_own_order(cli):
    result = cli.order(cli.file({"parts": [{k: bundled(name)[k] for k in "Ab"} for name in ("heun3", "kutta3")]}))
    assert (result["order"], result["part_orders"]) == (1, [3, 3])


def test_a_limit_gives_a_lower_bound_and_never_a_verdict(cli):
    assert "order at least 4" in cli.text("order exact --max-trees 8")
    assert cli.order("exact --max-trees 100")["order_is_lower_bound"]
    assert "order 6 cannot be checked" in cli.error("order gauss6 --max-trees 8")
    assert cli.json("compose exact exact --max-trees 100")["order_of_accuracy_is_lower_bound"]


def test_the_order_of_a_composition_owes_nothing_to_the_truncation(cli):
    assert cli.json("compose gauss6 gauss6 --order 1")["order_of_accuracy"] == 6
    assert cli.json("compose rk4 rk4 --steps 1,1 --order 1")["order_of_accuracy"] == 4


def test_the_triple_jump_has_order_4_exactly(cli):
    g = "1/(2-2^(1/3))"
    assert "order 4 (exact)" in cli.text(f"compose {'implicit_midpoint ' * 3} --steps '{g},1-2*{g},{g}'")


def test_a_cosine_is_exact(cli):
    keys = {"let": {"g": "1/2 + cos(pi/18)/sqrt(3)", "d": "1/(6*(2*g - 1)^2)"}, "b": ["d", "1 - 2*d", "d"]}
    result = cli.order(cli.file(keys | {"A": [["g"], ["1/2 - g", "g"], ["2*g", "1 - 4*g", "g"]]}) + " --exact")
    assert (result["order"], result["exact"]) == (4, True)


def test_a_rational_approximation_is_not_exact(cli):
    file = cli.file("let: {g: 470832/1607521}\nA: [[g], [1 - g, g]]\nb: [1 - g, g]")  # 1 − 1/√2
    result = cli.order(file)
    assert (result["order"], result["exact"], result["tolerance"]) == (2, False, 1e-9)
    assert cli.order(f"{file} --exact")["order"] == 1
    assert coefficients(cli.json(f"modified {file} --order 2")).popitem()[1] == 0


@pytest.mark.parametrize(("excess", "order"), [("9/10^10", 1), ("11/10^10", 0)])
def test_the_default_tolerance(cli, excess, order):
    assert cli.order(cli.file(f"A: [[0]]\nb: [1 + {excess}]"))["order"] == order


@pytest.mark.parametrize(
    ("sixth", "third", "tolerance"),
    [
        ("0.1667", "0.3333", 1e-3),
        ("0.16666667", "0.33333333", 1e-6),
        ("0.1666666666666667", "0.3333333333333333", 1e-9),
    ],
)
def test_the_tolerance_fits_the_digits(cli, sixth, third, tolerance):
    result = cli.order(cli.file(rk4(sixth, third)))
    assert (result["order"], result["exact"]) == (4, False)
    assert tolerance / 10 <= result["tolerance"] <= tolerance
    assert ("rounded to" in cli.text("order m.yaml")) == (tolerance > 1e-9)


@pytest.mark.parametrize(("keys", "flags"), [({}, "--exact"), ({}, "--tol 1e-6"), ({"tolerance": "1e-6"}, "")])
def test_a_given_tolerance_overrides_the_digits(cli, keys, flags):
    assert cli.order(f"{cli.file(rk4('0.1667', '0.3333', **keys))} {flags}", status=1)["order"] == 2


def test_too_few_digits_neither_pass_nor_blame_an_entry(cli):
    result = cli.order(cli.file(rk4("0.167", "0.333")), status=1)
    assert (result["tolerance"], result["suggestions"]) == (1e-3, [])
    assert "too few digits" in cli.text("order m.yaml", status=1)
    unclaimed = cli.file(rk4("0.167", "0.333", order=1))
    assert "cannot rule out that the method they stand for has order 4" in cli.text(f"order {unclaimed}")


def test_equal_entries_whose_rounding_adds_up_leave_no_noise(cli):
    rows = [["0.16667"] * k for k in range(5)] + [["0.06667"] * 5 + ["0.16667"] * k for k in range(5)]
    terms = cli.json(f"modified {cli.file({'A': rows, 'b': [0.1] * 10})}")["terms"]  # Ketcheson's SSP(10,4)
    assert [term["coefficient"] for term in terms] == ["1"] + ["0"] * 7


def test_a_small_miss_of_a_long_table_is_not_put_down_to_rounding(cli):
    file = cli.file(f"order: 2\nA: [[0.5000001{'0' * 30}1234567]]\nb: [1]")
    assert "rounding" not in cli.text(f"order {file}", status=1)
    assert "allow it with --tol" in cli.text(f"order {cli.file(rk4('0.16666667', '0.33333333'))} --tol 1e-9", status=1)


def test_short_exact_decimals_do_not_loosen_the_tolerance(cli):
    result = cli.order(cli.file("order: 2\nA: [[], [0.0625]]\nb: [-7 - 1/2^14, 8 + 1/2^14]"), status=1)
    assert (result["order"], result["tolerance"]) == (1, 1e-9)


def test_a_table_that_holds_to_fewer_digits_than_it_prints_gets_a_note(cli):
    file = cli.file(rk4("0.166666666669123456789012", "0.333333333330876543210988"))
    assert "prints 24 digits, but its conditions hold to only 10" in cli.text(f"order {file}")


def test_a_rounded_table_gives_decimals_without_noise(cli):
    file = cli.file(rk4("0.16666667", "0.33333333"))
    exact, rounded = (coefficients(cli.json(f"modified {name} --order 6")) for name in ("rk4", file))
    assert all((rounded[tree] == 0) == (exact[tree] == 0) and abs(rounded[tree] - exact[tree]) < 1e-6 for tree in exact)
    assert "rounding noise" in cli.text(f"modified {file}")
    assert not cli.json(f"modified {file} --exact")["rounded"]


def test_digits_prints_any_result_as_decimals(cli):
    assert cli.json("series gauss4 --order 3 --digits 30")["terms"][-1]["coefficient"] == f"0.1{'6' * 28}7"


def test_c_that_differs_on_purpose_passes(cli):
    lobatto_iiib = cli.file("order: 2\nA: [[1/2, 0], [1/2, 0]]\nb: [1/2, 1/2]\nc: [0, 1]")
    assert cli.order(lobatto_iiib)["nonautonomous_order"] == 2
    assert "nonautonomous_order" not in cli.order("fehlberg")


def test_a_family_has_the_order_of_its_general_member(cli):
    result = cli.order("rk22")
    assert (result["order"], result["higher_order_values"]) == (2, [])
    assert [(one["found"], one["expected"]) for one in result["next_conditions"]] == [
        ("1/(4*alpha)", "1/3"),
        ("0", "1/6"),
    ]


def test_the_values_that_raise_a_familys_order(cli):
    sdirk = cli.file("parameters: [gamma]\nA: [[gamma], [1 - 2gamma, gamma]]\nb: [1/2, 1/2]")
    found = {(sympy.sympify(one["value"]), one["order"]) for one in cli.order(sdirk)["higher_order_values"]}
    assert found == {(sympy.S(1) / 2 + sign * sympy.sqrt(3) / 6, 3) for sign in (1, -1)}
    assert cli.order(f"{sdirk} --set gamma=1/2+sqrt(3)/6")["order"] == 3


def test_dense_output_has_its_uniform_order(cli):
    assert cli.order("dormand_prince")["dense_order"] == 4
    theta = sympy.Symbol("theta")
    for term in cli.json("series dormand_prince --dense")["terms"]:
        assert sympy.sympify(term["coefficient"]) == theta ** term["order"] / term["density"]
    field = coefficients(cli.json("modified dormand_prince --dense --order 6"))
    assert [value.free_symbols for value in field.values()][1:9] == [set()] * 7 + [{theta}]
    whole_step = coefficients(cli.json("modified dormand_prince --order 6"))
    assert {tree: value.subs(theta, 1) for tree, value in field.items()} == whole_step


def test_a_folder_gives_one_table_and_goes_on_after_an_unreadable_file(cli):
    for name in [name for name in bundled_names() if name != "exact"][:23]:  # enough for several processes
        cli.file(bundled(name), f"tables/deep/{name}.yaml")
    cli.file("jobs: {build: 1}", "tables/workflow.yml")
    assert "23 files: 23 ok" in cli.text("order tables")
    cli.file(bundled("heun") | {"order": 3}, "tables/false.json")
    assert "1 with a false claim" in cli.text("order tables", status=1)
    cli.file("A: [[0]]\nb: [1/0]", "tables/broken.yaml")
    report = cli.json("order tables", status=2)
    assert [(one["file"], "error" in one) for one in report["results"] if not one["ok"]] == [
        ("tables/broken.yaml", True),
        ("tables/false.json", False),
    ]
    assert (report["ok"], len(report["results"])) == (False, 25)


def test_a_folder_without_a_method_is_an_error(cli):
    cli.file("jobs: {build: 1}", "tables/workflow.yml")
    assert "holds no method file" in cli.error("order tables")


def test_values_that_no_square_root_can_write_come_with_their_polynomial(cli):
    steps = [{"method": "implicit_midpoint", "step": step} for step in ("g", "1 - 2*g", "g")]
    (member,) = cli.order(cli.file({"parameters": ["g"], "steps": steps}))["higher_order_values"]
    assert (float(member["value"]), member["order"]) == (pytest.approx(1 / (2 - 2 ** (1 / 3))), 4)
    assert "a root of 6 g³ - 12 g² + 6 g - 1" in cli.text("order m.yaml")
