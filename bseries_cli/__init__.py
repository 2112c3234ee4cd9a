"""Compute with B-series. The names in `__all__` are the whole public interface; see docs/library.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bseries_cli.core.errors import BSeriesError
    from bseries_cli.library.analyses import Analysis, analyze
    from bseries_cli.library.bundled import Catalogue, catalogue
    from bseries_cli.library.commutators import Commutators
    from bseries_cli.library.conditions import OrderConditions, order_conditions
    from bseries_cli.library.formulas import Formulas
    from bseries_cli.library.laws import (
        adjoint,
        compose,
        inverse,
        modified_equation,
        modifying_integrator,
        series,
        substitute,
    )
    from bseries_cli.library.making import Solutions, extend, refine, solve
    from bseries_cli.library.methods import Method, load_method, make_method
    from bseries_cli.library.odes import Ode, load_ode, make_ode
    from bseries_cli.library.orders import OrderCheck, OrderChecks, check_order, check_orders
    from bseries_cli.library.probes import probe, probe_problem, probe_result, probe_solver
    from bseries_cli.library.results import Result
    from bseries_cli.library.series import Series, series_from_rule
    from bseries_cli.library.simulations import Simulation, simulate
    from bseries_cli.library.tree_lists import Tree, Trees, trees

__version__ = "1.2.0"

__all__ = [
    "Analysis",
    "BSeriesError",
    "Catalogue",
    "Commutators",
    "Formulas",
    "Method",
    "Ode",
    "OrderCheck",
    "OrderChecks",
    "OrderConditions",
    "Result",
    "Series",
    "Simulation",
    "Solutions",
    "Tree",
    "Trees",
    "adjoint",
    "analyze",
    "catalogue",
    "check_order",
    "check_orders",
    "compose",
    "extend",
    "inverse",
    "load_method",
    "load_ode",
    "make_method",
    "make_ode",
    "modified_equation",
    "modifying_integrator",
    "order_conditions",
    "probe",
    "probe_problem",
    "probe_result",
    "probe_solver",
    "refine",
    "series",
    "series_from_rule",
    "simulate",
    "solve",
    "substitute",
    "trees",
]

_EXPORTS = {
    "core.errors": "BSeriesError",
    "library.analyses": "Analysis analyze",
    "library.bundled": "Catalogue catalogue",
    "library.commutators": "Commutators",
    "library.conditions": "OrderConditions order_conditions",
    "library.formulas": "Formulas",
    "library.laws": "adjoint compose inverse modified_equation modifying_integrator series substitute",
    "library.making": "Solutions extend refine solve",
    "library.methods": "Method load_method make_method",
    "library.odes": "Ode load_ode make_ode",
    "library.orders": "OrderCheck OrderChecks check_order check_orders",
    "library.probes": "probe probe_problem probe_result probe_solver",
    "library.results": "Result",
    "library.series": "Series series_from_rule",
    "library.simulations": "Simulation simulate",
    "library.tree_lists": "Tree Trees trees",
}


def __getattr__(name: str) -> Any:
    """Imports each name's module on first use, so that a command pays only for what it does."""
    for module, names in _EXPORTS.items():
        if name in names.split():
            return getattr(import_module(f"bseries_cli.{module}"), name)
    raise AttributeError(f"module 'bseries_cli' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
