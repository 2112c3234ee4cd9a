from itertools import product

import pytest
import sympy
from reference import trees, weights
from support.random_methods import random_method
from support.reading import bundled, in_decimals

PSEUDO_SYMPLECTIC = "A: [[], [21/20], [121/126, 5/126]]\nb: [8/21, -50/21, 3]"
PSEUDO_ENERGY = "A: [[], [1/3], [-5/48, 15/16]]\nb: [1/10, 1/2, 2/5]"


def chosen(cli, method, keys):
    properties = cli.properties(cli.file(method) if not isinstance(method, str) or "\n" in method else method)
    return [properties[key] for key in keys.split()]


@pytest.mark.parametrize(
    ("method", "wanted"),
    [
        ("rk4", [4, 4, 4]),
        ("implicit_midpoint", [2, "oo", 2]),
        ("avf", [2, 2, "oo"]),
        ("miyatake_butcher4", [4, 4, "oo"]),
        (PSEUDO_SYMPLECTIC, [2, 4, 2]),
        (PSEUDO_ENERGY, [2, 2, 4]),
        ("A: [[], [2/3]]\nb: [1/4, 3/4]", [2, 2, 3]),
    ],
)
def test_published_geometry(cli, method, wanted):
    assert chosen(cli, method, "order symplectic_order energy_order") == wanted


@pytest.mark.parametrize(
    ("method", "wanted"),
    [
        ("rk4", [0.0145045823, 0, 2.7852935634, 2.8284271247]),
        ("ssp33", [0.0721687836, 1, 2.5127453266, 1.7320508076]),
        ("dormand_prince", [0.0003990802, 0, 3.3065678926, 0.9971890086]),
    ],
)
@pytest.mark.parametrize("rounded", [False, True])
def test_published_norms_and_intervals(cli, method, wanted, rounded):
    keys = "principal_error_norm ssp_coefficient real_stability_interval imaginary_stability_interval"
    found = chosen(cli, in_decimals(method, 16) if rounded else method, keys)
    assert [float(sympy.sympify(value)) for value in found] == pytest.approx(wanted, abs=1e-7 if rounded else 1e-10)


def test_exact_tableaux_get_exact_answers(cli):
    function, interval = chosen(cli, "rk4", "stability_function imaginary_stability_interval")
    assert sympy.sympify(function) == sympy.sympify("1 + z + z**2/2 + z**3/6 + z**4/24")
    assert (interval, *chosen(cli, "ssp104", "ssp_coefficient")) == ("2*sqrt(2)", "6")


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("gauss4", [True, False, "oo", "oo"]),
        ("gauss6", [True, False, "oo", "oo"]),
        ("radau_iia5", [True, True, 5, 5]),
        ("lobatto_iiia4", [True, False, 4, "oo"]),
        ("sdirk3", [True, False, 3, 3]),
    ],
)
@pytest.mark.parametrize("digits", [None, 8, 16])
def test_stability_and_geometry_survive_rounding(cli, name, wanted, digits):
    method = in_decimals(name, digits) if digits else name
    assert chosen(cli, method, "a_stable l_stable symplectic_order symmetric_order") == wanted


@pytest.mark.parametrize(
    ("method", "wanted"),
    [
        ("A: [[1/2 - 1/10^30]]\nb: [1]\ntolerance: 0", False),
        ("A: [[-1/2]]\nb: [-1]", False),  # |R| = 1 on the imaginary axis, with a pole on the left
        ("A: [[1, 0], [0, -1]]\nb: [1, 0]", True),  # the pole of an unused stage cancels
        ("rodas3", True),
        ("rk4", False),
    ],
)
def test_a_stability_is_decided_and_not_sampled(cli, method, wanted):
    file = cli.file(method) if "\n" in method else method
    assert cli.properties(f"{file} --exact")["a_stable"] is wanted


@pytest.mark.parametrize("family", ["implicit", "rosenbrock", "transformed", "csrk", "two-derivative"])
def test_the_stability_function_sums_the_trees_without_branches(cli, family):
    function = sympy.sympify(cli.properties(cli.file(random_method(family, 0)))["stability_function"])
    tall = [t["coefficient"] for t in cli.json("series m.yaml --order 7")["terms"] if t["levels"][-1] == t["order"]]
    taylor = function.series(n=8).removeO()
    assert [str(taylor.coeff("z", k)) for k in range(1, 8)] == tall


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("rk4", ["explicit", False, False, 1]),
        ("dormand_prince", ["explicit", True, True, 1]),
        ("sdirk2", ["diagonally implicit", False, True, 1]),
        ("gauss6", ["implicit", False, False, 3]),
        ("radau_iia5", ["implicit", False, True, 3]),
    ],
)
def test_shape(cli, name, wanted):
    assert chosen(cli, name, "shape first_same_as_last stiffly_accurate stage_order") == wanted


