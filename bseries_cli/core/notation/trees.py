"""The ways to write a tree: as a drawing, a differential, or a level sequence."""

from collections.abc import Mapping
from functools import cache
from itertools import count
from typing import Any

from bseries_cli.core.notation.formulas import Either, Notation, Script, Sketch, interleaved, row, separated, spaced
from bseries_cli.core.notation.sums import index_letter
from bseries_cli.core.trees.level_sequences import LevelSequences, canonical_children
from bseries_cli.core.trees.table import TreeTable

EMPTY_TREE: Mapping[str, Any] = {"levels": [], "order": 0, "symmetry": 1, "density": 1}


class TreeNotation:
    def __init__(self, table: TreeTable) -> None:
        self.table = table
        self.sequences = LevelSequences(table)
        self._is_colored = table.kind.colors > 1
        self._symbols = [self._colored("f", color + 1) for color in range(table.kind.colors + table.kind.timed)]
        self._differentials: dict[int, Notation] = {}
        self._forms: dict[tuple[int, int], Notation] = {}

    def data(self, tree: int) -> dict[str, Any]:
        """The keys that name a tree in JSON."""
        levels, colors = self.sequences(tree)
        keys: dict[str, Any] = {"levels": list(levels)}
        if self._is_colored or self.table.kind.timed:
            keys["colors"] = list(colors)
        return keys | {"order": len(levels), "symmetry": self.table.symmetry[tree], "density": self.table.density[tree]}

    def _colored(self, symbol: Notation, color: int) -> Notation:
        return Script(symbol, color) if self._is_colored else symbol

    def differential(self, tree: int) -> Notation:
        """Such as f''(f'f, f)."""
        if tree == self.table.time_leaf:
            return Either("∂t", Script("∂", "t"))
        if tree not in self._differentials:
            children = list(map(self.differential, self.table.children(tree)))
            head = _derivative(self._symbols[self.table.color[tree]], len(children))
            self._differentials[tree] = (
                row(head, "(", *interleaved(children, ", "), ")") if len(children) > 1 else row(head, *children)
            )
        return self._differentials[tree]

    def _nodes(self, tree: int) -> list[tuple[int, int, list[int]]]:
        """For each node, depth first: its level, its colour, and its children."""
        nodes: list[tuple[int, int, list[int]]] = []
        path: list[int] = []
        for level, color in zip(*self.sequences(tree), strict=True):
            del path[level - 1 :]
            if path:
                nodes[path[-1]][2].append(len(nodes))
            path.append(len(nodes))
            nodes.append((level, color, []))
        return nodes

    def sketch(self, tree: int) -> Sketch:
        """A parent is centred on its children."""
        nodes, leaves = self._nodes(tree), count()
        places = [0.0 if children else float(next(leaves)) for _, _, children in nodes]
        below: dict[int, float] = {}
        for k, (_, _, children) in reversed(list(enumerate(nodes))):
            if children:
                places[k] = (places[children[0]] + places[children[-1]]) / 2
                below |= dict.fromkeys(children, places[k])
        return Sketch(tuple((places[k], node[0] - 1, node[1], below.get(k, 0)) for k, node in enumerate(nodes)))

    def brackets(self, tree: int) -> Notation:
        """Butcher's: [[•] •]."""
        children = list(map(self.brackets, self.table.children(tree)))
        return self._colored(row("[", separated(children), "]") if children else "•", self.table.color[tree] + 1)

    def levels(self, tree: int) -> Notation:
        """The level sequence, with each node's colour as an index if there are colours."""
        nodes = zip(*self.sequences(tree), strict=True)
        return row("[", separated((self._colored(str(level), color) for level, color in nodes), ", "), "]")

    def index_form(self, tree: int, first: int = 1) -> Notation:
        """Such as f^j_kl f^k f^l. The root has the letter with the number `first`."""
        start, starts, forms = first + 1, [], []
        for child in canonical_children(self.table, tree):
            if (key := (child, start)) not in self._forms:
                self._forms[key] = self.index_form(child, start)
            forms.append(self._forms[key])
            starts.append(start)
            start += self.table.order[child]
        return spaced([_indexed(self._symbols[self.table.color[tree]], first, tuple(starts)), *forms])


@cache
def _derivative(symbol: Notation, times: int) -> Notation:
    return Script(symbol, upper=f"({times})") if times > 3 else row(symbol, "'" * times)


@cache
def _indexed(symbol: Notation, upper: int, lower: tuple[int, ...]) -> Notation:
    return Script(Script(symbol, upper=index_letter(upper)), "".join(map(index_letter, lower)) or None)
