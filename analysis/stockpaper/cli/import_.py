"""`stockpaper import`."""

from pathlib import Path

import click

from stockpaper.cli import options


@click.command("import")
@options.source
@click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--stock", metavar="NAME", help="The stock's name in the paper. By default, that of SOURCE.")
@click.option(
    "--units",
    metavar="UNITS",
    help="Those of a JABBA-style table of catch: t (the default), kg, thousand_t, thousand_fish and so on.",
)
@click.option(
    "--column",
    "columns",
    metavar="TABLE.HEADING=ROLE",
    multiple=True,
    help="What a column of a JABBA-style table is, as in catch.Effort=ignore or indices.JPN=index.",
)
@options.use_output
@options.low_fecundity_rule
def command(
    source: Path,
    directory: Path,
    stock: str | None,
    units: str | None,
    columns: tuple[str, ...] = (),
    low_fecundity_rule: str | None = None,
    use_output: bool = False,
) -> None:
    """Make a project in DIR from Stock Synthesis, MULTIFAN-CL or JABBA files.

    SOURCE is a folder with starter.ss and the files that it names; with a .frq, an .ini and a .par file; or
    with wide tables that have catch, cpue and (optionally) se in their names. With --use-output, it is a
    folder of Stock Synthesis's or MULTIFAN-CL's output. No file that exists is replaced.
    """
    from stockpaper.diagnostics.agreement_notes import closeness
    from stockpaper.report.data.readings import readings_as_text
    from stockpaper.workflows.foreign import with_agreement, with_rule
    from stockpaper.workflows.importing import read_source, write_import
    from stockpaper.workflows.outputs import read_reports, write_reports

    if use_output and (units or columns or low_fecundity_rule):
        raise click.UsageError("--use-output takes the report as it is. Leave out every option but --stock.")
    if use_output:
        assessment = read_reports(source)
        folder = write_reports(assessment, directory, stock)
    else:
        assessment = with_agreement(with_rule(read_source(source, units, columns), low_fecundity_rule))
        folder = write_import(assessment, directory, stock)
    if assessment.readings:
        click.echo(readings_as_text(assessment.readings) + "\n", err=True)
    if assessment.settings.imported:
        click.echo(closeness(assessment.settings.imported), err=True)
    click.echo(f"Wrote the data and settings to {folder}.", err=True)
    click.echo(f"For the paper, run `stockpaper render` in {directory}.", err=True)
