import pytest
import sympy
import yaml
from support.reading import bundled

from bseries_cli.core.numbers.base import dot
from bseries_cli.core.odes.calculus import differentiate
from bseries_cli.inputs.catalogue import bundled_names, bundled_source
from bseries_cli.inputs.ode_files import read_ode
from bseries_cli.resources import ODES
from bseries_cli.typeset.document import formula


@pytest.mark.parametrize("name", sorted(set(bundled_names()) - {"exact"}))
def test_each_method_has_exactly_its_claimed_orders(cli, name):
    keys, result = bundled(name), cli.order(name)
    assert keys["description"]
    assert (result["order"], result["exact"]) == (int(keys["order"]), name != "carpenter_kennedy4")
    assert result["embedded_order"] == (int(keys["embedded_order"]) if "b_embedded" in keys else None)


@pytest.mark.parametrize("name", sorted(set(bundled_names(ODES)) - {"van_der_pol"}))
def test_each_invariant_is_conserved(name):
    ode = read_ode(bundled_source(name, ODES), {})
    assert ode.invariants and ode.initial
    for invariant in ode.invariants.values():
        rate = dot((differentiate(invariant, x) for x in ode.coordinates), ode.right_hand_side)
        assert sympy.simplify(formula(rate).sympy) == 0


def test_the_list_has_every_kind_and_the_promised_names(cli):
    report = cli.json("methods")
    names = {one["name"] for one in report["methods"] + report["odes"]}
    assert len(report["methods"]) >= 30
    assert names >= set("euler midpoint rk22 rk4 implicit_midpoint gauss4 avf stormer_verlet symplectic_euler".split())
    assert names >= set("lotka_volterra nonlinear_oscillator kepler pendulum van_der_pol rigid_body".split())
    kinds = "rk ark rosenbrock avf exact composition csrk splitting two-derivative nystrom"
    kinds += " multistep general-linear exponential multirate gark exponential-rosenbrock commutator-free"
    assert {one["kind"] for one in report["methods"]} == set(kinds.split())


def test_a_printed_method_is_a_starting_file(cli):
    text = cli.text("methods rk4")
    assert yaml.load(text, yaml.BaseLoader)["b"] == ["1/6", "1/3", "1/3", "1/6"]
    assert cli("order - --quiet", stdin=text).stdout == "4\n"


def test_a_bare_name_means_the_bundled_method_only_if_no_file_has_it(cli):
    result = cli("order rk4.yaml --quiet")
    assert result.stdout == "4\n" and "using the bundled method rk4" in result.stderr
    assert "no such file" in cli.error("order ./rk4.yaml")
    assert "Did you mean 'gauss4'?" in cli.error("order gaus4")
    cli.file("A: [[0]]\nb: [1]", "rk4.yaml")
    assert cli("order rk4.yaml --quiet").output == "1\n"
