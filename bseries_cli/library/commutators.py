"""A modified equation in commutators."""

from collections.abc import Iterator, Sequence
from typing import Any

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions import operations
from bseries_cli.core.expansions.operations import Request
from bseries_cli.library.results import Result
from bseries_cli.library.values import Symbols, to_sympy
from bseries_cli.reports.commutators import commutator_report
from bseries_cli.reports.expansions import Subject
from bseries_cli.reports.precision import Precision, settled
from bseries_cli.typeset.document import Expansion, Report
from bseries_cli.typeset.notebook import as_latex, shortened


class Commutators(Result):
    """What `modified_equation(..., commutators=True)` gives: a SymPy coefficient for each Lyndon word.

    >>> bs.modified_equation(bs.load_method("strang"), 3, commutators=True)[1, 1, 2]
    -1/24
    """

    def __init__(self, request: Request, subject: Subject, digits: int | None, symbols: Symbols) -> None:
        found = operations.commutators(request.methods[0], request.order, request.max_trees)
        self._terms = dict(zip(found[0], settled([list(one.values()) for one in found]), strict=True))
        self._report = commutator_report(subject, self._terms, request.order, Precision(len(found) > 1, digits))
        self._symbols, self.truncation = symbols, request.order

    def __getitem__(self, word: Sequence[int]) -> Any:
        if (found := self._terms.get(bytes(word))) is None:
            raise BSeriesError(f"{list(word)} is no Lyndon word of the parts with up to {self.truncation} letters")
        return to_sympy(found, self._symbols)

    def items(self) -> Iterator[tuple[tuple[int, ...], Any]]:
        """Every Lyndon word with its coefficient, zeros too."""
        return ((tuple(word), self[word]) for word in self._terms)

    def _whole_report(self) -> Report:
        return self._report

    def _repr_latex_(self) -> str:
        return as_latex(next(block for block in shortened(self._report.blocks()) if isinstance(block, Expansion)))
