"""Conditions on products of flows, one for each Lyndon word."""

from collections.abc import Iterable, Mapping
from math import factorial
from typing import Any

from bseries_cli.core.methods.base import Method
from bseries_cli.core.methods.conditions import Conditions, Values
from bseries_cli.core.methods.entries import step_entry
from bseries_cli.core.notation.formulas import Notation, Script, Words, row, separated
from bseries_cli.core.numbers.base import ONE, ZERO, Number
from bseries_cli.core.series.commutators import (
    Word,
    bracket,
    in_brackets,
    is_lyndon,
    lyndon_words,
    product_weights,
    weighted_words,
    word_weights,
)
from bseries_cli.core.trees.kinds import LINEAR, TreeKind, highest_order


def chain_name(word: Word, letters: int) -> dict[str, Any]:
    """The JSON keys of the tree without branches on which the parts act in this order."""
    colors = {"colors": list(word[::-1])} if letters > 1 else {}
    size = len(word)
    return {"levels": list(range(1, size + 1)), **colors, "order": size, "symmetry": 1, "density": factorial(size)}


class Commutators(Conditions):
    """Once the lower orders hold, a splitting's error is a sum of commutators, and each of them must vanish."""

    def __init__(self, parts: int) -> None:
        self._parts = parts

    def keys(self, order: int) -> list[Word]:
        return lyndon_words(self._parts, order)

    def values(self, method: Method) -> Values:
        of_word = word_weights([(part, step) for part, step in method.factors() if isinstance(part, int)])
        error = in_brackets(lambda word: of_word(word) - self.span ** len(word) / factorial(len(word)), self._parts)
        return lambda word: error(word) if word[1:] else of_word(word)

    def wanted(self, key: Word) -> Number:
        return ZERO if key[1:] else ONE

    def scale(self, key: Word) -> int:
        return factorial(len(key))

    def left(self, key: Word) -> Notation:
        return Words(f"the coefficient of {bracket(key)}" if key[1:] else f"the sum of the steps of part {key[0]}")

    def name(self, key: Word) -> Mapping[str, Any]:
        return chain_name(key, self._parts) | {"word": list(key), "bracket": bracket(key)}

    def reach(self, most: int) -> int:
        return highest_order(TreeKind(self._parts, LINEAR), most)


class StepsOfAnyMethod(Conditions):
    """What makes a composition of one consistent method reach an order, whatever that method is.

    Its step is exp(h Y_1 + h² Y_2 + ...), so the composition has a coefficient for each word in the Y_k.
    A symmetric method has no Y_k with an even k.
    """

    def __init__(self, is_symmetric: bool) -> None:
        self.base_order = 2 if is_symmetric else 1

    def keys(self, order: int) -> Iterable[Word]:
        return filter(is_lyndon, weighted_words(order, self.base_order))

    def values(self, method: Method) -> Values:
        steps = [step for entry, step in method.entries() if entry == step_entry(entry.role.step or 0)]
        return product_weights(len(steps), lambda k, letter: steps[k] ** letter)

    def wanted(self, key: Word) -> Number:
        return ONE if sum(key) == 1 else ZERO

    def scale(self, key: Word) -> int:
        return factorial(sum(key))

    def left(self, key: Word) -> Notation:
        return row(Words("the coefficient of "), separated(Script("Y", letter) for letter in key))

    def reach(self, most: int) -> int:
        return most.bit_length()
