"""The problem y' = λ(y − p(t)) + p'(t), and the weak stage order.

For p = t^m the stages should have the values C_m and the slopes D_m. They miss by B D_m − C_m.
"""

from functools import cache, partial, reduce
from operator import add, sub

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Conditions, Values
from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.notation.formulas import Notation, Script, Words, row
from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, dot
from bseries_cli.core.numbers.matrices import linear_map
from bseries_cli.core.problems.problem import DoesNotApply, Problem, Vanishes
from bseries_cli.core.problems.stiff_limit import R_INFINITY, caveats, damping_of, inverse_of, stages_of

_LEGEND = (
    row("B = A + Γ, W = ", Script("B", upper="-1")),
    row(Script("d", "m"), " = m ", Script("c", upper="m−1")),
    Words("Powers of c go by entries. For a Rosenbrock method d_2 is 2 (c + d), and c itself is c + d."),
)


def _powers(stages: Stages, m: int) -> tuple[Vector, Vector]:
    """C_m and D_m. The term with ∂f/∂t changes the first of each that it can."""
    c = stages.times(0)
    shifted = list(map(add, c, stages.time_slopes())) if stages.Gamma else c
    slopes = [time * 2 for time in shifted] if m == 2 else [time ** (m - 1) * m for time in c]
    return shifted if m == 1 else [time**m for time in c], slopes


def _last_power(stages: Stages) -> int:
    """Each defect meets a recurrence in m, so it vanishes for all m if it does this far."""
    return 2 * stages.size + 3


class WeakStageOrder(Conditions):
    """A key is m and a power of B."""

    legend = _LEGEND

    def __init__(self, stages: Stages) -> None:
        self._size, self.ceiling = stages.size, _last_power(stages)

    def keys(self, order: int) -> list[tuple[int, int]]:
        return [(order, power) for power in range(self._size)]

    def values(self, method: Method) -> Values:
        stages = stages_of(method)
        B = linear_map(stages.with_jacobian(0))

        @cache
        def defect(m: int, power: int) -> Vector:
            values, slopes = _powers(stages, m)
            return B(defect(m, power - 1)) if power else list(map(sub, B(slopes), values))

        return lambda key: dot(stages.b[0], defect(*key))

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
    diverges = "Since |R(∞)| > 1, an error grows at every step: the method diverges on these problems."
    remark = f"That is the global order at a fixed, very large |λ|.{factor}{caveats(method, damping)}"
    return _ErrorTerms(stages, level).but(remark=remark, obstacle=diverges if damping == 1 else "", facts=[R_INFINITY])


def _listed(method: Method) -> Conditions:
    remark = (
        "These are for any method. Where they hold for all m, as with stiff accuracy, b W (W c^m − d_m) = 0 decides."
    )
    return _ErrorTerms(stages_of(method), 0).but(ceiling=None, remark=remark)


PROTHERO_ROBINSON = Problem(
    "prothero-robinson", "Prothero-Robinson problems, y' = λ(y − p(t)) + p'(t)", _conditions, listed=_listed
)
