"""The worked examples of Ketcheson and Ranocha, Computing with B-series, with its misprints put right."""

from fractions import Fraction

import pytest
import sympy
from support.reading import are_equal, assert_shows, formulas

p, q, z = sympy.symbols("p q z")
ENERGY = p**2 + q**2


def test_the_series_of_rk22(cli):
    bushes = {"[[][]]": "1/(8*alpha)", "[[][][]]": "1/(48*alpha**2)", "[[][][][]]": "1/(384*alpha**3)"}
    assert_shows(cli.json("series rk22 --order 5"), {"[]": 1, "[[]]": "1/2", **bushes})


def test_the_composition_of_two_members_of_rk22(cli):
    report = cli.json("compose rk22 rk22 --order 3")
    assert_shows(report, {"[]": 1, "[[]]": "1/2", "[[[]]]": "1/8", "[[][]]": "1/8 + 1/(64*alpha1) + 1/(64*alpha2)"})
    assert report["order_of_accuracy"] == 2


def test_effective_order(cli):
    names = ["effective5_start", "effective5", "effective5_finish"]
    assert cli.text(f"order {' '.join(names)} --quiet").split() == ["3", "4", "3"]
    assert cli.json(f"compose {' '.join(names)} --order 2")["order_of_accuracy"] == 5
    assert cli.json(f"compose {' '.join(reversed(names))}")["order_of_accuracy"] == 4
    assert cli.properties("effective5")["effective_order"] == 5


def test_the_modified_equation_of_rk22(cli):
    assert_shows(
        cli.json("modified rk22 --order 4"),
        {
            "[]": 1,
            "[[[]]]": "-1/6",
            "[[][]]": "-1/6 + 1/(8*alpha)",
            "[[[[]]]]": "1/8",
            "[[[][]]]": "1/8 - 1/(16*alpha)",
            "[[[]][]]": "1/8 - 1/(8*alpha)",
            "[[][][]]": "1/24 - 1/(16*alpha) + 1/(48*alpha**2)",
        },
    )


def test_the_modified_equation_of_avf(cli):
    assert_shows(
        cli.json("modified avf --order 5"),
        {
            "[]": 1,
            "[[[]]]": "1/12",
            "[[[[[]]]]]": "1/80",
            "[[[[][]]]]": "1/180",
            "[[[[]][]]]": "1/360",
            "[[[[]]][]]": "-1/180",
            "[[[][][]]]": "-1/720",
            "[[[][]][]]": "-1/180",
            "[[[]][[]]]": "1/360",
            "[[[]][][]]": "-1/720",
        },
    )


def test_avf_on_decay_starts_with_y(cli):
    decay = cli.file("variables: [y]\nrhs: [-y]")
    assert are_equal(formulas(cli.json(f"series avf --ode {decay} --order 3"))["y"], ["y", "-y", "y/2", "-y/4"])


def test_euler_on_lotka_volterra(cli):
    found = formulas(cli.json("modified euler --ode lotka_volterra --order 3"))
    second = -p * (2 * p**2 * q - 5 * p * q**2 + 6 * p * q + 2 * q**3 - 9 * q**2 + 20 * q - 16) / 6
    assert are_equal(found["p"], [p * (2 - q), p * (q * (p - 1) - (q - 2) ** 2) / 2, second])
    assert are_equal(found["q"][:2], [q * (p - 1), q * (p * (q - 2) - (p - 1) ** 2) / 2])


def test_the_modified_oscillator_is_a_multiple_of_the_original_at_order_30(cli):
    g = sympy.series(2 / z * sympy.atan(z / 2), z, 0, 30).removeO()
    found = formulas(cli.json("modified midpoint --ode nonlinear_oscillator --order 30"))
    assert found["p"] == [-q * g.coeff(z, k) / ENERGY ** (k + 1) for k in range(30)]
    assert found["q"] == [p * g.coeff(z, k) / ENERGY ** (k + 1) for k in range(30)]


def test_the_modifying_oscillator_is_not_hamiltonian(cli):
    along, outward = "1 0 1/12 0 1/20 0 127/2016 0".split(), "0 0 0 0 0 1/48 0 31/640".split()
    found = formulas(cli.json("modifying midpoint --ode nonlinear_oscillator --order 8"))
    for name, tangent, radial in ("p", -q, p), ("q", p, q):
        pairs = enumerate(zip(map(sympy.S, along), map(sympy.S, outward), strict=True))
        assert are_equal(found[name], [(a * tangent + b * radial) / ENERGY ** (k + 1) for k, (a, b) in pairs])


@pytest.mark.parametrize(
    ("command", "p_terms", "q_terms"),
    [
        ("modified", "0 0 0 0 0 0 0 0", "1 0 -1/12 0 1/80 0 -1/448 0"),
        ("modifying", "0 0 0 0 0 1/48 0 31/640", "1 0 1/12 0 1/20 0 127/2016 0"),
    ],
)
def test_the_oscillator_at_a_point(cli, command, p_terms, q_terms):
    found = formulas(cli.json(f"{command} midpoint --ode nonlinear_oscillator --order 8 --at p=1,q=0"))
    assert [" ".join(map(str, terms)) for terms in found.values()] == [p_terms, q_terms]


def test_16_of_the_20_terms_at_the_fifth_power_are_not_zero(cli):
    terms = [term for term in cli.json("modified midpoint --order 6")["terms"] if term["order"] == 6]
    assert (sum(term["coefficient"] != "0" for term in terms), len(terms)) == (16, 20)


def test_the_adjoint_of_midpoint(cli):
    tableau = cli.file("A: [[1, -1/2], [1, 0]]\nb: [1, 0]")
    assert cli.json("adjoint midpoint --order 6")["terms"] == cli.json(f"series {tableau} --order 6")["terms"]


def test_stormer_verlet_has_no_odd_powers(cli):
    terms = cli.json("modified stormer_verlet --order 6")["terms"]
    assert [sum(t["coefficient"] != "0" for t in terms if t["order"] == k) for k in range(1, 7)] == [
        2,
        0,
        14,
        0,
        214,
        0,
    ]
    report = cli.json("modified stormer_verlet --ode kepler --order 8 --at q1=3,q2=4,p1=1,p2=2")
    assert all([bool(term) for term in terms] == [True, False] * 4 for terms in formulas(report).values())


def test_the_modifying_kepler_problem(cli):
    r2 = "(q1**2 + q2**2)"
    second = f"(p1*(3*q1**2/{r2}**(5/2) - 1/{r2}**(3/2)) + 3*p2*q1*q2/{r2}**(5/2))/6"
    assert are_equal(formulas(cli.json("modifying stormer_verlet --ode kepler --order 4"))["q1"], ["p1", 0, second, 0])


@pytest.mark.parametrize(
    ("command", "sums"),
    [
        ("modified", "19063/26880 1807/5376 1496137/443520"),
        ("modifying", "5460293/241920 -16858057/241920 -11969675873/12773376"),
    ],
)
def test_the_sums_of_midpoints_coefficients(cli, command, sums):
    terms = cli.json(f"{command} midpoint --order 12")["terms"]
    found = [sum(Fraction(t["coefficient"]) for t in terms if t["order"] <= order) for order in (9, 10, 12)]
    assert found == list(map(Fraction, sums.split()))
