"""Runs what the manual shows. Each page works in one folder, from top to bottom."""

import doctest
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
HELP_EXAMPLES = re.findall(r"(?m)^ {4}(bseries .*)", TEXTS["commands.md"])
needs_bash = pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", TEXTS[page])


def run_in_shell(command, shown=""):
    """Compares the output if any is shown. Only a shown failure may end with a status other than 0."""
    script = f'bseries() {{ {shlex.quote(sys.executable)} -m bseries_cli "$@"; }}; set -o pipefail; {command}'
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    result = subprocess.run(["bash", "-c", script], capture_output=True, encoding="utf-8", env=environment)
    assert result.returncode == (2 if "error:" in shown else 1 if "FAILED" in shown else 0), (command, result.stderr)
    output = re.sub(r"(?m)^note: .*\n", "", result.stderr) + result.stdout
    pattern = ".*".join(map(re.escape, re.split(r"(?m)^\.\.\.\n| \.\.\. ", shown)))
    assert not shown or re.fullmatch(pattern, output, re.DOTALL), f"$ {command}\n{output}"


@needs_bash
@pytest.mark.parametrize("page", [page for page in PAGES if {"console", "pycon", "python"} & dict(blocks(page)).keys()])
def test_the_examples_of_a_page(cli, page):
    if "gfortran" in TEXTS[page] and "console" in dict(blocks(page)) and not shutil.which("gfortran"):
        pytest.skip("needs gfortran")
    names = {}
    for language, text in blocks(page):
        if named := re.match(r"(?:\{?#|!) (\S+\.(?:yaml|j2|f90))", text):
            cli.file(text, named[1])
        elif language == "console":
            for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", text):
                run_in_shell(command, shown)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page, page, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        elif language == "python":
            (test,) = [f for name, f in runpy.run_path(cli.file(text, "example.py")).items() if name.startswith("test")]
            test()
        else:
            assert not text.startswith("bseries"), "a command belongs in a console block, where it is run"


@needs_bash
@pytest.mark.parametrize("command", HELP_EXAMPLES)
def test_the_examples_in_the_help(cli, command):
    run_in_shell(command)


def test_the_page_of_commands_is_current():
    assert TEXTS["commands.md"] == runpy.run_path(str(ROOT / "docs" / "command_page.py"))["page"]()
    assert len(HELP_EXAMPLES) > 20


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    assert page == "README.md" or f"(docs/{page})" in TEXTS["README.md"]
    for target, anchor in re.findall(r"\]\((?!https:)([\w./]+)(?:#([\w-]+))?\)", TEXTS[page]):
        assert (PAGES[page].parent / target).is_file()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", TEXTS[Path(target).name])
            assert anchor in [heading.lower().replace("`", "").replace(" ", "-") for heading in headings]
