"""A process with closed streams, without rights, with few processors, or told to end."""

import multiprocessing
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import bseries_cli as bs

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals, descriptors and file modes")
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parent.parent)}


def bseries(line):
    """Run the command with the redirections of a shell."""
    command = ["sh", "-c", f'exec "$0" -m bseries_cli {line}', sys.executable]
    return subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT)


def python(cli, text, *arguments):
    command = [sys.executable, cli.file(text, "script.py"), *arguments]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=ENVIRONMENT)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("order - <&-", "<stdin>: cannot be read: it is closed"),
        ("probe <&-", "<stdin>: cannot be read: it is closed"),
        ("order rk4 >&-", "cannot write to standard output: it is closed"),
        ("--help >&-", "cannot write to standard output: it is closed"),
    ],
)
def test_a_closed_stream_is_an_error_of_one_line(line, message):
    result = bseries(line)
    assert (result.returncode, result.stderr) == (2, f"error: {message}\n")


def test_a_closed_stream_costs_no_other_report(cli):
    assert "1 ok" in bseries("order rk4 - <&-").stdout
    assert bseries("order rk4.yaml -o rk4.txt <&- >&- 2>&-").returncode == 0
    assert "order 4" in Path("rk4.txt").read_text() and "note" not in Path("rk4.txt").read_text()
    assert "order 4" in bseries("order rk4.yaml 2</dev/null").stdout  # its note cannot be written
    assert bseries("order --no-such-flag 2</dev/null").returncode == 2


def test_a_write_protected_file_is_refused_before_the_work(cli, monkeypatch):
    monkeypatch.setattr(bs, "solve", None)
    Path(cli.file("kept", "kept.yaml")).chmod(0o444)
    Path("link.yaml").symlink_to("kept.yaml")
    for name in "kept.yaml", "link.yaml":
        assert "write-protected" in cli.error(f"solve --stages 2 --order 2 -o {name}")
    assert Path("kept.yaml").read_text() == "kept"


def test_a_name_that_cannot_be_written_is_refused_before_the_work(cli, monkeypatch):
    monkeypatch.setattr(bs, "solve", None)
    Path("loop.yaml").symlink_to("loop.yaml")
    Path("astray.yaml").symlink_to("nowhere/m.yaml")
    for name in "loop.yaml", "astray.yaml", "n" * 300 + ".yaml":
        assert f"cannot write {name}" in cli.error(f"solve --stages 2 --order 2 -o {name}")


def test_a_read_only_folder_is_refused_before_the_work(cli):
    script = """
import os
from bseries_cli.library.files import report_path
os.chmod(".", 0o777)
if os.getuid() == 0:
    os.setuid(65534)  # root may write anywhere
print(report_path("m.yaml"))
report_path("locked/m.yaml")
"""
    Path("locked").mkdir(0o555)
    allowed, errors = python(cli, script).communicate()
    assert allowed == "m.yaml\n" and errors.endswith("cannot write locked/m.yaml: Permission denied\n")


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_amid_writing_leaves_the_old_file_and_nothing_else(cli, name):
    script = f"""
import signal
from pathlib import Path
from bseries_cli.library.files import write_file
def pieces():
    yield b"new"
    signal.raise_signal(signal.{name})
signal.signal(signal.{name}, signal.SIG_DFL)  # nohup would pass on an ignored one
write_file(Path("out.txt"), pieces())
"""
    cli.file("old", "out.txt")
    process = python(cli, script)
    assert process.communicate() == ("", "") and process.returncode == -getattr(signal, name)
    assert sorted(os.listdir()) == ["out.txt", "script.py"] and Path("out.txt").read_text() == "old"


WORKERS = """
import multiprocessing, os, sys, time
from bseries_cli.library.workers import in_workers
def work(name):
    os.write(1, f"{os.environ['OPENBLAS_NUM_THREADS']} {sys.get_int_max_str_digits()}\\n".encode())
    time.sleep(60)
if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "8"
    sys.set_int_max_str_digits(0)
    multiprocessing.set_start_method(sys.argv[1])
    in_workers(work, ["a", "b", "c"], 2)
"""


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
@pytest.mark.parametrize("start_method", multiprocessing.get_all_start_methods())
def test_workers_take_one_thread_and_end_with_their_parent(cli, start_method, name):
    process = python(cli, WORKERS, start_method)
    settings = [process.stdout.readline() for _ in range(2)]
    process.send_signal(getattr(signal, name))
    _, errors = process.communicate(timeout=40)  # a worker that lived on would hold the pipes open
    assert settings == ["1 0\n"] * 2 and process.returncode == -getattr(signal, name)
    assert name == "SIGKILL" or errors == ""


def test_order_starts_a_worker_for_each_processor_that_it_may_use(cli, monkeypatch):
    check_orders, asked = bs.check_orders, []

    def noting(*arguments, processes, **keywords):
        asked.append(processes)
        return check_orders(*arguments, **keywords)

    monkeypatch.setattr(bs, "check_orders", noting)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 5, 7}, raising=False)
    cli("order euler")
    assert asked == [3]
