"""The properties of methods."""

from typing import TYPE_CHECKING, Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.numbers.precision import high_precision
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
        report = analysis_report(analyses, digits)
        self._title, self._data, self._blocks = report.title, report.data(), report.blocks()
        self._too_costly = [one.definition.name for _, one in analyses if "stability" in one.left_out]
        self._stability = [(one.definition.name, one.stability) for _, one in analyses]
        self.results: list[dict[str, Any]] = self._data["results"]  # each method's entry in the JSON report

    @property
    def properties(self) -> dict[str, Any]:
        if len(self.results) > 1:
            raise BSeriesError("this analysis has several methods: each of its `results` has its own properties")
        return dict(self.results[0]["properties"])

    def _picture(self, file_format: str) -> bytes:
        from bseries_cli.reports.plots import stability_plot

        regions = []
        for name, parts in self._stability:
            if not parts and name not in self._too_costly:
                raise BSeriesError(f"--plot: {name} has no stability function, since y' = λy does not suit its family")
            if not parts or any("a_stable" not in part.facts for part in parts):
                raise BSeriesError(
                    f"--plot: the stability of {name} depends on its parameters. Give them values with --set"
                )
            regions += [(f"{name}, part {k}" if parts[1:] else name, part) for k, part in enumerate(parts, 1)]
        return stability_plot(regions, file_format)

    def _whole_report(self) -> Report:
        return self._with_plot(Report(self._title, lambda: self._data, lambda: self._blocks), "Stability regions")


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
    with high_precision():
        found = [(one._label, analysis.analyze(one._definition, depth, max_trees, exact)) for one in methods]
        return Analysis(found, digits)
