"""One file's orders, held against its claims."""

from typing import Any

from bseries_cli.core.accuracy.order import whole
from bseries_cli.core.trees.kinds import GENERAL
from bseries_cli.core.verdicts.examination import Examination
from bseries_cli.core.verdicts.verdict import Row, Verdict
from bseries_cli.reports.order.claims import claim_data, claim_lines
from bseries_cli.reports.order.summary import FileResult, Mark, mark
from bseries_cli.reports.wording import (
    PROBLEM_NAMES,
    accuracy,
    exactness,
    held_digits,
    order_data,
    order_number,
    undecided_order,
)
from bseries_cli.typeset.document import Block, Code, Line, Paragraph, frozen, joined, plain_text

_LOST_DIGITS = 5


def file_result(file: str, examination: Examination, expect: int | None) -> FileResult:
    """The sections that most methods do not need are imported late, to keep the common case quick."""
    verdict = examination.verdict
    notes = _notes(verdict)
    blocks: list[Block] = [Paragraph([*_orders(verdict), *claim_lines(examination), *notes])]
    data = {"file": file} | _data(verdict, expect) | {"ok": examination.ok, "notes": list(map(plain_text, notes))}
    data |= {"failed_conditions": [], "suggestions": []} | claim_data(examination)
    if not verdict.ok:
        from bseries_cli.reports.order.failures import failure_blocks, failure_data

        blocks += failure_blocks(examination)
        data |= failure_data(examination)
    if examination.next_conditions:
        from bseries_cli.reports.order.families import family_blocks, family_data

        blocks += family_blocks(examination)
        data |= family_data(examination)
    summary: list[Line] = [
        Code(file),
        _both_orders(verdict.main),
        _both_orders(verdict.embedded) if verdict.embedded else "-",
        "/".join("-" if row.claimed is None else str(row.claimed) for row in verdict.rows),
        exactness(verdict.main.autonomous).removeprefix("holds to "),
        "ok" if examination.ok else "FAILED",
    ]
    is_remarkable = not examination.ok or verdict.tolerance_fits_digits or bool(data["warnings"])
    return FileResult(verdict.definition.name, data, summary, frozen(blocks), is_remarkable, _marks(examination, data))


def _both_orders(row: Row) -> str:
    lower = f" ({row.lowest.value} non-autonomous)" * (row.lowest is not row.autonomous)
    return order_number(row.autonomous) + lower


def _data(verdict: Verdict, expect: int | None) -> dict[str, Any]:
    definition, order = verdict.definition, verdict.main.autonomous
    data: dict[str, Any] = {"name": definition.name, "kind": definition.method.family, **order_data(order, "order")}
    data |= {"claimed_order": definition.claimed_order, "embedded_order": None}
    data |= order_data(verdict.embedded.autonomous, "embedded_order") if verdict.embedded else {}
    data |= {"claimed_embedded_order": definition.claimed_embedded_order}
    data |= {} if expect is None else {"expected_order": expect}
    data |= {
        "exact": order.exact,
        "digits": None if order.exact else held_digits(order),
        "tolerance": verdict.widest_tolerance,
    }
    for row, key in zip(verdict.rows, ("nonautonomous_order", "nonautonomous_embedded_order"), strict=False):
        data |= order_data(row.nonautonomous, key) if row.nonautonomous else {}
    data |= (
        {"part_orders": [part.value if part.is_decided else None for part in verdict.parts]} if verdict.parts else {}
    )
    data |= order_data(verdict.dense, "dense_order") if verdict.dense else {}
    for problem, narrower in verdict.narrower.items():
        data |= order_data(narrower, f"{problem.replace('-', '_')}_problem_order")
    for words, relative in verdict.relatives.items():
        data |= order_data(relative, f"order_{words.lower().replace(' ', '_')}")
    return data


def _claim(row: Row) -> str:
    if row.claimed is None:
        return ""
    if not row.holds and row.may_hold:
        return f" FAILED: order {row.claimed} is claimed, and cannot be confirmed."
    if not row.holds:
        return f" FAILED: order {row.claimed} is claimed."
    return (
        " The claim holds."
        if row.lowest.value == row.claimed
        else f" That is more than the claimed order {row.claimed}."
    )


