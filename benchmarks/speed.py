"""Times bseries beside kauri, NodePy and SymPy, checks that the answers agree, and prints the ratios.

    python benchmarks/speed.py [--tableaux FOLDER] [--families FOLDER] [--repeats N]

K is kauri's time for the modified equation of the explicit midpoint method through order 7. Every time is the
best of several fresh processes. A shared machine changes its speed from minute to minute, so K is taken again after
each run of more than two seconds. The exit status is 1 if an answer is wrong; a missed target is only printed.
"""

import argparse
import compileall
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import yaml

HERE = Path(__file__).parent
BSERIES = [sys.executable, "-m", "bseries_cli"]
CONTENDER = [sys.executable, str(HERE / "contenders.py")]
NODEPY = [sys.executable, "-c", "from nodepy import rk; print(rk.loadRKM('RK44').order())"]


class Measurement(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    unit: float  # K at that time


class Benchmark:
    def __init__(self, repeats: int, scratch: Path) -> None:
        self.repeats, self.scratch = repeats, scratch
        self.unit = 1.0
        self.wrong: list[str] = []

    def measure(self, command: list[str], inner_clock: bool = False) -> Measurement:
        """With `inner_clock`, the command prints JSON with the seconds that its own work took."""
        runs, units = [], []
        for _ in range(self.repeats):
            with (self.scratch / "output").open("wb") as stream:
                start = time.perf_counter()
                process = subprocess.Popen(command, stdout=stream, stderr=subprocess.DEVNULL, cwd=self.scratch)
                _, status, usage = os.wait4(process.pid, 0)
                seconds = time.perf_counter() - start
            if os.waitstatus_to_exitcode(status) not in (0, 1):
                sys.exit(f"failed: {command}")
            if inner_clock:
                seconds = json.loads((self.scratch / "output").read_text())["seconds"]
            runs.append((seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)))
            if seconds > 2 and command[: len(BSERIES)] == BSERIES:
                kauri = subprocess.run([*CONTENDER, "kauri"], capture_output=True, check=True)
                units.append(json.loads(kauri.stdout)["seconds"])
        output = (self.scratch / "output").read_text(encoding="utf-8")
        unit = min(units) if len(units) == len(runs) else self.unit
        return Measurement(min(run[0] for run in runs), max(run[1] for run in runs), output, unit)

    def contender(self, name: str) -> tuple[Measurement, dict]:
        measured = self.measure([*CONTENDER, name], inner_clock=True)
        return measured, json.loads(measured.output)["answer"]

    def check(self, what: str, agrees: bool) -> None:
        if not agrees:
            self.wrong.append(what)

    def row(self, arguments: str, target: float, is_right: Callable[[str], bool], *paths: Path) -> Measurement:
        measured = self.measure([*BSERIES, *arguments.split(), *map(str, paths)])
        label = " ".join([arguments, *(path.name for path in paths)])
        self.check(label, is_right(measured.output))
        return self.print_row(label, measured, target)

    def file(self, name: str, /, **keys: object) -> Path:
        (self.scratch / name).write_text(json.dumps(keys))
        return self.scratch / name

    def print_row(self, label: str, measured: Measurement, target: float) -> Measurement:
        ratio = measured.seconds / measured.unit
        cells = f"{measured.seconds:.2f} | {ratio:.3f} | {target:g} | {measured.megabytes:.0f}"
        print(f"| `{label}` | {cells} | {'met' if ratio <= target else 'MISSED'} |", flush=True)
        return measured


def sums_to(total: str, through: int) -> Callable[[str], bool]:
    """Compares the sum of u(τ) through an order with a published one."""

    def is_right(output: str) -> bool:
        lines = (line.strip().rstrip(",") for line in output.splitlines() if '"levels"' in line)
        terms = (term for term in map(json.loads, lines) if term["order"] <= through)
        return sum(Fraction(term["coefficient"]) for term in terms) == Fraction(total)

    return is_right


def has(*pieces: str) -> Callable[[str], bool]:
    return lambda output: all(piece in output for piece in pieces)


def compare_with_kauri(benchmark: Benchmark) -> str:
    kauri, theirs = benchmark.contender("kauri")
    cold, ours = benchmark.contender("through_the_library")
    benchmark.unit = kauri.seconds
    benchmark.check("kauri", ours.keys() == theirs.keys() and all(abs(ours[k] - theirs[k]) < 1e-12 for k in ours))
    whole = benchmark.measure([*BSERIES, "modified", "midpoint", "--order", "7", "--json"])
    return (
        f"K = {kauri.seconds:.2f} s. The same {len(ours)} terms as JSON take {cold.seconds * 1000:.1f} ms in the "
        f"library, {kauri.seconds / cold.seconds:,.0f} times less, and {whole.seconds:.2f} s as a whole command, "
        f"{kauri.seconds / whole.seconds:.0f} times less."
    )


