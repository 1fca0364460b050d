"""`stockpaper render`."""

from pathlib import Path
from typing import Literal

import click

from stockpaper.cli import options

FORMATS = ("html", "pdf", "docx")


def _formats(ctx: click.Context, option: click.Parameter, value: str) -> list[str]:
    names = list(dict.fromkeys(name.strip().lower() for name in value.split(",")))
    if unknown := [name for name in names if name not in FORMATS]:
        raise click.BadParameter(f"{unknown[0]!r} is not one of {', '.join(FORMATS)}.")
    return names


@click.command("render")
@click.argument("paper", type=click.Path(path_type=Path), default="index.qmd", metavar="[PAPER.qmd]")
@click.option("--to", "formats", default=",".join(FORMATS), show_default=True, callback=_formats)
@click.option(
    "--engine",
    type=click.Choice(["quarto", "builtin"]),
    help="By default, Quarto 1.7 or later where it is installed, and the built-in engine elsewhere.",
)
@options.jobs
@options.scheduler
def command(
    paper: Path,
    formats: list[str],
    engine: Literal["quarto", "builtin"] | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Fit what a paper needs, and write it to _output/."""
    from stockpaper.publishing import render

    for path in render(paper, formats, engine, jobs=jobs, scheduler=scheduler):
        click.echo(f"Wrote {path}", err=True)
