"""Inside other programs: notebooks, workers, pickles and annotations."""

import json
import multiprocessing
import os
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import bseries_cli as bs

ROOT = Path(__file__).parent.parent
HEUN = "order: 2\nA: [[], [1]]\nb: [1/2, 1/2]\n"
OBJECTS = {
    "method": lambda: bs.load_method("triple_jump"),
    "rounded series": lambda: bs.modified_equation(bs.load_method("carpenter_kennedy4"), 5),
    "series": lambda: bs.load_method("rk22").series(3),
    "ode": lambda: bs.load_ode("pendulum"),
    "formulas": lambda: bs.modified_equation(bs.load_method("midpoint"), 3, ode=bs.load_ode("pendulum")),
    "commutators": lambda: bs.modified_equation(bs.load_method("strang"), 3, commutators=True),
    "analysis": lambda: bs.analyze(bs.load_method("gauss4")),
    "conditions": lambda: bs.order_conditions(2, stages=2),
    "check": lambda: bs.check_order(bs.load_method("rk4"), 5),
    "checks": lambda: bs.check_orders(["rk4"]),
    "trees": lambda: bs.trees(3),
    "catalogue": bs.catalogue,
    "simulation": lambda: bs.simulate(bs.load_method("euler"), bs.load_ode("pendulum"), step=0.5, until=1),
    "solutions": lambda: bs.extend(bs.load_method("rk4"), dense=True),
    "probed": lambda: bs.probe(lambda f, t, y, h: y + h * f(t, y)),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_public_objects_pickle(name):
    made = OBJECTS[name]()
    again = pickle.loads(pickle.dumps(made))
    assert str(again) == str(made)
    if isinstance(made, bs.Result):
        assert json.loads(again.to_json()) == json.loads(made.to_json())


def script(cli, body):
    Path("many").mkdir()
    for k in range(24):
        Path(f"many/m{k}.yaml").write_text(HEUN)
    text = f"import multiprocessing as mp, threading, time\nimport bseries_cli as bs\n{body}"
    command = [sys.executable, cli.file(text, "script.py")]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=100, env=os.environ | {"PYTHONPATH": str(ROOT)}
    )


CHECK = "print(bool(bs.check_orders(['./many'], processes=2)))"


def test_workers_under_spawn(cli):
    assert script(cli, f"if __name__ == '__main__':\n    mp.set_start_method('spawn')\n    {CHECK}").stdout == "True\n"


@pytest.mark.parametrize("start_method", sorted(set(multiprocessing.get_all_start_methods()) - {"fork"}))
def test_a_missing_main_guard_is_named(cli, start_method):
    errors = script(cli, f"mp.set_start_method({start_method!r}, force=True)\n{CHECK}").stderr
    assert "main guard" in errors and errors.count("Traceback") == 1


def test_workers_beside_a_busy_thread_leave_the_start_method_open(cli):
    busy = "threading.Thread(target=bs.modified_equation, args=(bs.load_method('carpenter_kennedy4'), 11)).start()"
    lines = ["if __name__ == '__main__':", busy, "time.sleep(0.2)", CHECK, "mp.set_start_method('spawn')"]
    assert script(cli, "\n    ".join(lines)).stdout == "True\n"


def test_an_interrupt_ends_only_the_workers(cli):
    body = f"""
from bseries_cli.core.progress import listening
def interrupt(*_):
    raise KeyboardInterrupt
if __name__ == '__main__':
    other = mp.Process(target=time.sleep, args=(50,), daemon=True)
    other.start()
    try:
        with listening(interrupt):
            {CHECK}
    except KeyboardInterrupt:
        print(mp.active_children() == [other])
"""
    assert script(cli, body).stdout == "True\n"


def test_annotations_name_the_file_from_the_top_of_the_repository(cli, monkeypatch):
    Path("solver").mkdir()
    monkeypatch.setenv("GITHUB_WORKSPACE", os.getcwd())
    monkeypatch.chdir("solver")
    keys = {"name": "🙂", "order": 2, "A": [[], [1]], "b": ["1/2", "1/3"]}
    Path("m.json").write_text(json.dumps(keys, indent=1))
    assert re.match(r"::error file=solver/m.json,line=12,", cli("order ./m.json --github", status=1).stdout)


def test_junit_has_only_the_attributes_of_its_schema(cli):
    case = ElementTree.fromstring(cli("order rk4 --expect 5 --junit", status=1).stdout).find(".//testcase")
    assert set(case.attrib) <= {"name", "time", "classname", "group"} and set(case[0].attrib) <= {"type", "message"}


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_into_a_closed_pipe(flag):
    reading, writing = os.pipe()
    os.close(reading)
    assert subprocess.run([sys.executable, "-m", "bseries_cli", flag], stdout=writing, cwd=ROOT).returncode == 141
    os.close(writing)


def test_a_failed_claim_stands_out_in_html(cli):
    assert '<strong class="failed">FAILED' in cli("order rk4 --expect 5 --html", status=1).stdout


def test_initial_values_by_position(cli):
    run = "simulate euler --ode pendulum --step 0.5 --until 1 --initial"
    assert cli.json(f"{run} 1,1/2") == cli.json(f"{run} q=1,p=1/2")


@pytest.mark.parametrize(
    "law", [bs.series, bs.modified_equation, bs.modifying_integrator, bs.inverse, bs.adjoint, bs.compose, bs.substitute]
)
def test_a_misspelled_option_is_refused_by_the_function_that_was_called(law):
    methods = [bs.load_method("euler")] * (2 if law is bs.substitute else 1)
    with pytest.raises(TypeError, match=rf"^{law.__name__}\(\) got .* 'digit'. Did you mean 'digits'\?"):
        law(*methods, order=2, digit=3)


def test_an_error_names_the_argument_in_python_and_the_flag_in_a_command(cli):
    for call, argument, command, flag in (
        (lambda: bs.trees(9, max_trees=5), "`max_trees`", "trees --order 9 --max-trees 5", "--max-trees"),
        (lambda: bs.series(bs.load_method("rk4"), 2, code="c"), "`ode`", "series rk4 --code c", "--ode"),
        (
            lambda: bs.simulate(bs.load_method("rk22"), "kepler", 1, 2),
            "`parameters`",
            "simulate rk22 --ode kepler --step 1 --until 2",
            "--set",
        ),
    ):
        assert flag in cli.error(command)
        with pytest.raises(bs.BSeriesError, match=argument) as raised:
            call()
        assert "--" not in str(raised.value)


def test_a_text_that_looks_like_a_flag_is_quoted_as_it_was_typed():
    with pytest.raises(bs.BSeriesError, match="'1 --step , 2'"):
        bs.make_ode(variables=["step"], rhs=["1 --step , 2"])
