"""Holds `bseries order FOLDER --json`, on standard input, against the folder's expected.tsv."""

import csv
import json
import sys
from pathlib import Path


def main(folder: Path) -> int:
    results = {Path(result["file"]).name: result for result in json.load(sys.stdin)["results"]}
    with (folder / "expected.tsv").open() as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    wrong = sorted(results.keys() - {row["file"] for row in rows})
    for row in rows:
        embedded = None if row["embedded_order"] == "-" else int(row["embedded_order"])
        wanted = {"order": int(row["order"]), "embedded_order": embedded}
        if "exact" in row:
            wanted |= {"exact": row["exact"] == "yes", "ok": row["claims_hold"] == "yes"}
        else:
            wanted |= {"zero_stable": {"true": True, "false": False}.get(row["zero_stable"])}
            wanted |= {"ok": "claim is false" not in row["note"]}
        found = {key: results.get(row["file"], {}).get(key) for key in wanted}
        if found != wanted:
            wrong.append(f"{row['file']}: expected {wanted}, found {found}")
    print(*wrong, f"{len(rows)} tableaux checked, {len(wrong)} wrong", sep="\n")
    return 1 if wrong or not rows else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
