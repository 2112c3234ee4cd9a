"""Each format of each report, and a user's text in all of them."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support.reading import bundled

NAME = r"50% a_b & α \input{x} $ # ~ ^ <b>*c* `d` [e](f) {{ 7*7 }}"
REPORTS = [
    "modified midpoint --order 8",
    "modified exact",
    "series rk4 --error",
    "series dormand_prince --dense --order 5",
    "modifying stormer_verlet --order 4",
    "compose rk22 rk22 --order 5",
    "modified crouzeix4 --order 6",
    "modified stormer_verlet --ode kepler --order 5",
    "modified euler --ode lotka_volterra --order 9",
    "modified named.yaml --ode named_ode.yaml",
    "order named.yaml rk22 ars222 missing.yaml",
    "analyze named.yaml",
    "analyze rk4 gauss6 ros2 stormer_verlet",
    "trees --order 4 --colors 2",
    "conditions --order 4 --stages 4",
    "simulate named.yaml --ode named_ode.yaml --step 0.1 --until 1",
    "methods",
    "modified yoshida4 --commutators --order 5",
    "modified strang --ode pendulum --order 5 --hamiltonian",
    "order etd2rk sbdf2 dimsim2 ros2_w ssp33_3s knoth_wolke3 mri_gark_erk22 nystrom4 strang missing.yaml --expect 5",
    "analyze sbdf2",
    "analyze almost_rk4",
    "analyze mri_gark_erk33 --order 3",
]
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


@pytest.fixture(autouse=True)
def named_files(cli):
    cli.file(bundled("rk4") | {"name": NAME, "order": 5}, "named.yaml")
    ode = {
        "variables": ["α_1", "x_y_z"],
        "rhs": ["x_y_z", "-(2^α_1)^x_y_z"],
        "initial": [1, 0],
        "invariants": {NAME: "α_1"},
    }
    cli.file(ode | {"name": NAME}, "named_ode.yaml")


def typeset(file):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", file]
    result = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout[-2000:]
    assert "Overfull" not in result.stdout and "Missing character" not in Path(file).with_suffix(".log").read_text(
        "latin1"
    )


@needs_tex
@pytest.mark.parametrize("command", REPORTS)
def test_latex_compiles_without_an_overfull_line(cli, command):
    cli(f"{command} -o report.tex", status=2 if command.startswith("order") else 0)
    typeset("report.tex")


@needs_tex
def test_fragments_can_be_pasted_into_a_narrow_column(cli):
    fragments = [cli.text(f"{command} --fragment") for command in REPORTS[1:9]]
    assert not any(r"\documentclass" in fragment for fragment in fragments)
    preamble = r"\documentclass[twocolumn]{article}\usepackage{amsmath,tikz}\begin{document}"
    typeset(cli.file("\n".join([preamble, *fragments, r"\end{document}"]), "paper.tex"))


@pytest.mark.parametrize("command", REPORTS)
def test_text_markdown_and_json(cli, command):
    status = 2 if command.startswith("order") else 0
    report = cli.json(command, status)
    assert (report["schema"], report["command"]) == (1, command.split()[0])
    markdown = cli.text(f"{command} --markdown", status)
    assert markdown.startswith("# ") and markdown.count("```") % 2 == 0 and "<b>" not in markdown
    assert not re.search(r"\\(operatorname|bseriestree|allowbreak)", markdown)  # GitHub knows none of these
    for table in re.findall(r"(?m)(?:^\|.*\n)+", markdown):
        assert len({len(re.findall(r"(?<!\\)\|", row)) for row in table.splitlines()}) == 1
    assert (NAME in cli.text(command, status)) == ("named" in command and not command.startswith("order"))


def test_a_name_stays_text(cli):
    assert cli.json("series named.yaml")["name"].endswith(NAME)
    assert r"50\% a\_b \& \ensuremath{\alpha} \ensuremath{\backslash}input" in cli.text("series named.yaml --latex")
    assert r"50% a\_b & α \\input{x} \$ \# \~ ^ &lt;b&gt;\*c\* \`d\` \[e\](f)" in cli.text(
        "series named.yaml --markdown"
    )
    steering = cli.file(bundled("rk4") | {"name": "a\x1b]0;b"})
    assert "\x1b" not in cli.text(f"series {steering}")


def test_text_shows_the_whole_factor_by_power_of_h(cli):
    text = " ".join(cli.text("modified midpoint").split())
    assert "u(τ)/σ(τ)" in text
    assert "h² - 1/24 f''(f, f) - 1/6 f'f'f h³ + 1/16 f'f''(f, f) + 1/8 f'f'f'f + O(h⁴)" in text


@pytest.mark.parametrize(
    ("suffix", "flag"), [("tex", "--latex"), ("md", "--markdown"), ("json", "--json"), ("txt", "")]
)
def test_the_extension_chooses_the_format(cli, suffix, flag):
    assert cli.text(f"series rk4 -o out.{suffix}") == ""
    assert Path(f"out.{suffix}").read_text(encoding="utf-8") == cli.text(f"series rk4 {flag}")


def test_a_users_template_sees_the_json(cli):
    template = cli.file("{{ name }}\n{{ terms | map(attribute='coefficient') | list | json }}", "own.j2")
    title, values = cli.text(f"series named.yaml --order 2 --template {template}").split("\n")
    assert title.endswith(NAME) and json.loads(values) == ["1", "1/2"]


@pytest.mark.parametrize("line", ["{{ nothing }}", "{% for %}", "{{ title.__class__.__mro__ }}", "{% include 'x' %}"])
def test_a_faulty_template_is_refused_with_its_line(cli, line):
    cli.file(f"fine\n{line}", "own.j2")
    assert "own.j2:2: " in cli.error("series rk4 --template own.j2")
