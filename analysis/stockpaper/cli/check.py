"""`stockpaper check`."""

from pathlib import Path

import click

from stockpaper.cli import options


@click.command("check")
@options.optional_source
def command(source: Path | None) -> None:
    """Read and validate SOURCE, and say what it holds."""
    from stockpaper.advice.validate import check_advice
    from stockpaper.analyses.study import Study
    from stockpaper.report.terminal import describe
    from stockpaper.workflows.sources import assessment_folder

    study = Study.open(assessment_folder(source), cache=False)
    study.check()
    check_advice(study)
    click.echo(describe(study))
