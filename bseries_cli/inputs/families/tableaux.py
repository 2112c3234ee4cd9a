"""Readers for the families that are given by matrices and weights."""

from bseries_cli.core.families.continuous import ContinuousStage
from bseries_cli.core.families.nystrom import Nystrom
from bseries_cli.core.families.rosenbrock import Rosenbrock, TransformedRosenbrock
from bseries_cli.core.families.runge_kutta import AdditiveRungeKutta, RungeKutta
from bseries_cli.core.families.two_derivative import TwoDerivative
from bseries_cli.core.families.w_method import WMethod
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.entries import Arrays, Entry
from bseries_cli.core.numbers.base import is_zero
from bseries_cli.core.numbers.matrices import is_lower
from bseries_cli.core.trees.kinds import GENERAL, PROBLEMS
from bseries_cli.inputs import limits
from bseries_cli.inputs.families.family import Family
from bseries_cli.inputs.nodes import Section
from bseries_cli.inputs.reader import Reader

_TABLEAU = ("A", "b", "b_embedded", "b_error")
_ROSENBROCK = (*_TABLEAU, "c", "d", "b_dense", "form", "jacobian")


def read_weights(reader: Reader, section: Section, *vectors: str, prefix: str = "", size: int | None = None) -> Arrays:
    """b, with those of the embedded weights and of the other vectors that the file has."""
    b = reader.vector(section, "b", size, prefix)
    for row in "b", "b_velocity":
        if f"{row}_embedded" in section and f"{row}_error" in section:
            section[f"{row}_error"].fail(
                f"give {row}_embedded or {row}_error, not both: {row}_error is {row} - {row}_embedded"
            )
    given = [key for key in ("b_embedded", "b_error", *vectors) if key in section]
    return {"b": b} | {key: reader.vector(section, key, len(b), prefix) for key in given}


def read_tableau(reader: Reader, section: Section, *vectors: str, prefix: str = "", size: int | None = None) -> Arrays:
    stages = len(reader.vector(section, "b", size or reader.stage_count(section, prefix), prefix))
    A = reader.matrix(section, "A", stages, prefix)
    return {"A": A} | read_weights(reader, section, *vectors, prefix=prefix, size=stages)


def read_parts(reader: Reader, section: Section, *keys: str) -> list[Section]:
    nodes = section["parts"].items("parts")
    if not 1 <= len(nodes) <= limits.PARTS:
        section["parts"].fail(f"parts must list from 1 to {limits.PARTS} entries, one for each part of the ODE")
    parts = [Section(node, f"part {number}", ("name", *keys)) for number, node in enumerate(nodes, 1)]
    reader.part_names += [part.text("name") for part in parts]
    return parts


def _dense(reader: Reader, section: Section, arrays: Arrays) -> Arrays:
    """It comes last, since only it may use theta."""
    if "b_dense" not in section:
        return arrays
    return arrays | {"b_dense": reader.polynomials_in_theta(section, "b_dense", len(arrays["b"]))}


def _with_jacobian(section: Section, method: Rosenbrock) -> Method:
    is_exact = "jacobian" not in section or section["jacobian"].choice("jacobian", ("exact", "approximate")) == "exact"
    return method if is_exact else WMethod(method)


def read_problem(section: Section, parts: int) -> str:
    problem = section["problem"].choice("problem", PROBLEMS) if "problem" in section else GENERAL
    if problem != GENERAL and parts != 2:
        section["problem"].fail(f"a {problem} problem has 2 parts, and this method has {parts}")
    return problem


def _runge_kutta(reader: Reader, section: Section) -> Method:
    return RungeKutta(_dense(reader, section, read_tableau(reader, section, "c")))


def _additive(reader: Reader, section: Section) -> Method:
    parts: list[Arrays] = []
    for number, part in enumerate(read_parts(reader, section, *_TABLEAU, "c"), 1):
        size = len(parts[0]["b"]) if parts else None
        parts.append(read_tableau(reader, part, "c", prefix=f"parts[{number}].", size=size))
        if len({"b_embedded" in one or "b_error" in one for one in parts}) > 1:
            part.node.fail("either every part has embedded weights, or none has")
    return AdditiveRungeKutta(parts, read_problem(section, len(parts)))


def _rosenbrock(reader: Reader, section: Section) -> Method:
    arrays = read_tableau(reader, section, "c", "d")
    if isinstance(section["Gamma"].value, str) and len(section["Gamma"].value.split()) == 1 < len(arrays["b"]):
        section["Gamma"].fail("Gamma must be a matrix. One number `gamma` goes with `form: transformed` and C")
    Gamma = reader.matrix(section, "Gamma", len(arrays["b"]), whole=True)
    return _with_jacobian(section, Rosenbrock(_dense(reader, section, arrays | {"Gamma": Gamma})))


def _transformed_rosenbrock(reader: Reader, section: Section) -> Method:
    section.rename("c", "C")  # a file of 1.0 may spell the matrix so
    arrays = read_tableau(reader, section, "c", "d")
    gamma, C = reader.number(section["gamma"], Entry("gamma")), reader.matrix(section, "C", len(arrays["b"]))
    if is_zero(gamma):
        section["gamma"].fail("gamma is 0, and the transformed form divides by it")
    for i, row in enumerate(C):
        for j in range(i, len(row)):
            row[j] = reader.fixed_zero(Entry("C", (i, j)), row[j])
    if not is_lower(C, strictly=True):
        section["C"].fail("C must be strictly lower triangular: the diagonal belongs to gamma")
    return _with_jacobian(section, TransformedRosenbrock(_dense(reader, section, arrays | {"gamma": gamma, "C": C})))


def _nystrom(reader: Reader, section: Section) -> Method:
    arrays = read_tableau(reader, section, "b_velocity_embedded", "b_velocity_error")
    size = len(arrays["b"])
    arrays |= {"A_velocity": reader.matrix(section, "A_velocity", size)} if "A_velocity" in section else {}
    return Nystrom(arrays | {key: reader.vector(section, key, size) for key in ("c", "b_velocity")})


def _two_derivative(reader: Reader, section: Section) -> Method:
    arrays = read_tableau(reader, section, "b2_embedded")
    size = len(arrays["b"])
    return TwoDerivative(arrays | {"A2": reader.matrix(section, "A2", size), "b2": reader.vector(section, "b2", size)})


def _continuous_stage(reader: Reader, section: Section) -> Method:
    return ContinuousStage({"M": reader.matrix(section, "M", None)})


RUNGE_KUTTA = Family("rk", (*_TABLEAU, "c", "b_dense", "form"), _runge_kutta)
ADDITIVE = Family("ark", ("parts", "problem"), _additive, ("parts",))
ROSENBROCK = Family("rosenbrock", (*_ROSENBROCK, "Gamma"), _rosenbrock, ("gamma",))
TRANSFORMED_ROSENBROCK = Family(
    "rosenbrock", (*_ROSENBROCK, "gamma", "C"), _transformed_rosenbrock, ("gamma", "c"), "transformed"
)
NYSTROM = Family(
    "nystrom",
    (*_TABLEAU, "c", "A_velocity", "b_velocity", "b_velocity_embedded", "b_velocity_error"),
    _nystrom,
    ("b_velocity",),
)
TWO_DERIVATIVE = Family("two-derivative", (*_TABLEAU, "A2", "b2", "b2_embedded"), _two_derivative, ("a2",))
CONTINUOUS_STAGE = Family("csrk", ("M",), _continuous_stage, ("m",))
