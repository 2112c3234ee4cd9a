"""Options that several commands take."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import click
from click.shell_completion import CompletionItem

from bseries_cli.commands.shared.inputs import Inputs, SeriesOptions
from bseries_cli.commands.shared.output import Output
from bseries_cli.commands.shared.verdicts import Claims
from bseries_cli.core.trees.kinds import GENERAL, MAX_TREES, PROBLEMS
from bseries_cli.inputs import limits
from bseries_cli.inputs.catalogue import bundled_names
from bseries_cli.library.parameters import Parameters
from bseries_cli.resources import METHODS, ODES

Function = TypeVar("Function", bound=Callable[..., Any])


def together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def apply(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def bundle(name: str, make: Callable[..., object], *options: Callable[[Any], Any]) -> Callable[[Function], Function]:
    """Options that reach the command as one typed value, which `make` builds from them."""
    fields = list(inspect.signature(make).parameters)

    def apply(function: Any) -> Any:
        @wraps(function)
        def command(**flags: object) -> object:
            value = make(**{field: flags.pop(field) for field in fields if field in flags})
            return function(**flags, **{name: value})

        return together(*options)(command)

    return apply


def assignments(option: str, name: str, **settings: Any) -> Callable[[Function], Function]:
    """An option whose NAME=VALUE texts reach the command as `Parameters`."""

    def parsed(context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> Parameters | None:
        return None if context.resilient_parsing else Parameters.from_assignments(texts, option)

    return click.option(option, name, multiple=True, callback=parsed, **settings)


def completions(*folders: Path) -> Callable[[click.Context, click.Parameter, str], list[CompletionItem]]:
    """Completes bundled names, and the files beside them. With no bundled match, the shell completes paths."""

    def complete(context: click.Context, parameter: click.Parameter, start: str) -> list[CompletionItem]:
        names = [name for folder in folders for name in bundled_names(folder) if name.startswith(start)]
        if not names:
            return [CompletionItem(start, type="file")]
        local = sorted(path.name for path in Path().iterdir() if path.name.startswith(start) and path.name[0] != ".")
        return [CompletionItem(name) for name in dict.fromkeys(names + local)]

    return complete


def method_argument(name: str = "method", **settings: Any) -> Callable[[Function], Function]:
    return click.argument(name, shell_complete=completions(METHODS), **settings)


def ode_option(**settings: Any) -> Callable[[Function], Function]:
    return click.option("--ode", metavar="ODE", shell_complete=completions(ODES), **settings)


def order_option(help: str, **settings: Any) -> Callable[[Function], Function]:
    return click.option("--order", type=click.IntRange(min=1), metavar="N", help=help, **settings)


def kind(help: str) -> Callable[[Function], Function]:
    kinds = ("rk", "ark", "rosenbrock", "w-method", "nystrom", "two-derivative", "multistep", "general-linear")
    more = ("exponential", "multirate", "splitting", "gark", "exponential-rosenbrock", "commutator-free")
    return click.option("--kind", type=click.Choice([*kinds, *more]), help=help)


made_digits = click.option(
    "--digits", type=int, default=40, metavar="N", help="For numbers that are not found exactly. Default: 40."
)
max_trees = click.option(
    "--max-trees",
    type=click.IntRange(1, 10**10),
    default=MAX_TREES,
    metavar="N",
    help="The most trees to work with. Default: a million.",
)
loading = bundle(
    "inputs",
    Inputs,
    assignments("--set", "parameters", metavar="NAME=VALUE", help="Give a parameter a value. May be repeated."),
    max_trees,
)
precision = together(
    click.option("--digits", type=click.IntRange(1, 10_000), metavar="N", help="Show numbers as decimals of N digits."),
    click.option("--exact", is_flag=True, help="Take decimals as exact fractions, however rounded they look."),
)
problem = click.option(
    "--problem",
    type=click.Choice(PROBLEMS),
    default=GENERAL,
    help="Keep the two-colour trees that occur on this class of problems.",
)
colors = click.option(
    "--colors", "--parts", type=click.IntRange(1, limits.PARTS), metavar="K", help="The number of colours, or parts."
)
plot = click.option("--plot", metavar="FILE", help="Draw a picture into a .png, .svg or .pdf file.")
_formats = together(
    click.option("--latex", is_flag=True, help="Write a LaTeX document."),
    click.option("--fragment", is_flag=True, help="Write LaTeX without a preamble, to paste into a paper."),
    click.option("--markdown", is_flag=True, help="Write Markdown."),
    click.option("--html", is_flag=True, help="Write one HTML page, with drawn trees and plots."),
    click.option("--json", is_flag=True, help="Write JSON."),
    click.option("--template", metavar="FILE", help="Render your own Jinja template with the JSON's values."),
    click.option("-o", "--output", metavar="FILE", help="Write to a file, in the format of its extension."),
)
output = bundle("output", Output, _formats)
series = bundle(
    "wanted",
    SeriesOptions,
    order_option("Keep the trees of up to N nodes. Default: 4, or all that a given series holds."),
    ode_option(help="Give formulas for this ODE: a file or a bundled name."),
    assignments("--at", "at", metavar="NAME=VALUE,...", help="Evaluate the formulas exactly at a point."),
    click.option("--code", type=click.Choice(["python", "c", "julia"]), help="Write the formulas as a function."),
    click.option("--step-symbol", default="h", metavar="NAME", help="The name of the step size. Default: h."),
    loading,
    precision,
    output,
)
dense = click.option("--dense", is_flag=True, help="Use the dense output b_dense, at the time theta·h.")

claims = bundle(
    "claims",
    Claims,
    click.option("--expect", type=click.IntRange(0, 1000), metavar="P", help="Fail unless the order is at least P."),
    click.option(
        "--tol", type=float, metavar="T", help="The largest relative residual |γu − 1| that holds. Default: 1e-9."
    ),
    click.option("--exact", is_flag=True, help="Let only exact equality hold."),
    click.option("--github", is_flag=True, help="Write annotations for GitHub Actions, on the lines to mend."),
    click.option("--junit", is_flag=True, help="Write JUnit XML, as -o FILE.xml does."),
    click.option("-q", "--quiet", is_flag=True, help="Print the order alone, a line for each method."),
)
