"""Readers for the families whose entries are functions: of z, or of tau."""

from contextlib import suppress

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.exponential import Exponential
from bseries_cli.core.families.exponential_rosenbrock import ExponentialRosenbrock
from bseries_cli.core.families.multirate import MriGark, MultirateInfinitesimalStep
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.entries import Arrays, Entry
from bseries_cli.core.numbers.base import ZERO, Matrix, Number, is_zero
from bseries_cli.core.numbers.taylor import taylor_polynomial
from bseries_cli.inputs import rows
from bseries_cli.inputs.entries import with_rational_constants
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.families.tableaux import read_tableau
from bseries_cli.inputs.nodes import Section
from bseries_cli.inputs.reader import Reader


def _exponential(reader: Reader, section: Section) -> Method:
    closed_forms: dict[Number, Number] = {}

    def expand(function: Number) -> Number:
        polynomial = taylor_polynomial(function, "z")
        with suppress(ZeroDivisionError, BSeriesError):  # the reader reports that
            closed_forms[with_rational_constants(polynomial)] = function  # the entry as the method will hold it
        return polynomial

    reader.expand = expand
    arrays = read_tableau(reader, section)
    arrays["c"] = reader.vector(section, "c", len(arrays["b"]))
    reader.require_constants("z", section, arrays, "c")
    return Exponential(arrays, dict(closed_forms))


def _exponential_rosenbrock(reader: Reader, section: Section) -> Method:
    reader.expand = lambda number: taylor_polynomial(number, "z")
    arrays = read_tableau(reader, section)
    arrays["A"][0] = [reader.fixed_zero(Entry("A", (0, j)), value) for j, value in enumerate(arrays["A"][0])]
    if not all(map(is_zero, arrays["A"][0])):
        section["A"].fail("A starts with an empty row [], for the stage y itself")
    return ExponentialRosenbrock(arrays)


def _mri_gark(reader: Reader, section: Section) -> Method:
    reader.read_polynomials_in("tau")
    c = reader.vector(section, "c")
    c[0] = reader.fixed_zero(Entry("c", (0,)), c[0])
    if not is_zero(c[0]) or len(c) < 2:
        section["c"].fail("c starts at 0, for the stage y itself, and has the time of each further stage")
    rule = "Gamma has a row for each entry of c. The first is empty, and no stage uses a later one"
    sizes = [0, *range(2, len(c) + 1)]
    arrays: Arrays = {"Gamma": _square(reader.whole_rows(section["Gamma"], "Gamma", sizes, rule)), "c": c}
    if "Gamma_embedded" in section:
        arrays["Gamma_embedded"] = reader.row(section["Gamma_embedded"], Entry("Gamma_embedded"), len(c), rule)
    reader.require_constants("tau", section, arrays, "c")
    return MriGark(arrays)


def _infinitesimal_step(reader: Reader, section: Section) -> Method:
    reader.read_polynomials_in("tau")
    size = len(rows.rows(section["A"], "A"))
    if size < 2:
        section["A"].fail("A needs an empty first row, for the stage y itself, and a row for each further stage")
    rule = "A, D and G have a row for each stage. The first is empty, and D and G use only the stages before"
    arrays = {"A": _square(reader.whole_rows(section["A"], "A", [0, *range(2, size + 1)], rule))}
    arrays |= {key: _square(reader.whole_rows(section[key], key, range(size), rule)) for key in "DG" if key in section}
    reader.require_constants("tau", section, arrays, "D", "G")
    return MultirateInfinitesimalStep(arrays)


def _square(matrix: Matrix) -> Matrix:
    return [row + [ZERO] * (len(matrix) - len(row)) for row in matrix]


_TAU = ("tau", "τ")
EXPONENTIAL = Family("exponential", ("c", "A", "b", "b_embedded", "b_error"), _exponential, ("kind",), variable=("z",))
EXPONENTIAL_ROSENBROCK = Family(
    "exponential-rosenbrock", ("A", "b", "b_embedded", "b_error"), _exponential_rosenbrock, ("kind",), variable=("z",)
)
MRI_GARK = Family(
    "multirate", ("c", "Gamma", "Gamma_embedded", "form"), _mri_gark, ("gamma", "c", "!b"), "mri-gark", _TAU
)
INFINITESIMAL_STEP = Family(
    "multirate", ("A", "D", "G", "form"), _infinitesimal_step, ("a", "!b", "!gamma", "kind"), "mis", _TAU
)
