"""The modifying integrator of a tableau, without the substitution law."""

from flint import fmpq

from bseries_cli.core.methods.stages import Stages
from bseries_cli.core.numbers.base import ONE, ZERO, Vector, dot
from bseries_cli.core.series.flows import Logarithm, Transport
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.table import TreeTable


def modifying_by_stages(stages: Stages, table: TreeTable, truncation: int) -> Series:
    """The modifying integrator of a tableau, by carrying the unknown field to each stage. Much faster."""
    field: Vector = []
    logarithms = {i: Logarithm(table, truncation) for i in range(stages.size) if stages.moves(i)}
    slopes = {i: Transport(table, truncation, log.field, ZERO) for i, log in logarithms.items()}
    inverse_sums = [1 / dot(b, [ONE] * len(b)) for b in stages.b]
    for order in range(1, truncation + 1):
        trees = table.of_order(order)
        colors, zeros = table.color[trees.start : trees.stop], [ZERO] * len(trees)
        by_stage = [slopes[i].from_lower_orders(order) if i in slopes else zeros for i in range(stages.size)]
        lower = list(zip(*by_stage, strict=True))
        values = [
            (fmpq(1, table.density[tree]) - dot(stages.b[color], known)) * inverse_sums[color]
            for tree, color, known in zip(trees, colors, lower, strict=True)
        ]
        field += values
        if order < truncation:
            whole = [[k + value for k in known] for known, value in zip(lower, values, strict=True)]
            for i, stage in logarithms.items():
                stage.accept(order, [dot(stages.A[c][i], k) for c, k in zip(colors, whole, strict=True)])
                slopes[i].accept(order, values)
    return Series(table, truncation, ZERO, field)
