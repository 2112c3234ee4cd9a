"""Plants one slip at a time in correct tableaux, and counts how often `order` names it.

    python benchmarks/diagnosis.py [FOLDER] [--per-method N] [--seed S]

Without a folder it uses the bundled methods. A slip counts as found when the first suggestion has the right
entry, and a value within 1e-8 of the right one. Half of the slips are planted with `c` left out, where it is optional.
"""

import argparse
import copy
import re
import time
from collections import Counter
from pathlib import Path
from random import Random

import sympy
import yaml

from bseries_cli import BSeriesError, check_order, make_method
from bseries_cli.resources import METHODS

ARRAYS = ("A", "b", "b_embedded", "c", "Gamma", "C", "A2", "b2", "b_velocity", "M")


def cells(keys):
    """Each typed number, as its name, the container that holds it, and its index there."""
    tableaux = [(f"parts[{k}].", part) for k, part in enumerate(keys.get("parts", []), 1)] or [("", keys)]
    for prefix, tableau in tableaux:
        for key in ARRAYS:
            for i, item in enumerate(tableau.get(key, [])):
                if isinstance(item, list):
                    yield from ((f"{prefix}{key}[{i + 1},{j + 1}]", item, j) for j in range(len(item)))
                else:
                    yield f"{prefix}{key}[{i + 1}]", tableau[key], i
    yield from ((f"steps[{k}].step", step, "step") for k, step in enumerate(keys.get("steps", []), 1))
    yield from ((f"let.{name}", keys["let"], name) for name in keys.get("let", {}))


def mistyped(text, random):
    """A wrong, lost or doubled digit, two digits exchanged, or a wrong sign."""
    place = random.choice([digit.start() for digit in re.finditer(r"\d", text)][:8] or [None])
    kind = random.choice(["digit", "digit", "lost", "doubled", "exchanged", "sign"]) if place is not None else "sign"
    if kind == "sign":
        return text[1:] if text.startswith("-") else f"-{text}"
    before, digit, after = text[:place], text[place], text[place + 1 :]
    middle = {"digit": random.choice("0123456789"), "lost": "", "doubled": digit * 2}.get(kind)
    return before + after[:1] + digit + after[1:] if middle is None else before + middle + after


def number(text, constants):
    value = sympy.sympify(text.replace("^", "**"), locals=constants, rational=True)
    return sympy.N(value, 40)


def trial(keys, random):
    """The outcome of one slip, or None if the slip breaks no claim or no longer reads as a number."""
    keys = copy.deepcopy(keys)
    if random.random() < 0.5 and "b_velocity" not in keys:
        for tableau in keys.get("parts", [keys]):
            tableau.pop("c", None)
    constants = {}
    for name, text in keys.get("let", {}).items():
        constants[name] = number(text, constants)
    name, container, index = random.choice(list(cells(keys)))
    right = number(container[index], constants)
    container[index] = mistyped(container[index], random)
    try:
        check = check_order(make_method(**keys))
    except BSeriesError:
        return None
    if check.ok:
        return None
    hits = [
        one["entry"] == name and abs(number(one["value"], {}) - right) < 1e-8 * max(1, abs(right))
        for one in check.data["suggestions"]
    ]
    outcome = "first" if hits[:1] == [True] else "listed" if any(hits) else "another fix" if hits else "none"
    return outcome, f"{name} = {container[index][:40]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=METHODS)
    parser.add_argument("--per-method", type=int, default=4)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    random, outcomes, slowest = Random(arguments.seed), Counter(), 0.0
    for path in sorted(arguments.folder.glob("*.yaml")):
        keys = yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader)
        if "parameters" in keys or not any(cells(keys)) or not check_order(make_method(**keys)):
            continue
        planted = 0
        for _ in range(10 * arguments.per_method):
            start = time.perf_counter()
            if planted < arguments.per_method and (result := trial(keys, random)):
                planted, slowest = planted + 1, max(slowest, time.perf_counter() - start)
                band = "order 3 and up" if int(keys["order"]) > 2 else "orders 1 and 2"
                outcomes[band, result[0]] += 1
                if result[0] != "first":
                    print(f"{result[0]:12} {path.name} (order {keys['order']}): {result[1]}", flush=True)
    print("\n| Claim | Slips | Named first | Named, not first | Only another fix | Nothing named |")
    print("|---|--:|--:|--:|--:|--:|")
    for band in sorted({band for band, _ in outcomes}):
        counts = [outcomes[band, outcome] for outcome in ("first", "listed", "another fix", "none")]
        print(f"| {band} | {sum(counts)} | {' | '.join(map(str, counts))} |")
    print(f"\nThe slowest check took {slowest:.1f} s.")


if __name__ == "__main__":
    main()
