"""A file that was written, against `order` on its text."""

import json
from pathlib import Path

from relations.draws import NUMBERS, published, with_blanks

ORDERS = ("order", "embedded_order", "dense_order", "orders")
MAKING = [
    "solve --seconds 1",
    "refine",
    "refine --digits 20",
    "extend --embedded",
    "extend --dense",
    "extend --end-slope",
    "extend --end-slope --embedded --dense",
]


def test_order_says_of_a_written_file_what_its_report_said(cli, random):
    made = Path("made.yaml")
    while not made.exists():
        command = random.choice(MAKING)
        keys = NUMBERS[random.choice(["as typed", "doubles", "few digits"])](published(random), random)
        if int(keys.get("order", 0)) > 5:  # these take seconds each
            continue
        if command.startswith("solve"):
            keys = with_blanks(keys, random)
        result = cli(f"{command} {cli.file(keys)} -o {made} --json", None)
        assert made.exists() == (result.exit_code == 0), (command, keys)
    reported = json.loads(result.stdout)["solutions"][0]
    checked = cli.order(str(made))
    for key in (*ORDERS, "failed_claims", "warnings"):
        assert checked.get(key) == reported["check"].get(key), (command, keys)
    if reported["exact"]:
        cli.order(f"{made} --exact")
