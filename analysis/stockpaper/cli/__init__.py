"""The `stockpaper` command: arguments in, messages out."""

import gc
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from stockpaper import __version__
from stockpaper.errors import StockpaperError, StockpaperWarning

# Each name is a module of this package with a click `command`, which imports its heavy modules when it runs.
COMMANDS = (
    "init",
    "render",
    "check",
    "fit",
    "standardise",
    "simulate",
    "import_",
    "freeze",
    "verify",
    "compare",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name.rstrip("_") for name in COMMANDS]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for name in COMMANDS:
            if name.rstrip("_") == cmd_name:
                command: click.Command = import_module(f"{__name__}.{name}").command
                return command
        return None

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            try:
                return super().invoke(ctx)
            except StockpaperError as error:
                click.echo(f"Error: {error}", err=True)
                ctx.exit(error.exit_code)


def _show_warning(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
    kind = "Warning" if issubclass(category, StockpaperWarning) else category.__name__
    click.echo(f"{kind}: {message}", err=True)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="stockpaper")
def main() -> None:
    """Fit stock assessment models and render the working paper.

    SOURCE is an assessment's folder, a Stock Synthesis or MULTIFAN-CL model's folder, or a paper; by
    default, index.qmd.
    The exit code is 0 on success, 1 for a failed fit or check, and 2 for bad input.
    """
    # Imports and compiling make millions of lasting objects. Searching them often would take a tenth of a
    # fit.
    gc.set_threshold(200_000, 20, 100)
    # A Windows console or pipe may not hold a user's names; a stand-in is better than a crash.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
