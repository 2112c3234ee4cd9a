"""Compute with B-series. The names in `__all__` are the whole public interface; see docs/library.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bseries_cli.core.errors import BSeriesError
    from bseries_cli.library.laws import adjoint, compose, inverse, modified_equation, modifying_integrator, substitute
    from bseries_cli.library.methods import Method, OrderCheck, check_order, load_method, make_method
    from bseries_cli.library.series import Series, Tree, series_from_rule

__version__ = "1.0.0"
__all__ = [
    "BSeriesError",
    "Method",
    "OrderCheck",
    "Series",
    "Tree",
    "adjoint",
    "check_order",
    "compose",
    "inverse",
    "load_method",
    "make_method",
    "modified_equation",
    "modifying_integrator",
    "series_from_rule",
    "substitute",
]


def __getattr__(name: str) -> Any:
    """Imports the library on first use, so that the command line does not pay for it."""
    if name in __all__:
        for module in ("laws", "methods", "series"):
            if (found := getattr(import_module(f"bseries_cli.library.{module}"), name, None)) is not None:
                return found
    raise AttributeError(f"module 'bseries_cli' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
