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
@options.use_output
@click.option(
    "--evaluate", is_flag=True, help="Give the result at the values of the .par file, with no search."
)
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
    use_output: bool = False,
    evaluate: bool = False,
) -> None:
    """Fit the reference runs, or those named, or all."""
    from stockpaper.analyses.study import Study
    from stockpaper.diagnostics.agreement import agreement
    from stockpaper.diagnostics.cautions import cautions, warn_of
    from stockpaper.inputs.loading import load_assessment
    from stockpaper.report import terminal
    from stockpaper.report.cpue import terminal as cpue
    from stockpaper.workflows import evaluating, outputs
    from stockpaper.workflows.foreign import check_note, with_rule
    from stockpaper.workflows.sources import assessment_folder

    if use_output and (evaluate or low_fecundity_rule):
        other = "--evaluate" if evaluate else "--low-fecundity-rule"
        raise click.UsageError(f"--use-output does not run our model, and {other} does. Give one of them.")
    assessment = (outputs.read_reports if use_output else load_assessment)(assessment_folder(source))
    study = Study.of(assessment, cache=not no_cache, jobs=jobs, scheduler=scheduler)
    study = Study(with_rule(study.assessment, low_fecundity_rule), study.cache, study.executor)
    everything = everything or (use_output and not runs)
    names = study.run_ids if everything else study.expand(runs) or study.reference_ids
    if evaluate:
        results, found = evaluating.evaluate(study, names)
        note = evaluating.note(study)
    else:
        results = study.results(names)
        found = {run: cautions(study, run) for run in results}
        note = check_note(study, results)
    peeled = outputs.retrospectives(study, results)
    if as_json:
        printed = terminal.results_as_json(results, found, agreement(study))
        printed |= {"retrospectives": terminal.retrospectives_as_json(peeled)} if peeled else {}
        if own := study.from_records.series():
            printed["cpue"] = {each.title: cpue.as_json(study.from_records.result(each)) for each in own}
        click.echo(json.dumps(printed, allow_nan=False))
    elif not study.plan:
        click.echo("\n\n".join(cpue.accounts(study, with_series=True)))
    else:
        click.echo(
            "\n".join(
                [
                    terminal.results_as_text(results),
                    *terminal.status_years(study, results),
                    *map(terminal.retrospective_as_text, peeled),
                ]
            )
        )
    if note:
        click.echo(note, err=True)
    warn_of(found, study.reference_ids)
    verb = "cannot be used" if evaluate or study.assessment.outputs else "did not converge"
    failed = [result for result in results.values() if not result.converged]
    if failed:
        raise FitError(f"Run {result.id} {verb}: {' '.join(result.problems)}" for result in failed)
