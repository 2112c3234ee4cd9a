"""Methods whose numbers are all unknowns, for their order conditions as equations."""

from collections.abc import Callable
from math import comb
from typing import Any, NamedTuple

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.commutator_free import CrouchGrossman
from bseries_cli.core.families.exponential import Exponential
from bseries_cli.core.families.exponential_rosenbrock import ExponentialRosenbrock
from bseries_cli.core.families.gark import Gark, block_key
from bseries_cli.core.families.general_linear import GeneralLinear
from bseries_cli.core.families.multirate import MriGark
from bseries_cli.core.families.multistep import Multistep
from bseries_cli.core.families.nystrom import Nystrom
from bseries_cli.core.families.rosenbrock import Rosenbrock
from bseries_cli.core.families.runge_kutta import AdditiveRungeKutta, RungeKutta
from bseries_cli.core.families.splitting import Splitting
from bseries_cli.core.families.two_derivative import TwoDerivative
from bseries_cli.core.families.w_method import WMethod
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.definition import BLANK, Restriction
from bseries_cli.core.methods.entries import Arrays, role_of
from bseries_cli.core.notation.layout import tidy
from bseries_cli.core.notation.text import FILE
from bseries_cli.core.numbers import polynomials
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector
from bseries_cli.core.numbers.power_series import PowerSeries, power_series
from bseries_cli.core.numbers.rational_functions import RationalFunction, variable
from bseries_cli.core.numbers.symbols import free_names
from bseries_cli.core.trees.kinds import VELOCITY_DEPENDENT, TreeKind

MOST_UNKNOWNS = 2000  # of a template. The memory for its symbols grows with the square of their number


def largest_condition(family: str, size: int, explicit: bool, order: int) -> tuple[int, int]:
    """Return about how many terms the longest polynomial condition has, and how many unknowns there are."""
    if family == "multistep":
        return size, 2 * size
    if explicit or family in ("rosenbrock", "w-method", "splitting"):
        terms = comb(size + order - 2, order) * 2 ** (order - 2) if order > 1 else size
        return terms, 2 * size if family == "splitting" else comb(size + 1, 2)
    return int(size**order), size * (size + 1)


class Shape(NamedTuple):
    """Its symbols are a21 and b1, or a2_21 and b2_1 in part 2; from ten stages on, a10_1."""

    size: int
    explicit: bool
    kind: TreeKind
    order: int

    def vector(self, prefix: str) -> Vector:
        return [variable(f"{prefix}{i}") for i in range(1, self.size + 1)]

    def matrix(self, prefix: str, above: int | None = None) -> Matrix:
        """Entries may stand up to `above` places above the diagonal."""
        rows, separator = range(1, self.size + 1), "_" if self.size > 9 else ""
        above = above if above is not None else -1 if self.explicit else self.size
        return [[variable(f"{prefix}{i}{separator}{j}") if j - i <= above else ZERO for j in rows] for i in rows]

    def functions(self, matrix: Matrix, name: str, terms: int | None = None) -> Matrix:
        """Each symbol a21 becomes a21_0 + a21_1 z + ..."""

        def expanded(symbol: Number) -> Number:
            powers = range(terms or self.order)
            return power_series((variable(f"{own}_{k}") for own in free_names([symbol]) for k in powers), name)

        return [list(map(expanded, row)) for row in matrix]

    def tableau(self, part: str = "") -> Arrays:
        return {"A": self.matrix(f"a{part}"), "b": self.vector(f"b{part}")}


def _rosenbrock(shape: Shape) -> Arrays:
    return {"A": shape.matrix("a", -1), "b": shape.vector("b"), "Gamma": shape.matrix("gamma", 0)}


def _nystrom(shape: Shape) -> Method:
    arrays = shape.tableau() | {"c": shape.vector("c"), "b_velocity": shape.vector("bv")}
    return Nystrom(arrays | ({"A_velocity": shape.matrix("av")} if shape.kind.problem == VELOCITY_DEPENDENT else {}))


def _multistep(shape: Shape) -> Method:
    """With as many steps as the shape has stages."""
    parts = range(1, shape.kind.colors + 1)
    prefixes = {f"parts[{k}].beta": f"beta{k}_" for k in parts} if len(parts) > 1 else {"beta": "beta"}
    arrays = {
        key: [
            *(variable(f"{prefix}{j}") for j in range(shape.size)),
            ZERO if shape.explicit else variable(f"{prefix}{shape.size}"),
        ]
        for key, prefix in prefixes.items()
    }
    return Multistep({"alpha": [*(variable(f"alpha{j}") for j in range(shape.size)), ONE], **arrays})


def _general_linear(shape: Shape) -> Method:
    """With two values, of which the first is y."""
    U = [[ONE, u] for u in shape.vector("u")]
    B, V = [shape.vector("b1_"), shape.vector("b2_")], [[ONE, variable("v12")], [ZERO, variable("v22")]]
    return GeneralLinear({"A": shape.matrix("a"), "U": U, "B": B, "V": V}, 0)


