"""Series, as the library shows them."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

from bseries_cli.core.accuracy.noise import Samples, Settled, for_each_sample
from bseries_cli.core.accuracy.samples import as_definition, samples
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.methods.given import GivenSeries
from bseries_cli.core.numbers.approximation import without_balls
from bseries_cli.core.numbers.base import ZERO, Number
from bseries_cli.core.numbers.precision import high_precision
from bseries_cli.core.series import truncated
from bseries_cli.core.trees.kinds import MAX_TREES, TreeKind, highest_order, require_few_trees
from bseries_cli.core.trees.level_sequences import find_tree
from bseries_cli.core.trees.table import tree_table
from bseries_cli.inputs.arguments import read_entries
from bseries_cli.inputs.python_values import sympy_symbols, text_of
from bseries_cli.library.results import Result
from bseries_cli.library.tree_lists import Tree, trees_of
from bseries_cli.library.values import Symbols, from_python, to_sympy, whole_number
from bseries_cli.reports.expansions import Subject
from bseries_cli.reports.precision import Precision, settled
from bseries_cli.reports.series import expansion, series_report
from bseries_cli.typeset.document import Expansion, Report
from bseries_cli.typeset.notebook import as_html, as_latex
from bseries_cli.typeset.rendering import render_template

_NOTEBOOK_TERMS = 200


class Series(Result):
    """B = u(∅) y + Σ h^|τ| u(τ)/σ(τ) F(τ), through the trees of order `truncation`.

    Series add, subtract, and multiply by numbers. Get one from `Method.series`, `series_from_rule` or a law.

    >>> error = bs.load_method("heun").series(3) - bs.load_method("exact").series(3)
    >>> error[1, 2, 3]
    -1/6
    """

    __array_ufunc__ = None  # lets a NumPy number multiply from the left

    def __init__(
        self,
        samples: Samples[truncated.Series],
        symbols: Symbols,
        subject: Subject | None = None,
        digits: int | None = None,
    ) -> None:
        self._samples, self._typed, self._symbols = samples, samples[0], symbols
        self._subject, self._precision = (
            subject or Subject("series", "B-series", [], []),
            Precision(len(samples) > 1, digits),
        )

    _label = "B-series"

    @cached_property
    def _coefficients(self) -> list[Settled]:
        return settled([one.coefficients for one in self._samples])

    @property
    def truncation(self) -> int:
        return self._typed.truncation

    @property
    def empty(self) -> Any:
        """u(∅): 1 for a map, and 0 for a field."""
        return to_sympy(Settled(self._typed.empty), self._symbols)

    def coefficient(self, levels: Sequence[int], colors: Sequence[int] | None = None) -> Any:
        """u(τ) as a SymPy value, without the factor 1/σ(τ)."""
        table = self._typed.table
        if len(levels) > self.truncation:
            self._typed.truncated(len(levels))
        if len(levels) == 0:
            return self.empty
        if colors is None and table.kind.colors > 1:
            raise BSeriesError("this series is coloured: use coefficient(levels, colors)")
        tree = find_tree(table, levels, colors if table.kind.colors > 1 else None)
        return to_sympy(Settled(ZERO) if tree is None else self._coefficients[tree], self._symbols)

    def __getitem__(self, tree: Tree | Sequence[int]) -> Any:
        return self.coefficient(tree.levels, tree.colors) if isinstance(tree, Tree) else self.coefficient(tree)

    def __iter__(self) -> Iterator[Tree]:
        return iter(trees_of(self._typed.table, self.truncation))

    def items(self) -> Iterator[tuple[Tree, Any]]:
        """Every tree with its u(τ), zeros too."""
        return zip(self, (to_sympy(one, self._symbols) for one in self._coefficients), strict=True)

    def __add__(self, other: "Series") -> "Series":
        if not isinstance(other, Series):
            return NotImplemented
        sums = for_each_sample(lambda a, b: a + b, self._samples, other._samples)
        return Series(sums, {**self._symbols, **other._symbols})

    def __sub__(self, other: "Series") -> "Series":
        return self + -other if isinstance(other, Series) else NotImplemented

    def __neg__(self) -> "Series":
        return self * -1

    def __mul__(self, factor: Any) -> "Series":
        if isinstance(factor, Series):
            raise TypeError("series have two products: use compose or substitute")
        return self._scaled(from_python(factor).number, factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Series":
        return self._scaled(from_python(f"1/({text_of(divisor)})").number, divisor)

    def _scaled(self, factor: Number, given: Any) -> "Series":
        return Series(
            for_each_sample(lambda one: one * factor, self._samples), {**self._symbols, **sympy_symbols(given)}
        )

    def __eq__(self, other: object) -> bool:
        """Equal through one truncation; rounded series are equal if they differ by their noise alone."""
        if not isinstance(other, Series):
            return NotImplemented
        colors = {one._typed.table.kind.colors for one in (self, other)} - {1}
        if self.truncation != other.truncation or len(colors) > 1:
            return False
        difference = self - other
        return difference._typed.is_field and all(one.value == ZERO for one in difference._coefficients)

    def _whole_report(self) -> Report:
        return series_report(self._subject, self._samples, self._precision.digits)

    def __str__(self) -> str:
        return "".join(render_template("text/expansion.j2", {"block": self._expansion(self.truncation)})).rstrip()

    def __repr__(self) -> str:
        return f"<Series: a {'field' if self._typed.is_field else 'map'} through order {self.truncation}>"

    @property
    def _notebook_order(self) -> int:
        return min(self.truncation, max(1, highest_order(self._typed.table.kind, _NOTEBOOK_TERMS)))

    def _repr_latex_(self) -> str:
        return as_latex(self._expansion(self._notebook_order))

    def _repr_html_(self) -> str:
        shorter = [one.truncated(self._notebook_order) for one in self._samples]
        return as_html(series_report(self._subject, shorter, self._precision.digits))

    @cached_property
    def _definition(self) -> Definition:
        with high_precision():
            return as_definition([GivenSeries(one).mapped(without_balls) for one in self._samples], "B-series")

    def _expansion(self, order: int) -> Expansion:
        return expansion(self._subject, self._typed.truncated(order), self._coefficients, self._precision)


def series_from_rule(rule: Callable[[Tree, Any], Any], order: int, *, empty: Any = 1, colors: int = 1) -> Series:
    """The series with u(τ) = rule(τ, known), where known[t] is what the rule gave for an earlier tree t.

    >>> bs.series_from_rule(lambda tree, known: f"1/{tree.density}", 4) == bs.load_method("exact").series(4)
    True
    """
    table = tree_table(TreeKind(whole_number(colors, "colors")))
    require_few_trees(table.kind, whole_number(order, "order"), MAX_TREES)
    known: dict[Tree, Any] = {}
    for tree in trees_of(table, order):
        known[tree] = rule(tree, known)
    texts = {Entry("terms", (tree,)): text_of(value) for tree, value in enumerate(known.values())}
    coefficients, decimals, _ = read_entries(texts, {}, "the rule")
    method = GivenSeries(truncated.Series(table, order, from_python(empty).number, coefficients))
    copies = samples(Definition(method, rounding=decimals))
    return Series([one.series(order) for one in copies], sympy_symbols([empty, *known.values()]))
