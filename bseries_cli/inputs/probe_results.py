"""Reads the numbers that a solver printed after one step on the test problem."""

import re
from itertools import groupby

from flint import fmpq

from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.probing.problem import MIRROR_SCALE, printed_problem, printed_size
from bseries_cli.core.probing.weights import DOUBLE, SINGLE, Measured, definition_of
from bseries_cli.core.trees.kinds import TreeKind
from bseries_cli.core.trees.table import tree_table
from bseries_cli.inputs import limits
from bseries_cli.inputs.decimals import is_printed_single, rounded_decimals
from bseries_cli.inputs.sources import Source
from bseries_cli.inputs.spelling import quoted
from bseries_cli.inputs.tokens import NUMBER, Literal, Token, read_literal

_NUMBER = re.compile(r"[-+−]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?")
_FEWEST_DIGITS = 7
_ROUNDINGS = {SINGLE: 32, DOUBLE: 1000}  # how many times its precision a step's arithmetic may lose
_PRINT = "Print all digits, as with %.17g in C, or es25.17e3 in Fortran"


def read_result(source: Source, step: fmpq) -> Definition:
    words = re.findall(r"[^\s,;\[\]]+", source.text)
    for position, word in enumerate(words, 1):
        if not _NUMBER.fullmatch(word):
            is_lost = re.fullmatch(r"(?i)[-+]?(nan|inf).*", word)
            cause = "The step failed" if is_lost else "The file must hold the numbers of y, and nothing else"
            raise BSeriesError(
                f"{source.label}: entry {position} is {quoted(word)}, which is no finite number. {cause}"
            )
    sizes = [printed_size(order) for order in range(1, limits.PROBED_ORDER + 1)]
    if len(words) not in sizes:
        near = min(sizes, key=lambda size: abs(size - len(words)))
        raise BSeriesError(
            f"{source.label}: there are {len(words):,} numbers, and no test problem has that many unknowns. "
            f"That of order {sizes.index(near) + 1} has {near:,}. Print all of y, and nothing else"
        )
    order = sizes.index(len(words)) + 1
    literals = [read_literal(Token(NUMBER, word.lstrip("+-−"), 0)) for word in words]
    epsilon, units = _precision(literals, source.label)
    problem, table = printed_problem(order), tree_table(TreeKind(timed=True))
    trees = problem.trees + problem.trees[: problem.mirrored]
    scales = [
        step ** table.order[tree] * (MIRROR_SCALE if k >= len(problem.trees) else 1) for k, tree in enumerate(trees)
    ]
    values = [
        float(one.value / scale) * (-1 if word[0] in "-−" else 1)
        for word, one, scale in zip(words, literals, scales, strict=True)
    ]
    largest = {
        n: max(abs(v) for _, v in group)
        for n, group in groupby(zip(problem.trees, values, strict=False), lambda pair: table.order[pair[0]])
    }
    measured = [
        Measured(value, float(unit / abs(scale)) + _ROUNDINGS[epsilon] * epsilon * largest[table.order[tree]])
        for tree, value, unit, scale in zip(trees, values, units, scales, strict=True)
    ]
    for tree, first, second in zip(trees, measured, measured[len(problem.trees) :], strict=False):
        if abs(first.value - second.value) > 10 * (first.noise + second.noise) + 1e-7:
            raise BSeriesError(
                f"{source.label}: this step is no B-series method: a weight of order {table.order[tree]} is "
                f"{first.value:.9g}, but {second.value:.9g} in an unknown that is scaled by {MIRROR_SCALE}. A limiter "
                "can cause that, or a start at another state than y = 0"
            )
    definition = definition_of({"": dict(zip(problem.trees, measured, strict=False))}, table, order + 1, order + 1)
    if abs(values[0] - 1) > LOOSEST_TOLERANCE:
        hint = f"The first number says that the step had the size {values[0] * float(step):.9g}. Is --step right?"
        definition = definition._replace(remarks=(hint,))
    return definition._replace(name=source.label)


def _precision(literals: list[Literal], label: str) -> tuple[float, list[fmpq]]:
    """That of the arithmetic, and for each number half a unit in its last place."""
    inexact = [one for one in literals if one.value.q & (one.value.q - 1) or one.value.p.bit_length() > 16]
    digits, places = max((one.digits for one in inexact), default=17), {one.places for one in literals}
    is_fixed = len(places) == 1 and len({one.digits for one in literals}) > 1
    digits = min(digits, *places) if is_fixed and inexact else digits
    if digits < _FEWEST_DIGITS and (is_fixed or rounded_decimals([inexact], False)):
        raise BSeriesError(f"{label}: the numbers have only {digits} digits, too few to decide an order. {_PRINT}")
    is_single = bool(inexact) and all(is_printed_single(one) for one in inexact) and digits >= _FEWEST_DIGITS
    digits = digits if digits >= _FEWEST_DIGITS else 17
    exponents = (-one.places if is_fixed and inexact else one.digits - one.places - digits for one in literals)
    units = [fmpq(10) ** k / 2 * bool(one.value or is_fixed) for one, k in zip(literals, exponents, strict=True)]
    return SINGLE if is_single else DOUBLE, units
