"""The report of a modified equation in commutators."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from bseries_cli.core.accuracy.noise import Settled
from bseries_cli.core.notation.formulas import Either, Notation, Script, row, separated
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.series.commutators import Word, bracket, halves
from bseries_cli.reports.expansions import Subject
from bseries_cli.reports.precision import Precision
from bseries_cli.typeset.document import Block, Expansion, Line, Math, Report, Rows, report_data

_CONVENTION: Line = [
    "The number k stands for part k of the ODE, and the bracket of two fields is ",
    Math("[f, g] = g'f − f'g"),
    ". Terms that are zero are left out.",
]


def word_data(word: Word) -> dict[str, Any]:
    return {"word": list(word), "bracket": bracket(word)}


def commutator(word: Word) -> Math:
    return Math(Either(bracket(word), _of_fields(word)) if word[1:] else _of_fields(word))


def _of_fields(word: Word) -> Notation:
    return row("[", separated(map(_of_fields, halves(word)), ", "), "]") if word[1:] else Script("f", word[0])


def commutator_report(subject: Subject, terms: Mapping[Word, Settled], truncation: int, precision: Precision) -> Report:
    def listed() -> Iterator[dict[str, Any]]:
        return (word_data(word) | {"coefficient": precision.for_json(*value)} for word, value in terms.items())

    def data() -> dict[str, Any]:
        head = subject.data(True, truncation) | precision.data(subject.definitions)
        names = free_names(one.value for one in terms.values())
        return report_data(subject.command, basis="lyndon", **head, parameters=names, terms=Rows(listed))

    def blocks() -> list[Block]:
        by_length = groupby((word for word, one in terms.items() if not is_zero(one.value)), len)
        groups = [
            subject.group(n - 1, [(precision.product(terms[w]), commutator(w)) for w in own]) for n, own in by_length
        ]
        left = subject.indexed("f")
        return [
            *subject.opening(precision, [_CONVENTION]),
            Expansion(left, groups, subject.remainder(truncation), True, "commutator"),
        ]

    return Report(subject.title, data, blocks)
