"""Puts a diagnosis into words and into JSON."""

from typing import Any

from flint import fmpq

from bseries_cli.core.diagnosis.case import Change, Suggestion
from bseries_cli.core.diagnosis.search import Diagnosis
from bseries_cli.core.examination import Examination
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.notation.text import SYMPY
from bseries_cli.core.numbers.approximation import rational_near, significand
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.numbers.taylor import is_cut_off
from bseries_cli.typeset.document import Block, Code, Items, Line, Paragraph, Run, formula, plain_text, runs_of

_SHOWN, _SHOWN_CHANGES = 4, 30
_TOO_FEW_DIGITS = "The table has too few digits to confirm the claim: each miss is within what its rounding can cause."


def _location(definition: Definition, entry: Entry) -> str:
    """Where the entry is written; for a zero that was left out, where its row is."""
    places = (Entry(entry.key, entry.place[:length]) for length in range(len(entry.place), -1, -1))
    return next((definition.written[place].location for place in places if place in definition.written), "")


def _six_digits(value: Number) -> str:
    whole, exponent = significand(rational_near(value), 6)
    return f"{float(f'{whole}e{exponent}'):#.6g}"


def _typed(definition: Definition, entry: Entry) -> str:
    return definition.written[entry].text if entry in definition.written else "0"


def _found(definition: Definition, entry: Entry) -> str:
    """A function, and what is no number of the method, are given as they were typed."""
    typed = _typed(definition, entry)
    if entry not in definition.constants and entry.key not in definition.method.arrays:
        return typed
    value = definition.value_of(entry)
    if is_cut_off(value) or (entry.role.is_constant and definition.method.variable in free_names([value])):
        return typed
    is_decimal = "." in typed and isinstance(value, fmpq) and value.q != 1
    return formula(value, min(len(typed), 70) if is_decimal else None).sympy


def _correction(definition: Definition, entry: Entry, change: Change) -> list[Run]:
    shown: list[Run] = [_value(change)]
    if not change.exact and not isinstance(change.shown, str):
        if change.shown.digits:
            shown = ["about ", *shown]
        elif isinstance(change.value, fmpq) and change.value.height_bits() > 11:
            shown = [f"about {_six_digits(change.value)}, probably ", *shown]
    return [Code(str(entry)), " should be ", *shown, ", not ", Code(_typed(definition, entry)), "."]


def _value(change: Change) -> Code:
    return Code(change.text)


def _sentence(definition: Definition, suggestion: Suggestion) -> list[Run]:
    if not suggestion.cause:
        return _correction(definition, *next(iter(suggestion.changes.items())))
    runs: list[Run] = []
    for piece in suggestion.cause:
        if isinstance(piece, Entry):
            runs.append(
                _value(suggestion.changes[piece]) if piece in suggestion.changes else Code(_typed(definition, piece))
            )
        else:
            runs += [Code(words) if k % 2 else words for k, words in enumerate(piece.split("`")) if words]
    return runs


def suggestion_data(definition: Definition, suggestion: Suggestion) -> dict[str, Any]:
    changes = [
        {
            "entry": str(entry),
            "found": _found(definition, entry),
            "value": change.shown if isinstance(change.shown, str) else SYMPY.formula(change.shown),
        }
        for entry, change in suggestion.changes.items()
    ]
    first = next(iter(suggestion.changes))
    described = {
        "exact": all(change.exact for change in suggestion.changes.values()),
        "kind": suggestion.kind,
        "location": _location(definition, first),
        "message": plain_text(_sentence(definition, suggestion)),
    }
    if not suggestion.cause:
        return changes[0] | described
    # No one entry is to blame, so `entry` names the array, and `changes` has the numbers.
    together = {key: f"[{', '.join(change[key] for change in changes)}]" for key in ("found", "value")}
    located = [
        one | {"location": _location(definition, entry)} for one, entry in zip(changes, suggestion.changes, strict=True)
    ]
    return {"entry": first.key, **together, **described, "changes": located}


def _lines(definition: Definition, suggestion: Suggestion) -> list[Line]:
    def located(entry: Entry, runs: list[Run]) -> Line:
        return [Code(location), ": ", *runs] if (location := _location(definition, entry)) else runs

    lines = [located(next(iter(suggestion.changes)), _sentence(definition, suggestion))]
    if suggestion.cause:
        listed = list(suggestion.changes.items())
        lines += [
            ["  ", *runs_of(located(entry, _correction(definition, entry, one)))]
            for entry, one in listed[:_SHOWN_CHANGES]
        ]
        if len(listed) > _SHOWN_CHANGES:
            lines.append(f"  and {len(listed) - _SHOWN_CHANGES} more, which the JSON lists.")
    return lines


def diagnosis_blocks(examination: Examination, diagnosis: Diagnosis) -> list[Block]:
    definition = examination.definition
    lines = [line for suggestion in diagnosis.suggestions[:_SHOWN] for line in _lines(definition, suggestion)]
    if len(diagnosis.suggestions) == 1:
        return [Paragraph(["This change restores every claimed condition:"]), Items(lines)]
    if lines:
        return [
            Paragraph(["Each of these changes restores every claimed condition. The likeliest comes first:"]),
            Items(lines),
        ]
    if diagnosis.too_few_digits:
        return [Paragraph([_TOO_FEW_DIGITS])]
    if diagnosis.is_approximate:
        return []
    if not definition.written or any(answer.order.conditions.obstacle for answer in examination.failed):
        return []
    if not diagnosis.complete:
        lines = ["The search for a wrong entry ran out of time before it found one."]
    elif definition.method.parameters():
        advice = (
            "`bseries solve` looks for values at which it holds. With values from --set, this looks for a wrong entry."
        )
        return [
            Paragraph(["The claim does not hold for all values of the parameters, and no swap explains it.", advice])
        ]
    elif diagnosis.is_ambiguous:
        lines = ["No simple slip explains it: the search found no change that the failing conditions single out."]
    else:
        lines = ["No simple slip explains it: the search found no entry or two, row or swap that restores the claim."]
    return [Paragraph(lines)]
