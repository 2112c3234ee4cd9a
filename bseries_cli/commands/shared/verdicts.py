"""Writes the checks of orders, and ends the command with their status."""

from typing import Any, NamedTuple

import click

import bseries_cli as bs
from bseries_cli.commands.shared.console import complain, warn
from bseries_cli.commands.shared.output import Output
from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.progress import note


class Claims(NamedTuple):
    expect: int | None
    tol: float | None
    exact: bool
    github: bool
    junit: bool
    quiet: bool

    def tolerance(self, output: Output) -> float | None:
        """Refuses options that do not go together, before the work starts."""
        if self.tol is not None and (self.exact or not 0 <= self.tol < 1):
            raise BSeriesError("--tol must be at least 0 and below 1, and does not go with --exact")
        for flag, is_given in {"github": self.github, "junit": self.junit, "quiet": self.quiet}.items():
            if is_given:
                output.choose(flag)
        if not output.chosen and output.path and output.path.suffix.lower() == ".xml":
            output.choose("junit")
        output.format()
        return 0.0 if self.exact else self.tol


def show_checks(checks: "bs.OrderChecks", output: Output) -> None:
    for error in checks.errors:
        complain(error)
    if output.chosen == "quiet":
        output.write(f"{_confirmed(one)}\n" for one in checks.results if len(checks.results) > len(checks.errors))
    elif output.chosen in ("github", "junit"):
        output.write([checks.to_github() if output.chosen == "github" else checks.to_junit()])
    elif len(checks.results) > 1 or not checks.errors or output.format() == "json":
        output.show(checks)
    click.get_current_context().exit(2 if checks.errors else 0 if checks else 1)


def _confirmed(result: dict[str, Any]) -> object:
    for warning in result.get("warnings", ()):
        warn(f"{result['file']}: {warning['message']}")
    if "order_range" in result:
        note(f"{result['file']}: the order is at least {result['order_range'][0]}; the digits are too few")
        return result["order_range"][0]
    if result.get("order_is_lower_bound"):
        note(f"{result['file']}: the order is at least {result['order']}")
    return result.get("order", "-")
