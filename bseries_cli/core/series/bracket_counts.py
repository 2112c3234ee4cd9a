"""How often a word occurs in a multiplied-out bracket, for many words at once. A word is held as a number."""

from functools import cache, reduce
from typing import Any

import numpy as np

from bseries_cli.core.numbers.base import Vector, is_zero
from bseries_cli.core.progress import tracked
from bseries_cli.core.series.commutators import Word, halves

_TABLED = 4096  # words of one length, up to which a bracket's counts are kept for all of them


def take_out_brackets(words: list[Word], values: Vector, letters: int) -> None:
    """Turns the coefficients of Lyndon words that are anagrams, in ascending order, into those of their brackets."""
    codes = np.array([reduce(lambda code, letter: code * letters + letter - 1, word, 0) for word in words])
    for k, word in enumerate(tracked(words, f"order {len(words[0])}")):
        if not is_zero(value := values[k]):
            counts = _from_halves(word, codes[k + 1 :], letters)
            places = np.flatnonzero(counts)
            for place, count in zip((places + k + 1).tolist(), counts[places].tolist(), strict=True):
                values[place] -= value * count


def _counts(within: Word, codes: Any, letters: int) -> Any:
    if len(within) > 1 and letters ** len(within) > _TABLED:
        return _from_halves(within, codes, letters)
    return _table(within, letters)[codes]


@cache
def _table(within: Word, letters: int) -> Any:
    codes = np.arange(letters ** len(within))
    return _from_halves(within, codes, letters) if within[1:] else (codes == within[0] - 1).astype(np.int64)


def _from_halves(within: Word, codes: Any, letters: int) -> Any:
    """[L, R] = L R − R L. The longer half is needed only where the shorter one occurs."""
    short, long = sorted(halves(within), key=len)
    short_first, long_last = np.divmod(codes, letters ** len(long))
    long_first, short_last = np.divmod(codes, letters ** len(short))
    found = _counts(short, np.concatenate([short_first, short_last]), letters)
    places = np.flatnonzero(found)
    found[places] *= _counts(long, np.concatenate([long_last, long_first])[places], letters)
    return (found[: len(codes)] - found[len(codes) :]) * (1 if short == halves(within)[0] else -1)
