"""The list of commands."""

from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from spec_compiler.cli.repeats import Command
from spec_compiler.cli.shell import guarded
from spec_compiler.version import VERSION

# Each is a function in the module of its own name.
COMMANDS = (
    "check", "data", "compile", "solve", "test", "compare", "diff",
    "template", "explain", "fmt", "init", "lsp",
)  # fmt: skip


def application(commands: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in commands:
        app.command(cls=Command)(guarded(getattr(import_module(f"{__package__}.{name}"), name)))
    return app


def _version(asked: bool) -> None:
    if asked:
        print(f"scm {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Check, compile and solve supply-chain specs."""
