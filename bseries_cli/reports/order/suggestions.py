"""Puts a diagnosis into words and into JSON."""

from typing import Any

from flint import fmpq

from bseries_cli.core.diagnosis.case import Change, Suggestion
from bseries_cli.core.diagnosis.search import Diagnosis
from bseries_cli.core.diagnosis.typos import complexity
from bseries_cli.core.methods.base import Entry
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.approximation import rational_near, significand
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.polynomials import coefficients_in, is_polynomial_in
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.numbers.taylor import TAYLOR_TERMS
from bseries_cli.core.verdicts.verdict import Verdict
from bseries_cli.typeset.document import Block, Code, Formula, Items, Line, Paragraph, Run, formula, plain_text, runs_of

_SHOWN, _SHOWN_CHANGES = 4, 30


def _location(definition: Definition, entry: Entry) -> str:
    """Where the entry is written; for a zero that was left out, where its row is."""
    places = (Entry(entry.key, entry.place[:length]) for length in range(len(entry.place), -1, -1))
    return next((definition.written[place].location for place in places if place in definition.written), "")


def _six_digits(value: Number) -> str:
    whole, exponent = significand(rational_near(value), 6)
    return f"{float(f'{whole}e{exponent}'):#.6g}"


def _typed(definition: Definition, entry: Entry) -> str:
    return definition.written[entry].text if entry in definition.written else "0"


def _is_function(definition: Definition, value: Number) -> bool:
    """Only its Taylor polynomial is kept, so it is shown as it was typed."""
    name = definition.method.variable
    return not is_polynomial_in(value, name) or len(coefficients_in(value, name)) > TAYLOR_TERMS // 2


def _found(definition: Definition, entry: Entry) -> str:
    value, typed = definition.value_of(entry), _typed(definition, entry)
    if _is_function(definition, value):
        return typed
    is_decimal = "." in typed and isinstance(value, fmpq) and value.q != 1
    return formula(value, min(len(typed), 70) if is_decimal else None).sympy


def _value(definition: Definition, change: Change) -> Formula | Code:
    if change.text:
        return Code(change.text)
    if _is_function(definition, change.value):
        for entry, value in [*definition.method.entries(), *definition.constants.items()]:
            if change.value in (value, -value):
                return Code(_typed(definition, entry) if value == change.value else f"-({_typed(definition, entry)})")
    is_long = isinstance(change.value, fmpq) and change.value.height_bits() > 12
    is_decimal = definition.rounding and is_long and (change.value * 10**70).q == 1
    return formula(change.value, change.digits or (70 if is_decimal else None))


def _correction(definition: Definition, entry: Entry, change: Change) -> list[Run]:
    shown: list[Run] = [_value(definition, change)]
    if change.digits and not change.exact:
        shown = ["about ", *shown]
    elif not change.exact and not change.text and not free_names([change.value]) and complexity(change.value) > 2:
        shown = [f"about {_six_digits(change.value)}, probably ", *shown]
    return [Code(str(entry)), " should be ", *shown, ", not ", Code(_typed(definition, entry)), "."]


def _sentence(definition: Definition, suggestion: Suggestion) -> list[Run]:
    if not suggestion.cause:
        return _correction(definition, *next(iter(suggestion.changes.items())))
    runs: list[Run] = []
    for piece in suggestion.cause:
        if isinstance(piece, Entry):
            runs.append(_value(definition, suggestion.changes.get(piece) or Change(definition.value_of(piece))))
        else:
            runs += [Code(words) if k % 2 else words for k, words in enumerate(piece.split("`")) if words]
    return runs


def suggestion_data(definition: Definition, suggestion: Suggestion) -> dict[str, Any]:
    changes = [
        {
            "entry": str(entry),
            "found": _found(definition, entry),
            "value": shown.code if isinstance(shown, Code) else shown.sympy,
        }
        for entry, change in suggestion.changes.items()
        for shown in [_value(definition, change)]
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
        lines += [f"  and {len(listed) - _SHOWN_CHANGES} more, which the JSON lists."] * (len(listed) > _SHOWN_CHANGES)
    return lines


def diagnosis_blocks(verdict: Verdict, diagnosis: Diagnosis) -> list[Block]:
    definition = verdict.definition
    lines = [line for suggestion in diagnosis.suggestions[:_SHOWN] for line in _lines(definition, suggestion)]
    if len(diagnosis.suggestions) == 1:
        return [Paragraph(["This change restores every claimed condition:"]), Items(lines)]
    if lines:
        return [
            Paragraph(["Each of these changes restores every claimed condition. The likeliest comes first:"]),
            Items(lines),
        ]
    if diagnosis.too_few_digits:
        return [Paragraph(["The table has too few digits to confirm the claim: its rounding can explain the miss."])]
    if not definition.written:
        return []
    if not diagnosis.complete:
        lines = ["The search for a wrong entry ran out of time before it found one."]
    elif definition.method.parameters():
        lines = ["No swap explains it. To look for a wrong entry, give the parameters values with --set."]
    elif diagnosis.unsupported:
        lines = ["No simple slip explains it: so few conditions are at stake that nothing singles out an entry."]
    else:
        lines = ["No simple slip explains it: the search found no entry or two, row or swap that restores the claim."]
    if any(row.autonomous.value == 0 and row.claimed for row in verdict.rows):
        return [Paragraph([*lines, "It is not even consistent: check the numbers, and the form they are in."])]
    return [Paragraph([*lines, "The claim itself may be wrong."] if diagnosis.complete else lines)]
