"""`stockpaper compare`."""

from pathlib import Path

import click

from stockpaper.cli import options


@click.command("compare")
@click.argument("folders", nargs=-1, type=click.Path(path_type=Path), metavar="[OLD] [NEW]")
@click.option("--since", type=int, metavar="YEAR", help="Cut the old assessment at this terminal year.")
@options.jobs
@options.scheduler
def command(folders: tuple[Path, ...], since: int | None, jobs: int | None, scheduler: str | None) -> None:
    """List what changed between two assessments, and bridge the old to the new.

    With one folder, the old assessment is the same files cut at --since, or else the one that its `changes`
    setting names. With none, the folder is that of index.qmd.
    """
    if len(folders) > 2:
        raise click.UsageError("Give at most two folders: the old assessment's, then the new one's.")
    from stockpaper.errors import FitError
    from stockpaper.report.comparisons.frames import as_text
    from stockpaper.workflows.comparing import open_bridge

    old = folders[0] if len(folders) == 2 else None
    bridge = open_bridge(old, folders[-1] if folders else None, since, jobs, scheduler)
    click.echo(as_text(bridge))
    ends = [step.result for steps in bridge.steps.values() for step in (steps[0], steps[-1])]
    if failed := dict.fromkeys(result.id for result in ends if not result.converged):
        raise FitError(f"The comparison is incomplete, as {name} did not converge." for name in failed)
