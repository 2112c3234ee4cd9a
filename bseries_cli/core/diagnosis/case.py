"""A failed claim: its clues, and the test that a suggestion must pass."""

import re
import time
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, TypeAlias

from flint import fmpq

from bseries_cli.core.accuracy.samples import copies_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Condition, Conditions
from bseries_cli.core.methods.definition import DENSE_ORDER
from bseries_cli.core.methods.entries import DENSE, Entry
from bseries_cli.core.notation.layout import Product
from bseries_cli.core.notation.spelling import as_typed
from bseries_cli.core.notation.text import FILE
from bseries_cli.core.numbers.approximation import in_digits, negligible
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.numbers.recognition import recognized
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.numbers.taylor import is_cut_off
from bseries_cli.core.properties.zero_stability import is_zero_stable
from bseries_cli.core.verdicts.verdict import Answer, Trial

_CLUES_PER_ORDER = 3
_CONDITIONS_FOR_CLUES = 5000


class OutOfTime(Exception):
    pass


class Change(NamedTuple):
    value: Number
    shown: Product | str  # what to type; a text for a function
    exact: bool = True

    @property
    def text(self) -> str:
        return self.shown if isinstance(self.shown, str) else FILE.formula(self.shown)


Cause: TypeAlias = tuple[str | Entry, ...]  # backticks mark names, and an entry stands for its new value


class Suggestion(NamedTuple):
    """Changes that restore every claim."""

    kind: str
    changes: dict[Entry, Change]
    cause: Cause = ()
    cost: float = 0.0  # in bits: how long it takes to describe as a slip
    confirmation: float = 0.0  # in bits: how unlikely it is that the conditions would hold by chance
    misfit: float = 0.0  # the largest residual that remains


