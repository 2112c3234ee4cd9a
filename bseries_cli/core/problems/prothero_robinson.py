"""The problem y' = λ(y − p(t)) + p'(t), and the weak stage order.

For p = t^m the stages should have the values C_m and the slopes D_m. They miss by B D_m − C_m.
"""

import math
from functools import cache, partial, reduce
from operator import add, sub

from bseries_cli.core.accuracy.noise import Samples, noise_of
from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Conditions, Values
from bseries_cli.core.methods.rounding import FINEST_DIGITS
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.formulas import Notation, Script, Words, row
from bseries_cli.core.numbers.approximation import from_float, magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, dot, is_zero, raised
from bseries_cli.core.numbers.matrices import linear_map, transposed
from bseries_cli.core.problems.problem import DoesNotApply, Problem, Vanishes
from bseries_cli.core.problems.stiff_limit import R_INFINITY, damping_of, divergence, inverse_of, provisos, stages_of

_LEGEND = (
    row("B = A + Γ, W = ", Script("B", upper="-1")),
    row(Script("d", "m"), " = m ", Script("c", upper="m−1")),
    Words("Powers of c go by entries. For a Rosenbrock method d_2 is 2 (c + d), and c itself is c + d."),
)


def _powers(stages: Stages, m: int) -> tuple[Vector, Vector]:
    """C_m and D_m. The term with ∂f/∂t changes the first of each that it can."""
    c = stages.times(0)
    shifted = list(map(add, c, stages.time_slopes())) if stages.Gamma else c
    slopes = [time * 2 for time in shifted] if m == 2 else [raised(time, m - 1) * m for time in c]
    return shifted if m == 1 else [raised(time, m) for time in c], slopes


def _last_power(stages: Stages) -> int:
    """Each defect meets a recurrence in m, so it vanishes for all m if it does this far."""
    return 2 * stages.size + 3


class _Factors:
    """The two vectors whose product is a condition of the weak stage order."""

    def __init__(self, method: Method) -> None:
        self._stages = stages_of(method)
        B = self._stages.with_jacobian(0)
        self._from_left, self._from_right = linear_map(B), linear_map(transposed(B))
        self.defect = cache(self._defect)
        self.weights = cache(self._weights)

    def _defect(self, m: int) -> Vector:
        """B D_m − C_m."""
        values, slopes = _powers(self._stages, m)
        return list(map(sub, self._from_left(slopes), values))

    def _weights(self, power: int) -> Vector:
        """b B^power."""
        return self._from_right(self.weights(power - 1)) if power else self._stages.b[0]


def _size(samples: Samples[Vector]) -> float:
    """The 2-norm of a vector. It is 1 for one that may be 0, whose noise must not be magnified."""
    if not samples:
        return 1.0
    size = math.hypot(*map(magnitude, samples[0]))
    noise = math.hypot(*map(noise_of, zip(*samples, strict=True)))
    return size if size > max(noise, 10.0**-FINEST_DIGITS) else 1.0


class WeakStageOrder(Conditions):
    """b B^l (B D_m − C_m) = 0 for every power l below the number of stages. A key is m and l.

    Both factors can be tiny: for Radau IIA with 7 stages, the first product that is not 0 is 5e-10. So a miss is
    taken relative to their sizes.
    """

    legend = _LEGEND

    def __init__(self, stages: Stages, methods: Samples[Method] = ()) -> None:
        """The sizes are those in `methods`: the method, with its disturbed copies. Without any, misses are absolute."""
        self._size, self.ceiling = stages.size, _last_power(stages)
        self._factors = cache(lambda: [_Factors(method.in_balls()) for method in methods])
        self._size_of_defect = cache(lambda m: _size([factors.defect(m) for factors in self._factors()]))
        self._size_of_weights = cache(lambda power: _size([factors.weights(power) for factors in self._factors()]))

    def keys(self, order: int) -> list[tuple[int, int]]:
        return [(order, power) for power in range(self._size)]

    def values(self, method: Method) -> Values:
        factors = _Factors(method)

        def value(key: tuple[int, int]) -> Number:
            m, power = key
            defect = factors.defect(m)
            return ZERO if all(map(is_zero, defect)) else dot(factors.weights(power), defect)

        return value

    def scale(self, key: tuple[int, int]) -> Number:
        m, power = key
        size = self._size_of_defect(m) * self._size_of_weights(power)
        return 1 / from_float(size) if 0 < size < math.inf else ONE

    def left(self, key: tuple[int, int]) -> Notation:
        m, power = key
        return row("b ", Script("B", upper=power), " (B ", Script("d", m), " − ", Script("c", upper=m), ")")


class _ErrorTerms(Conditions):
    """The error is Σ e(m, l) h^(m−l)/λ^l. A key is m and l. For a very large λ, the lowest `level` l decides."""

    legend = _LEGEND

    def __init__(self, stages: Stages, level: int) -> None:
        self._level, self.ceiling = level, _last_power(stages)

    def keys(self, order: int) -> list[tuple[int, int]]:
        if order > 1:
            return [(order + self._level - 1, self._level)]
        lower = [(m, level) for level in range(self._level) for m in range(1, (self.ceiling or 0) + 1)]
        return lower + [(m, self._level) for m in range(1, self._level + 1)]

    def values(self, method: Method) -> Values:
        stages = stages_of(method)
        W = linear_map(inverse_of(stages))

        def term(key: tuple[int, int]) -> Number:
            values, slopes = _powers(stages, key[0])
            vector = list(map(sub, W(values), slopes)) if key[1] else W(values)
            return dot(stages.b[0], reduce(lambda one, _: W(one), range(key[1]), vector))

        return term

    def wanted(self, key: tuple[int, int]) -> Number:
        return ZERO if key[1] else ONE

    def left(self, key: tuple[int, int]) -> Notation:
        m, level = key
        inner = row("W ", Script("c", upper=m))
        return (
            row("b ", Script("W", upper=level if level > 1 else None), " (", inner, " − ", Script("d", m), ")")
            if level
            else row("b ", inner)
        )


def _conditions(method: Method, vanishes: Vanishes) -> Conditions:
    stages = stages_of(method)
    inverse_of(stages)
    if (damping := damping_of(method, vanishes)) == 0:
        raise DoesNotApply(
            "|R(∞)| = 1, so it does not damp the errors of earlier steps, and no one power of h gives its error"
        )

    def terms(level: int, one: Method) -> Vector:
        conditions = _ErrorTerms(stages, level)
        found = conditions.values(one)
        return [found((m, level)) - conditions.wanted((m, level)) for m in range(1, _last_power(stages) + 1)]

    level = next((level for level in range(stages.size) if not vanishes(partial(terms, level))), stages.size)
    factor = f" The error also has the factor 1/λ^{level}.".replace("^1.", ".") if level else ""
    return _ErrorTerms(stages, level).but(
        facts=[R_INFINITY],
        remark=f"That is the global order at a fixed, very large |λ|.{factor}",
        provisos=provisos(method, damping),
        obstacle=divergence(method, "an error") if damping == 1 else "",
    )


def _listed(method: Method) -> Conditions:
    remark = (
        "These are for any method. Where they hold for all m, as with stiff accuracy, b W (W c^m − d_m) = 0 decides."
    )
    return _ErrorTerms(stages_of(method), 0).but(ceiling=None, remark=remark)


PROTHERO_ROBINSON = Problem(
    "prothero-robinson",
    "Prothero-Robinson problems, y' = λ(y − p(t)) + p'(t)",
    _conditions,
    listed=_listed,
    has_time=True,
)