def test_failing_checked_and_proved_are_kept_apart(cli):
    trapezoidal = cli.properties("trapezoidal --order 9")
    found = {
        q: (trapezoidal[f"{q}_order"], trapezoidal[f"{q}_status"])
        for q in ("symplectic", "conjugate_symplectic", "symmetric")
    }
    assert found == {"symplectic": (2, "fails"), "conjugate_symplectic": (9, "checked"), "symmetric": ("oo", "proved")}
    cli("series implicit_midpoint --order 6 -o series.json")
    assert chosen(cli, "series.json", "symplectic_order symplectic_status") == [6, "checked"]


def test_avf_is_conjugate_symplectic_to_order_4(cli):
    assert chosen(cli, "avf", "conjugate_symplectic_order conjugate_symplectic_status") == [4, "fails"]


def test_stormer_verlet_is_symplectic_for_partitioned_problems_only(cli):
    found = {one["problem"]: one["order"] for one in cli.properties("stormer_verlet")["symplectic_by_problem"]}
    assert found == {"partitioned": "oo", "separable": "oo", "additive": 2}


@pytest.mark.parametrize("name", ["heun", "kutta3", "ralston2", "effective5", "lobatto_iiic4", "radau_ia3"])
def test_the_symplectic_order_by_its_definition(cli, name):
    keys = bundled(name)
    size = len(keys["b"])
    A = [[*map(sympy.Rational, row), *[0] * (size - len(row))] for row in keys["A"]]
    u = weights.series({"A": A, "b": list(map(sympy.Rational, keys["b"]))}, 7)
    failing = [
        trees.order(s) + trees.order(t)
        for s, t in product(trees.through(6), repeat=2)
        if trees.order(s) + trees.order(t) <= 7
        and u[trees.butcher_product(s, t)] + u[trees.butcher_product(t, s)] != u[s] * u[t]
    ]
    assert cli.properties(name)["symplectic_order"] == min(failing) - 1


def test_a_conjugate_has_the_effective_order_of_the_original(cli):
    cli(f"inverse {cli.file(random_method('implicit', 3))} --order 8 -o undo.json")
    cli("compose m.yaml gauss6 undo.json --steps 1,1,1 -o conjugate.json")
    assert chosen(cli, "conjugate.json", "effective_order conjugate_symplectic_order") == [6, 8]
    assert cli.order("conjugate.json")["order"] < 6


def test_what_does_not_apply_is_left_out(cli):
    assert not {"stage_order", "ssp_coefficient"} & cli.properties("ros2").keys()
    assert not {"shape", "stability_function"} & cli.properties("strang").keys()
    assert [part["a_stable"] for part in cli.properties("ars222")["parts"]].count(True) == 1


def test_several_methods_give_one_table(cli):
    (row,) = [line for line in cli.text("analyze rk4 gauss4 radau_iia3").splitlines() if line.startswith("L-stable")]
    assert row.split()[1:] == ["no", "no", "yes"]


@pytest.mark.parametrize(
    "name", "gauss4 avf4 symplectic_euler stormer_verlet lobatto_pair4 velocity_verlet strang ruth3 triple_jump".split()
)
def test_a_proof_from_the_coefficients_agrees_with_the_series(cli, name):
    def verdicts(method):
        properties, found = cli.properties(f"{method} --order 6"), {}
        for quality in "symplectic", "symmetric", "energy", "conjugate_symplectic":
            best = {key: properties[f"{quality}_{key}"] for key in ("order", "status", "problem")}
            found |= {(quality, one["problem"]): one for one in properties.get(f"{quality}_by_problem", [best])}
        return found

    cli(f"series {name} --order 6 -o series.json")
    from_coefficients, from_series = verdicts(name), verdicts("series.json")
    proved = [key for key, one in from_coefficients.items() if one["status"] == "proved"]
    assert proved and {(from_series[key]["status"], from_series[key]["order"]) for key in proved} == {("checked", 6)}
