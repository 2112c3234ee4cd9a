"""A row or a number is read as it was meant, or refused with its cause. It is never read as something else."""

import pytest
import sympy

import bseries_cli as bs

HEUN3 = "\nb: [1/4, 0, 3/4]"
RK4 = "\nb: 1/6 1/3 1/3 1/6"


def block(*rows):
    return "A: |\n" + "\n".join(f"  {row}" for row in rows)


def second_coefficient(cli, text):
    return sympy.sympify(cli.json(f"series {cli.file(text)} --order 2 --exact")["terms"][1]["coefficient"])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("0·5", "1/2"),
        ("3·10^-2", "3/100"),
        ("3 · 10^-2", "3/100"),
        ("2·5×10⁻¹", None),
        ("1.5 × 10⁻³", "3/2000"),
        ("1/(2·3·5)", "1/30"),
        ("2·√2", "2*sqrt(2)"),
        (r"\frac12", "1/2"),
        (r"\tfrac 1 2", "1/2"),
        (r"\dfrac1{24}", "1/24"),
        (r"\frac{11}2", "11/2"),
        (r"\frac x2", None),
        (r"\frac1x", "1/x"),
        (r"\sqrt3", "sqrt(3)"),
        (r"\sqrt 3", "sqrt(3)"),
        (r"\sqrt[3]2", "2**(1/3)"),
        (r"\frac{3-\sqrt3}6", "(3 - sqrt(3))/6"),
        (r"\frac12\sqrt3", "sqrt(3)/2"),
        (r"\frac12\frac13", None),
        (r"\frac123", None),
        (r"\sqrt23", None),
        (r"1\frac12", None),
        ("1 - x", "1 - x"),
        ("1 – x", "1 - x"),
        ("2 x", "2*x"),
        ("(1 - x) (1 + x)", "1 - x**2"),
    ],
)
def test_one_number_in_a_row(cli, typed, meant):
    text = f"parameters: [x]\nA: [[], [{typed}]]\nb: [0, 1]"
    if meant is None:
        cli.error(f"series {cli.file(text)}")
    else:
        assert sympy.expand(second_coefficient(cli, text) - sympy.sympify(meant)) == 0


AMBIGUOUS = {
    "1/2 √2": "product",
    "2 √2": "product",
    "2 (1+√2)": "product",
    r"\frac{1}{2} \sqrt{3}": "product|comma",
    "3 10^-2": "product",
    "0.666 667": "digits",
    "0.66666 66667": "digits",
    "0.166 7": "digits",
    "0.666\u2009667": "digits",
    "1\u202f234": "digits",
    r"0.666\,667": "digits",
    "1 000": "digits",
    "1/12 345": "digits",
    "1 1/2": "mixed number",
    "1 ½": "mixed number",
    "1½": "mixed number",
    "1 -1/√2": "a sum",
    "1e -3": "exponent",
    "1·5": "decimal point",
    r"0\cdot5": "decimal point",
    "1.5×10−3": "superscript",
    "1.25(-1)": "power of ten",
    "5.(-1)": "power of ten",
    "5(-1)": "power of ten",
    "1.25-01": "power of ten",
    "0.1 234": "digits",
    "0.1(6)": "repeating",
    "0.(3)": "repeating",
    "0.3\u0305": "repeating",
    "0.333...": "repeating",
    r"0.\overline3": "repeating",
}


@pytest.mark.parametrize("typed", AMBIGUOUS)
@pytest.mark.parametrize(
    "template",
    [
        "A: [[], [#]]\nb: [0, 1]",
        "A: |\n  0\n  #\nb: 0 1",
        "A: [[], [#], [1]]\nb: [0, 0, 1]",
        "A: [[], [1], [#], [0, 0, 1]]\nb: [0, 0, 0, 1]",
        "form: shu-osher\nalpha: [[1], [1, 0]]\nbeta: [[#], [0, 1]]",
        "A: [[], [1]]\nb: 0 #",
    ],
)
def test_what_has_two_readings_is_refused_with_its_cause(cli, template, typed):
    is_plainly_a_sum = typed == "1 -1/√2" and ("shu" in template or "b: 0 #" in template)
    with pytest.raises(bs.BSeriesError, match=None if is_plainly_a_sum else AMBIGUOUS[typed]):
        bs.load_method(cli.file(template.replace("#", typed)))


