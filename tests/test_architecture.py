import ast
from pathlib import Path

import pytest

import bseries_cli

PACKAGE = Path(bseries_cli.__file__).parent
# From the bottom up. A package of core may import those before it.
CORE = """errors progress numbers trees notation series methods conditions families accuracy problems expansions odes
    properties fitting verdicts diagnosis examination making probing simulation""".split()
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
