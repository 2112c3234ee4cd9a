"""Words for messages about names that were not understood."""

from collections.abc import Iterable


def quoted(text: str) -> str:
    """A user's text, short and on one line."""
    shown = text if len(text) <= 60 else f"{text[:57]}..."
    return repr(shown).replace("\\\\", "\\")


def nearest(word: str, choices: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=0.6)
    return by_folded[matches[0]] if matches else None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the nearest choice, with a space before it; or nothing."""
    match = nearest(word, choices)
    return f" Did you mean '{match}'?" if match else ""
