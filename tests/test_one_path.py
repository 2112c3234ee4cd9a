"""Whatever a command does, an exported function does, with the same report."""

import doctest

import pytest
import sympy

import bseries_cli as bs

P, Q, H = sympy.symbols("p q h")
load = bs.load_method
SAME = {
    "order rk4 --expect 5": lambda: bs.check_order(load("rk4"), 5),
    "order rk4 rk22": lambda: bs.check_orders(["rk4", "rk22"]),
    "analyze gauss4 strang": lambda: bs.analyze(load("gauss4"), load("strang")),
    "series rk22 --error --set alpha=2": lambda: bs.series(load("rk22", {"alpha": 2}), 4, error=True),
    "modified heun --digits 5": lambda: bs.modified_equation(load("heun"), 4, digits=5),
    "modified euler --ode pendulum --order 19 --at q=0": lambda: bs.modified_equation(
        load("euler"), 19, ode="pendulum", at={Q: 0}
    ),
    "modifying strang --ode kepler": lambda: bs.modifying_integrator(load("strang"), 4, ode=bs.load_ode("kepler")),
    "compose heun heun --steps 0.33333333,0.66666667": lambda: bs.compose(
        *[load("heun")] * 2, steps=[0.33333333, 0.66666667], order=4
    ),
    "compose rk22 rk22 --set alpha2=1": lambda: bs.compose(
        *[load("rk22")] * 2, order=4, number_parameters=True, parameters={"alpha2": 1}
    ),
    "inverse avf --step-symbol dt --ode pendulum": lambda: bs.inverse(load("avf"), 4, step_symbol="dt", ode="pendulum"),
    "adjoint ros2": lambda: bs.adjoint(load("ros2"), 4),
    "simulate euler --ode pendulum --step 0.1 --until 1 --modified 2": lambda: bs.simulate(
        load("euler"), "pendulum", 0.1, 1, modified=2
    ),
    "conditions --order 3 --stages 2": lambda: bs.order_conditions(3, stages=2),
    "conditions rk22": lambda: bs.order_conditions(method=load("rk22")),
    "trees --order 3 --colors 2": lambda: bs.trees(3, colors=2),
    "methods": bs.catalogue,
}


@pytest.mark.parametrize("command", SAME)
def test_a_function_gives_its_commands_report(cli, command):
    result = SAME[command]()
    assert result.to_json() == cli(f"{command} --json", None).stdout
    assert result.to_latex() == cli(f"{command} --latex", None).stdout
    assert str(result) in cli(command, None).stdout


@pytest.mark.parametrize("name", bs.__all__)
def test_an_exported_name_has_an_example(name):
    example = doctest.DocTestParser().get_doctest(getattr(bs, name).__doc__, {"bs": bs, "sympy": sympy}, name, "", 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def test_the_papers_workflow_keeps_the_users_symbols():
    p, q = sympy.symbols("p q", positive=True)
    ode = bs.make_ode(variables=[p, q], rhs=sympy.Matrix([(2 - q) * p, (p - 1) * q]))
    first = bs.modified_equation(load("euler"), 20, ode=ode).expressions[0]
    wanted = -p * (2 * p**2 * q - 5 * p * q**2 + 6 * p * q + 2 * q**3 - 9 * q**2 + 20 * q - 16) / 6
    assert sympy.expand(first.coeff(H, 2) - wanted) == 0 and first.coeff(H, 19) != 0
    assert bs.simulate(load("euler"), ode, step=0.5, until=0.5, initial=[1, 1]).states[-1].tolist() == [1.5, 1]


def test_equations_can_be_solved():
    conditions = bs.order_conditions(2, stages=2, explicit=True)
    a21, b1, b2 = conditions.unknowns
    assert sympy.solve([*conditions.equations, a21 - 1], [a21, b1, b2]) == [(1, sympy.S.Half, sympy.S.Half)]


@pytest.mark.parametrize(
    "call",
    [
        lambda: bs.make_ode(variables=[P], rhs=[P, Q]),
        lambda: bs.make_ode(variables=[P], rhs=[sympy.Abs(P)]),
        lambda: bs.load_ode("pendulum", {"nothing": 1}),
        lambda: bs.modified_equation(load("euler"), 2, ode="pendulum", at={"x": 1}),
        lambda: bs.simulate(load("euler"), "pendulum", 0.1, 1, [1]),
        lambda: bs.trees(0),
        lambda: bs.order_conditions(2, kind="none"),
    ],
)
def test_bad_input(call):
    with pytest.raises(bs.BSeriesError):
        call()


def test_a_notebook_shows_mathematics():
    import nbclient
    import nbformat

    cells = [
        "import sympy, bseries_cli as bs; p, q = sympy.symbols('p q'); euler = bs.load_method('euler')",
        "bs.modified_equation(euler, 3, ode=bs.make_ode(variables=[p, q], rhs=[(2 - q)*p, (p - 1)*q]))",
        "bs.modified_equation(euler, 3)",
        "bs.analyze(euler)",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.NotebookClient(notebook, kernel_name="python3").execute()
    formulas, series, analysis = (cell.outputs[0].data for cell in notebook.cells[1:])
    assert r"\frac{" in formulas["text/latex"] and r"\frac{1}{12}" in series["text/latex"]
    assert "1 + z" in analysis["text/plain"] and "1 + z" in analysis["text/html"] and "<mfrac>" in series["text/html"]
