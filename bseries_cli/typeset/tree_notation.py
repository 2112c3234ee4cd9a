"""The ways to write a tree: as a drawing, a differential, or a level sequence."""

from itertools import count
from typing import Any

from bseries_cli.core.notation.sums import index_letters, superscript
from bseries_cli.core.notation.text import subscript
from bseries_cli.core.trees.level_sequences import LevelSequences
from bseries_cli.core.trees.table import TreeTable
from bseries_cli.typeset.document import Math


class Picture(Math):
    is_tree = True


class Drawing(Picture):
    """A tree. LaTeX draws it, and the other formats show its differential."""

    def __init__(self, notation: "TreeNotation", tree: int) -> None:
        self._notation, self._tree = notation, tree

    @property
    def text(self) -> str:
        return self._notation.differential(self._tree)

    @property
    def latex(self) -> str:
        return self._notation.picture(self._tree)

    @property
    def differential(self) -> str:
        return self._notation.differential(self._tree, latex=True)

    @property
    def outline(self) -> str:
        """The level sequence, with each node's colour as an index if there are colours."""
        is_colored = self._notation.table.kind.colors > 1
        nodes = zip(*self._notation.sequences(self._tree), strict=True)
        return f"[{', '.join(str(level) + subscript(color) * is_colored for level, color in nodes)}]"


class TreeNotation:
    def __init__(self, table: TreeTable) -> None:
        self.table = table
        self.sequences = LevelSequences(table)
        self._is_colored = table.kind.colors > 1
        self._differentials: dict[tuple[int, bool], str] = {}

    def data(self, tree: int) -> dict[str, Any]:
        """The keys that name a tree in JSON."""
        if tree < 0:
            return {"levels": [], "order": 0, "symmetry": 1, "density": 1}  # the empty tree
        levels, colors = self.sequences(tree)
        named: dict[str, Any] = {"levels": list(levels)}
        if self._is_colored or self.table.kind.timed:
            named["colors"] = list(colors)
        named["order"], named["symmetry"], named["density"] = (
            len(levels),
            self.table.symmetry[tree],
            self.table.density[tree],
        )
        return named

    def differential(self, tree: int, latex: bool = False) -> str:
        """Such as f''(f'f, f)."""
        if tree == self.table.time_leaf:
            return r"\partial_t" if latex else "∂t"
        if (tree, latex) not in self._differentials:
            children, part = self.table.children(tree), self.table.color[tree] + 1
            text = "f" + ((f"_{{{part}}}" if latex else subscript(part)) if self._is_colored else "")
            if len(children) > 3:
                text += f"^{{({len(children)})}}" if latex else f"⁽{superscript(len(children))}⁾"
            else:
                text += "'" * len(children)
            inner = (r",\allowbreak " if latex else ", ").join(self.differential(child, latex) for child in children)
            self._differentials[tree, latex] = f"{text}({inner})" if len(children) > 1 else text + inner
        return self._differentials[tree, latex]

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

    def picture(self, tree: int) -> str:
        """Lists x/y/colour/parent's x for the macro in the LaTeX templates. A parent is centred on its children."""
        nodes, leaves = self._nodes(tree), count()
        places = [0.0 if children else float(next(leaves)) for _, _, children in nodes]
        below: dict[int, float] = {}
        for k, (_, _, children) in reversed(list(enumerate(nodes))):
            if children:
                places[k] = (places[children[0]] + places[children[-1]]) / 2
                below |= dict.fromkeys(children, places[k])
        listed = (f"{places[k]:g}/{level - 1}/{color}/{below.get(k, 0):g}" for k, (level, color, _) in enumerate(nodes))
        return rf"\bseriestree{{{','.join(listed)}}}"

    def outline(self, tree: int) -> Math:
        """The picture, or Butcher's brackets where there are no pictures: [[•] •]."""

        def brackets(node: int) -> str:
            children = " ".join(map(brackets, self.table.children(node)))
            return (f"[{children}]" if children else "•") + subscript(self.table.color[node] + 1) * self._is_colored

        return Picture(brackets(tree), self.picture(tree))

    def index_form(self, tree: int) -> Math:
        """Such as f^j_kl f^k f^l."""
        nodes = self._nodes(tree)
        names = list(zip(index_letters(1), nodes, strict=False))
        texts, latexes = [], []
        for name, (_, color, children) in names:
            lower = "".join(names[child][0] for child in children)
            texts.append(f"f{subscript(color) * self._is_colored}^{name}" + f"_{lower}" * bool(lower))
            lower = f"{color},{lower}".rstrip(",") if self._is_colored else lower
            latexes.append(f"f^{{{name}}}" + f"_{{{lower}}}" * bool(lower))
        return Math(" ".join(texts), r"\allowbreak ".join(latexes))
