"""Holds `bseries` against a folder's expected.tsv, whose rows are a file, a class or options, a key and its value."""

import csv
import json
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

from click.testing import CliRunner

from bseries_cli.commands.main import main as bseries


@cache
def report(*arguments: str) -> dict:
    result = json.loads(CliRunner().invoke(bseries, [*arguments, "--json"], catch_exceptions=False).stdout)["results"][
        0
    ]
    return result.get("properties", result)


def agrees(found: object, wanted: str) -> bool:
    if not isinstance(found, str) or wanted == "oo":
        return str(found) == wanted
    import sympy

    return abs(sympy.sympify(found) - Fraction(wanted)) < 1e-5


def main(folder: Path) -> int:
    with (folder / "expected.tsv").open() as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    wrong = []
    for row in rows:
        options = row["options"] if "options" in row else f"--problem {row['problem']}"
        file = str(folder / row["file"]) if row["file"].endswith(".yaml") else row["file"]
        command = "analyze" if row["key"] == "weak_stage_order" else "order"
        result = report(command, file, *([] if options.endswith("-") else options.split()))
        if not agrees(result.get(row["key"]), row["value"]):
            wrong.append(f"{list(row.values())}: found {result.get(row['key'])} {result.get('error', '')}")
    print(*wrong, f"{len(rows)} values checked, {len(wrong)} wrong", sep="\n")
    return 1 if wrong or not rows else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
