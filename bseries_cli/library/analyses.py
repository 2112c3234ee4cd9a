"""The properties of methods."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.properties import analysis
from bseries_cli.core.trees.kinds import MAX_TREES
from bseries_cli.library.methods import Method
from bseries_cli.library.results import Plotted
from bseries_cli.library.values import whole_number
from bseries_cli.reports.analyses import analysis_report
from bseries_cli.typeset.document import Report

if TYPE_CHECKING:
    from bseries_cli.library.series import Series


class Analysis(Plotted):
    """What `bseries analyze` finds. `properties` has the keys and values of its JSON.

    >>> bs.analyze(bs.load_method("gauss4")).properties["a_stable"]
    True
    """

    def __init__(self, analyses: list[tuple[str, analysis.Analysis]], digits: int | None) -> None:
        self._analyses, self._digits = analyses, digits

    @cached_property
    def results(self) -> list[dict[str, Any]]:
        """Each method's entry in the JSON report."""
        return list(self._json()["results"])

    @property
    def properties(self) -> dict[str, Any]:
        if len(self._analyses) > 1:
            raise BSeriesError("this analysis has several methods: each of its `results` has its own properties")
        return dict(self.results[0]["properties"])

    def _picture(self, file_format: str) -> bytes:
        from bseries_cli.reports.plots import stability_plot

        regions = []
        for _, result in self._analyses:
            name, parts = result.definition.name, result.stability
            if not parts:
                raise BSeriesError(f"--plot: {name} has no stability function, since y' = λy does not suit its family")
            if any("a_stable" not in part.facts for part in parts):
                raise BSeriesError(
                    f"--plot: the stability of {name} depends on its parameters. Give them values with --set"
                )
            regions += [(name + f", part {k}" * (len(parts) > 1), part) for k, part in enumerate(parts, 1)]
        return stability_plot(regions, file_format)

    def _whole_report(self) -> Report:
        return self._with_plot(analysis_report(self._analyses, self._digits), "Stability regions")


def analyze(
    *methods: "Method | Series",
    order: int | None = None,
    exact: bool = False,
    digits: int | None = None,
    max_trees: int = MAX_TREES,
) -> Analysis:
    """Shape, accuracy, linear stability and geometry. The geometry is checked through `order`.

    >>> bs.analyze(bs.load_method("ssp33")).properties["ssp_coefficient"]
    '1'
    """
    if not methods or not all(hasattr(type(method), "_label") for method in methods):
        raise TypeError("analyze takes methods or series. load_method loads a name or a file")
    depth = None if order is None else whole_number(order, "order")
    return Analysis(
        [(one._label, analysis.analyze(one._definition, depth, max_trees, exact)) for one in methods], digits
    )