@pytest.mark.parametrize(
    ("text", "order"),
    [
        (block("0\t0\t0", "1/3\t0\t0", "\t2/3\t0") + HEUN3, 3),
        (block("0\t\t", "1/3\t\t", "\t2/3\t") + HEUN3, 3),
        (block("0", "1/3", "\t2/3") + HEUN3, 3),
        (block("0", "1/2", "\t1/2", "\t\t1") + RK4, 4),
        (block("0\t0\t0", "1/3\t0\t0", "0\t2/3\t0") + "\nb: 1/4\t\t3/4", 3),
        (block("0\t\t0\t\t0", "1/3\t\t0\t\t0", "0\t\t2/3\t\t0") + "\nb: 1/4\t\t0\t\t3/4", 3),  # tabs only align
        (block("0\t0", "1 - 1/2\t0") + "\nb: 0\t1", 2),
        (block("0 &", "1/3 &", "& 2/3") + HEUN3, 3),
        (block("0", " 1/2", "-1     2") + "\nb: 1/6 2/3 1/6", 3),
        (block("1/2", "-1 2") + "\nb: [1/6, 2/3, 1/6]", 3),
        (block("1/6\t\t-1/6", "1/6\t\t1/3", "1/6\t\t5/6") + "\nb: 1/6\t\t2/3\t\t1/6", 4),  # Lobatto IIIB
        (block("0", "5/24 1/3 -1/24", "1/6 2/3 1/6") + "\nb: 1/6 2/3 1/6", 4),  # Lobatto IIIA
        ("A: [[0\t0], [1\t0]]\nb: [1/2\t1/2]", 2),
        ("A: [1/2 -1/2; 1/2 1/2]\nb: 1/2 1/2", 2),  # Lobatto IIIC
        ("A: [[], [1/2 1/2]]\nb: 1/2 1/2", 2),
        ("A: [[], [1/3], [-1/3 1], [1 -1 1]]\nb: 1/8 3/8 3/8 1/8", 4),
        ("A: [1/4 (3-2√3)/12; (3+2√3)/12 1/4]\nb: 1/2 1/2", 4),  # Gauss
        ("let: {g: 2/3}\nA: [[], [1/3], [0 g]]" + HEUN3, 3),
        ("order: 2\nA: [[], [1 -√4/4]]\nb: [0, 1]", 2),  # the claim settles it
        ("order: 2\nA: [[], [3/(2·3)]]\nb: [0, 1]", 2),
        ("order: 2\nA: [[], [2·1/4]]\nb: [0, 1]", 2),
        ("order: 2\nlet: {a: 0.25(2)}\nA: [[], [a]]\nb: [0, 1]", 2),
        ("order: 2\nA: [[1/2]]\nb: '& 1'", 2),
        (block("0", "1/2", "0", "1/2\t1/4\t\t1/4") + "\nb: [0, 1, 0, 0]", 2),  # a blank would make it implicit
        ("A: [[], [1]]\nb: \\frac12 & \\frac12", 2),
    ],
)
def test_the_shape_of_the_rows_settles_a_reading(cli, text, order):
    assert cli.order(cli.file(text))["order"] == order


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (block("0    0    0", "1/3  0    0", "     2/3  0") + HEUN3, "blank"),
        (block("0", "1/2", "     1/2", "          1") + RK4, "blank"),
        (block("0    0    0", "1/2  0    0", "1         1") + HEUN3, "blank"),
        (block("0", "\t1/2", "\t-1\t2") + HEUN3, "blank"),
        (block("1/3", "0\t2/3") + "\nb: 1/4\t\t3/4", "blank"),
        ("A: [[], [1/2], [0, 1/2], [1, 1 -1]]" + RK4, "comma"),
        ("parameters: [g]\nA: [[0 0], [0.5 g]]\nb: 0 1", "comma"),
        ("A: [[], [1/2], [-1, 2]]\nb: '& 1/6 & 2/3 & 1/6'", "Remove that &"),
        ("A: [[], [1/2], [-1, 2]]\nb: 1/6 & 2/3 & 1/6 &", "Remove that &"),
        ("A: [[], [1/2], [-1, 2]]\nb: 1/6 && 2/3 & 1/6", "Remove that &"),
        ("A: [[1/4], [1/2, 1/4]]\nb: '& 1/2 & 1/2'", "Remove that &"),
        (block("&", "& 1/2", "& -1 & 2") + "\nb: [1/6, 2/3, 1/6]", "Remove that &"),
        ("A: [[], ['5.0( -1)']]\nb: [0, 1]", "power of ten"),
        ("order: 2\nA: [[], [5.0(-1)]]\nb: [0, 1]", "power of ten"),
        ("order: 2\nA: [[], [1]]\nb: [1/2, 1/2]\nb_embedded: [1·0, 0]", "decimal point"),
        ("A: [[],[0,5]]\nb: 0 1", "decimal comma"),
        ("A: [[], [1/2], [1,932/2,197], [0, 0, 1]]" + RK4, "thousands"),
        ("A: [[], [- 1/2]]\nb: [2, -1]", "without the space"),
        ("A: [[], [: ]]\nb: [: , : ]", "Prettier"),
        (block("0;0;0", "1/3;0;0", ";2/3;0") + HEUN3, "rows"),
        (block("0, 0, 0", "1/3, 0, 0", ", 2/3, 0") + HEUN3, "A[3,1]"),
    ],
)
def test_a_row_that_the_shape_does_not_settle(cli, text, cause):
    assert cause in cli.error(f"order {cli.file(text)}")


