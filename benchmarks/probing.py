"""Draws right and faulty loops, and compares the verdict of `probe_solver` with a measured order.

    python benchmarks/probing.py [--seed S] [--count N] [--processes P] [--reports] [--only INDEX]

A loop is right if a plain convergence run reaches the order that it claims, whether or not a fault was planted.
A loop whose order that run leaves open is drawn again. The exit status is 1 if a right loop is failed, a faulty one
passes, or a probe raises an exception.
"""

import argparse
import os
import statistics
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random

os.environ.setdefault("OMP_NUM_THREADS", "1")  # so that the times are those of one core
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from reference.measured_order import draw_measured
from support.random_loops import draw

from bseries_cli import check_order, probe_solver

PRECISIONS = ["doubles", "float32"]
VERDICTS = ["passes", "is failed", "cannot be confirmed", "raises an exception"]


@dataclass(frozen=True)
class Comparison:
    index: int
    description: str
    precision: str
    is_right: bool
    measured_order: int
    redrawn: list[str]
    verdict: str
    probed_order: int | None  # None after an exception, or if the probe gives only a lower bound
    report: str
    seconds: float

    @property
    def label(self) -> str:
        return "right" if self.is_right else "faulty"

    @property
    def verdict_agrees(self) -> bool:
        return self.verdict == ("passes" if self.is_right else "is failed")

    @property
    def order_differs(self) -> bool:
        return self.probed_order not in (None, self.measured_order)


def compare(seed: int, index: int) -> Comparison:
    loop, order, undecided = draw_measured(draw, Random(f"{seed} {index}"))
    probed_order = None
    start = time.process_time()
    try:
        check = check_order(probe_solver(loop.solve, loop.claim, **loop.options))
    except Exception:
        verdict, report = "raises an exception", traceback.format_exc(limit=-3)
    else:
        report = str(check)
        is_lower_bound = check.data.get("order_is_lower_bound")
        if not is_lower_bound:
            probed_order = check.order
        if check:
            verdict = "passes"
        elif is_lower_bound or "cannot be confirmed" in report:
            verdict = "cannot be confirmed"
        else:
            verdict = "is failed"
    return Comparison(
        index=index,
        description=loop.description,
        precision="float32" if "dtype" in loop.options else "doubles",
        is_right=order >= loop.claim,
        measured_order=order,
        redrawn=[loop.description for loop in undecided],
        verdict=verdict,
        probed_order=probed_order,
        report=report,
        seconds=time.process_time() - start,
    )


def show(result: Comparison, seed: int, with_report: bool) -> None:
    print(f"--seed {seed} --only {result.index}: a {result.label} loop {result.verdict}, in {result.seconds:.1f} s")
    print(f"    {result.description}")
    print(f"    measured order {result.measured_order}, probed order {result.probed_order}", flush=True)
    if with_report:
        print(f"{result.report}\n", flush=True)


def summarize(results: list[Comparison]) -> None:
    rows = [f"a {label} loop {verdict}" for label in ("right", "faulty") for verdict in VERDICTS]
    rows += ["the order is the measured one", "the order differs", "the order is not given"]
    counts: Counter[tuple[str, str]] = Counter()
    for result in results:
        counts[f"a {result.label} loop {result.verdict}", result.precision] += 1
        counts["the order is the measured one", result.precision] += result.probed_order == result.measured_order
        counts["the order differs", result.precision] += result.order_differs
        counts["the order is not given", result.precision] += result.probed_order is None
    print(f"\n{'':36}" + "".join(f"{precision:>9}" for precision in PRECISIONS))
    for row in rows:
        print(f"{row:36}" + "".join(f"{counts[row, precision]:9}" for precision in PRECISIONS))

    seconds = [result.seconds for result in results]
    slowest = max(results, key=lambda result: result.seconds)
    print(f"\nSeconds per probe: median {statistics.median(seconds):.2f}, mean {statistics.mean(seconds):.2f}")
    print(f"The slowest took {slowest.seconds:.1f}: --only {slowest.index}, {slowest.description}")
    redrawn = [description for result in results for description in result.redrawn]
    print(f"Drawn again, as the measurement left the order open: {len(redrawn)}", *redrawn, sep="\n    ")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--reports", action="store_true", help="print the report on each faulty loop")
    parser.add_argument("--only", type=int, metavar="INDEX", help="print all about this one draw")
    arguments = parser.parse_args()

    results = []
    if arguments.only is not None:
        results.append(compare(arguments.seed, arguments.only))
        show(results[0], arguments.seed, with_report=True)
    else:
        with ProcessPoolExecutor(arguments.processes) as pool:
            for result in pool.map(partial(compare, arguments.seed), range(arguments.count)):
                results.append(result)
                with_report = arguments.reports and not result.is_right
                if with_report or not result.verdict_agrees or result.order_differs:
                    show(result, arguments.seed, with_report)
        summarize(results)
    return any(not result.verdict_agrees and result.verdict != "cannot be confirmed" for result in results)


if __name__ == "__main__":
    sys.exit(main())
