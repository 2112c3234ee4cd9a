"""Pages in a real browser, annotations, JUnit XML, and the pre-commit hook."""

import json
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
import yaml
from support.readers import needs
from support.reading import bundled

ROOT = Path(__file__).parent.parent
NAME = '<script>alert(1)</script> & ]]> "q" %0A ::error::'
COMMANDS = [
    *(
        "order named.yaml rk22 etd2rk --expect 5",
        "analyze named.yaml bdf3 stormer_verlet",
        "analyze yoshida4",
        "methods",
    ),
    *(
        "series dormand_prince --order 6",
        "modified strang --commutators --order 7",
        "modifying stormer_verlet --order 5",
    ),
    *("modified strang --ode kepler --order 7 --hamiltonian", "modified euler --ode names.yaml", "compose rk22 rk22"),
    *("substitute field.json exact", "inverse crouzeix4", "adjoint avf", "trees --order 3 --colors 5", "probe y.txt"),
    *("conditions --order 4 --kind multirate", "simulate named.yaml --ode pendulum --step 0.1 --until 1"),
]
MEASURE = """<script>
onload = () => { document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(
  ({contentDocument: page}) => ({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    scripts: page.scripts.length,
    unseen: [...page.querySelectorAll("mi, mn, svg, img")].filter(one => !one.getBoundingClientRect().width).length,
    drawn: page.querySelectorAll("math, svg, img, table, p").length,
    backslash: [...page.querySelectorAll("math")].some(one => /[\\\\{}]/.test(one.textContent)),
  }))) }</script>"""


@pytest.fixture
def wrong(cli):
    keys = {"name": NAME, "order": 4, "A": [[], ["1/2"], [0, "1/2"], [0, 0, 1]], "b": ["1/6", "1/3", "1/3", "1/5"]}
    return cli.file(yaml.dump(keys, default_flow_style=None, sort_keys=False, width=200), "wrong, a:b.yaml")


@needs("chromium")
def test_each_commands_page_in_a_browser(cli, tmp_path):
    cli.file(bundled("rk4") | {"name": NAME}, "named.yaml")
    cli.file({"name": NAME, "variables": ["Δt", "ä_ł"], "rhs": ["ä_ł^2", "cbrt(Δt)"]}, "names.yaml")
    cli.file("1 0 0 -4 0 0", "y.txt")
    cli("modified heun -o field.json")
    for k, command in enumerate(COMMANDS):
        cli(f"{command} -o {k}.html", status=int(command.startswith("order")))
        assert not re.search(r"https?:|url\(|@import", Path(f"{k}.html").read_text())
    cli.file(
        MEASURE + "".join(f'<iframe width="420" src="{k}.html"></iframe>' for k in range(len(COMMANDS))), "all.html"
    )
    flags = "--headless --disable-gpu --disable-background-networking --allow-file-access-from-files --dump-dom".split()
    flags += ["--no-sandbox"] * (os.geteuid() == 0) + [f"--user-data-dir={tmp_path}/profile"]
    dom = subprocess.run(["chromium", *flags, f"file://{tmp_path}/all.html"], capture_output=True, text=True).stdout
    for command, page in zip(COMMANDS, json.loads(re.search(r"<body>(.*)</body>", dom)[1]), strict=True):
        assert page.pop("drawn") and not any(page.values()), (command, page)


def test_a_page_has_trees_formulas_and_plots(cli):
    page = cli.text("analyze rk4 --html")
    assert "<svg" in page and "<mfrac><mrow><mn>1</mn></mrow><mrow><mn>6</mn>" in page and "data:image/png" in page


def test_annotations_mark_the_line(cli, wrong):
    cli.file("A: [[0]]\nb: [1/0]", "bad.yaml")
    first, second, summary = cli.text(f"order '{wrong}' bad.yaml rk4 --github", status=2).splitlines()
    assert first.startswith("::error file=wrong%2C a%3Ab.yaml,line=8,col=20,title=bseries::b[4] should be 1/6")
    assert second.startswith("::error file=bad.yaml,line=2,") and "1 of 3" in summary


def test_junit(cli, wrong):
    cli(f"order '{wrong}' missing.yaml rk4 -o report.xml", status=2)
    suite = ElementTree.parse("report.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert [case[0].tag for case in suite] == ["failure", "error", "system-out"]
    assert ":8:" in suite[0][0].text and NAME in suite[0][0].text


def test_the_hooks_command_passes_over_other_files(cli, wrong):
    (hook,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    command, other = hook["entry"].removeprefix("bseries "), cli.file("repos: []", "config.yaml")
    assert hook["types_or"] == ["yaml", "json"]
    cli(f"{command} {other}")
    assert "b[4] should be 1/6" in cli.text(f"{command} {other} '{wrong}'", status=1)


def test_small_things(cli):
    assert cli("order rk4").stderr == "" and "no file rk4.yaml" in cli("order rk4.yaml").stderr
    assert "..." not in cli.text("--help").partition("Check a method:")[2]
    assert "[1₁, 2₂]" in cli.text("modified lie_trotter --order 2 --markdown")