def _orders(verdict: Verdict) -> list[Line]:
    definition = verdict.definition
    problem = definition.method.kind.problem
    lines: list[Line] = []
    for row, label in zip(verdict.rows, ("The method has", "The embedded method has"), strict=False):
        where = f" on {PROBLEM_NAMES[problem]}" * (problem != GENERAL)
        if row.nonautonomous and row.lowest is row.nonautonomous:
            where += f" on autonomous problems, and order {order_number(row.nonautonomous)} on non-autonomous ones"
        generic = (
            " for general values of " + ", ".join(names) if (names := row.method.without_extras().parameters()) else ""
        )
        lines.append(f"{label} {accuracy(row.autonomous)}{where}{generic}.{_claim(row)}")
    for number, (order, name) in enumerate(zip(verdict.parts, definition.part_names, strict=False), 1):
        lines.append(f"Part {number}{f' ({name})' * bool(name)} alone has {accuracy(order)}.")
    if verdict.dense:
        claim = _claim(Row(definition.method, verdict.dense, None, definition.claimed_dense_order, whole))
        lines.append(f"The dense output has uniform {accuracy(verdict.dense)}.{claim}")
    lines += [f"{words}, it has {accuracy(order)}." for words, order in verdict.relatives.items()]
    lines += [f"On {PROBLEM_NAMES[name]}, it has {accuracy(order)}." for name, order in verdict.narrower.items()]
    return lines


def _notes(verdict: Verdict) -> list[Line]:
    decimals, order = verdict.definition.rounding, verdict.main.autonomous
    notes: list[Line] = [] if verdict.ok and verdict.main.claimed else list(verdict.definition.remarks)
    if not verdict.ok or not order.value:
        notes += [sentence for sentence, changes in verdict.definition.method.other_conventions() if not changes]
    if verdict.time_mismatches:
        entries = [Code(str(entry)) for entry, _ in verdict.time_mismatches]
        harmless = verdict.ok and all(row.lowest is row.autonomous for row in verdict.rows)
        ending = ". The order is the same on non-autonomous problems." if harmless else "."
        notes.append(
            ["c differs from the row sums of A at ", *joined(entries[:6]), ", ..." * (len(entries) > 6), ending]
        )
    if verdict.tolerance_fits_digits and decimals:
        notes.append(
            f"The table is rounded to {decimals.fewest_digits} digits, so each condition may miss by what that can "
            f"cause, and by at most {verdict.widest_tolerance:g}. --tol or --exact overrides it."
        )
    elif not order.exact:
        notes.append(f"The tolerance is {verdict.tolerance.floor:g}.")
    others = [*verdict.parts, *verdict.narrower.values(), *filter(None, [verdict.dense])]
    for one in [*(row.lowest for row in verdict.rows), *others]:
        if not one.is_decided and (remark := undecided_order(one)) not in notes:
            notes.append(remark)
    if (
        decimals
        and not order.exact
        and held_digits(order) < min(decimals.fewest_digits - _LOST_DIGITS, 0.7 * decimals.fewest_digits)
    ):
        notes.append(
            f"The table prints {decimals.digits} digits, but its conditions hold to only {held_digits(order)}."
        )
    if order.is_lower_bound:
        ended = order.value == verdict.main.method.truncation
        notes.append(
            "No condition fails before the series ends." if ended else "No condition fails within --max-trees."
        )
    return notes


def _marks(examination: Examination, data: dict[str, Any]) -> list[Mark]:
    """On the entries that the likeliest suggestion changes, or else on the claim."""
    places = examination.verdict.definition.claim_locations
    first = next(iter(places.values()), data["file"])
    warnings = [mark("warning", one["message"], first) for one in data["warnings"]]
    if examination.ok:
        return warnings
    failed = " ".join(
        text
        for line in [*_orders(examination.verdict), *claim_lines(examination)]
        if "FAILED" in (text := plain_text(line))
    )
    if not data["suggestions"]:
        key = (
            "properties" if examination.verdict.ok else "embedded_order" if examination.verdict.main.holds else "order"
        )
        return [mark("error", failed, places.get(key, first)), *warnings]
    best = data["suggestions"][0]
    details = [(f" {one['entry']} should be {one['value']}.", one["location"]) for one in best.get("changes", [])]
    places_to_mend = details or [("", best["location"])]
    return [
        *(mark("error", f"{best['message']}{more} {failed}", where or first) for more, where in places_to_mend),
        *warnings,
    ]
