"""Readers for the families that are given by matrices and weights."""

from bseries_cli.core.families.continuous import ContinuousStage
from bseries_cli.core.families.nystrom import Nystrom
from bseries_cli.core.families.rosenbrock import Rosenbrock, TransformedRosenbrock
from bseries_cli.core.families.runge_kutta import AdditiveRungeKutta, RungeKutta
from bseries_cli.core.families.two_derivative import TwoDerivative
from bseries_cli.core.methods.base import DENSE_KEY, Arrays, Entry, Method
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.trees.kinds import GENERAL, PROBLEMS
from bseries_cli.inputs import limits
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.nodes import Section
from bseries_cli.inputs.reader import Reader

_TABLEAU = ("A", "b", "b_embedded", "b_error")


def _tableau(reader: Reader, section: Section, *vectors: str, prefix: str = "", size: int | None = None) -> Arrays:
    """A and b, with those of the embedded weights and of the other vectors that the file has."""
    b = reader.vector(section, "b", size, prefix)
    arrays: Arrays = {"A": reader.matrix(section, "A", len(b), prefix), "b": b}
    if "b_embedded" in section and "b_error" in section:
        section["b_error"].fail("give b_embedded or b_error, not both: b_error is b - b_embedded")
    given = [key for key in ("b_embedded", "b_error", *vectors) if key in section]
    return arrays | {key: reader.vector(section, key, len(b), prefix) for key in given}


def read_problem(section: Section, parts: int) -> str:
    problem = section["problem"].choice("problem", PROBLEMS) if "problem" in section else GENERAL
    if problem != GENERAL and parts != 2:
        section["problem"].fail(f"a {problem} problem has 2 parts, and this method has {parts}")
    return problem


def _runge_kutta(reader: Reader, section: Section) -> Method:
    arrays = _tableau(reader, section, "c")
    if DENSE_KEY in section:
        arrays[DENSE_KEY] = reader.polynomials_in_theta(section, DENSE_KEY, len(arrays["b"]))
    return RungeKutta(arrays)


def _additive(reader: Reader, section: Section) -> Method:
    nodes = section["parts"].items("parts")
    if not 1 <= len(nodes) <= limits.PARTS:
        section["parts"].fail(f"parts must list from 1 to {limits.PARTS} tableaux")
    parts: list[Arrays] = []
    for number, node in enumerate(nodes, 1):
        part = Section(node, f"part {number}", ("name", *_TABLEAU, "c"))
        parts.append(
            _tableau(reader, part, "c", prefix=f"parts[{number}].", size=len(parts[0]["b"]) if parts else None)
        )
        reader.part_names.append(part.text("name"))
        if len({"b_embedded" in one or "b_error" in one for one in parts}) > 1:
            node.fail("either every part has embedded weights, or none has")
    return AdditiveRungeKutta(parts, read_problem(section, len(parts)))


def _rosenbrock(reader: Reader, section: Section) -> Method:
    arrays = _tableau(reader, section)
    if isinstance(section["Gamma"].value, str) and len(section["Gamma"].value.split()) == 1 < len(arrays["b"]):
        section["Gamma"].fail("Gamma must be a matrix. One number `gamma` goes with `form: transformed` and C")
    return Rosenbrock(arrays | {"Gamma": reader.matrix(section, "Gamma", len(arrays["b"]), whole=True)})


def _transformed_rosenbrock(reader: Reader, section: Section) -> Method:
    arrays = _tableau(reader, section)
    gamma, C = reader.number(section["gamma"], Entry("gamma")), reader.matrix(section, "C", len(arrays["b"]))
    if is_zero(gamma):
        section["gamma"].fail("gamma is 0, and the transformed form divides by it")
    if not is_lower(C, strictly=True):
        section["C"].fail("C must be strictly lower triangular: the diagonal belongs to gamma")
    return TransformedRosenbrock(arrays | {"gamma": gamma, "C": C})


def _nystrom(reader: Reader, section: Section) -> Method:
    arrays = _tableau(reader, section, "b_velocity_embedded")
    return Nystrom(arrays | {key: reader.vector(section, key, len(arrays["b"])) for key in ("c", "b_velocity")})


def _two_derivative(reader: Reader, section: Section) -> Method:
    arrays = _tableau(reader, section, "b2_embedded")
    size = len(arrays["b"])
    return TwoDerivative(arrays | {"A2": reader.matrix(section, "A2", size), "b2": reader.vector(section, "b2", size)})


def _continuous_stage(reader: Reader, section: Section) -> Method:
    return ContinuousStage({"M": reader.matrix(section, "M", None)})


RUNGE_KUTTA = Family("rk", (*_TABLEAU, "c", DENSE_KEY), _runge_kutta)
ADDITIVE = Family("ark", ("parts", "problem"), _additive, ("parts",))
ROSENBROCK = Family("rosenbrock", (*_TABLEAU, "Gamma", "form"), _rosenbrock, ("gamma",))
TRANSFORMED_ROSENBROCK = Family(
    "rosenbrock", (*_TABLEAU, "gamma", "C", "form"), _transformed_rosenbrock, ("gamma", "c"), "transformed"
)
NYSTROM = Family("nystrom", (*_TABLEAU, "c", "b_velocity", "b_velocity_embedded"), _nystrom, ("b_velocity",))
TWO_DERIVATIVE = Family("two-derivative", (*_TABLEAU, "A2", "b2", "b2_embedded"), _two_derivative, ("a2",))
CONTINUOUS_STAGE = Family("csrk", ("M",), _continuous_stage, ("m",))
