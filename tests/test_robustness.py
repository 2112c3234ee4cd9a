"""Interrupts, threads, dying workers, and outputs at their largest."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import flint
import pytest
import sympy

import bseries_cli as bs
from bseries_cli.core.trees.kinds import TreeKind
from bseries_cli.core.trees.table import TreeTable
from bseries_cli.library.workers import in_workers

BSERIES = f"{sys.executable} -m bseries_cli"
HUGE = {"A": [[], ["1/7^6000"]], "b": ["1/2", "1/2"]}


def shell(command):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent.parent)}
    return subprocess.run(["bash", "-c", command], capture_output=True, text=True, env=environment)


def test_an_interrupted_table_mends_itself():
    class Interrupting(list):
        def append(self, value):
            if len(self) == 100 and not interrupts:
                interrupts.append(True)
                raise KeyboardInterrupt
            super().append(value)

    table, interrupts = TreeTable(TreeKind()), []
    table.density = Interrupting(table.density)
    with pytest.raises(KeyboardInterrupt):
        table.through(9)
    assert [len(table.of_order(n)) for n in (8, 9)] == [115, 286] and len(table.density) == len(table.left) == 486


def test_threads_share_tables_and_precision():
    from concurrent.futures import ThreadPoolExecutor

    table, before = TreeTable(TreeKind()), flint.ctx.prec
    method = bs.make_method(A=[[], [0.66666667]], b=[0.25, 0.75])
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: len(table.through(14)), range(4))) == {53272}
        assert set(pool.map(lambda _: bs.check_order(method).order, range(40))) == {2}
    assert flint.ctx.prec == before


def dies_on_some(name):
    if name in ("3", "4", "17"):
        os.kill(os.getpid(), signal.SIGKILL)
    return name


def test_a_worker_that_dies_loses_only_its_own_file():
    files = list(map(str, range(30)))
    assert set(files) - set(in_workers(dies_on_some, files, 2).values()) == {"3", "4", "17"}


def test_a_long_decimal_exponent_is_no_root(cli):
    assert cli.order(cli.file({"A": [[0]], "b": ["pi^0.3333333333333333"]}))["order"] == 0


def test_no_output_destroys_anything(cli):
    shell(f"echo old > log; {BSERIES} order rk4 -o /dev/stdout >> log; {BSERIES} order rk4 -q -o log >> log")
    assert re.fullmatch(r"(?s)old\n.*order 4.*\n4\n", Path("log").read_text())
    os.link(cli.file({"A": [[0]], "b": [1]}), "link.json")
    for command in "order - --json -o m.yaml < m.yaml", "order m.yaml -o link.json", "analyze rk4 --plot x.png > x.png":
        assert shell(f"{BSERIES} {command}").returncode == 2
    assert cli.order("m.yaml")["order"] == 1
    assert "both" in cli.error("analyze rk4 --json --plot y.png -o ./y.png")


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_lack_of_memory_is_named(cli):
    assert "out of memory" in shell(f"ulimit -v 200000; {BSERIES} modified midpoint --order 16 -o big.json").stderr


def test_sympy_reads_long_sums_and_long_numbers(cli):
    cli.file(HUGE, "huge.yaml")
    longest = max((one["equation"] for one in cli.json("conditions --order 6 --stages 4")["conditions"]), key=len)
    assert len(sympy.sympify(longest).args) > 3000
    wanted = sympy.Rational(1, 7**6000 * 2)
    assert sympy.sympify(cli.json("series huge.yaml --order 2")["terms"][1]["coefficient"]) == wanted
    text = cli.json("series rk4 --order 3 --digits 5000")["terms"][2]["coefficient"]
    assert 0 < sympy.Rational(1, 3) - sympy.sympify(text) < sympy.Rational(1, 10**5000)
    assert bs.make_method(A=[[10**4400]], b=[1]).series(2)[1, 2] == 10**4400


def test_small_slips_of_reading(cli):
    merged = "steps:\n  - &half {method: midpoint, step: 1/2}\n  - {<<: *half}\n"
    assert cli.order(cli.file(merged))["order"] == 2
    assert "both mean 'b'" in cli.error("order " + cli.file("A: [[0]]\nb: [1]\n'b ': [1]"))
    assert "starts on line 3" in cli.error("order " + cli.file("name: a\x85b\nA: [[0]]\nb: [1\n"))
    assert cli.text("series rk4 --template " + cli.file("{{ truncation | latex }}{{ 5 | markdown }}", "t.j2")) == "45"
