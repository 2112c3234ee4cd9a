"""Searches for a loop's order of convergence, with two witnesses.

The trees show each order condition by itself, so that even a small fault stands out. The ordinary problem assumes
nothing about the code, and takes long runs. An order holds if the trees confirm it and neither witness refutes it.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, count, islice, takewhile
from typing import NamedTuple

from bseries_cli.core.probing.benches import Bench
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.loops.assumptions import repeats_a_step
from bseries_cli.core.probing.loops.errors import LONG_RUN, Errors
from bseries_cli.core.probing.loops.evidence import Evidence, Measurement
from bseries_cli.core.probing.loops.grids import COUNTS, SCREENING, Grid
from bseries_cli.core.probing.loops.growth import Growth, Shape, Trend, growth_of
from bseries_cli.core.probing.loops.problems import OrdinaryProblem, PolynomialProblem, ProblemClass, TreeProblem
from bseries_cli.core.probing.loops.runs import (
    BACKWARD,
    FORWARD,
    SHORT_STEPS,
    Allowance,
    Course,
    LoopRuns,
    course_that_rounds,
)
from bseries_cli.core.probing.measured import DOUBLE
from bseries_cli.core.trees.kinds import GENERAL, SEMILINEAR

PAST_THE_START = 10  # steps, for any multistep method whose order single precision can show
ORDINARY_COUNTS = tuple(count for count in COUNTS if count >= 8)  # on longer steps an iteration may diverge
_STAGES = (33, 128, 500, COUNTS[-1])  # the longest run so far, each time that the errors are judged
_LONG_LINE = 500  # a root near 1 makes what looks like a line for a while
_LOST_RUNS = 3  # the errors have sunk into the noise once so many runs in a row show none
_MOST_DOUBTS = 6  # problems that leave an order open, before the search for one that refutes it ends
_LONGEST_BACKWARD = 210  # a fault that needs more steps shows forward too
_USUAL_DEPTH = 9  # each further order takes three times as long
_FEW_TREES = 40  # the low orders may take long runs, and a solver may factor a dense matrix in each step


class Setting(NamedTuple):
    """The conditions under which an order is measured. An experiment changes one of them."""

    code: Code
    grid: Grid
    problem_class: ProblemClass
    courses: tuple[Course, ...] = (FORWARD, BACKWARD)
    allowance: Allowance = Allowance()


class TreeProblems:
    """Small problems that hold all trees between them, in the order of the trees. Each is built when it is needed."""

    def __init__(self, problem_class: ProblemClass) -> None:
        self._problem_class = problem_class
        name = GENERAL if problem_class.name == SEMILINEAR else problem_class.name
        self._bench = Bench(name, problem_class.parts, not problem_class.is_autonomous)
        self.deepest = self._bench.deepest
        self._built: list[tuple[int, TreeProblem]] = []
        self._unbuilt = self._problems()

    def _trees(self, order: int) -> list[int]:
        return self._bench.keys(order, order <= self._bench.deepest_with_time)

    def _problems(self) -> Iterator[tuple[int, TreeProblem]]:
        """Each with the lowest order of which it has a new tree."""
        orders = range(1, self.deepest + 1)
        totals = accumulate(len(self._trees(order)) for order in orders)
        low = max(len(list(takewhile(lambda total: total <= _FEW_TREES, totals))), 1)
        seen: set[int] = set()
        for some in orders[:low], orders[low:]:
            for batch in self._bench.batches(tree for order in some for tree in self._trees(order)):
                lowest = min(map(self._bench.order, set(batch) - seen))
                seen.update(batch)
                yield lowest, TreeProblem(self._problem_class, self._bench.table, batch)

    def through(self, order: int) -> Iterator[TreeProblem]:
        for position in count():
            if position == len(self._built):
                self._built += islice(self._unbuilt, 1)
            if position == len(self._built) or self._built[position][0] > order:
                return
            yield self._built[position][1]


class Search:
    """Keeps every run, since the experiments share most of them."""

    def __init__(self, claimed: int) -> None:
        self.claimed = claimed
        self.runs = cache(LoopRuns)
        self._trees = cache(TreeProblems)
        self._repeats_a_step = cache(repeats_a_step)
        self.ordinary = cache(OrdinaryProblem)

    def runs_of(self, setting: Setting, problem: PolynomialProblem, course: Course | None = None) -> LoopRuns:
        return self.runs(setting.code, setting.grid, problem, course or setting.courses[0])

    def tree_problems(self, setting: Setting, order: int) -> Iterator[TreeProblem]:
        return self._trees(setting.problem_class).through(order)

    def lowest_trees(self, setting: Setting) -> LoopRuns:
        return self.runs_of(setting, next(self.tree_problems(setting, 1)))

    def witness(self, setting: Setting, course: Course | None = None) -> LoopRuns:
        return self.runs_of(setting, self.ordinary(setting.problem_class), course)

    def measure(self, setting: Setting, known: int = 0) -> Measurement:
        """The search starts above an order that is `known` to hold."""
        last = min(self._trees(setting.problem_class).deepest, max(_USUAL_DEPTH, self.claimed))
        for order in range(known + 1, last + 1):
            doubts = []
            for evidence in self._tests(setting, order):
                if evidence.growth.trend is Trend.GROWING:
                    return Measurement(order - 1, evidence)
                if evidence.growth.trend is Trend.UNKNOWN:
                    doubts.append(evidence)
                if len(doubts) == _MOST_DOUBTS:
                    break
            if doubts:
                return Measurement(order - 1, doubts[0])
        return Measurement(max(last, known), None)

    def _tests(self, setting: Setting, order: int) -> Iterator[Evidence]:
        if order == 2:  # a step too many or too few is an error of O(h), at however few step counts it is seen
            yield from self._miscounts(setting)
        shortest = 0 if self.repeats_a_step(setting) else PAST_THE_START
        for course in setting.courses:
            for problem in self.tree_problems(setting, order):
                runs = self.runs_of(setting, problem, course)
                looks_late = runs is self.lowest_trees(setting) and setting.code.epsilon == DOUBLE
                yield _on_trees(runs, order, setting.allowance, shortest, looks_late)
            runs = self.witness(setting, course)
            evidence = judged(runs, _ordinary_counts(setting, course), order, setting.allowance, LONG_RUN)
            if evidence.growth.trend is Trend.GROWING:  # backward, longer runs may still clear it
                evidence = judged(runs, ORDINARY_COUNTS, order, setting.allowance, LONG_RUN)
            # This problem has errors of all orders at once, so it need not confirm any.
            if evidence.growth.trend is Trend.GROWING or evidence.growth.shape is Shape.JUMP:
                yield evidence

    def _miscounts(self, setting: Setting) -> Iterator[Evidence]:
        for course in setting.courses:
            runs = self.witness(setting, course)
            if miscounts := runs.miscounts(_ordinary_counts(setting, course)):
                yield Evidence(runs, 2, setting.allowance, Growth(Shape.STEEP_RISE), miscounts)
        # Round-off may spare the usual interval. The trees tell it, where y' = 1 is otherwise solved exactly.
        usual = self.lowest_trees(setting)
        if not usual.errors([SHORT_STEPS], 1, setting.allowance).is_clear.any():
            for course in map(course_that_rounds, (1, -1)):
                runs = self.runs_of(setting, usual.problem, course)
                if extra := runs.extra_steps(SHORT_STEPS):
                    yield Evidence(runs, 2, setting.allowance, Growth(Shape.STEEP_RISE), {SHORT_STEPS: extra})

    def repeats_a_step(self, setting: Setting) -> bool:
        return self._repeats_a_step(self.lowest_trees(setting))


def _ordinary_counts(setting: Setting, course: Course) -> list[int]:
    longest = COUNTS[-1] if course == setting.courses[0] else _LONGEST_BACKWARD
    return [count for count in ORDINARY_COUNTS if count <= longest]


def _on_trees(runs: LoopRuns, order: int, allowance: Allowance, shortest: int, looks_late: bool) -> Evidence:
    """Take longer runs only while they can tell more, and with `looks_late` one for a fault that sets in late."""
    counts: Sequence[int] = SCREENING
    runs.measure_scatter(runs.errors(counts, order, allowance))
    for longest in _STAGES if runs.errors(counts, order, allowance).is_clear.any() else ():
        counts = [count for count in COUNTS if count <= longest]
        errors = runs.errors(counts, order, allowance)
        growth = growth_of(errors, order, shortest)
        if growth.shape is Shape.LINE and (growth.is_exact or longest >= _LONG_LINE):
            return Evidence(runs, order, allowance, growth)
        if growth.is_exact or not errors.is_clear[-_LOST_RUNS:].any():
            break
    if looks_late:
        counts = sorted({*counts, COUNTS[-1]})
    return judged(runs, counts, order, allowance, shortest)


def judged(runs: LoopRuns, counts: Sequence[int], order: int, allowance: Allowance, shortest: int) -> Evidence:
    """Errors that speak against the order are first checked for being round-off."""

    def errors() -> Errors:
        every = runs.errors(counts, order, allowance)
        return every if isinstance(runs.problem, TreeProblem) else every.after_unstable_stretch()

    growth = growth_of(errors(), order, shortest)
    if growth.shape not in (Shape.LEVEL, Shape.LINE):  # round-off makes no line
        runs.measure_scatter(errors())
        growth = growth_of(errors(), order, shortest)
    return Evidence(runs, order, allowance, growth)
