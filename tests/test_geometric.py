"""Words against trees, and modified Hamiltonians against modified equations."""

import json
import runpy

import pytest
import sympy
from support.random_methods import random_method
from support.reading import formulas

H = sympy.Symbol("h")
COUPLED = {"positions": ["q"], "momenta": ["p"], "hamiltonian": "p^2*(1 + q^2)/2 + q^3*p", "initial": [0.3, 0.4]}
SUMMED = {"positions": ["q"], "momenta": ["p"], "hamiltonian": "p^2/2 - cos(q)"}
MIXED = COUPLED | {"hamiltonian": ["p^2*q", "q^2*p + q^3"]}
RKN = {"c": ["1/2"], "A": [[0]], "b": ["1/2"], "b_velocity": [1]}
RUTH = {"parts": [{"A": [["2/3"], ["2/3", "1/3"]], "b": ["2/3", "1/3"]}, {"A": [[], ["1/4"]], "b": ["1/4", "3/4"]}]}


def test_published_commutators(cli):
    def terms(name):
        return {
            one["bracket"]: one["coefficient"] for one in cli.json(f"modified {name} --commutators --order 3")["terms"]
        }

    assert terms("strang") == {"1": "1", "2": "1", "[1,2]": "0", "[1,[1,2]]": "-1/24", "[[1,2],2]": "1/12"}
    assert terms("lie_trotter") == {"1": "1", "2": "1", "[1,2]": "1/2", "[1,[1,2]]": "1/12", "[[1,2],2]": "1/12"}
    assert len(cli.json("modified strang --commutators --order 10")["terms"]) == 226
    assert cli.properties("strang")["leading_error_commutators"][0] == {
        "word": [1, 1, 2],
        "bracket": "[1,[1,2]]",
        "coefficient": "-1/24",
    }


@pytest.mark.parametrize("parts", [2, 3])
def test_commutators_are_the_modified_equation(cli, parts):
    x, y = names = sympy.symbols("x y")
    fields = [sympy.Matrix(one) for one in ([x * y, x * x - y], [y * y, 2 * x], [x - y, x * y])][:parts]
    ode = cli.file({"variables": names, "parts": list(map(list, fields))}, "ode.json")

    def field(bracket):
        if isinstance(bracket, int):
            return fields[bracket - 1]
        f, g = map(field, bracket)
        return (g.jacobian(names) * f - f.jacobian(names) * g).expand()

    wanted = formulas(cli.json(f"modified {cli.file(random_method(f'splitting{parts}', 1))} --ode {ode} --order 5"))
    found = sympy.zeros(2, 5)
    for term in cli.json("modified m.yaml --commutators --order 5")["terms"]:
        found[:, len(term["word"]) - 1] += sympy.Rational(term["coefficient"]) * field(json.loads(term["bracket"]))
    assert (found - sympy.Matrix(list(wanted.values()))).expand().is_zero_matrix


def jumps(base, levels):
    steps = ["1"]
    for order in range(3, 2 * levels + 2, 2):
        outer = 1 / (2 - sympy.root(2, order))
        steps = [f"{(sympy.sympify(step) * share).n(30)}" for share in (outer, 1 - 2 * outer, outer) for step in steps]
    return {"steps": [{"method": base, "step": step} for step in steps]}


@pytest.mark.parametrize("base", ["strang", "stormer_verlet", "implicit_midpoint"])
@pytest.mark.parametrize("problem", ["general", "separable", "second-order"])
def test_the_triple_jump_gains_two_orders_each_time(cli, base, problem):
    keys = {} if base == "implicit_midpoint" else {"problem": problem}
    assert [cli.order(cli.file(jumps(base, levels) | keys))["order"] for levels in range(4)] == [2, 4, 6, 8]


@pytest.mark.parametrize("name", ["lie_trotter", "strang", "ruth3", "yoshida4"])
def test_words_and_trees_agree(cli, name):
    cli(f"series {name} --order 6 -o series.json")
    by_words, by_trees = cli.properties(f"{name} --order 6"), cli.properties("series.json")
    assert all(
        by_words[key] == by_trees[key] for key in ("order", "effective_order", "principal_error_norm", "energy_order")
    )