def compare_with_sympy(benchmark: Benchmark) -> str:
    baseline, theirs = benchmark.contender("sympy_trees")
    own, ours = benchmark.contender("formulas")
    benchmark.check("SymPy", ours == theirs)
    return (
        "Midpoint's modified equation on the nonlinear oscillator, order 6: "
        f"SymPy tree by tree {baseline.seconds:.2f} s, bseries {own.seconds * 1000:.1f} ms, "
        f"{baseline.seconds / own.seconds:,.0f} times faster."
    )


def run_geometric(benchmark: Benchmark, families: Path | None) -> None:
    row = benchmark.row
    if families:
        composition = families / "composition_sofroniou_spaletta10.yaml"
        steps = [step["step"] for step in yaml.load(composition.read_text(), yaml.BaseLoader)["steps"]]
        flows = [
            {"part": part, "step": step + share} for step in steps for part, share in ((1, "/2"), (2, ""), (1, "/2"))
        ]
        row("order", 0.3, has("order 10 "), composition)
        row("order", 0.3, has("order 10 "), benchmark.file("the_same_as_a_splitting.json", steps=flows))
        row("analyze", 0.3, has("6 (holds to"), families / "composition_yoshida6.yaml")
    for order, target in (16, 0.5), (18, 4):
        row(
            f"modified lie_trotter --commutators --order {order} --json",
            target,
            has('"[1,[1,2]]", "coefficient": "1/12"'),
        )
    row("modified strang --ode pendulum --order 20 --json", 1, has('"-p*cos(q)/12"'))
    row("modified yoshida4 --ode kepler --order 10 --json", 2, has('"power": 9'))
    row("modifying midpoint --ode lotka_volterra --order 18 --json", 10, has('"power": 17'))


def run_large_inputs(benchmark: Benchmark) -> None:
    ssp = benchmark.file("ssp_100_2.json", A=[[1 / 99] * i for i in range(100)], b=[1 / 100] * 100)
    benchmark.row("analyze --json", 1, has('"real_stability_interval": "198"', '"ssp_coefficient": "99"'), ssp)
    x = [f"x{i}" for i in range(30)]
    rhs = [f"({x[(i + 1) % 30]} - {x[i - 2]})*{x[i - 1]} - {x[i]} + 8" for i in range(30)]
    lorenz = benchmark.file("lorenz_96.json", variables=x, rhs=rhs, initial=[8.01] + [8] * 29)
    benchmark.row("simulate midpoint --modified 5 --step 0.01 --until 1 --ode", 1, has("modified equation"), lorenz)
    probed, order = benchmark.contender("probe_dop853")
    benchmark.check("DOP853", order == 8)
    benchmark.print_row("check_order(probe(DOP853))", probed, 0.3)
    probed, order = benchmark.contender("probe_loop")
    benchmark.check("a loop", order == 5)
    benchmark.print_row("check_order(probe_solver(Dormand-Prince))", probed, 0.5)
    probed, order = benchmark.contender("probe_loop_of_order_8")
    benchmark.check("a loop of order 8", order == 8)
    benchmark.print_row("check_order(probe_solver(DOP853))", probed, 2)


def run_making(benchmark: Benchmark, tableaux: Path | None) -> None:
    def rounded(keys: dict, digits: int) -> dict:
        def short(value: object) -> object:
            if isinstance(value, list):
                return list(map(short, value))
            terms = str(value).replace(" - ", " + -").split(" + ")
            exact = sum(Fraction(top) / Fraction(bottom or 1) for top, _, bottom in (t.partition("/") for t in terms))
            return f"{Decimal(exact.numerator) / exact.denominator:.{digits}g}"

        return {
            key: short(value) if key in ("A", "b", "c", "b_embedded", "b_error") else value
            for key, value in keys.items()
        }

    def table(path: Path, digits: int) -> Path:
        keys = rounded(yaml.load(path.read_text(), yaml.BaseLoader), digits)
        return benchmark.file(f"{path.stem}_in_{digits}_digits.json", **keys)

    row = benchmark.row
    row("refine", 2, has("-25360/2187"), table(HERE.parent / "methods" / "dormand_prince.yaml", 8))
    if tableaux:
        for name, target in (
            ("diffeqdevtools_hairer10", 2),
            ("diffeqdevtools_ono12", 5),
            ("ordinarydiffeq_feagin14", 20),
        ):
            row("refine", target, has("1 solution"), table(tableaux / f"{name}.yaml", 16))
        row("extend --embedded --dense", 1, has("uniform order"), tableaux / "sundials_verner_13_7_8.yaml")
    explicit = "solve --explicit --stages"
    row(f"{explicit} 4 --order 4", 2, has("4 solutions, and it is proved"))
    row(f"{explicit} 5 --order 5", 2, has("There is no such method"))
    row(f"{explicit} 11 --order 8", 10, has("order 8 (holds to"))
    names = [f"g{k}" for k in range(1, 9)]
    steps = [{"method": "strang", "step": name} for name in names + names[-2::-1]]
    row(
        "solve",
        10,
        has("order 8 (holds to"),
        benchmark.file("15_symmetric_steps.json", order=8, parameters=names, steps=steps),
    )
    row(f"{explicit} 4 --order 4 --minimize error", 10, has("0.0119774505373"))
    row(f"{explicit} 5 --order 4 --maximize ssp", 10, has("1.50818004919"))
    row(f"{explicit} 10 --order 4 --maximize ssp", 10, has("coefficient is 6."))


