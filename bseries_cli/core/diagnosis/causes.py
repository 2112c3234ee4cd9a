"""Says in one sentence what several changes have in common.

The changes are verified as a whole. A sentence links them only by a relation that their numbers show.
"""

from collections.abc import Mapping

from bseries_cli.core.diagnosis import patterns
from bseries_cli.core.diagnosis.case import Case, Cause, Change, Suggestion
from bseries_cli.core.diagnosis.unknowns import Unknown
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.entries import Entry
from bseries_cli.core.numbers.approximation import magnitude, negligible
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.power_series import PowerSeries

_SHARE_OF_A_SHIFT = 0.01  # two shifts that are within the last digits would cancel by chance


def described(case: Case, unknowns: list[Unknown], changes: Mapping[Entry, Change]) -> tuple[str, Cause]:
    """The kind of a suggestion that changes these unknowns, and its cause."""
    first, typed = unknowns[0], list(dict.fromkeys(entry for one in unknowns for entry in one.places))
    if len(changes) == 1:
        return "entry", ()
    if len(first.places) > 1 and all(
        case.definition.value_of(one) in (first.start, -first.start) for one in first.places
    ):
        others = ", and other entries must change with it" if len(changes) > len(first.places) else ""
        return "repeated_value", (f"One wrong value is typed in {len(first.places)} places{others}.",)
    if len(unknowns) == 1 and not case.trial.wrong_nodes.keys() & changes.keys():
        return "repeated_value", (f"`{typed[0]}` is wrong, and `{list(changes)[-1].key}` was computed from it.",)
    for kind, lists in (
        ("row", patterns.lines(case, 0)),
        ("column", patterns.lines(case, 1)),
        ("list", patterns.vectors(case)),
    ):
        for position, (name, entries) in enumerate(lists):
            if set(typed) <= set(entries) and len(typed) > 1:
                if len(typed) == 2 and (added := _added(case, typed, changes)):
                    return "added", added
                copied = "" if kind == "list" else _copied(case, lists, position)
                if len(typed) > 2 or copied:
                    values = [piece for entry in filter(case.fits_shape, entries) for piece in (", ", entry)][1:]
                    return kind, (f"{patterns.capital(name)} should be ", *values, f"{copied}.")
    if len(changes) == 2:
        return "two_entries", ("Two entries must change together.",)
    return "several_entries", (f"{len(changes)} entries must change together.",)


def with_common_cause(case: Case, suggestion: Suggestion, mended: Method) -> Suggestion:
    """Describes a change of two entries as one slip, where their values in the mended method show that it is one."""
    entries = sorted(suggestion.changes)
    if suggestion.kind != "two_entries" or any(entry.key not in mended.arrays for entry in entries):
        return suggestion
    first, second = entries
    typed, rounding = case.method, case.definition.rounding
    shifts = [mended[entry] - typed[entry] for entry in entries]
    allowed = 0.0
    if rounding:
        # The new values are decimals too, and may be as far off as the sum of a row of them.
        allowed = min(10.0 ** (1 - rounding.fewest_digits), _SHARE_OF_A_SHIFT * magnitude(shifts[0]))
    if first.key != second.key:
        return suggestion
    if negligible([mended[first] - typed[second], mended[second] - typed[first]], allowed):
        return suggestion._replace(kind="exchanged", cause=(f"`{first}` and `{second}` are exchanged.",))
    is_one_row = first.place[:-1] == second.place[:-1]
    if not is_one_row or not negligible([shifts[0] + shifts[1]], allowed):
        return suggestion
    words = f"There is one slip: of `{first}` and `{second}`, one follows from the other by the row sum."
    if first.place[-1] == 0:  # papers give the first column as what the row sum leaves
        words = f"There is one slip: `{second}` is wrong, and `{first}` follows from it by the row sum."
    return suggestion._replace(kind="repeated_value", cause=(words,))


def _added(case: Case, typed: list[Entry], changes: Mapping[Entry, Change]) -> Cause:
    value_of = case.definition.value_of
    first, second = sorted(typed, key=lambda entry: not is_zero(value_of(entry)))
    missing = changes[first].value + changes[second].value - value_of(second)
    is_moved = is_zero(value_of(first)) and magnitude(missing) < 1e-9
    what = "polynomial" if isinstance(changes[first].value, PowerSeries) else "weight"
    stages = [entry.place[-1] + 1 for entry in (first, second) if entry.place]
    return (
        (f"In `{first.key}`, the {what} of stage {stages[0]} was added to that of stage {stages[1]}.",)
        if is_moved and stages
        else ()
    )


def _copied(case: Case, lines: list[patterns.Listed], position: int) -> str:
    own = lines[position].entries
    for other in lines[position + 1 : position + 2] + lines[max(position - 1, 0) : position]:
        pairs = [(a, b) for a, b in zip(own, other.entries, strict=False) if case.fits_shape(a) and case.fits_shape(b)]
        if sum(not is_zero(case.method[a]) for a, _ in pairs) > 1 and all(
            case.method[a] == case.method[b] for a, b in pairs
        ):
            is_longer = sum(map(case.fits_shape, other.entries)) > len(pairs)
            return f": it repeats {'the start of ' if is_longer else ''}{other.name.partition(' of ')[0]}"
    return ""
