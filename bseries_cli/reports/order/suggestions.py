"""Puts a diagnosis into words and into JSON."""

from typing import Any

from flint import fmpq

from bseries_cli.core.accuracy.verdict import Verdict
from bseries_cli.core.diagnosis import patterns
from bseries_cli.core.diagnosis.case import Suggestion
from bseries_cli.core.diagnosis.one_entry import ONE_ENTRY
from bseries_cli.core.diagnosis.search import Diagnosis
from bseries_cli.core.methods.base import Entry
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.approximation import rational_near, significand
from bseries_cli.core.numbers.base import Number
from bseries_cli.typeset.document import Block, Code, Items, Line, Paragraph, Run, formula, joined, plain_text

_SHOWN = 4


def _location(definition: Definition, entry: Entry) -> str:
    """Where the entry is written; for a zero that was left out, where its row is."""
    places = (Entry(entry.key, entry.place[:length]) for length in range(len(entry.place), -1, -1))
    return next((definition.written[place].location for place in places if place in definition.written), "")


def _found(definition: Definition, entry: Entry) -> str:
    value = definition.value_of(entry)
    typed = definition.written.get(entry)
    is_decimal = typed and "." in typed.text and isinstance(value, fmpq) and value.q != 1
    return formula(value, min(len(typed.text), 70) if typed and is_decimal else None).sympy


def _six_digits(value: Number) -> str:
    whole, exponent = significand(rational_near(value), 6)
    return f"{float(f'{whole}e{exponent}'):#.6g}"


def _sentence(definition: Definition, suggestion: Suggestion) -> list[Run]:
    entries = list(suggestion.changes)
    first, second = entries[0], entries[-1]
    keys = joined(map(Code, dict.fromkeys(entry.key for entry in entries)), " and ")
    if suggestion.kind == ONE_ENTRY:
        value = suggestion.changes[first]
        shown: list[Run] = [formula(value, suggestion.digits)]
        if suggestion.digits and not suggestion.exact:
            shown = ["about ", *shown]
        elif not suggestion.exact and value != 0:
            shown = [f"about {_six_digits(value)}, probably ", *shown]
        typed = definition.written[first].text if first in definition.written else "0"
        return [Code(str(first)), " should be ", *shown, ", not ", Code(typed), "."]
    sentences: dict[str, list[Run]] = {
        patterns.SWAPPED_WEIGHTS: [*keys, " are swapped."],
        patterns.ERROR_WEIGHTS: [
            *keys,
            " holds the difference of the two rows: it belongs under ",
            Code("b_error"),
            ".",
        ],
        patterns.EMBEDDED_WEIGHTS: [*keys, " holds the embedded weights: they belong under ", Code("b_embedded"), "."],
        patterns.TRANSPOSED: [*keys, " is transposed: each row must hold the weights of one stage."],
        patterns.SWAPPED_ROWS: [f"Rows {first.place[0] + 1} and {second.place[0] + 1} of ", *keys, " are swapped."],
        patterns.EXCHANGED: [Code(str(first)), " and ", Code(str(second)), " are exchanged."],
    }
    return sentences[suggestion.kind]


def suggestion_data(definition: Definition, suggestion: Suggestion) -> dict[str, Any]:
    changes = [
        {"entry": str(entry), "found": _found(definition, entry), "value": formula(value, suggestion.digits).sympy}
        for entry, value in suggestion.changes.items()
        if entry in definition.constants or value != definition.method[entry]
    ]
    first = next(iter(suggestion.changes))
    described = {
        "kind": suggestion.kind,
        "location": _location(definition, first),
        "message": plain_text(_sentence(definition, suggestion)),
    }
    if suggestion.kind == ONE_ENTRY:
        return changes[0] | {"exact": suggestion.exact} | described
    # No one entry is to blame, so `entry` names the array, and `changes` has the numbers.
    together = {key: f"[{', '.join(change[key] for change in changes)}]" for key in ("found", "value")}
    return {"entry": first.key, **together, "exact": True, **described, "changes": changes}


def diagnosis_blocks(verdict: Verdict, diagnosis: Diagnosis) -> list[Block]:
    definition = verdict.definition
    lines: list[Line] = []
    for suggestion in diagnosis.suggestions[:_SHOWN]:
        location = _location(definition, next(iter(suggestion.changes)))
        sentence = _sentence(definition, suggestion)
        lines.append([Code(location), ": ", *sentence] if location else sentence)
    if len(lines) == 1:
        return [Paragraph(["This change restores every claimed condition:"]), Items(lines)]
    if lines:
        return [
            Paragraph(["Each of these changes restores every claimed condition. The likeliest comes first:"]),
            Items(lines),
        ]
    if diagnosis.too_few_digits:
        return [Paragraph(["The table has too few digits to confirm the claim: its rounding can explain the miss."])]
    if not diagnosis.complete:
        lines = ["The search for a wrong entry ran out of time before it found one."]
    elif definition.method.parameters():
        lines = ["No swap explains it. To look for a wrong entry, give the parameters values with --set."]
    elif diagnosis.unsupported:
        lines = ["No simple slip explains it: so few conditions are at stake that nothing singles out an entry."]
    else:
        lines = ["No simple slip explains it: no single entry, swap or transposition restores the claim."]
    if any(row.autonomous.value == 0 for row in verdict.rows):
        return [Paragraph([*lines, "The weights do not even sum to 1: check the numbers, and the form they are in."])]
    return [Paragraph([*lines, "The claim itself may be wrong."] if diagnosis.complete else lines)]