def test_a_splitting_for_second_order_problems_can_claim_more(cli):
    """The only error term of this kind of order 4 that it leaves, [2,[2,[2,1]]], vanishes on q'' = g(q)."""
    a = "0.5153528374311229364 -0.085782019412973646 0.4415830236164665242 0.1288461583653841854".split()
    b = "0.1344961992774310892 -0.2248198030794208058 0.7563200005156682911 0.3340036032863214255".split()
    steps = [
        {"part": part, "step": step} for pair in zip(b, a, strict=True) for part, step in zip((2, 1), pair, strict=True)
    ]
    assert [
        cli.order(cli.file({"steps": steps, "problem": problem}))["order"] for problem in ("general", "second-order")
    ] == [3, 4]


@pytest.mark.parametrize(
    ("command", "ode"),
    [
        ("modified ruth3", "kepler"),
        ("series strang --error", "forced.yaml"),
        ("compose strang stormer_verlet avf", "forced.yaml"),
        ("modified mixed.yaml", "pendulum"),
        ("modifying gauss4", "forced.yaml"),
        ("modifying stormer_verlet", "pendulum"),
        ("modifying rk22", "lotka_volterra"),
    ],
)
def test_the_route_without_trees_gives_the_same(cli, monkeypatch, command, ode):
    cli.file({"variables": ["q", "p"], "time": "t", "parts": [["p*t", "q"], [0, "t^2 - q*p"]]}, "forced.yaml")
    cli.file({"steps": [{"method": "strang", "step": "1/3"}, {"method": "heun", "step": "2/3"}]}, "mixed.yaml")
    reports = []
    for without_trees in True, False:
        monkeypatch.setattr("bseries_cli.core.odes.formulas._prefers_treeless", lambda *_, way=without_trees: way)
        reports.append(cli.json(f"{command} --ode {ode} --order 4"))
    assert reports[0] == reports[1]


@pytest.mark.parametrize(
    ("method", "ode", "reached"),
    [
        ("strang", "pendulum", 5),
        ("ruth3", MIXED, 5),
        ("implicit_midpoint", COUPLED, 5),
        ("gauss4", "duffing", 5),
        ("symplectic_euler", COUPLED, 5),
        ("stormer_verlet", COUPLED, 5),
        ("stormer_verlet", "kepler", 5),
        ("stormer_verlet", MIXED, 2),
        (RKN, "pendulum", 5),
        (RKN, SUMMED, 5),
        (RUTH, SUMMED, 5),
        ("rk4", COUPLED, 4),
        ("etd2rk", "duffing", 2),
        ({"A": [[], ["21/20"], ["121/126", "5/126"]], "b": ["8/21", "-50/21", 3]}, "pendulum", 4),
    ],
)
def test_hamiltons_equations_of_h_h_are_the_modified_equation(cli, method, ode, reached):
    method, ode = (
        one if isinstance(one, str) else cli.file(one, name) for one, name in ((method, "m.yaml"), (ode, "o.yaml"))
    )
    report = cli.json(f"modified {method} --ode {ode} --order 5 --hamiltonian")
    field, terms = formulas(report), report["hamiltonian"]["terms"]
    assert [term["power"] for term in terms] == list(range(reached))
    assert (f"symplectic only to order {reached}" in (report["hamiltonian"]["note"] or "")) == (reached < 5)
    names = list(map(sympy.Symbol, field))
    point, half = {name: sympy.Rational(k + 2, 7) for k, name in enumerate(names)}, len(names) // 2
    for term in terms:
        gradient = [sympy.sympify(term["expression"]).diff(name) for name in names]
        for wanted, row in zip(gradient[half:] + [-one for one in gradient[:half]], field.values(), strict=True):
            assert abs((wanted - row[term["power"]]).subs(point).n(30)) < 1e-20


def test_h_h_at_a_point_as_code_and_in_a_simulation(cli):
    """For drift-kick-drift, H_3 = U'²/12 − p² U''/24."""
    report = cli.json("modified strang --ode pendulum --order 3 --hamiltonian --at q=0,p=2")
    assert [term["expression"] for term in report["hamiltonian"]["terms"]] == ["1", "0", "-1/6"]
    cli("modified strang --ode pendulum --order 3 --hamiltonian -o field.py")
    assert runpy.run_path("field.py")["modified_hamiltonian"](0, [0, 2], 0.5) == pytest.approx(1 - 1 / 24)
    drift = cli.json("simulate strang --ode pendulum --step 0.1 --until 10 --modified 3,5")["runs"][1]["drift"]
    assert drift["H_h"] < drift["H_h of order 3"] / 100 < drift["H"] / 10**4
    assert "gives no Hamiltonian" in cli.error("modified gauss4 --ode lotka_volterra --hamiltonian")
