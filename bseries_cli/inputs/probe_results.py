"""Reads the numbers that a solver printed after one step on the test problem."""

import re
from collections import defaultdict
from collections.abc import Iterator

from flint import arb, fmpq

from bseries_cli.core.accuracy.tolerance import LOOSEST_TOLERANCE
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.methods.entries import MAIN
from bseries_cli.core.numbers.approximation import from_float
from bseries_cli.core.probing.measured import DOUBLE, SINGLE, measured_series
from bseries_cli.core.probing.printed import MIRROR_SCALE, PrintedProblem
from bseries_cli.core.probing.single_constants import remark_on_single_constants
from bseries_cli.inputs import limits
from bseries_cli.inputs.decimals import is_printed_single, rounded_decimals
from bseries_cli.inputs.sources import Source
from bseries_cli.inputs.spelling import quoted
from bseries_cli.inputs.tokens import NUMBER, Literal, Token, read_literal

_NUMBER = re.compile(r"[-+−]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdDf][-+]?[0-9]+)?")
# What a language prints around the numbers to name their type.
_TYPE_NAMES = re.compile(
    r"""
    [0-9]+-element\ [^\n]*:         # Julia's display:  6-element Vector{Float32}:
    | \b(?:Big)?Float[0-9]*(?=\[)   # Julia:  Float32[...]
    | \bFloat[0-9]+Array\([0-9]+\)  # JavaScript:  Float64Array(6) [...]
    | \b(?:[aA]rray|tensor|np\.float[0-9]+)(?=\()  # NumPy, JAX and PyTorch:  array([...], dtype=float32)
    | \bdtype=[\w.]+
    """,
    re.VERBOSE,
)
_FEWEST_DIGITS = 7
_ROUNDINGS = {SINGLE: 32, DOUBLE: 1000}  # how many times its precision a step's arithmetic may lose
_BLIND_SPOTS = (
    "This test problem starts at t = 0 and y = 0, so it cannot show a step that forgets t or y, "
    "nor with h = 1 one that "
    "misplaces h. The one from --shifted can."
)
_PRINT = "Print all digits, as with %.17g in C, or es25.17e3 in Fortran"


def read_result(source: Source, problem: PrintedProblem, step: fmpq | None) -> Definition:
    """The problem's order follows from how many numbers there are."""
    words = _words(source)
    sizes = [problem._replace(order=order).size() for order in range(1, limits.PROBED_ORDER + 1)]
    if len(words) not in sizes:
        near = min(sizes, key=lambda size: abs(size - len(words)))
        raise BSeriesError(
            f"{source.label}: there are {len(words):,} numbers, and no test problem has that many unknowns. That of "
            f"order {sizes.index(near) + 1} has {near:,}. Print all of y, and nothing else, and give --parts or "
            "--problem as for the test problem"
        )
    problem, step = problem._replace(order=sizes.index(len(words)) + 1), step or problem.step
    measured: dict[int, tuple[float, float]] = {}
    for tree, (ratio, radius) in _ratios(words, problem, step, source.label):
        first, own = measured.setdefault(tree, (ratio, radius))
        if abs(first - ratio) > 10 * (radius + own) + 1e-7 and abs(measured[0][0] - 1) < LOOSEST_TOLERANCE:
            raise BSeriesError(
                f"{source.label}: this step is no B-series method: a weight of order {problem.table.order[tree]} is "
                f"{first:.9g} times the exact one, but {ratio:.9g} times in an unknown that is scaled by "
                f"{MIRROR_SCALE}. A limiter can cause that, or a start at another state than the problem's"
            )
    definition = measured_series({MAIN: measured}, problem.table, problem.order + 1, problem.order + 1)
    if abs(measured[0][0] - 1) > LOOSEST_TOLERANCE:
        size = measured[0][0] * float(step)
        hint = f"The first number says that the step had the size {size:.9g}. Is --step right, and --shifted?"
        definition = definition._replace(remarks=(hint,))
    elif remark := remark_on_single_constants(definition):
        definition = definition._replace(remarks=(remark,))
    return definition._replace(name=source.label, notes=() if problem.shifted else (_BLIND_SPOTS,))


def _words(source: Source) -> list[str]:
    text = _TYPE_NAMES.sub(" ", re.sub(r"(?m)^ *#( .*)?$", "", source.text))  # NumPy's savetxt writes such a header
    if not text.strip():
        raise BSeriesError(f"{source.label}: there are no numbers. Did the solver run, and print y?")
    if _has_decimal_commas(text):
        raise BSeriesError(f"{source.label}: the numbers seem to have decimal commas. Print them with points")
    if (bracketed := re.search(r"\([0-9.]+\)", text)) and not re.search("[-−][0-9.]", re.sub("[eEdDf]-", "", text)):
        raise BSeriesError(
            f"{source.label}: {quoted(bracketed[0])} may be a spreadsheet's negative number. Write it with a minus sign"
        )
    words = re.findall(r"""[^\s,;\[\]()"']+""", text)
    for position, word in enumerate(words, 1):
        if not _NUMBER.fullmatch(word):
            is_lost = re.fullmatch(r"(?i)[-+]?(nan|inf).*", word)
            cause = "The step failed" if is_lost else "The file must hold the numbers of y, and nothing else"
            cause = "The printing has left out entries: print each one" if word in ("...", "…", "⋮") else cause
            raise BSeriesError(
                f"{source.label}: entry {position} is {quoted(word)}, which is no finite number. {cause}"
            )
    return [word.replace("f", "e") for word in words]  # Julia writes 1.5f-3 in single precision


def _has_decimal_commas(text: str) -> bool:
    """Whether no number has a point, and commas stand only within what something else parts, as in 0,5; 1,25."""
    fields = re.findall(r'[^\s;"\[\]()]+', re.sub(r",\s", " ", text))
    return "." not in text and max((field.count(",") for field in fields), default=0) == 1


def _ratios(
    words: list[str], problem: PrintedProblem, step: fmpq, label: str
) -> Iterator[tuple[int, tuple[float, float]]]:
    """For each unknown: its tree, its ratio to the exact value, and the radius of that."""
    literals = [read_literal(Token(NUMBER, word.lstrip("+-−"), 0)) for word in words]
    (epsilon, units), table, unknowns = _precision(literals, label), problem.table, problem.unknowns()
    read, largest = [], defaultdict[int, float](float)
    for word, literal, unit, unknown, shift in zip(
        words, literals, units, unknowns, problem.shifts(unknowns), strict=True
    ):
        if (tree := unknown.tree) is not None:
            order, exact = table.order[tree], unknown.unit * step ** table.order[tree]
            ratio = float(arb(((-literal.value if word[0] in "-−" else literal.value) - fmpq(shift, 64)) / exact))
            largest[order] = max(largest[order], abs(ratio) / table.density[tree])
            read.append(
                (tree, ratio, float(arb((unit + 4 * order * from_float(epsilon) * problem.shifted) / abs(exact))))
            )
    for tree, ratio, radius in read:
        yield tree, (ratio, radius + _ROUNDINGS[epsilon] * epsilon * largest[table.order[tree]] * table.density[tree])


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