class Case:
    def __init__(self, trial: Trial, answers: list[Answer], seconds: float) -> None:
        self.trial, self.definition, self.method = trial, trial.definition, trial.method
        self.answers, self._deadline = answers, time.monotonic() + seconds
        self.claimed = [answer for answer in answers if answer.asked.claimed]
        failed = {answer.asked.claim for answer in answers if not answer.holds}
        typed = {entry.key for entry in self.definition.written}
        self.entries = [
            entry
            for entry, _ in self.method.entries()
            if entry.key in typed and (DENSE_ORDER in failed if entry.role.row == DENSE else failed != {DENSE_ORDER})
        ]
        self._diagonals: dict[str, int | None] = {}

    def check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime

    def change_to(self, value: Number, digits: int | None = None, exact: bool = True) -> Change:
        """A function that is cut off can only be one that the file has."""
        definition = self.definition
        for entry, written in definition.written.items() if is_cut_off(value) else ():
            if written.text and (typed := definition.value_of(entry)) in (value, -value):
                return Change(value, written.text if typed == value else f"-({written.text})")
        return Change(value, as_typed(value, digits, in_decimals=definition.rounding is not None), exact)

    def tidy_change(self, value: Number, digits: int | None) -> Change:
        """To a value that is computed from numbers of so many digits, and may stand for a simple one."""
        if not digits or free_names([value]):
            return self.change_to(value)
        simple = recognized(value, 10.0 ** (1 - min(digits, 15)), [])
        return self.change_to(in_digits(value, digits), digits, False) if simple is None else self.change_to(simple)

    @cached_property
    def failing(self) -> list[Condition]:
        """For each claim, a few failing conditions from the lowest orders that have any."""
        found: list[Condition] = []
        for answer in self.claimed:
            for order in filter(None, (answer.order, answer.nonautonomous)):
                conditions, first = order.conditions, order.value + 1
                last = min(
                    answer.asked.claimed or 0, max(first, min(first + 2, conditions.reach(_CONDITIONS_FOR_CLUES)))
                )
                for n in range(first, last + 1):
                    with suppress(BSeriesError):  # huge numbers may cancel beyond the working precision
                        misses = self.trial.judge.failing(conditions.of_order(n), _CLUES_PER_ORDER, exactly=False)
                        found += [miss.condition for miss in misses if miss.is_sure]
        return found

    def clues(self, most: int, with_nodes: bool) -> list[Condition]:
        """The claimed conditions of low order, and some that fail. Either the nodes are row sums, or time is tested."""
        clues = list(self.trial.nodes.through(1)) if with_nodes else []
        skipped = [answer.asked.with_time for answer in self.claimed] if with_nodes else []
        for answer in self.claimed:
            conditions = answer.asked.question.conditions
            clues += lowest_conditions(conditions, answer.asked.claimed or 0, most)
        return list(dict.fromkeys(clues + [one for one in self.failing if one.owner not in skipped]))

    def retyped(self, changes: Mapping[Entry, Change]) -> Trial | None:
        """The file as it is read once the changes are typed into it; None if it is then refused."""
        self.check_time()
        assert self.definition.manuscript
        try:
            mended = self.definition.manuscript.retyped(
                {entry: self._text_of(change) for entry, change in changes.items()}
            )
            rounding = self.definition.rounding
            mended = mended._replace(
                orders=self.definition.orders, rounding=rounding if rounding and rounding.declared else mended.rounding
            )
            return Trial(mended, self.trial.request)
        except (BSeriesError, ZeroDivisionError):
            return None

    def _text_of(self, change: Change) -> str:
        """A decimal that is only moved or negated keeps its trailing zeros, since they set the tolerance."""
        if not isinstance(change.value, fmpq) or isinstance(change.shown, str):
            return change.text
        typed = self._with_trailing_zeros.get(abs(change.value))
        return "-" * (change.value < 0) + typed if typed else change.text

    @cached_property
    def _with_trailing_zeros(self) -> dict[fmpq, str]:
        """The decimals that end in 0, without their signs."""
        texts = (written.text.strip().lstrip("+-") for written in self.definition.written.values())
        return {
            fmpq(*Decimal(text).as_integer_ratio()): text
            for text in sorted(texts, key=len)
            if re.fullmatch(r"\d*\.\d*0([eE][-+]?\d{1,3})?", text)
        }

    def fits_shape(self, entry: Entry) -> bool:
        """Whether a number there keeps an explicit method explicit, and a triangular one triangular."""
        if len(entry.place) != 2:
            return True
        if entry.key not in self._diagonals:
            matrix = self.method.arrays[entry.key]
            is_square = all(len(line) == len(matrix) for line in matrix)
            highest = -1 if is_lower(matrix, strictly=True) else 0 if is_lower(matrix) else None
            self._diagonals[entry.key] = highest if is_square else None
        highest = self._diagonals[entry.key]
        return highest is None or entry.place[1] - entry.place[0] <= highest


def lowest_conditions(conditions: Conditions, order: int, most: int) -> list[Condition]:
    """Whole orders, as long as there are no more than about so many."""
    found = list(conditions.through(min(order, 2)))
    for n in range(3, min(order, conditions.reach(_CONDITIONS_FOR_CLUES)) + 1):
        if len(more := found + list(conditions.of_order(n))) > most:
            break
        found = more
    return found


def passes(trial: Trial) -> bool:
    """Whether `order` would find that the claimed orders hold, and that an error estimate is not 0."""
    try:
        if not trial.claims_hold() or has_equal_rows(trial.method):
            return False
        return not trial.method.propagation() or bool(is_zero_stable(copies_of(trial.definition)))
    except (BSeriesError, ZeroDivisionError):
        return False


def has_equal_rows(method: Method) -> bool:
    main, embedded = method.main_row(), method.embedded()
    if embedded is None or embedded.arrays.keys() != main.arrays.keys():
        return False
    first, second = (list(one.entries()) for one in (main, embedded))
    return len(first) == len(second) and negligible(
        (a - b for (_, a), (_, b) in zip(first, second, strict=True)), 1e-12
    )