@pytest.mark.parametrize(
    "text",
    [
        block("0", "1/2 1/2", "1/2 0 1/2", "1 0 0 1") + RK4,
        "order: 4\nA: [[0, 0, 0, 0], [0.5, 0.5, 0, 0], [0.5, 0, 0.5, 0], [1, 0, 0, 1]]" + RK4,
        block("0", "1/2 & 1/2", "1/2 & 0 & 1/2", "1 & 0 & 0 & 1") + "\nb: '& 1/6 & 1/3 & 1/3 & 1/6'",
    ],
)
def test_nodes_in_the_first_column(cli, text):
    message = cli.error(f"series {cli.file(text)}")
    assert "column 1 of A is the sum of the other" in message and "has order 4, and with it order 1" in message


def test_a_first_column_that_is_the_sum_of_the_others_by_chance(cli):
    trapezoidal = "A: [[0, 0], [1/2, 1/2]]\n"
    assert not cli.order(cli.file(trapezoidal + "b: [1/2, 1/2]"))["notes"]
    result = cli.order(cli.file(trapezoidal + "b: [0, 1]"))
    assert result["order"] == 1 and "Without it the method has order 2" in result["notes"][0]
    assert not cli.order(cli.file(trapezoidal + "b: [0, 1]\norder: 1"))["notes"]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("0.1,0.05", "is a list, and"),
        ("1,0.5", "is a list, and"),
        ("1,2,4", "is a list, and"),
        ("1/10,1/20", "is a list, and"),
        ("1e-1,5e-2", "is a list, and"),
        ("0.1;0.05", "is a list, and"),
        ("0,1", "has a decimal comma, or is a list"),
        ("2,5e-2", "has a decimal comma, or is a list"),
        ("1,000", "thousands, or a decimal comma"),
        ("1,000.5", "thousands. "),
    ],
)
def test_a_comma_in_the_value_of_an_option(cli, typed, cause):
    assert cause in cli.error(f"series rk22 --set alpha={typed}")
    assert cause in cli.error(f"simulate rk4 --ode kepler --until 6 --step {typed}")


def test_the_weights_show_that_a_space_is_no_product(cli):
    last = "√2/4 √2/4 (2-√2)/2"  # TR-BDF2
    assert cli.order(cli.file(block("0", "(2-√2)/2 (2-√2)/2", last) + f"\nb: {last}"))["order"] == 2


def test_a_wide_space_before_the_only_entry_of_a_column(cli):
    rows = block("0", "1/2", "1/4   1/4", "1/4   1/4   1/4", "1/4   1/4   1/4   #") + "\nb: 0 0 0 0 1 0"
    rows = rows.replace("#", "#\n  1")
    assert cli.order(cli.file(rows.replace("#", "1/4")))["order"] == 1
    assert "blank" in cli.error("order " + cli.file(rows.replace("#", "      1/4")))


HEUN_PROBED = [1.0, 0.5, 0.5, 0.5, 0.5, 0.5, 0.0, 0.0, -4.0, -2.0, -2.0, -2.0, -2.0, -2.0, 0.0, 0.0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",".join(f'"{one}"' for one in HEUN_PROBED), None),
        ("# y after one step\n" + "\n".join(map(str, HEUN_PROBED)), None),
        (",".join(f"{one:g}" for one in HEUN_PROBED), None),
        (";".join(map(str, HEUN_PROBED)).replace(".", ","), "decimal commas"),
        (str(HEUN_PROBED[:8]).replace(".", ","), "decimal commas"),  # as many words as the problem has unknowns
        (",".join(f"({-one})" if one < 0 else str(one) for one in HEUN_PROBED), "minus sign"),
        ("[1.0 0.5 0.5 ... -2.0 0.0 0.0]", "left out"),
        ("\n", "no numbers"),
    ],
)
def test_a_probe_result_that_went_through_another_program(cli, text, cause):
    command = f"probe {cli.file(text, 'y.txt')} -q"
    assert cause in cli.error(command) if cause else cli.text(command) == "2\n"
