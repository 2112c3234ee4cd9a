"""The stiff order conditions on the embedded weights of an exponential method, which are linear in them."""

from collections.abc import Iterator
from functools import partial
from math import factorial

from flint import fmpq

from bseries_cli.core.families.exponential import Exponential, of_z_power
from bseries_cli.core.making.linear import NoisyMatrix
from bseries_cli.core.making.rows import NewRow
from bseries_cli.core.methods.base import Method, embedded_row
from bseries_cli.core.numbers.base import ONE, ZERO, Vector, dot
from bseries_cli.core.numbers.power_series import of_power
from bseries_cli.core.numbers.taylor import TAYLOR_TERMS
from bseries_cli.core.problems.parabolic import stiff_conditions


def stiff_equations(row: NewRow, order: int) -> Iterator[NoisyMatrix]:
    """One identity in z at a time, the most needed first."""
    if isinstance(row.method, Exponential):
        for condition in stiff_conditions(order):
            yield row.residuals([condition._replace(owner=condition.owner.viewed(embedded_row))])
    else:
        for power in 0, *range(2, order):
            yield row.rows(partial(_rosenbrock_defects, power))


def _rosenbrock_defects(power: int, method: Method) -> Vector:
    """The Taylor terms of b̂_1(z) − φ_1(z) for the power 0, and else of Σ b̂_i(z) c_i^k − k! φ_(k+1)(z).

    See Hochbruck, Ostermann and Schweitzer (2009). The remainder has no term of the power 1.
    """
    A, b = (embedded_row(method).arrays[key] for key in ("A", "b"))
    factors = [of_power(line[0], 0) ** power for line in A] if power else [ONE, *[ZERO] * (len(b) - 1)]
    return [
        dot(of_z_power(b, n), factors) - fmpq(factorial(power), factorial(n + power + 1)) for n in range(TAYLOR_TERMS)
    ]
