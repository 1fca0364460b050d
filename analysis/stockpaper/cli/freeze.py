"""`stockpaper freeze`."""

from pathlib import Path

import click

from stockpaper.cli import options


@click.command("freeze")
@options.optional_source
@options.record
@options.jobs
@options.scheduler
def command(source: Path | None, record: Path | None, jobs: int | None, scheduler: str | None) -> None:
    """Record a paper's numbers, inputs, settings and versions.

    SOURCE is an assessment's folder or a paper; by default, index.qmd.
    """
    from stockpaper.analyses.study import Study
    from stockpaper.workflows.frozen.freeze import freeze
    from stockpaper.workflows.frozen.record import FILE_NAME, check_replaceable, write_record
    from stockpaper.workflows.sources import assessment_folder

    study = Study.open(assessment_folder(source), jobs=jobs, scheduler=scheduler)
    path = record or study.assessment.folder / FILE_NAME
    check_replaceable(path)
    frozen = freeze(study)
    write_record(frozen, path)
    count = sum(len(row) for part in frozen.results.values() for row in part.numbers.values())
    click.echo(f"Wrote {path}, with {count:,} numbers", err=True)
