"""The work of `probe`: a step becomes a tableau, or else a series, or else a loop whose convergence is measured."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from bseries_cli.core.accuracy.order import order_of
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.methods.definition import EMBEDDED_ORDER, ORDER, Definition
from bseries_cli.core.methods.entries import ERROR, MAIN
from bseries_cli.core.probing import dependence, recovery
from bseries_cli.core.probing.calls import remark_on_calls, remark_on_fixed_times
from bseries_cli.core.probing.code import Code
from bseries_cli.core.probing.measured import SINGLE
from bseries_cli.core.probing.meter import NoBSeries, first_batch
from bseries_cli.core.probing.runs import Runs
from bseries_cli.core.probing.single_constants import remark_on_single_constants
from bseries_cli.core.probing.steps import DENSE_TIMES, explored, refusal_note, refusal_of, remark_on_aliasing
from bseries_cli.core.trees.kinds import GENERAL, LINEAR_VARYING, SECOND_ORDER, SEMILINEAR, SEPARABLE
from bseries_cli.library.loop_probes import probed_loop
from bseries_cli.library.methods import Method, make_method
from bseries_cli.library.orders import check_order
from bseries_cli.library.probe_options import ProbeOptions
from bseries_cli.reports.wording import probed_class

Step: TypeAlias = Callable[..., Any]

_LOW_ORDER = 3  # the weights through it show what a step depends on, where nothing points at another order


@dataclass(frozen=True)
class StepProbe:
    """The checked arguments of `probe`. `estimates` are by their row of weights."""

    step: Step
    options: ProbeOptions
    estimates: Mapping[str, Step] = field(default_factory=dict)
    dense: Step | None = None
    truncation: int | None = None

    def _code(self, step: Step, row: str = MAIN) -> Code:
        return self.options.code(step, row == ERROR)

    def _runs(self, step: Step) -> Runs:
        return Runs(self._code(step), self.options.bench)

    @cached_property
    def _codes(self) -> dict[str, Code]:
        return {row: self._code(step, row) for row, step in {MAIN: self.step, **self.estimates}.items()}

    @cached_property
    def _measured(self) -> Definition:
        return explored(self._codes, self.options.bench, self.options.claims.get(ORDER, 0), self.truncation)

    def method(self) -> Method:
        # A step may be singular at t = 0. NaN in a result is reported, so NumPy need not warn of it.
        with np.errstate(all="ignore"):
            try:
                measured = self._measured
            except Exception as failure:  # at t = 0, a code may fail in any way
                self._require_varying_weights(failure)
                return self._as_loop("The step is no B-series method")
            order = order_of(measured)
            # The powers of L come from a fit, which fails for a step that has negative ones.
            is_only_the_result = not (self.estimates or self.dense or self.truncation)
            if self.options.problem == SEMILINEAR and is_only_the_result and not order.is_decided:
                return self._as_loop("One step does not decide the order")
            if self._differs_backward(order.value):
                return self._with_backward_order(self.b_series())
            return self.b_series()

    def b_series(self) -> Method:
        """Return the method of a step with constant weights, as it is for h > 0. This runs no loop."""
        method = self._recovered() or Method(self._measured, {})
        definition = method._definition
        definition.method.probed_on = self.options.probed_on
        remarks = [*definition.remarks, self._remark_on_calls(), self._remark_on_aliasing(self._measured)]
        if self._codes[MAIN].epsilon != SINGLE and not self.options.noise:
            remarks.append(remark_on_single_constants(definition))
        method._definition = definition._replace(
            name=self.options.name,
            orders=self.options.claims,
            dense_samples=tuple(map(self._interpolant, DENSE_TIMES)) if self.dense else (),
            remarks=tuple(filter(None, remarks)),
            notes=self._notes(),
        )
        return method

    def faults(self) -> list[str]:
        """Return what is shown to be wrong with a step that misses its claim, for the report on a loop of it."""
        try:
            with np.errstate(all="ignore"):
                suggestions = check_order(self.b_series()).data["suggestions"]
        except Exception:  # the loop has been judged already, and its step need not be a B-series
            suggestions = []
        faults = [self._remark_on_calls()]
        if suggestions:
            faults.append(
                "The loop repeats one step, whose coefficients can be read off. The likeliest change that restores "
                f"the claim: {suggestions[0]['message']}"
            )
        return list(filter(None, faults))

    def _interpolant(self, theta: float) -> Definition:
        code = self._code(lambda *arguments: self.dense and self.dense(*arguments, theta))
        try:
            return explored({MAIN: code}, self.options.bench, span=theta)
        except NoBSeries as failure:
            raise BSeriesError(
                f"in the dense output at theta = {theta}, {failure}. A factor h may be missing"
            ) from None

    def _recovered(self) -> Method | None:
        """As a method file, if the step is explicit."""
        if self.options.problem == GENERAL and self.options.parts > 1:
            return None
        epsilon = max(code.epsilon for code in self._codes.values())
        heading = {key: self.options.claims.get(key) for key in (ORDER, EMBEDDED_ORDER)}
        description = probed_class(self.options.probed_on) or None
        for keys in recovery.recovered(self._codes, self.options.problem, self.options.autonomous):
            with suppress(BSeriesError):
                method = make_method(name=self.options.name, description=description, **heading, **keys)
                if checked := recovery.checked(method._definition, self._measured, epsilon):
                    method._definition = checked
                    return method
        return None

    def _remark_on_calls(self) -> str:
        code = self._codes[MAIN]
        remark = remark_on_calls(
            code, self.options.problem, self.options.claims.get(ORDER), not self.options.autonomous
        )
        return remark or ("" if self.options.autonomous else remark_on_fixed_times(code, self.options.problem))

    def _remark_on_aliasing(self, measured: Definition | None) -> str:
        """Return the order without arithmetic in place, if that is higher than the measured one. Else ""."""
        runs = self._runs(self.step)
        separated = runs.code.without_in_place_arithmetic()
        try:
            if self._codes[MAIN].is_foreign or dependence.are_alike(runs, Runs(separated, self.options.bench)):
                return ""
            order = order_of(explored({MAIN: separated}, self.options.bench)).value
        except Exception:  # the code may rely on arithmetic in place, and then fail in any way
            return ""
        if order <= (order_of(measured).value if measured else 0):
            return ""
        return remark_on_aliasing(str(order))

    def _notes(self) -> tuple[str, ...]:
        notes = []
        if self.options.autonomous:
            notes.append("It was probed on autonomous problems only.")
        if self._refusal_of_negative_steps:
            notes.append(refusal_note(self._refusal_of_negative_steps))
        return tuple(notes)

    @cached_property
    def _refusal_of_negative_steps(self) -> str:
        """The name of the exception, or "" if there is none."""
        if not self.options.backward:
            return ""
        return refusal_of(lambda: dependence.run_backward(self._runs(self.step)))

    def _differs_backward(self, order: int) -> bool:
        if not self.options.backward or self._refusal_of_negative_steps:
            return False
        return dependence.differs_backward(self._runs(self.step), order)

    def _require_varying_weights(self, failure: Exception) -> None:
        """Raise the failure, or a plainer one, unless all that is wrong is that the weights depend on h or t."""
        bench = self.options.bench
        keys = tuple(key for key in first_batch(bench) if bench.order(key) <= _LOW_ORDER)
        if isinstance(failure, NoBSeries):
            if failure.code is not self._codes[MAIN]:
                advice = "`error` must return y less the embedded result, with its sign and not divided by h"
                raise BSeriesError(f"in the error estimate, {failure}. {advice}") from None
            if order := self._order_if_linear():
                raise BSeriesError(f'{failure}: with problem="{LINEAR_VARYING}", this code has order {order}') from None
            if remark := self._remark_on_aliasing(None):
                raise BSeriesError(f"this step is no B-series method. {remark.removesuffix('.')}") from None
            keys = failure.keys
        runs = self._runs(self.step)
        told_another_time = self._runs(lambda f, t, *rest: self.step(f, t + 1, *rest))
        ignores_time = has_varying_weights = False
        with suppress(Exception):  # then the code fails away from t = 0 too, and the first failure says enough
            ignores_time = dependence.are_alike(runs, told_another_time) and dependence.depends_on_start(runs)
            has_varying_weights = bool(keys) and dependence.has_varying_weights(runs, keys)
        if ignores_time:
            raise BSeriesError(
                "this step ignores the time t that it is given: its result is the same when it is told another time, "
                "on a problem that depends on t. Call f at the times t + c h, or say autonomous=True"
            ) from None
        if not has_varying_weights:
            raise failure

    def _order_if_linear(self) -> int:
        """Of a step that takes the Jacobian for the problem's matrix. 0 unless that is worth a word."""
        takes_jacobian = any(usage.has_derivatives for usage in self._codes[MAIN].usages)
        if self.options.problem != GENERAL or self.options.parts > 1 or not takes_jacobian:
            return 0
        linear = replace(self.options, problem=LINEAR_VARYING)
        try:
            order = order_of(explored({MAIN: linear.code(self.step)}, linear.bench)).value
        except Exception:  # the code was not written for this problem, and may fail in any way
            return 0
        return order if order > 1 else 0

    def _loop(self, claims: Mapping[str, int]) -> Method:
        def solve(f: Any, t: float, *rest: Any) -> Any:
            *state, h, n = rest
            for k in range(n):
                result = self.step(f, t + k * h, *state, h)
                state = list(result) if self.options.problem in (SEPARABLE, SECOND_ORDER) else [result]
            return result

        backward = self.options.backward and not self._refusal_of_negative_steps
        return probed_loop(solve, replace(self.options, claims=claims, backward=backward)).method

    def _with_backward_order(self, method: Method) -> Method:
        """Its series is that for h > 0, and a loop of such steps shows the order for h < 0."""
        definition = method._definition
        forward_order = order_of(definition).value
        loop = self._loop({ORDER: forward_order})._definition
        order = order_of(loop).value
        if order < forward_order:
            method._definition = definition._replace(backward_order=order, notes=(*definition.notes, *loop.remarks))
        return method

    def _as_loop(self, reason: str) -> Method:
        if self.truncation or self.options.claims.keys() - {ORDER}:
            raise BSeriesError(
                "the weights of this step are functions of h or t, so it is no B-series method, and only the order of "
                "its result can be measured. Leave out `truncation`, `embedded_order` and `dense_order`"
            )
        method = self._loop(self.options.claims)
        loop = method._definition
        notes = [f"{reason}, so the order is that of a loop of such steps.", *self._notes()]
        if self.estimates or self.dense:
            notes.append("Its error estimate and its dense output were not probed.")
        remarks = filter(None, [*loop.remarks, self._remark_on_calls()])
        method._definition = loop._replace(remarks=tuple(dict.fromkeys(remarks)), notes=(*notes, *loop.notes))
        return method
