"""One file's orders, held against its claims."""

import math
from collections.abc import Iterator
from typing import Any

from bseries_cli.core.accuracy.noise import Settled, for_each_sample, settle
from bseries_cli.core.examination import Examination
from bseries_cli.core.methods.conditions import Fact
from bseries_cli.core.methods.definition import EMBEDDED_ORDER, ORDER, Definition, claim_on
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import Number
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.problems import CLASSES
from bseries_cli.core.trees.kinds import GENERAL
from bseries_cli.core.verdicts.verdict import Answer
from bseries_cli.reports.order.claims import FAILED, LOWER_WITH_TIME, claim_data, claim_lines
from bseries_cli.reports.order.summary import FileResult, Mark, mark
from bseries_cli.reports.precision import Precision
from bseries_cli.reports.wording import accuracy, exactness, order_data, order_number, proviso, undecided_order
from bseries_cli.typeset.document import (
    Block,
    Code,
    Flagged,
    Formula,
    Line,
    Math,
    Paragraph,
    Run,
    joined,
    plain_text,
    runs_of,
)

_LISTED_CHANGES = 30


def file_result(file: str, examination: Examination) -> FileResult:
    """The sections that most methods do not need are imported late, to keep the common case quick."""
    notes, verdicts = _notes(examination), [*_orders(examination), *claim_lines(examination)]
    blocks: list[Block] = [Paragraph([*verdicts, *notes])]
    data = {"file": file} | _data(examination) | {"ok": examination.ok, "notes": list(map(plain_text, notes))}
    data |= {"failed_conditions": [], "suggestions": []} | claim_data(examination)
    if examination.failed:
        from bseries_cli.reports.order.failures import failure_blocks, failure_data

        blocks += failure_blocks(examination)
        data |= failure_data(examination)
    if examination.next_conditions:
        from bseries_cli.reports.order.parameters import parameter_blocks, parameter_data

        blocks += parameter_blocks(examination)
        data |= parameter_data(examination)
    main, *embedded = examination.rows
    summary: list[Line] = [
        Code(file),
        _both_orders(main),
        _both_orders(embedded[0]) if embedded else "-",
        "/".join("-" if one.asked.claimed is None else str(one.asked.claimed) for one in examination.rows),
        exactness(main.order).removeprefix("holds to "),
        "ok" if examination.ok else Flagged("FAILED"),
    ]
    is_remarkable = not examination.ok or _fits_digits(examination) or bool(data["warnings"])
    marks = _marks(examination, data, verdicts)
    return FileResult(examination.definition.name, data, summary, blocks, is_remarkable, marks)


def _both_orders(answer: Answer) -> str:
    number = order_number(answer.order)
    return number if answer.lowest is answer.order else f"{number} ({answer.lowest.value} non-autonomous)"


def _fits_digits(examination: Examination) -> bool:
    return examination.widest_tolerance > examination.judge.tolerance.floor


def _data(examination: Examination) -> dict[str, Any]:
    definition, request, order = examination.definition, examination.request, examination.main.order
    data: dict[str, Any] = {"name": definition.name, "kind": definition.method.family, **order_data(order, ORDER)}
    claims = (
        {ORDER: definition.orders.get(claim_on(examination.main.asked.problem))}
        if examination.main.asked.problem
        else definition.orders
    )
    data |= {
        "claimed_order": claims.get(ORDER),
        EMBEDDED_ORDER: None,
        "claimed_embedded_order": claims.get(EMBEDDED_ORDER),
    }
    data |= {} if request.expect is None else {"expected_order": request.expect}
    data |= {} if request.problem is None else {"problem": request.problem}
    data |= {"exact": order.exact, "digits": order.held_digits if order.worst else None}
    data["tolerance"] = examination.widest_tolerance
    for asked, found, with_time in examination.answers:
        key, number = asked.question.key, found.value if found.is_decided else None
        if asked.question.part is not None:
            data.setdefault(key, []).append(number)
        elif key == claim_on(asked.problem):
            data.setdefault("orders", {})[asked.problem] = number
        else:
            data |= order_data(found, key)
        data |= order_data(with_time, f"nonautonomous_{key}") if with_time else {}
        if asked.problem and proviso(found):
            data.setdefault("provisos", {}).setdefault(asked.problem, proviso(found))
    if (data.get("first_entry_order") or order.value) < order.value:  # the key under which 1.1 gave it
        data["effective_order"] = order.value
    data |= {fact.key: shown.sympy for fact, shown in _facts(examination, examination.main)}
    return data | ({"holds_on": examination.narrower} if examination.narrower else {})


