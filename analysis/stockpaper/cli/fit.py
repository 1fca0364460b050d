"""`stockpaper fit`."""

import json
from pathlib import Path

import click

from stockpaper.cli import options
from stockpaper.errors import FitError


@click.command("fit")
@options.optional_source
@click.option("--run", "runs", multiple=True, metavar="ID", help="Fit this run or grid. May be repeated.")
@click.option("--all", "everything", is_flag=True, help="Fit every run, with sensitivities and grids.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option("--no-cache", is_flag=True, help="Neither read nor write the cache of fits.")
@options.low_fecundity_rule
@options.jobs
@options.scheduler
def command(
    source: Path | None,
    runs: tuple[str, ...],
    everything: bool,
    as_json: bool,
    no_cache: bool,
    jobs: int | None,
    scheduler: str | None,
    low_fecundity_rule: str | None = None,
) -> None:
    """Fit the reference runs, or those named, or all."""
    from stockpaper.analyses.study import Study
    from stockpaper.diagnostics.agreement import agreement
    from stockpaper.diagnostics.cautions import cautions, warn_of
    from stockpaper.report.terminal import results_as_json, results_as_text
    from stockpaper.workflows.foreign import check_note, with_rule
    from stockpaper.workflows.sources import assessment_folder

    study = Study.open(assessment_folder(source), cache=not no_cache, jobs=jobs, scheduler=scheduler)
    study = Study(with_rule(study.assessment, low_fecundity_rule), study.cache, study.executor)
    results = study.results(study.run_ids if everything else study.expand(runs) or study.reference_ids)
    found = {run: cautions(study, run) for run in results}
    if as_json:
        click.echo(json.dumps(results_as_json(results, found, agreement(study)), allow_nan=False))
    else:
        click.echo(results_as_text(results))
    if note := check_note(study, results):
        click.echo(note, err=True)
    warn_of(found, study.reference_ids)
    failed = [result for result in results.values() if not result.converged]
    if failed:
        raise FitError(f"Run {result.id} did not converge: {' '.join(result.problems)}" for result in failed)
