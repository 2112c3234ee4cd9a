"""The manual's hook, through pre-commit itself."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_the_hook_as_the_manual_prints_it(cli):
    pytest.importorskip("pre_commit")
    head = subprocess.run(["git", "-C", ROOT, "rev-parse", "HEAD"], capture_output=True, text=True)
    if head.returncode:
        pytest.skip("needs a clone")
    printed = re.search(r"(?ms)^repos:.*?(?=^```)", (ROOT / "docs" / "ci.md").read_text())[0]
    cli.file(
        re.sub(r"rev: \S+", f"rev: {head.stdout.strip()}", re.sub(r"repo: .*", f"repo: {ROOT}", printed)),
        ".pre-commit-config.yaml",
    )
    Path("tableaux").mkdir()
    Path("tableaux/make.py").write_text("def f(x):\n    return {x: [\n")
    Path("tableaux/heun.yaml").write_text("order: 2\nA: [[], [1]]\nb: [1/2, 1/3]\n")
    subprocess.run("git init -q . && git add -A", shell=True, check=True)
    command = f"PRE_COMMIT_HOME=$PWD/.cache {sys.executable} -m pre_commit run --all-files"
    output = subprocess.run(command, shell=True, capture_output=True, text=True).stdout
    assert "b[2] should be 1/2" in output and "make.py" not in output and "WARNING" not in output, output
