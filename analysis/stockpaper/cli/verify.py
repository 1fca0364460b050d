"""`stockpaper verify`."""

from pathlib import Path

import click

from stockpaper.cli import options
from stockpaper.errors import FitError

_SHOWN = 20


def _show(title: str, lines: list[str], everything: bool) -> None:
    if lines:
        shown = lines if everything else lines[:_SHOWN]
        more = [f"and {len(lines) - len(shown):,} more; --verbose lists them"] * (len(shown) < len(lines))
        click.echo("\n- ".join([f"{title}:", *shown, *more]))


@click.command("verify")
@options.optional_source
@options.record
@click.option("--run", "runs", multiple=True, metavar="ID", help="Only this run or grid. May be repeated.")
@click.option("--verbose", is_flag=True, help="List every difference.")
@options.jobs
@options.scheduler
def command(
    source: Path | None,
    record: Path | None,
    runs: tuple[str, ...],
    verbose: bool,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Refit without the cache, and check against the frozen record.

    SOURCE is an assessment's folder or a paper; by default, index.qmd.
    """
    from stockpaper.analyses.study import Study
    from stockpaper.workflows.frozen.record import FILE_NAME, read_record
    from stockpaper.workflows.frozen.verify import check_inputs, check_results
    from stockpaper.workflows.sources import assessment_folder

    study = Study.open(assessment_folder(source), cache=False, jobs=jobs, scheduler=scheduler)
    path = record or study.assessment.folder / FILE_NAME
    frozen = read_record(path)
    verdict = check_inputs(frozen, study)
    _show("Inputs that changed", verdict.inputs, verbose)  # at once, as the fits may take minutes
    check_results(frozen, study, verdict, runs)
    _show("Results that differ", verdict.differences, verbose)
    _show("Notes", verdict.notes, verbose)
    if not verdict.passed:
        inputs = f"The inputs are not those of {path}. {verdict.inputs[0]} " if verdict.inputs else ""
        results = (
            "Results differ from the record."
            if verdict.differences
            else "The results are within their allowances."
        )
        raise FitError(inputs + results)
    click.echo(f"Verified: the inputs are as frozen, and all {verdict.checked:,} numbers agree with {path}.")
