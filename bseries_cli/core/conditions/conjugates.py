"""The conditions under which a change of variables gives a method an order."""

from collections.abc import Iterable
from functools import cache

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import TreeConditions, Values
from bseries_cli.core.notation.formulas import Notation, Words, row
from bseries_cli.core.numbers.base import ONE, ZERO, Number
from bseries_cli.core.series.conjugacy import conjugate_defects, unremovable_trees
from bseries_cli.core.series.field_conditions import unmodified
from bseries_cli.core.series.flows import logarithm


class AfterStartingMethod(TreeConditions):
    """One for each tree at which no change of variables can remove the modified field's term."""

    legend = (
        Words("A tree stands for the error term that no starting method can remove, and is named by its levels."),
    )

    def keys(self, order: int) -> Iterable[int]:
        return unremovable_trees(self.table, order) if order > 1 else self.table.of_order(1)

    def values(self, method: Method) -> Values:
        @cache
        def of_order(order: int) -> dict[int, Number]:
            field = logarithm(method.series_on(self.table, order))
            defects = [field.coefficients, *map(list, conjugate_defects(field, unmodified, 2))]
            return dict(zip(self.keys(order), defects[-1], strict=True))

        return lambda tree: of_order(self.table.order[tree])[tree]

    def wanted(self, key: int) -> Number:
        return ONE if self.table.order[key] == 1 else ZERO

    def left(self, key: int) -> Notation:
        return row(Words("the term of the tree "), self.notation.levels(key))
