import ast
from pathlib import Path

import pytest
from flint import fmpq

import bseries_cli
from bseries_cli.core.methods.conditions import Conditions
from bseries_cli.core.notation.sums import coefficient, summed
from bseries_cli.core.numbers.base import dot
from bseries_cli.core.problems import CLASSES
from bseries_cli.core.problems.problem import Problem

PACKAGE = Path(bseries_cli.__file__).parent
# From the bottom up. A package of core may import those before it.
CORE = """errors budget progress numbers trees notation series methods conditions families accuracy problems expansions
    odes properties fitting verdicts diagnosis examination making probing simulation""".split()
BASICS = ("core.errors", "core.progress", "core.numbers", "core.trees")
MAY_IMPORT = {
    "core": ("core",),
    "inputs": ("core", "inputs", "resources", "yaml"),
    "typeset": (*BASICS, "core.notation", "typeset", "resources", "jinja2"),
    "reports": ("core", "typeset", "reports"),
    "library": ("core", "inputs", "typeset", "reports", "library", "resources"),
    "commands": (
        *("commands", "library", "resources", "click", "core.errors", "core.progress"),
        # For the options' choices and bounds, and for messages.
        *("core.trees.kinds", "inputs.limits", "inputs.catalogue", "inputs.spelling", "typeset.escaping"),
    ),
}
WATCHED = {*MAY_IMPORT, "resources", "yaml", "jinja2", "click"}


def nodes(layer):
    paths = [*(PACKAGE / layer).rglob("*.py"), *PACKAGE.glob(f"{layer}.py")]
    return [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]


def imports(layer):
    found = [node for node in nodes(layer) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert not any(getattr(node, "level", 0) for node in found)
    names = {f"{getattr(node, 'module', '')}.{alias.name}".strip(".") for node in found for alias in node.names}
    return {name.removeprefix("bseries_cli.") for name in names}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_no_outer_one(layer):
    watched = {name for name in imports(layer) if name.split(".")[0] in WATCHED}
    assert watched and not {name for name in watched if not name.startswith(MAY_IMPORT[layer])}


def test_the_packages_of_core_form_layers():
    assert {path.stem for path in (PACKAGE / "core").iterdir() if path.stem[0] != "_"} <= set(CORE)
    for position, package in enumerate(CORE):
        used = {name.split(".")[1] for name in imports(f"core/{package}") if name.startswith("core.")}
        assert used <= set(CORE[: position + 1]), package


@pytest.mark.parametrize("layer", ["core/accuracy", "core/diagnosis", "core/properties", "reports"])
def test_only_a_family_knows_its_own_kind(layer):
    assert not {name for name in imports(layer) if name.startswith("core.families")}
    compared = [node for one in nodes(layer) if isinstance(one, ast.Compare) for node in ast.walk(one)]
    assert "family" not in {getattr(node, "attr", None) for node in compared}


def test_commands_take_typed_values():
    assert not [node for node in nodes("commands") if getattr(node, "kwarg", None) and node.kwarg.arg == "options"]
    assert not any("Mapping[str, Any]" in path.read_text() for path in (PACKAGE / "commands").rglob("*.py"))


def test_nothing_executes_text_or_prints_on_its_own():
    calls = [node.func for node in nodes(".") if isinstance(node, ast.Call)]
    names = {getattr(call, "id", None) or getattr(call, "attr", None) for call in calls}
    assert "sorted" in names and not names & {"eval", "exec", "sympify", "parse_expr", "lambdify", "print"}


def test_a_new_set_of_conditions_is_one_module(cli, monkeypatch):
    """Quadrature: on y' = g(t) only Σ b_i c_i^(k−1) = 1/k counts. Nothing else is told of it."""

    class Quadrature(Conditions):
        def keys(self, order):
            return [order]

        def values(self, method):
            stages = method.stages()
            return lambda k: dot(stages.b[0], [time ** (k - 1) for time in stages.times(0)])

        def wanted(self, k):
            return fmpq(1, k)

        def left(self, k):
            return summed([coefficient("b", "i"), coefficient("c", "i", k - 1)])

    monkeypatch.setitem(CLASSES, "quadrature", Problem("quadrature", "integrals", lambda *_: Quadrature()))
    assert cli.order("kutta3 --problem quadrature")["order"] == 4
    assert cli.properties("kutta3")["order_by_problem"]["quadrature"] == 4
    assert "Σ b_i c_i³ = 1/4" in cli.text("conditions --problem quadrature")
    simpson = {"A": [[], ["1/2"], [1]], "b": ["1/6", "2/3", "1/9"], "orders": {"quadrature": 4}}
    result = cli.order(cli.file(simpson), status=1)
    assert result["failed_claims"] == ["orders.quadrature"] and result["failed_conditions"][0]["found"] == "17/18"
    assert result["suggestions"][0]["message"] == "b[3] should be 1/6, not 1/9."


@pytest.mark.parametrize("layer", ["core/accuracy", "core/fitting", "core/verdicts", "core/diagnosis", "reports"])
def test_what_judges_prints_or_fits_knows_no_set_and_no_spelling_of_a_key(layer):
    assert not {name for name in imports(layer) if name.startswith(("core.conditions", "core.problems.dae"))}
    texts = [node.value for node in nodes(layer) if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    assert texts and not [
        text for text in texts if text.startswith(("steps[", "parts[", "let.", "_embedded", "_error"))
    ]
