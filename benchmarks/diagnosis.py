"""Plants slips in correct methods, and counts how often `order` names them first.

    python benchmarks/diagnosis.py [FOLDER...] [--singles N] [--pairs N] [--seed S]

Without a folder it uses the bundled methods. A slip is a wrong, lost or doubled digit, two digits exchanged, a wrong
sign, a shifted decimal point, or another number altogether, anywhere in the text of a number, exponents too.
It counts only if it breaks a claim by itself. It is named
when the first suggestion changes exactly the right entries, to within 1e-6 where they are numbers. Half of the tables
lose their `c` first, where it is optional. Each method is also given a claim that is one too high.
"""

import argparse
import copy
import re
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from random import Random

import sympy
import yaml

from bseries_cli import BSeriesError, check_order, make_method
from bseries_cli.resources import METHODS

WORDS = [
    "name",
    "description",
    "source",
    "kind",
    "form",
    "order",
    "embedded_order",
    "dense_order",
    "problem",
    "jacobian",
    "solution",
    "tolerance",
]


def cells(value, name=""):
    """Each typed number, as its name, the container that holds it, and its index there."""
    if isinstance(value, dict):
        named = [
            (f"{name}.{key}".lstrip("."), key) for key in value if key not in (*WORDS, "part", "method", "properties")
        ]
    else:
        is_row = name.endswith("]")
        named = [(f"{name[:-1]},{k + 1}]" if is_row else f"{name}[{k + 1}]", k) for k in range(len(value))]
    for own, key in named:
        yield from [(own, value, key)] if isinstance(value[key], str) else cells(value[key], own)


def mistyped(text, random):
    place = random.choice([digit.start() for digit in re.finditer(r"\d", text)] or [None])
    kind = random.choice(["digit", "digit", "lost", "doubled", "exchanged", "sign", "point", "other"])
    is_plain = re.fullmatch(r"-?[0-9./]+", text)
    if kind == "sign" or place is None:
        return text[1:] if text.startswith("-") else f"-{text}"
    if kind == "point" and is_plain and (found := re.fullmatch(r"(-?\d+)\.(\d)(\d+)", text)):
        return "{}{}.{}".format(*found.groups())
    if kind == "other" and is_plain:
        return (
            f"{random.uniform(-1, 1):.{len(text) - 2}f}"
            if "." in text[:3] and "/" not in text and len(text) > 5
            else f"{random.randint(1, 9)}/{random.randint(2, 12)}"
        )
    before, digit, after = text[:place], text[place], text[place + 1 :]
    middle = {"lost": "", "doubled": digit * 2, "exchanged": None}.get(kind, random.choice("0123456789"))
    return before + after[:1] + digit + after[1:] if middle is None else before + middle + after


def is_near(found, right):
    with suppress(sympy.SympifyError, TypeError, SyntaxError):
        first, second = (float(sympy.sympify(text.replace("//", "/"), rational=True)) for text in (found, right))
        return abs(first - second) <= 1e-6 * max(1, abs(second))
    return True  # a formula, which the search has verified


def with_slips(keys, slips):
    keys = copy.deepcopy(keys)
    for name, container, index in cells(keys):
        container[index] = slips.get(name, container[index])
    return keys


def holds(keys):
    return bool(check_order(make_method(**keys), diagnose=False))


def planted(keys, count, random):
    """New texts for so many entries, each of which breaks a claim, with the right ones."""
    slips, right = {}, {}
    for _ in range(40):
        name, container, index = random.choice(list(cells(keys)))
        text = mistyped(container[index], random)
        with suppress(BSeriesError):
            if len(slips) < count and not holds(with_slips(keys, {name: text})):
                slips[name], right[name] = text, container[index]
    return (slips, right) if len(slips) == count else None


def timed_check(keys):
    start = time.perf_counter()
    return check_order(make_method(**keys)).data["suggestions"], time.perf_counter() - start


def trials(path, singles, pairs, seed):
    """For each trial on one method: its row of the table, its outcome, its seconds, and what was planted."""
    keys, random = yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader), Random(f"{path.name} {seed}")
    if "parameters" in keys or "order" not in keys or not any(cells(keys)) or not holds(keys):
        return []
    order, found = int(keys["order"]), []
    for count in [1] * singles + [2] * pairs * (order >= 5):
        own = copy.deepcopy(keys)
        if random.random() < 0.5 and "b_velocity" not in keys and keys.get("kind") not in ("exponential", "multirate"):
            for tableau in own.get("parts", [own]):
                tableau.pop("c", None)
        with suppress(BSeriesError):
            if slips := planted(own, count, random):
                suggestions, seconds = timed_check(with_slips(own, slips[0]))
                changes = ({one["entry"]: one["value"] for one in s.get("changes", [s])} for s in suggestions)
                hits = [c.keys() == slips[1].keys() and all(is_near(c[k], slips[1][k]) for k in c) for c in changes]
                outcome = "first" if hits[:1] == [True] else "listed" if any(hits) else "another" if hits else "none"
                row = (
                    "Two slips, order 5 and up"
                    if count == 2
                    else f"One slip, {'order 3 and up' if order > 2 else 'orders 1 and 2'}"
                )
                found.append(
                    (row, outcome, seconds, f"{path.name} ({order}, c: {'c' in own}) {slips[0]} for {slips[1]}")
                )
    highest = check_order(make_method(**keys)).order
    suggestions, seconds = timed_check(keys | {"order": highest + 1})
    return [*found, ("A claim one too high", "another" if suggestions else "none", seconds, path.name)]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, default=[METHODS])
    parser.add_argument("--singles", type=int, default=3, help="for each method")
    parser.add_argument("--pairs", type=int, default=3, help="for each method of order 5 and up")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int, help="one for each core by default")
    arguments = parser.parse_args()
    paths = [path for folder in arguments.folders for path in sorted(folder.glob("*.yaml"))]
    outcomes, slowest = Counter(), 0.0
    with ProcessPoolExecutor(arguments.processes) as pool:
        run = partial(trials, singles=arguments.singles, pairs=arguments.pairs, seed=arguments.seed)
        for row, outcome, seconds, what in chain.from_iterable(pool.map(run, paths)):
            outcomes[row, outcome] += 1
            slowest = max(slowest, seconds)
            if outcome != ("none" if "too high" in row else "first"):
                print(f"{row[:8]} {outcome:8} {seconds:.1f} s {what}", flush=True)
    print("\n| Planted | Trials | Named first | Named, not first | Only another fix | Nothing named |")
    print("|---|--:|--:|--:|--:|--:|")
    for row in sorted({row for row, _ in outcomes}):
        counts = [outcomes[row, outcome] for outcome in ("first", "listed", "another", "none")]
        print(f"| {row} | {sum(counts)} | {' | '.join(map(str, counts))} |")
    print(f"\nThe slowest check took {slowest:.1f} s.")


if __name__ == "__main__":
    main()
