"""The keys that name a tree in JSON, written as text, since there can be millions."""

from collections.abc import Iterator

from bseries_cli.core.progress import tracked
from bseries_cli.core.trees.level_sequences import LevelSequences
from bseries_cli.core.trees.table import TreeTable

_ONE_DIGIT, _LISTED = b"0123456789".ljust(256, b"*"), [f", {k}" for k in range(256)]


def trees_in_json(table: TreeTable, order: int) -> Iterator[str]:
    """For each tree through this order, without the braces."""
    trees, sequences = tracked(table.through(order), "writing"), LevelSequences(table).through(order)
    for _, (levels, colors), symmetry, density in zip(trees, sequences, table.symmetry, table.density, strict=False):
        names = f'{_listed(levels)}], "colors": [{_listed(colors)}' if colors else _listed(levels)
        yield f'"levels": [{names}], "order": {len(levels)}, "symmetry": {symmetry}, "density": {density}'


def _listed(numbers: bytes) -> str:
    """Such as 1, 2, 2. Both ways are faster than `join`."""
    digits = numbers.translate(_ONE_DIGIT).decode()
    return numbers.decode("latin1").translate(_LISTED)[2:] if "*" in digits else digits.replace("", ", ")[2:-2]
