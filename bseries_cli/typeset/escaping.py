"""Keeps a user's text as text in each format."""

import html
import re
import unicodedata

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau "
    "upsilon phi chi psi omega"
)
_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma Sigma T Upsilon Phi X Psi Omega"
GREEK = {
    chr(first + offset): f"\\{name}" if len(name) > 1 else name
    for first, names in ((0x3B1, _GREEK_NAMES), (0x391, _CAPITALS))
    for offset, name in enumerate(names.split())
}


def _paired(characters: str, commands: str) -> dict[str, str]:
    return dict(zip(characters, commands.split(), strict=True))


_IN_MATH = (
    GREEK
    | _paired("<>|\\{}~−", r"< > | \backslash \{ \} \sim -")
    | _paired("≤≥≈≠×·±∞√→°µ", r"\le \ge \approx \ne \times \cdot \pm \infty \surd \to {}^\circ \mu")
    | {raised: f"{{}}^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
)
_LETTERS = _paired("ßøØæÆœŒłŁı", r"{\ss} {\o} {\O} {\ae} {\AE} {\oe} {\OE} {\l} {\L} {\i}")
_IN_TEXT = (
    {character: rf"\ensuremath{{{command}}}" for character, command in _IN_MATH.items()}
    | _paired('&%#_$^"`[]*', r"\& \% \# \_ {\char36} \^{} \texttt{\char34} \`{} {[} {]} {*}")
    | _paired("–—‘’“”…⁄", r"-- --- ` ' `` '' \dots{} /")
    | _LETTERS
)
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_LONGEST_WORD = 24


def escape_text(text: str) -> str:
    """Control characters could steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]", "\ufffd", text)


def escape_markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|~$#]|^[-+]|(?<=\w):(?=[\w/])|@", lambda found: f"\\{found[0]}", escape_text(text))
    escaped = re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", escaped)
    return re.sub(r"&(?=[\w#\\])", "&amp;", escaped).replace("<", "&lt;").replace(">", "&gt;")


def markdown_code(text: str) -> str:
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    padding = " " * (len(fence) > 1)
    return f"{fence}{padding}{escape_text(text)}{padding}{fence}"


def escape_latex(text: str) -> str:
    """Needs no font beyond TeX's own. A character that those lack appears as its code point."""
    words = []
    for word in unicodedata.normalize("NFC", text).split(" "):
        glue = r"\allowbreak{}" if len(word) > _LONGEST_WORD else ""
        characters = [_latex_character(c) + "{}" * (c == "-" == word[k + 1 : k + 2]) for k, c in enumerate(word)]
        words.append(glue.join(characters))
    return " ".join(words)


def _latex_character(character: str) -> str:
    if character in _IN_TEXT:
        return _IN_TEXT[character]
    if character.isascii() and character.isprintable():
        return character
    parts = unicodedata.normalize("NFKD", character)
    letter, marks = parts[0], parts[1:]
    if marks in _ACCENTS and letter.isascii() and letter.isalpha():
        return f"\\{_ACCENTS[marks]}{{{letter}}}"
    return "".join(map(_latex_character, parts)) if parts != character else f"{{[}}U+{ord(character):04X}{{]}}"


def with_unicode_letters(latex: str) -> str:
    """Undoes what `escape_latex` does to letters such as à and ß."""
    for letter, command in _LETTERS.items():
        latex = latex.replace(command, letter)
    marks = {command: mark for mark, command in _ACCENTS.items()}
    accented = rf"\\([{re.escape(''.join(marks))}])\{{([A-Za-z])\}}"
    return re.sub(accented, lambda found: unicodedata.normalize("NFC", found[2] + marks[found[1]]), latex)


def escape_html(text: str) -> str:
    return html.escape(escape_text(text)).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")
