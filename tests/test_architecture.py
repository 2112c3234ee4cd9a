import ast
from pathlib import Path

import pytest

import bseries_cli

PACKAGE = Path(bseries_cli.__file__).parent
MAY_IMPORT = {
    "core": {"core"},
    "inputs": {"core", "inputs", "resources", "yaml"},
    "reports": {"core", "reports", "resources", "jinja2"},
    "library": {"core", "inputs", "reports", "library"},
    "commands": {"core", "inputs", "reports", "commands", "resources", "click"},
}
WATCHED = set().union(*MAY_IMPORT.values())


def nodes(layer):
    return [node for path in (PACKAGE / layer).rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]


def imported(node):
    prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
    return {(prefix + alias.name).removeprefix("bseries_cli.").split(".")[0] for alias in node.names}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_no_outer_one(layer):
    imports = [node for node in nodes(layer) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert not any(getattr(node, "level", 0) for node in imports)
    assert set().union(*map(imported, imports)) & WATCHED == MAY_IMPORT[layer]


def test_nothing_executes_text_or_prints_on_its_own():
    calls = [node.func for node in nodes(".") if isinstance(node, ast.Call)]
    names = {getattr(call, "id", None) or getattr(call, "attr", None) for call in calls}
    assert "sorted" in names and not names & {"eval", "exec", "sympify", "parse_expr", "lambdify", "print"}
