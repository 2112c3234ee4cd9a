"""The Lyndon basis of the free Lie algebra. A word lists parts from 1, in the order in which they act.

The words are the trees without branches, read from the leaf to the root. The bracket is [f, g] = g'f − f'g.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from itertools import groupby
from operator import itemgetter
from typing import Any, TypeAlias

from flint import fmpq

from bseries_cli.core.numbers.base import ONE, ZERO, Number, Vector, is_zero, total
from bseries_cli.core.series.truncated import Series
from bseries_cli.core.trees.kinds import LINEAR
from bseries_cli.core.trees.table import NO_TREE, TreeTable

Word: TypeAlias = bytes


def word_of(table: TreeTable, tree: int) -> Word:
    letters = [table.color[tree] + 1]
    while (tree := table.right[tree]) != NO_TREE:
        letters.append(table.color[tree] + 1)
    return bytes(letters[::-1])


def tree_of(table: TreeTable, word: Word) -> int:
    table.of_order(len(word))
    return reduce(lambda tree, letter: table.graft(letter - 1, tree), word[1:], word[0] - 1)


def is_lyndon(word: Word) -> bool:
    return all(word < word[k:] for k in range(1, len(word)))


@cache
def lyndon_words(letters: int, length: int) -> list[Word]:
    """In lexicographic order, by Duval's algorithm."""
    found, word = [], [0]
    while word:
        word[-1] += 1
        if len(word) == length:
            found.append(bytes(word))
        word = (word * length)[:length]
        while word and word[-1] == letters:
            word.pop()
    return found


@cache
def halves(word: Word) -> tuple[Word, Word]:
    right = min(word[k:] for k in range(1, len(word)))
    return word[: -len(right)], right


def bracket(word: Word) -> str:
    """The standard bracketing, such as [1,[1,2]]."""
    return str(word[0]) if len(word) == 1 else "[{},{}]".format(*map(bracket, halves(word)))


@cache
def _anagrams(letters: int, length: int) -> dict[Word, list[Word]]:
    classes: dict[Word, list[Word]] = {}
    for word in lyndon_words(letters, length):
        classes.setdefault(bytes(sorted(word)), []).append(word)
    return classes


def in_brackets(of_word: Callable[[Word], Number], letters: int) -> Callable[[Word], Number]:
    """The coefficients of a Lie series in the basis, from those of its Lyndon words.

    A bracket is its own word plus later anagrams of it, so the system is triangular.
    """
    known: dict[Word, Number] = {}

    def coefficient(wanted: Word) -> Number:
        if wanted not in known:
            words = _anagrams(letters, len(wanted))[bytes(sorted(wanted))]
            values = list(map(of_word, words))
            if words[1:] and not all(map(is_zero, values)):  # a method of high order seldom needs NumPy
                from bseries_cli.core.series.bracket_counts import take_out_brackets

                take_out_brackets(words, values, letters)
            known.update(zip(words, values, strict=True))
        return known[wanted]

    return coefficient


def word_logarithm(of_word: Callable[[Word], Number]) -> Callable[[Word], Number]:
    """log(1 + X) = Σ ±X^k/k, where X^k sums over the ways to cut a word into k pieces."""
    of_piece = cache(of_word)

    @cache
    def powers(word: Word) -> Vector:
        """Of X^0, X^1, and so on."""
        found = [ZERO] * (len(word) + 1) if word else [ONE]
        for cut in range(len(word)):
            if not is_zero(last := of_piece(word[cut:])):
                for k, before in enumerate(powers(word[:cut]), 1):
                    if before is not ZERO:
                        found[k] += before * last
        return found

    return lambda word: total(value / (k if k % 2 else -k) for k, value in enumerate(powers(word)) if k)


def on_trees(of_word: Callable[[Word], Number], table: TreeTable) -> Callable[[int], Number]:
    """The weight of a tree in a product of flows: the sum over the words in which its nodes can act, leaves first."""
    if table.kind.problem == LINEAR:
        return lambda tree: of_word(word_of(table, tree))

    @cache
    def without_a_leaf(tree: int) -> list[tuple[int, Word]]:
        left, right = table.left[tree], table.right[tree]
        if left == NO_TREE:
            return []
        ways = [(table.graft(left, rest), leaf) for rest, leaf in without_a_leaf(right)] or [(left, bytes([right + 1]))]
        return ways + [(table.graft(rest, right), leaf) for rest, leaf in without_a_leaf(left)]

    def after(tree: int, start: Word = b"") -> Number:
        if table.left[tree] == NO_TREE:
            return of_word(start + bytes([tree + 1]))
        return total([remembered(rest, start + leaf) for rest, leaf in without_a_leaf(tree)])

    remembered = cache(after)
    return after


def weighted_words(weight: int, stride: int = 1) -> Iterator[Word]:
    """The words whose letters sum to the weight. The letters are 1, 1 + stride, and so on."""
    if not weight:
        yield b""
    for letter in range(1, weight + 1, stride):
        yield from (bytes([letter]) + rest for rest in weighted_words(weight - letter, stride))


def product_weights(factors: int, of_letter: Callable[[int, Any], Number]) -> Callable[[Any], Number]:
    """The coefficients of words in a product of exponentials, of which number k is exp Σ of_letter(k, x) x."""

    @cache
    def in_factor(k: int, word: Sequence[Any]) -> Number:
        if len(word) == 1:
            return of_letter(k, word[0])
        last = in_factor(k, word[-1:])
        return last if is_zero(last) else in_factor(k, word[:-1]) * last * fmpq(1, len(word))

    @cache
    def reached(word: Sequence[Any]) -> Vector:
        """Before each factor, and after the last."""
        if not word:
            return [ONE] * (factors + 1)
        values = [ZERO]
        for k in range(factors):
            value = values[-1]
            for cut in reversed(range(len(word))):
                if is_zero(own := in_factor(k, word[cut:])):
                    break
                value = value + own * reached(word[:cut])[k]
            values.append(value)
        return values

    return lambda word: reached(word)[-1]


def word_weights(flows: Sequence[tuple[int, Number]]) -> Callable[[Word], Number]:
    """Of the flows of parts, counted from 0, each over its step."""
    merged = [(part + 1, total(step for _, step in run)) for part, run in groupby(flows, itemgetter(0))]
    return product_weights(len(merged), lambda k, letter: merged[k][1] if letter == merged[k][0] else ZERO)


def on_words(series: Series) -> Callable[[Word], Number]:
    return lambda word: series.coefficients[tree_of(series.table, word)]
