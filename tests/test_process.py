"""What only a real process shows: signals, pipes, terminals, imports and shell completion."""

import contextlib
import os
import signal
import subprocess
import sys
from functools import partial

import pytest

import bseries_cli
from bseries_cli.commands.main import COMMANDS

BSERIES = [sys.executable, "-m", "bseries_cli"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def run(arguments, **environment):
    return subprocess.run(
        [*BSERIES, *arguments.split()], capture_output=True, encoding="utf-8", env=os.environ | environment
    )


def test_version():
    assert run("--version").stdout == f"bseries {bseries_cli.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "status"), [("order rk4", 0), ("order rk4 --expect 5", 1), ("order ./none", 2), ("order", 2)]
)
def test_exit_status(arguments, status):
    assert run(arguments).returncode == status


def test_reports_are_utf_8_in_any_locale():
    assert "h²" in run("modified midpoint", LC_ALL="C", PYTHONIOENCODING="ascii").stdout


@pytest.mark.parametrize(
    "arguments", ["order rk4", "modified midpoint --latex", "order rounded.yaml", "modified rounded.yaml --json"]
)
def test_a_rational_or_decimal_tableau_never_imports_sympy(cli, arguments):
    cli.file("A: [[], [0.66666667]]\nb: [0.25, 0.75]", "rounded.yaml")
    imports = run(arguments, PYTHONPROFILEIMPORTTIME="1").stderr
    assert "flint" in imports and "sympy" not in imports and "numpy" not in imports


@posix_only
def test_a_closed_pipe_ends_quietly():
    command = [*BSERIES, "trees", "--order", "12", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (141, b"")


@posix_only
def test_long_work_shows_a_bar_on_a_terminal_and_ctrl_c_ends_it_quietly(tmp_path):
    terminal, device = os.openpty()
    command = [*BSERIES, "modifying", "avf", "--order", "16", "-o", "out.json"]
    # A background job inherits an ignored SIGINT.
    heed_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=device, cwd=tmp_path, preexec_fn=heed_interrupts) as process:
        os.close(device)
        shown = b""
        while b"%" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    with contextlib.suppress(OSError):  # Linux ends a terminal's output with an error
        while more := os.read(terminal, 4096):
            shown += more
    os.close(terminal)
    assert b"Traceback" not in shown and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        ("order gaus", ["gauss4", "gauss6"]),
        ("modified rk4 --ode kep", ["kepler"]),
        ("modif", ["modified", "modifying"]),
    ],
)
def test_shell_completion(cli, words, wanted):
    request = {
        "_BSERIES_COMPLETE": "bash_complete",
        "COMP_WORDS": f"bseries {words}",
        "COMP_CWORD": str(len(words.split())),
    }
    assert run("", **request).stdout.split() == [f"plain,{word}" for word in wanted]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(cli, command):
    assert f"bseries {command} " in cli.text(f"{command} --help").partition("Example")[2]
