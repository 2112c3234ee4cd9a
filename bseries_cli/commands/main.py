"""The `bseries` command. It imports only the subcommand that is asked for."""

import gc
import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from bseries_cli import __version__
from bseries_cli.commands.shared.streams import describe, prepare_streams
from bseries_cli.core.errors import BSeriesError, naming_flags

JOBS = {
    "Check a method": ("order", "analyze", "probe", "simulate"),
    "Make a method": ("solve", "refine", "extend", "conditions"),
    "Compute with series": ("series", "modified", "modifying", "compose", "substitute", "inverse", "adjoint"),
    "Look up": ("trees", "methods"),
}
COMMANDS = tuple(name for names in JOBS.values() for name in names)
BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"bseries_cli.commands.{cmd_name}"), cmd_name)
        command.short_help = " ".join((command.help or "").split("\n\n")[0].split())  # Click would cut it off
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for job, names in JOBS.items():
            commands = {name: self.get_command(ctx, name) for name in names}
            with formatter.section(job):
                formatter.write_dl([(name.ljust(10), one.short_help or "") for name, one in commands.items() if one])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """--help and --version print here, and Click would end a closed pipe with the status of a failed claim."""
        try:
            return super().parse_args(ctx, args)
        except BrokenPipeError:
            ctx.exit(PIPE_CLOSED)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from bseries_cli.inputs.spelling import did_you_mean

            ctx.fail(f"No such command {args[0]!r}.{did_you_mean(args[0], COMMANDS)}")
        return super().resolve_command(ctx, args)

    @naming_flags()
    def invoke(self, ctx: click.Context) -> Any:
        from bseries_cli.commands.shared.console import complain, printed_notes

        try:
            with printed_notes():
                return super().invoke(ctx)
        except BSeriesError as error:
            complain(str(error))
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            ctx.exit(PIPE_CLOSED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="bseries", message="%(prog)s %(version)s")
def main() -> None:
    """Compute with B-series, the tree-indexed expansions behind Runge-Kutta methods.

    A METHOD is a YAML or JSON file, - for standard input, or a name that `bseries methods` lists.
    The exit status is 0 if all is well, 1 if a claim fails, and 2 for bad usage or bad input.

    \b
    Examples:
      bseries order rk4
      bseries modified midpoint --order 8 -o midpoint.tex
      bseries modified euler --ode lotka_volterra --order 3
    """


def run() -> None:
    """Runs `main` as a process."""
    # Series are millions of small objects without cycles: looking for cycles, and freeing them at the end,
    # would take a third of the time.
    gc.set_threshold(500_000, 50, 50)
    sys.set_int_max_str_digits(0)
    prepare_streams()
    failure = ""
    try:
        try:
            main(prog_name="bseries")
        except SystemExit as stop:
            status = int(stop.code or 0)
        sys.stdout.flush()
    except BrokenPipeError:
        status = PIPE_CLOSED
    except KeyboardInterrupt:
        status = INTERRUPTED
    except OSError as error:
        failure = f"error: {describe(error)}"
    except MemoryError:
        failure = "error: out of memory. Ask for a lower order"
    except Exception:
        import traceback

        failure = f"{traceback.format_exc()}error: this is a fault in bseries, not in your input"
    if failure:
        # Python's own status for a crash is 1, which a script would take for a failed claim.
        status = BAD_INPUT
        with suppress(OSError):
            click.echo(failure, err=True)
    os._exit(status)
