"""`python -m benchmarks`."""

import platform
import tempfile
from pathlib import Path

import click
from tabulate import tabulate

from benchmarks.cases import CASES, Bench, Row
from benchmarks.measure import ROOT
from stockpaper.runs.local import usable_cores

_VERDICTS = {True: "met", False: "MISSED", None: ""}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(CASES)))
@click.option(
    "--ss3",
    type=click.Path(exists=True, dir_okay=False, resolve_path=True, path_type=Path),
    help="Stock Synthesis's executable, to time it beside us.",
)
@click.option(
    "--reference",
    type=click.Path(resolve_path=True, path_type=Path),
    default=ROOT.parent / "shared" / "reference",
    envvar="STOCKPAPER_REFERENCE",
    help="The folder whose ss3/ and ss3-real/ hold the Stock Synthesis models.",
)
@click.option("--model", "models", multiple=True, help="One of the folders of ss3-real/, for `real`.")
def main(names: tuple[str, ...], ss3: Path | None, reference: Path, models: tuple[str, ...]) -> None:
    """Time the named work, or all of it, against its targets. The exit code is 1 if any is missed."""
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), reference, ss3, models)
        for name in names or CASES:
            try:
                for row in CASES[name](bench):
                    click.echo(f"{row.work}: {row.measured}; {row.peer}".rstrip("; "), err=True)
                    rows.append(row)
            except FileNotFoundError as error:
                rows.append(Row(name, f"not run: there is no {error}; give --reference", "", "", None))
    table = [(*row[:-1], _VERDICTS[row.met]) for row in rows]
    click.echo(tabulate(table, ["Work", "Measured", "Peer", "Target", ""], "github", disable_numparse=True))
    click.echo(f"\n{usable_cores()} cores, {platform.machine()}, Python {platform.python_version()}.")
    click.echo("A baseline is a recorded time from the machine of docs/speed.md, and was not measured now.")
    if ss3 is None:
        click.echo("Stock Synthesis was not run. Give --ss3 PATH to time it here.")
    raise SystemExit(any(row.met is False for row in rows))


if __name__ == "__main__":
    main()
