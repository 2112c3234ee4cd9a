"""The causes of a low order that were put to the test, each with what removing it gave."""

from collections.abc import Iterator

from bseries_cli.core.examination import Examination
from bseries_cli.core.methods.definition import DENSE_ORDER, EMBEDDED_ORDER
from bseries_cli.core.verdicts import causes
from bseries_cli.reports.wording import accuracy
from bseries_cli.typeset.document import Line, formula, joined

_LISTED_NODES = 12
_WHOSE_ORDER = {EMBEDDED_ORDER: "the embedded ", DENSE_ORDER: "the dense "}


def cause_lines(examination: Examination) -> list[Line]:
    return [*_conventions(examination), *_nodes(examination), *_tolerances(examination)]


def _conventions(examination: Examination) -> Iterator[Line]:
    suggestions = examination.diagnosis.suggestions if examination.diagnosis else []
    if any(suggestion.kind == "convention" for suggestion in suggestions):
        return
    undone = causes.undone_conventions(examination.trial, examination.main)
    if len(undone) > 1:
        yield "The numbers fit more than one cause equally well."
    for number, (sentence, order) in enumerate(undone):
        if len(undone) > 1:
            sentence = f"{'Or' if number else 'Either'} {sentence[0].lower()}{sentence[1:]}"
        yield f"{sentence} With that undone, the order is {accuracy(order).removeprefix('order ')}."


def _nodes(examination: Examination) -> Iterator[Line]:
    trial, main = examination.trial, examination.main
    keys = {entry.key for entry in trial.wrong_nodes}
    if main.lowest is main.order or len(keys) != 1:
        return
    sums = [value for entry, value in trial.method.row_sums().items() if entry.key in keys]
    order = causes.order_with_row_sums(trial, main) if len(sums) <= _LISTED_NODES else None
    if order:
        digits = 12 if trial.definition.rounding else None
        shown = joined(formula(value, digits) for value in sums)
        yield ["With the row sums, ", *shown, f", it would have order {order.value} there too."]


def _tolerances(examination: Examination) -> Iterator[Line]:
    trial = examination.trial
    for answer in examination.failed or [examination.main]:
        order = causes.order_at_fitting_tolerance(trial, answer)
        if order:
            whose = _WHOSE_ORDER.get(answer.asked.claim, "the ")
            where = f" on {answer.asked.problem} problems" if answer.asked.problem else ""
            yield (
                f"With the tolerance that fits the table's digits, {whose}order{where} is "
                f"{accuracy(order).removeprefix('order ')}. `bseries refine` looks for exact numbers near these."
            )
            break
    tolerance = causes.sufficient_tolerance(trial, examination.failed)
    if tolerance:
        yield (
            f"No claimed condition misses by more than {tolerance:g}. "
            f"If you accept that, allow it with --tol {tolerance:g}."
        )