def _facts(examination: Examination, answer: Answer) -> Iterator[tuple[Fact, Formula]]:
    conditions = answer.asked.question.conditions
    for fact in conditions.facts:
        values = for_each_sample(fact.value, list(map(conditions.subject, examination.samples)))
        value = settle(values)
        yield (
            fact,
            Formula(Precision(True).product(_apart_from_one(value, values[0]) if conditions.obstacle else value)),
        )


def _apart_from_one(value: Settled, typed: Number) -> Settled:
    """With enough digits to show that its size is not 1, where a verdict rests on that."""
    gap = 0.0 if free_names([typed]) or not value.digits else abs(magnitude(typed) - 1)
    return value._replace(digits=max(value.digits or 0, 1 + math.ceil(-math.log10(gap)))) if gap else value


def _claim(answer: Answer, examination: Examination) -> list[Run]:
    claimed = answer.asked.claimed
    if claimed is None:
        return []
    if not answer.holds:
        doubt = ", and cannot be confirmed" if answer.may_hold else ""
        return [" ", FAILED, f" order {claimed} is claimed{doubt}."]
    if examination.fails_backward and answer is examination.main:
        return [" The claim holds for h > 0."]
    if not examination.converges:
        return [f" The conditions of the claimed order {claimed} hold."]
    if examination.depends_on_zero_stability:
        doubt = "" if examination.has_zero_stable_interval else ", if there are any"
        return [f" The claimed order {claimed} holds only for values at which the method is zero-stable{doubt}."]
    return [
        " The claim holds." if answer.lowest.value == claimed else f" That is more than the claimed order {claimed}."
    ]


def order_line(examination: Examination, answer: Answer) -> str:
    """The order, with the problems, the parameters and the provisos that it holds for."""
    question, words = answer.asked.question, accuracy(answer.order)
    if any(answer is one for one in examination.rows):
        if (problem := answer.asked.problem or examination.method.kind.problem) != GENERAL:
            words += f" on {CLASSES[problem].description}"
        if answer.lowest is not answer.order:
            words += f" on autonomous problems, and order {order_number(answer.lowest)} on non-autonomous ones"
        if names := question.conditions.subject(examination.method).main_row().parameters():
            words += f" for general values of {', '.join(names)}"
    if proviso(answer.order):
        words += f", provided that {proviso(answer.order)}"
    return f"{_part_name(examination.definition, question.part)}{question.sentence.replace('{}', words)}."


def _orders(examination: Examination) -> Iterator[Line]:
    for answer in examination.answers:
        question = answer.asked.question
        yield [order_line(examination, answer), *_claim(answer, examination)]
        if answer is examination.main or answer.asked.claim == claim_on(answer.asked.problem):
            for fact, shown in _facts(examination, answer):
                yield [Math(fact.symbol, " = ", shown.product), "."]
            yield from filter(None, [question.conditions.obstacle or question.conditions.remark])


def _part_name(definition: Definition, part: int | None) -> str:
    if part is None:
        return ""
    name = definition.part_names[part] if definition.part_names else ""
    return f"Part {part + 1} ({name}) " if name else f"Part {part + 1} "


