"""Linear multistep methods: Σ alpha_j y_(n+j) = h Σ beta_j f(y_(n+j)), oldest first, with a beta for each part."""

from collections.abc import Iterator

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.families.general_linear import NO_ONE_STEP_METHOD, Coefficients, GeneralLinear
from bseries_cli.core.methods.base import Arrays, Entry, Method, Weights
from bseries_cli.core.notation.sums import Spelled, Statement, coefficient, summed
from bseries_cli.core.numbers import matrices, polynomials
from bseries_cli.core.numbers.approximation import magnitude
from bseries_cli.core.numbers.base import ONE, ZERO, Matrix, Number, Vector, is_zero, total
from bseries_cli.core.numbers.polynomials import Polynomial
from bseries_cli.core.trees.kinds import LINEAR, TreeKind
from bseries_cli.core.trees.level_sequences import LevelSequences
from bseries_cli.core.trees.table import TreeTable

_NO_ROOT = f"1 is no simple root of Σ alpha_j w^j. That is, {NO_ONE_STEP_METHOD}"


class Multistep(GeneralLinear):
    family = "multistep"
    legend = ("The oldest value has j = 0.",)

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays, 0, len(arrays) - 1)

    def _betas(self) -> Matrix:
        return [row for key, row in self.arrays.items() if key != "alpha"]

    def coefficients(self) -> Coefficients:
        """Each of the old values is a stage, and so is the new one."""
        *alpha, last = self.arrays["alpha"]
        U = [*matrices.identity(len(alpha)), [-value / last for value in alpha]]
        A = [[[ZERO] * len(U)] * len(alpha) + [[value / last for value in beta]] for beta in self._betas()]
        return Coefficients(A, U, [matrix[1:] for matrix in A], U[1:])

    def _weights_of_y(self) -> Vector:
        return [ONE] * (len(self.arrays["alpha"]) - 1)

    @property
    def condition_kind(self) -> TreeKind:
        return self.kind._replace(problem=LINEAR)

    def is_condition(self, table: TreeTable, tree: int) -> bool:
        """One for each order and part."""
        return len(set(LevelSequences(table)(tree)[1])) == 1

    def preconditions(self) -> list[Statement]:
        return [Statement(summed([coefficient("α", "j")]), ZERO, total(self.arrays["alpha"]))]

    def condition_denominator(self) -> Number:
        alpha = self.arrays["alpha"]
        slope = total(polynomials.derivative(alpha))
        if is_zero(slope) and is_zero(total(alpha)):
            raise BSeriesError(_NO_ROOT)
        return ONE if is_zero(slope) else slope

    def condition_weights(self, table: TreeTable) -> Weights:
        """Those of Φ, once the lower orders hold."""
        alpha, betas, scale = self.arrays["alpha"], self._betas(), self.condition_denominator()

        def weight(tree: int) -> Number:
            q, beta = table.order[tree], betas[table.color[tree]]
            defect = total(a * j**q - b * (q * j ** (q - 1)) for j, (a, b) in enumerate(zip(alpha, beta, strict=True)))
            value: Number = (1 - defect / scale) / table.density[tree]
            return value

        return weight

    def statement(self, table: TreeTable, tree: int, found: Number) -> Statement:
        q, mark = table.order[tree], table.color[tree] + 1 if self.kind.colors > 1 else None
        first = summed([coefficient("α", "j"), coefficient("j", "", q)])
        second = summed([coefficient("β", "j", mark=mark), *[coefficient("j", "", q - 1)] * (q > 1)])
        factor = f"{q} " * (q > 1)
        left = Spelled(f"{first.text} − {factor}{second.text}", f"{first.latex} - {factor}{second.latex}")
        return Statement(left, ZERO, (1 - found * table.density[tree]) * self.condition_denominator())

    def highest_possible_order(self) -> int:
        return 2 * (len(self.arrays["alpha"]) - 1)

    def has_unknown_start(self) -> bool:
        return False

    def parts(self) -> list[Method]:
        betas = self._betas()
        return [Multistep({"alpha": self.arrays["alpha"], "beta": beta}) for beta in betas if len(betas) > 1]

    def propagation(self) -> Polynomial:
        return list(self.arrays["alpha"])

    def stability_polynomials(self) -> list[list[Polynomial]]:
        return [[[a, -b] for a, b in zip(self.arrays["alpha"], beta, strict=True)] for beta in self._betas()]

    def other_conventions(self) -> Iterator[tuple[str, dict[Entry, Number]]]:
        reverse = {entry: self.arrays[entry.key][~entry.place[0]] for entry, _ in self.entries()}
        yield "The coefficients are listed newest first, as Dedalus and Nektar++ store them.", reverse
        if magnitude(total(self.arrays["alpha"])) > 1e-6:
            yield f"{_NO_ROOT}.", {}
