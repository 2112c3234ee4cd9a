import json
import os
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from bseries_cli.commands.main import main

pytest.register_assert_rewrite("support")
os.environ.setdefault("OMP_NUM_THREADS", "1")  # the workers already fill the cores


class CommandLine:
    """Runs `bseries` in an empty folder. Any exception but an exit fails the test."""

    def __call__(self, arguments, status=0, stdin=None):
        result = CliRunner().invoke(main, shlex.split(arguments), stdin, catch_exceptions=False, prog_name="bseries")
        assert "fault in bseries" not in result.output, result.output  # `order` reports an exception, and goes on
        assert status is None or result.exit_code == status, result.output
        return result

    def text(self, arguments, status=0):
        return self(arguments, status).stdout

    def json(self, arguments, status=0, stdin=None):
        return json.loads(self(f"{arguments} --json", status, stdin).stdout)

    def order(self, arguments, status=0):
        """The result of `bseries order` for one method."""
        (result,) = self.json(f"order {arguments}", status)["results"]
        return result

    def properties(self, arguments):
        return self.json(f"analyze {arguments}")["properties"]

    def error(self, arguments):
        """The one message of a command that must be refused."""
        result = self(arguments, 2)
        (message,) = [line for line in result.stderr.splitlines() if line.lower().startswith("error:")]
        assert not result.stdout
        return message

    def file(self, content, name="m.yaml"):
        """Writes bytes, text or the keys of a method."""
        if isinstance(content, dict):
            content = json.dumps(content, default=str, indent=1)
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return CommandLine()


def pytest_addoption(parser):
    parser.addoption("--seeds", default="0:20", help="The seeds FIRST:END that tests/relations draws with.")