def _notes(examination: Examination) -> list[Line]:
    definition, order = examination.definition, examination.main.order
    notes: list[Line] = list(definition.remarks) if examination.failed or not examination.main.asked.claimed else []
    notes += definition.notes
    if order.is_decided and (examination.failed or not order.value):  # otherwise rounding may explain them
        notes += definition.method.observations()
    if examination.narrower and examination.converges:
        classes = "; ".join(CLASSES[name].description for name in examination.narrower)
        notes.append(
            f"The claimed order does hold on {classes}. Name such a class under `orders` in a file, or as `problem`."
        )
    notes += _notes_on_nodes(examination)
    notes += _causes(examination)
    notes += _notes_on_digits(examination)
    fails_a_property = any(claim.holds is False for claim in examination.claims)
    if fails_a_property and definition.rounding and len(examination.samples) == 1:
        notes.append("The properties are those of the decimals exactly as they are typed, with no room for rounding.")
    if order.is_lower_bound:
        cause = "through the highest order that is ever checked"
        if order.value == order.conditions.end:
            cause = "before the series ends"
        elif examination.judge.is_stopped_by_max_trees(order):
            cause = "within --max-trees"
        notes.append(order.conditions.why_it_ends or f"No condition fails {cause}.")
    return notes


def _causes(examination: Examination) -> list[Line]:
    main = examination.main
    sets_tolerance = examination.request.tolerance is not None or examination.definition.tolerance is not None
    if not examination.failed and main.lowest is main.order and main.order.value and not sets_tolerance:
        return []
    from bseries_cli.reports.order.causes import cause_lines

    return cause_lines(examination)


def _notes_on_nodes(examination: Examination) -> list[Line]:
    wrong = list(examination.trial.wrong_nodes)
    if not wrong:
        return []
    names = " and ".join(dict.fromkeys(entry.role.name for entry in wrong))
    note: list[Run] = [f"{names} differs from the row sums{' of A' if names == 'c' else ''} at "]
    note += [*joined(Code(str(entry)) for entry in wrong[:6]), ", ..." if wrong[6:] else "", "."]
    is_harmless = not examination.failed and all(one.lowest is one.order for one in examination.rows)
    if is_harmless and not examination.request.problem:
        note.append(" The order is the same on non-autonomous problems.")
    return [note]


def _notes_on_digits(examination: Examination) -> Iterator[str]:
    decimals, order = examination.definition.rounding, examination.main.order
    if decimals and _fits_digits(examination):
        yield (
            f"The table is rounded to {decimals.fewest_digits} digits, so each condition may miss by what that can "
            f"cause, and by at most {examination.widest_tolerance:g}. --tol or --exact overrides it."
        )
    elif order.worst:
        yield f"The tolerance is {examination.judge.tolerance.floor:g}."
    yield from dict.fromkeys(undecided_order(one.lowest) for one in examination.answers if not one.lowest.is_decided)
    if decimals and examination.judge.falls_short(order, decimals):
        yield f"The table prints {decimals.digits} digits, but its conditions hold to only {order.held_digits}."


def _marks(examination: Examination, data: dict[str, Any], verdicts: list[Line]) -> list[Mark]:
    """One error: on the first entry that the likeliest suggestion changes, or else on the first claim that fails."""
    places = examination.definition.claim_locations
    first = next(iter(places.values()), data["file"])
    warnings = [mark("warning", one["message"], first) for one in data["warnings"]]
    if examination.ok:
        return warnings
    warnings = [one for one, own in zip(warnings, data["warnings"], strict=True) if own["kind"] != LOWER_WITH_TIME]
    failed = " ".join(plain_text(line) for line in verdicts if FAILED in runs_of(line))
    if not data["suggestions"]:
        keys = [*(one.asked.claim for one in examination.failed), *data["failed_claims"], ORDER]
        return [mark("error", failed, places.get(keys[0], first)), *warnings]
    best = data["suggestions"][0]
    details = "".join(f" {one['entry']} should be {one['value']}." for one in best.get("changes", [])[:_LISTED_CHANGES])
    return [mark("error", f"{best['message']}{details} {failed}", best["location"] or first), *warnings]