def _gark(shape: Shape) -> Method:
    parts = range(max(shape.kind.colors, 2))
    blocks = {block_key(q, r): shape.matrix(f"a{q + 1}{r + 1}_") for q in parts for r in parts}
    return Gark(blocks | {f"b[{q + 1}]": shape.vector(f"b{q + 1}_") for q in parts}, len(parts))


UNKNOWN_METHODS: dict[str, Callable[[Shape], Method]] = {
    "rk": lambda shape: RungeKutta(shape.tableau()),
    "ark": lambda shape: AdditiveRungeKutta(
        [shape.tableau(f"{k}_") for k in range(1, shape.kind.colors + 1)], shape.kind.problem
    ),
    "rosenbrock": lambda shape: Rosenbrock(_rosenbrock(shape)),
    "w-method": lambda shape: WMethod(Rosenbrock(_rosenbrock(shape))),
    "nystrom": _nystrom,
    "two-derivative": lambda shape: TwoDerivative(
        shape.tableau() | {"A2": shape.matrix("a2_"), "b2": shape.vector("b2_")}
    ),
    "multistep": _multistep,
    "general-linear": _general_linear,
    "exponential": lambda shape: Exponential(
        {
            "A": shape.functions(shape.matrix("a"), "z"),
            "b": shape.functions([shape.vector("b")], "z")[0],
            "c": shape.vector("c"),
        }
    ),
    "exponential-rosenbrock": lambda shape: ExponentialRosenbrock(
        {"A": shape.functions(shape.matrix("a", -1), "z"), "b": shape.functions([shape.vector("b")], "z")[0]}
    ),
    "gark": _gark,
    "commutator-free": lambda shape: CrouchGrossman({"A": shape.matrix("a", -1), "b": shape.vector("b")}),
    "multirate": lambda shape: MriGark(
        {"Gamma": shape.functions(shape.matrix("gamma", -1), "tau", 2), "c": [ZERO, *shape.vector("c")[1:]]}
    ),
    "splitting": lambda shape: Splitting(
        [
            (k, variable(f"{'abcdefgh'[k]}{i + 1}" if k < 8 else f"s{k + 1}_{i + 1}"))
            for i in range(shape.size)
            for k in range(max(shape.kind.colors, 2))
        ],
        shape.kind.problem,
    ),
}


def unknown_method(family: str, shape: Shape) -> Method:
    if family not in UNKNOWN_METHODS:
        raise BSeriesError(f"unknown kind {family!r}. Known: {', '.join(UNKNOWN_METHODS)}")
    return UNKNOWN_METHODS[family](shape)


_FILE_KEYS: dict[str, dict[str, Any]] = {
    "w-method": {"kind": "rosenbrock", "jacobian": "approximate"},
    "general-linear": {"solution": "1"},
    "commutator-free": {"form": "crouch-grossman"},
}


# Later powers of z do not enter the conditions of the classical order.
_POLYNOMIALS_IN_Z = Restriction(
    "Each coefficient was taken to be a polynomial in z. Any function with the same first terms has the same order.",
    loses_existence=False,
)
RESTRICTIONS = {
    "general-linear": Restriction("The method was taken to carry two values, of which the first is y."),
    "commutator-free": Restriction("The method was taken to be an explicit one in the form of Crouch and Grossman."),
    "multirate": Restriction("The method was taken to be explicit, with couplings that are linear in tau."),
    "exponential": _POLYNOMIALS_IN_Z,
    "exponential-rosenbrock": _POLYNOMIALS_IN_Z,
}


def unknown_file(family: str, size: int, explicit: bool, order: int) -> dict[str, Any]:
    """The keys of a method file with ? for each number. A function has parameters for its coefficients."""
    if size > 40:
        raise BSeriesError("the stages are limited to 40")
    shape = Shape(size, explicit, TreeKind(2 if family in ("ark", "splitting") else 1), order)
    # Their number grows at most with the square of the stages, so a small member tells it in time.
    small = min(size, 8)
    if len(unknown_method(family, shape._replace(size=small)).parameters()) * (size / small) ** 2 > MOST_UNKNOWNS:
        raise BSeriesError(f"{size} stages of this kind have too many unknowns: the limit is about {MOST_UNKNOWNS:,}")
    method = unknown_method(family, shape)

    def typed(value: Any) -> Any:
        if isinstance(value, list):
            is_row = value and isinstance(value[0], list)
            return [typed(polynomials.trimmed(one) if is_row else one) for one in value]
        return BLANK if isinstance(value, RationalFunction) else FILE.formula(tidy(value, factored=False))

    keys: dict[str, Any] = {"kind": family, **_FILE_KEYS.get(family, {})}
    keys["parameters"] = free_names(value for _, value in method.entries() if isinstance(value, PowerSeries))
    if family == "splitting":
        return keys | {"steps": [{"part": 1 + k % 2, "step": BLANK} for k in range(2 * size)]}
    if family == "gark":
        A = [[typed(method.arrays[block_key(q, r)]) for r in (0, 1)] for q in (0, 1)]
        return keys | {"A": A, "b": [[BLANK] * size] * 2}
    for key, array in method.arrays.items():
        if part := role_of(key).part:
            keys.setdefault("parts", [{}, {}])[part - 1][role_of(key).name] = typed(array)
        else:
            keys[key] = typed(array)
    return keys
