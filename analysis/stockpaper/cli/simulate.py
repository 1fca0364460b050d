"""`stockpaper simulate`."""

from pathlib import Path

import click

from stockpaper.cli import options


@click.command()
@options.source
@click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), metavar="N", help="In place of `simulation.seed`.")
def command(source: Path, directory: Path, seed: int | None) -> None:
    """Draw simulated data from an age-structured model.

    SOURCE gives the true stock, its catch, and what is sampled in which years. DIR, which must be new or
    empty, becomes an assessment's folder, with the true values in truth.csv.
    """
    from stockpaper.analyses.study import Study
    from stockpaper.workflows.simulating import simulate_folder

    written = simulate_folder(Study.open(source, cache=False), directory, seed)
    click.echo(f"Wrote simulated data to {directory}: {', '.join(path.name for path in written)}", err=True)
