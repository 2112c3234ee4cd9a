"""The path that all commands for series take: from options and methods to a report."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.inputs import Inputs
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.accuracy.noise import Samples
from bseries_cli.core.accuracy.order import Order
from bseries_cli.core.accuracy.samples import samples
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.expansions.operations import Request, local_error
from bseries_cli.core.methods.base import THETA, shortest_truncation
from bseries_cli.core.methods.definition import Definition
from bseries_cli.core.numbers.base import ONE, Number
from bseries_cli.core.numbers.rational_functions import variable
from bseries_cli.core.series.truncated import Series
from bseries_cli.inputs.expressions import is_reserved
from bseries_cli.inputs.tokens import NAME_PATTERN
from bseries_cli.reports.expansions import Subject
from bseries_cli.reports.series import series_report
from bseries_cli.typeset.document import Line

DEFAULT_ORDER = 4


class SeriesJob:
    def __init__(self, command: str, options: Mapping[str, Any]) -> None:
        self._command, self._options = command, options
        self._output, self.inputs = Output(options), Inputs(options)
        self.span: Number = ONE  # the length of the method's step, in units of h
        self.remarks: list[Line] = []
        self.order_of_accuracy: Order | None = None
        if not options["ode"] and (options["at"] or self._output.language):
            raise BSeriesError(f"{'--at' if options['at'] else '--code'} needs formulas: give an ODE with --ode")
        if not re.fullmatch(NAME_PATTERN, options["step_symbol"]) or is_reserved(options["step_symbol"]):
            raise BSeriesError("--step-symbol must be a name, such as dt")

    def method(self, name: str) -> Definition:
        """The method, or with --dense its interpolant."""
        definition = self.inputs.method(name)
        if not self._options.get("dense"):
            return definition
        self.inputs.known.add(THETA)
        given = self.inputs.settings.get(THETA)
        self.span = given.number if given else variable(THETA)
        self.remarks.append("This is the dense output, which approximates the solution after the time theta·h.")
        return definition.interpolant(self.span)

    def run(self, title: str, operation: Callable[..., Samples[Series]], definitions: Sequence[Definition]) -> None:
        options = self._options
        ode = self.inputs.ode(options["ode"]) if options["ode"] else None
        self.inputs.finish()
        order = options["order"] or shortest_truncation(one.method for one in definitions) or DEFAULT_ORDER
        step = options["step_symbol"]
        names = [name for definition in definitions for name in definition.method.parameters()]
        if step in names + ([*ode.variables, *ode.parameters(), ode.time] if ode else []):
            raise BSeriesError(
                f"the input uses the name {step}, which is the step size. Rename the step with --step-symbol dt"
            )
        subject = Subject(
            self._command,
            title,
            list(definitions),
            self.remarks,
            operation is local_error,
            step,
            self.order_of_accuracy,
        )
        with progress_bar():
            methods = [[one.method] if options["exact"] else samples(one, self.span) for one in definitions]
            request = Request(operation, methods, order, options["max_trees"], self.span)
            report = None if ode else series_report(subject, request.series(), options["digits"])
        if ode:
            from bseries_cli.commands.shared.ode_job import show_formulas

            show_formulas(request, ode, subject, options, self._output, self.inputs.settings)
        elif report:
            self._output.show(report)
