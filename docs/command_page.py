"""Prints docs/commands.md, from the commands' own help."""

import click

from bseries_cli.commands.main import COMMANDS, main

OPENING = """# Commands

This page is the output of `bseries --help` and of each command's `--help`. `python -m bseries_cli` is the same program.

## Shell completion

Commands, options and bundled names complete with the tab key. Put this in `~/.bashrc`, or with `zsh_source` in
`~/.zshrc`:

```sh
eval "$(_BSERIES_COMPLETE=bash_source bseries)"
```
"""


def page():
    top = click.Context(main, info_name="bseries", terminal_width=100, **main.context_settings)
    contexts = [top, *(click.Context(main.get_command(top, name), top, name) for name in COMMANDS)]
    return OPENING + "".join(f"\n## {one.command_path}\n\n```text\n{one.get_help()}\n```\n" for one in contexts)


if __name__ == "__main__":
    print(page(), end="")