def run_commands(benchmark: Benchmark, tableaux: Path | None, families: Path | None) -> list[str]:
    row, modified_sum = benchmark.row, sums_to("1496137/443520", 12)
    print("| Command | Seconds | K | Target, K | Peak MB | |\n|---|--:|--:|--:|--:|---|")
    rk4 = row("order rk4", 0.05, has("order 4 (exact)"))
    nodepy = benchmark.measure(NODEPY)
    benchmark.check("NodePy", nodepy.output.strip() == "4")
    row("modified midpoint --order 8 --latex", 0.05, has(r"\frac{7}{5760}"))
    row("modifying midpoint --order 12 --json", 0.15, sums_to("-11969675873/12773376", 12))
    row("modified rk22 --order 12 --json", 0.4, has('"(3 - 4*alpha)/(12*alpha)"'))
    row("analyze bdf6", 0.5, has("17.8398"))
    row("order rodas3p --problem dae", 0.3, has("order 3 "))
    row("modifying avf --order 12 --json", 0.6, has('"density": 6, "coefficient": "-1/12"'))
    row("modified euler --ode lotka_volterra --order 20 --json", 0.3, has("5*p*q**2 + 6*p*q + 2*q**3 - 9*q**2"))
    row("modifying midpoint --ode nonlinear_oscillator --order 10", 1, has("127 h⁶ p/(2016 (p² + q²)⁷)"))
    row("modified stormer_verlet --ode kepler --order 8", 1, has("h⁶", "O(h⁸)"))
    if tableaux:
        row("order", 0.7, has("order 14 "), tableaux / "ordinarydiffeq_feagin14.yaml")
        row("order", 0.6, has("116 ok, 6 with a false claim"), tableaux)
        row("analyze", 1, has("14 (holds to"), tableaux / "ordinarydiffeq_feagin14.yaml")
        row("modified --order 14 --json", 0.8, has('"rounded": true'), tableaux / "sundials_tsitouras_7_4_5.yaml")
    run_geometric(benchmark, families)
    run_large_inputs(benchmark)
    run_making(benchmark, tableaux)
    row("trees --order 14 --json", 0.5, has('"density": 87178291200'))
    # Large outputs come last: a child's peak memory starts from that of this process.
    twelve = benchmark.measure([*BSERIES, "modified", "midpoint", "--order", "12", "--json"])
    fourteen = row("modified midpoint --order 14 --json", 0.5, modified_sum)
    row("modified stormer_verlet --order 10 --json", 1.5, has('"coefficient": "-1/12"'))
    sixteen = row("modified midpoint --order 16 --json", 1, modified_sum)
    benchmark.repeats = 1
    row("modified midpoint --order 18 --max-trees 3000000 --json", 5, modified_sum)
    return [
        f"`order rk4` takes {rk4.seconds / nodepy.seconds:.2f} of the {nodepy.seconds:.2f} s "
        "of a NodePy one-liner (target 0.25).",
        f"Order 14 takes {fourteen.seconds / twelve.seconds:.1f} times as long as order 12 (target 10).",
        f"Order 16 needs {sixteen.megabytes:.0f} MB (target 1,000).",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--tableaux", type=lambda name: Path(name).resolve(), help="the folder of 122 published methods"
    )
    parser.add_argument("--families", type=lambda name: Path(name).resolve(), help="the folder of further families")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    # pip compiles a package's bytecode when it installs it, but not that of a checkout.
    compileall.compile_dir(HERE.parent / "bseries_cli", quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(arguments.repeats, Path(scratch))
        lines = [compare_with_kauri(benchmark), compare_with_sympy(benchmark)]
        lines += run_commands(benchmark, arguments.tableaux, arguments.families)
    print("", *(f"- {line}" for line in lines), sep="\n")
    print(f"\nWRONG ANSWERS: {benchmark.wrong}" if benchmark.wrong else "\nAll answers agree.")
    return 1 if benchmark.wrong else 0


if __name__ == "__main__":
    sys.exit(main())
