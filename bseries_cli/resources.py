"""Finds the bundled methods and the templates: inside the package when installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

METHODS = _ROOT / "methods"
ODES = METHODS / "odes"
TEMPLATES = _ROOT / "templates"


def formats() -> list[str]:
    return sorted(path.parent.name for path in TEMPLATES.glob("*/report.j2"))
