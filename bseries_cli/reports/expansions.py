"""What the reports of series and of formulas share: their heading, and the powers of h."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flint import fmpq

from bseries_cli.core.accuracy.order import Order
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.notation.formulas import Either, Script, named
from bseries_cli.core.notation.layout import Product
from bseries_cli.reports.precision import Precision
from bseries_cli.reports.tableaux import tableau_blocks
from bseries_cli.reports.wording import accuracy, order_data
from bseries_cli.typeset.document import Block, Formula, Group, Line, Math, Paragraph, Term

_SHOWN_STAGES = 40


class Subject(NamedTuple):
    """What a series is the series of."""

    command: str
    title: str
    definitions: list[Definition]
    remarks: list[Line]
    is_error: bool = False
    step: str = "h"
    order: Callable[[], Order] | None = None  # of accuracy; found only if it is shown

    def data(self, is_field: bool, truncation: int) -> dict[str, Any]:
        head: dict[str, Any] = {"name": self.title, "type": "field" if is_field else "map", "truncation": truncation}
        return head | (order_data(self.order(), "order_of_accuracy") if self.order else {})

    def opening(self, precision: Precision, more: list[Line]) -> list[Block]:
        blocks = tableau_blocks(self.definitions[0], _SHOWN_STAGES) if len(self.definitions) == 1 else []
        order: list[Line] = [f"The result has {accuracy(self.order())}."] if self.order else []
        lines = [*self.remarks, *order, *more, *precision.notes(self.definitions)]
        return [*blocks, Paragraph(lines)] if lines else blocks

    def shift(self, is_field: bool) -> int:
        """A field is shown as f_h, which has one power of h less than its series."""
        return int(is_field and not self.is_error)

    def group(self, power: int, terms: Sequence[tuple[Product, Math | None]]) -> Group:
        heading = Math(Script(named(self.step), upper=power))
        factor = self._power(power)
        return Group(heading, [Term(product, factor, tree) for product, tree in terms])

    def remainder(self, power: int) -> Math:
        return Math(Either("O", "𝒪"), "(", self._power(power).product, ")")

    def indexed(self, letter: str) -> Math:
        """Such as f_h."""
        return Math(Script(letter, named(self.step)))

    def _power(self, power: int) -> Formula:
        return Formula(Product(fmpq(1)).times(self.step, power))
