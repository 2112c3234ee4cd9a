"""The errors of a loop on one problem, for any number of steps, and how much of them is noise."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bseries_cli.core.accuracy.tolerance import DEFAULT_TOLERANCE
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.stepping import Array
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.loops.errors import CLEAR, Errors
from bseries_cli.core.probing.loops.grids import CENTRE, END, LONGEST_START, START, Grid
from bseries_cli.core.probing.loops.problems import PolynomialProblem
from bseries_cli.core.probing.measured import DOUBLE
from bseries_cli.core.probing.right_hand_side import Usage

# A twin run has these factors on its step and its state. That rounds every number anew, and changes nothing else.
_TWIN_STEP = 1 - 2.0**-20
_TWIN_SCALE = 1 + 2.0**-10
_ROUNDINGS = 8  # of a run's first and last operations; each step adds one
SHORT_STEPS = 23  # with so many, the solution changes linearly over one, up to the share _BEND
_BEND = 0.25
_LASTING_RUNS = 4  # over so many, n doubles at least
_MOST_AMPLIFIED = 1e-7  # round-off in doubles, as of a Jacobian by differences
_MOST_CANCELLED = 100 * DOUBLE  # times n⁴, as in a weight whose numerator is divided by h⁴
_SCATTERS = 1.5  # the noise of a run, in units of how far its twin is from it
_MOST_CALLS_A_STEP = 20_000  # far more than any stabilized method or iteration takes


class Course(NamedTuple):
    """A run goes from `start` to `end`, on a problem that has s = t − centre, with its state times `scale`."""

    start: float = START
    end: float = END
    centre: float = CENTRE
    scale: float = 1.0


FORWARD = Course()
BACKWARD = Course(END, START)


class Run(NamedTuple):
    errors: Array
    sizes: Array  # of what was summed, for each unknown
    usage: Usage


class Allowance(NamedTuple):
    """The errors that do not count."""

    per_step: float = 0.0  # such as the tolerance of an implicit solve
    in_all: float = DEFAULT_TOLERANCE  # as in a tableau, whose constants may be typed with ten digits
    epsilon: float = 0.0  # if the arithmetic is taken to be coarser than the result's type
    twins: bool = True  # whether what differs between twin runs is noise


class LoopRuns:
    """Each run is made once, when it is first needed."""

    def __init__(self, code: Code, grid: Grid, problem: PolynomialProblem, course: Course) -> None:
        self.code = code
        self.grid = grid
        self.problem = problem
        self.course = course
        self._runs: dict[int, Run | None] = {}
        self._scatter: dict[int, Array] = {}  # relative to the sizes

    def run(self, count: int) -> Run | None:
        """None if the code refuses so few steps, as a multistep code may."""
        if count not in self._runs:
            try:
                self._runs[count] = self.run_anew(count, self.course)
            except Exception as error:
                if count > LONGEST_START or isinstance(error, BSeriesError):
                    raise
                self._runs[count] = None
        return self._runs[count]

    def run_anew(self, count: int, course: Course) -> Run:
        field = self.problem.right_hand_side(course.centre, course.scale)
        field.usage = Usage()
        field.usage.most_calls = _MOST_CALLS_A_STEP * count
        field.largest_slopes[:] = 0
        self.code.usages.append(field.usage)
        initial = self.problem.solution(course.start - course.centre)
        final = self.problem.solution(course.end - course.centre)
        step = (course.end - course.start) / count
        with np.errstate(all="ignore"):
            try:
                change = self.code(field.function, course.start, course.scale * initial, step, count)
            except (OverflowError, FloatingPointError):
                change = np.full(len(initial), np.inf)
            except Exception as error:
                error.add_note(
                    f"bseries ran the code with {count:,} steps from t = {course.start:g} to {course.end:.9g}."
                )
                raise
            errors = change / course.scale - (final - initial)
        sizes = np.fmax(np.nan_to_num(field.largest_slopes, posinf=0), np.fmax(self.problem.orders, 1))
        return Run(errors, sizes, field.usage)

    def errors(self, counts: Iterable[int], order: int, allowance: Allowance) -> Errors:
        """Of the unknowns through this order."""
        runs = {count: run for count in counts if (run := self.run(count))}
        chosen = self.problem.orders <= order
        steps = np.array(list(runs))[:, None]
        sizes = np.array([run.sizes[chosen] for run in runs.values()])
        values = np.array([run.errors[chosen] for run in runs.values()])
        noise = sizes * (max(self.code.epsilon, allowance.epsilon) * (_ROUNDINGS + steps) + allowance.in_all / CLEAR)
        noise += steps * max(self.code.noise, allowance.per_step)
        if not allowance.twins:
            return Errors(self.grid, steps[:, 0], values, noise)
        # A twin may agree by chance, so several unknowns and the neighbouring runs are pooled.
        pool = self.problem.orders <= max(order, 2)
        padded = np.pad([np.max(self._scatter.get(count, 0.0) * pool) for count in runs], 1)
        pooled = np.fmax(padded[1:-1], np.fmin(padded[:-2], padded[2:]))
        if max(self.code.epsilon, allowance.epsilon) == DOUBLE:  # more is no round-off, but a code that drops digits
            pooled = np.fmin(pooled, _MOST_AMPLIFIED + _MOST_CANCELLED * steps[:, 0] ** 4.0)
        return Errors(self.grid, steps[:, 0], values, noise + _SCATTERS * pooled[:, None] * sizes)

    def measure_scatter(self, errors: Errors) -> None:
        """Large coefficients, and weights such as (e^h − 1 − h)/h², amplify round-off. A twin run shows how much."""
        start, end, centre, scale = self.course
        twin = Course(start, start + (end - start) * _TWIN_STEP, centre, scale * _TWIN_SCALE)
        for count in errors.counts[errors.is_clear].tolist():
            if count not in self._scatter and (run := self.run(count)):
                with np.errstate(all="ignore"):
                    difference = self.run_anew(count, twin).errors - run.errors
                # `while t < end` lets round-off decide on one more step. That is a fault, and no noise.
                is_noise = np.isfinite(difference).all() and not self._whole_steps(difference, count)
                self._scatter[count] = np.abs(difference) / run.sizes if is_noise else np.zeros(len(difference))

    def roughness(self, count: int, moves_step: bool, scale: float) -> float:
        """How far the errors are from linear in the state's scale or in h, over changes too tiny to bend them."""
        start, end, centre, _ = self.course
        changes = [0.0, _TWIN_STEP - 1, 2.618 * (_TWIN_STEP - 1)]  # equal gaps would often round alike
        courses = [Course(start, end, centre, scale * (1 + change)) for change in changes]
        if moves_step:
            courses = [Course(start, end + (end - start) * change, centre, scale) for change in changes]
        first, middle, last = (self.run_anew(count, course).errors for course in courses)
        with np.errstate(all="ignore"):
            return float(np.abs(middle - first - (last - first) * changes[1] / changes[2]).max())

    def miscounts(self, counts: Iterable[int]) -> dict[int, int]:
        """The numbers of steps at which the error is that of one step more or fewer, each with that 1 or −1.

        A smooth error may pass through that size, so it must keep it, or stand out from that of a neighbouring run.
        """
        runs = {count: run for count in counts if count >= SHORT_STEPS and (run := self.run(count))}
        extras = [self.extra_steps(count) for count in runs]
        in_steps = [np.abs(run.errors).max() * count for count, run in runs.items()]
        is_kept = all(extras[-_LASTING_RUNS:])
        return {
            count: extras[k]
            for k, count in enumerate(runs)
            if extras[k] and (is_kept or in_steps[k] > CLEAR * min(in_steps[max(k - 1, 0) : k + 2]))
        }

    def extra_steps(self, count: int) -> int:
        """1 or −1 if the error of this run is that of one step more or fewer. Otherwise 0."""
        run = self.run(count)
        return self._whole_steps(run.errors, count) if run else 0

    def _whole_steps(self, change: Array, count: int) -> int:
        """1 or −1 if this is about what the solution changes in one step at the end, or its opposite. Otherwise 0."""
        start, end, centre, _ = self.course
        lowest = self.problem.orders <= 1
        step = (self.problem.slope(end - centre, self.problem.solution(end - centre)) * (end - start) / count)[lowest]
        allowed = _BEND * np.abs(step).max()
        return next((extra for extra in (1, -1) if np.abs(change[lowest] - extra * step).max() < allowed), 0)


def course_that_rounds(direction: int) -> Course:
    """One of SHORT_STEPS steps for which (end − t)/h comes out just above that number, or with −1 just below it."""
    courses = (Course(1.0, 2.0 - hundredths / 100) for hundredths in range(100))

    def rounding(course: Course) -> int:
        step = (course.end - course.start) / SHORT_STEPS
        return int(np.sign((course.start + SHORT_STEPS * step - course.start) / step - SHORT_STEPS))

    return next(course for course in courses if rounding(course) == direction)
