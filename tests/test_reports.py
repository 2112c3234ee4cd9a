"""What the formats show, and a user's text in them. relations/test_formats.py gives them to their readers."""

import json
from pathlib import Path

import pytest
from support.reading import bundled

NAME = r"50% a_b & α \input{x} $ # ~ ^ <b>*c* `d` [e](f) {{ 7*7 }}"


@pytest.fixture(autouse=True)
def named_files(cli):
    cli.file(bundled("rk4") | {"name": NAME, "order": 5}, "named.yaml")


def test_a_name_stays_text(cli):
    assert NAME in cli.text("series named.yaml")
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


@pytest.mark.parametrize("names", [["φ", "ϕ", "phi"], ["mu", "μ", "µ"], ["x1", "x_1"]])
def test_different_names_never_look_alike(cli, names):
    ode = cli.file({"variables": names, "rhs": ["1"] * len(names)}, "ode.yaml")
    lines = cli.text(f"modified euler --ode {ode} --order 1 --latex").splitlines()
    sides = [line.replace("{", "").replace("}", "") for line in lines if "' = " in line]
    assert len(sides) == len(set(sides)) == len(names)
