"""The inputs of one command, which share the values of --set."""

from collections.abc import Callable
from typing import Any, NamedTuple

import bseries_cli as bs
from bseries_cli.commands.shared.console import progress_bar
from bseries_cli.commands.shared.output import Output
from bseries_cli.library.parameters import Parameters

DEFAULT_ORDER = 4


class Inputs(NamedTuple):
    parameters: Parameters
    max_trees: int

    def method(self, name: str, dense: bool = False) -> "bs.Method":
        method = bs.load_method(name, self.parameters, max_trees=self.max_trees)
        if dense:
            self.parameters.declared.add("theta")
            return method.dense(self.parameters.texts.get("theta", "theta"))
        return method

    def ode(self, name: str) -> "bs.Ode":
        return bs.load_ode(name, self.parameters)

    def finish(self) -> None:
        """Refuses a --set for a name that nothing declares."""
        self.parameters.require_declared()


class SeriesOptions(NamedTuple):
    order: int | None
    ode: str | None
    at: Parameters
    code: str | None
    step_symbol: str
    digits: int | None
    exact: bool

    def show(
        self,
        law: Callable[..., Any],
        methods: "list[bs.Method]",
        inputs: Inputs,
        output: Output,
        checks_names: bool = False,
    ) -> None:
        """A law that `checks_names` declares more of them, and refuses the rest by itself."""
        language, ode = output.language(self.code), inputs.ode(self.ode) if self.ode else None
        if not checks_names:
            inputs.finish()
        order = self.order or min(filter(None, (method.truncation for method in methods)), default=DEFAULT_ORDER)
        with progress_bar():
            result = law(
                *methods,
                order=order,
                ode=ode,
                at=self.at,
                code=language,
                step_symbol=self.step_symbol,
                digits=self.digits,
                exact=self.exact,
                max_trees=inputs.max_trees,
            )
        if language:
            output.write([result])
        else:
            output.show(result)
