"""Options that several commands take."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click
from click.shell_completion import CompletionItem

from bseries_cli.core.errors import BSeriesError
from bseries_cli.core.trees.kinds import GENERAL, MAX_TREES, PROBLEMS, TreeKind
from bseries_cli.inputs import limits
from bseries_cli.inputs.catalogue import bundled_names
from bseries_cli.resources import METHODS, ODES

Function = TypeVar("Function", bound=Callable[..., Any])


def together(*decorators: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def apply(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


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


max_trees = click.option(
    "--max-trees",
    type=click.IntRange(1, 10**10),
    default=MAX_TREES,
    metavar="N",
    help="The most trees to work with. Default: a million.",
)
loading = together(
    click.option(
        "--set", "assignments", multiple=True, metavar="NAME=VALUE", help="Give a parameter a value. May be repeated."
    ),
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
output = together(
    click.option("--latex", is_flag=True, help="Write a LaTeX document."),
    click.option("--fragment", is_flag=True, help="Write LaTeX without a preamble, to paste into a paper."),
    click.option("--markdown", is_flag=True, help="Write Markdown."),
    click.option("--json", is_flag=True, help="Write JSON."),
    click.option("--template", metavar="FILE", help="Render your own Jinja template with the JSON's values."),
    click.option("-o", "--output", metavar="FILE", help="Write to a file, in the format of its extension."),
)
series = together(
    order_option("Keep the trees of up to N nodes. Default: 4, or all that a given series holds."),
    ode_option(help="Give formulas for this ODE: a file or a bundled name."),
    click.option("--at", multiple=True, metavar="NAME=VALUE,...", help="Evaluate the formulas exactly at a point."),
    click.option("--code", type=click.Choice(["python", "c", "julia"]), help="Write the formulas as a function."),
    click.option("--step-symbol", default="h", metavar="NAME", help="The name of the step size. Default: h."),
    loading,
    precision,
    output,
)
dense = click.option("--dense", is_flag=True, help="Use the dense output b_dense, at the time theta·h.")


def tree_kind(colors: int | None, problem: str, default: int = 1) -> TreeKind:
    """The trees that --colors and --problem ask for."""
    if problem != GENERAL and colors not in (None, 2):
        raise BSeriesError(f"--problem {problem} has 2 colours, not {colors}")
    return TreeKind(colors or (default if problem == GENERAL else 2), problem)
