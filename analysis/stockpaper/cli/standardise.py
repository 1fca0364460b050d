"""`stockpaper standardise`."""

import json
from pathlib import Path
from typing import Any

import click

from stockpaper.errors import FitError

_FAMILIES = "poisson, negative_binomial, zinb, tweedie, lognormal, delta_lognormal or delta_gamma"


def _pairs(text: str, example: str) -> dict[str, str]:
    pairs = [part.rpartition("=") for part in text.split(",")]
    if not all(name.strip() and value.strip() for name, _, value in pairs):
        raise click.BadParameter(f"write it as {example}.")
    return {name.strip(): value.strip() for name, _, value in pairs}


def _weights(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, Any]:
    parts = [text.partition(":") for text in given]
    named = ("equal", "fished")
    return {
        name: own if own in named else _pairs(own, "area:A=2,B=1 or area:fished") for name, _, own in parts
    }


def _at(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    return {name: value for text in given for name, value in _pairs(text, "sst=20").items()}


def _rate(ctx: click.Context, option: click.Parameter, given: str | None) -> dict[str, Any] | None:
    if given is None:
        return None
    by, _, limit = given.partition(">")
    if not (by.strip() and limit):
        raise click.BadParameter("write it as 'trip>=0.8' or 'vessel>0.946'.")
    columns = [name.strip() for name in by.split(",")]
    return {"by": columns, "at_least" if limit.startswith("=") else "above": limit.lstrip("=").strip()}


@click.command("standardise")
@click.argument("records", type=click.Path(path_type=Path))
@click.option("--formula", required=True, help='Such as "blue_shark ~ C(year) + C(month) + flag".')
@click.option("--effort", required=True, metavar="COLUMN", help="The column of effort, which is the offset.")
@click.option("--family", required=True, metavar="NAME", help=f"{_FAMILIES}.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")
@click.option("--name", help="Of the index. By default, that of the catch's column.")
@click.option("--output", "-o", type=click.Path(path_type=Path), metavar="FILE", help="Write the table here.")
@click.option("--force", is_flag=True, help="Let --output replace a file.")
@click.option(
    "--paper", type=click.Path(path_type=Path), metavar="DIR", help="Start a CPUE working paper here."
)
@click.option("--keep", multiple=True, metavar="CONDITION", help='Such as "hbf <= 6". May be repeated.')
@click.option(
    "--reporting-rate", callback=_rate, metavar="RULE", help="Such as 'trip>=0.8' or 'vessel>0.946'."
)
@click.option("--vessel", metavar="COLUMN", help="The column of vessels, if its heading does not say so.")
@click.option("--weights", multiple=True, callback=_weights, help="Such as area:A=2,B=1 or area:fished.")
@click.option("--at", multiple=True, callback=_at, metavar="COLUMN=X", help="Where to hold a numeric column.")
@click.option(
    "--empty-cells", metavar="refuse|skip_years|skip_levels", help="Of an interaction with the year."
)
@click.option("--separation", metavar="refuse|allow", help="For a level that never has a catch, or always.")
@click.option("--empty-catch", metavar="unknown|zero", help="What an empty cell of catch means.")
@click.option("--added", type=float, metavar="X", help="What the lognormal adds to each catch.")
@click.option("--sheet", help="Of a workbook.")
@click.option("--encoding", help="Of text that is not Unicode, such as cp932.")
@click.option("--decimal", metavar="point|comma", help="The decimal mark, where the file does not tell.")
@click.option("--day-first", type=bool, metavar="true|false", help="Whether 03/04/2020 is in April.")
def command(
    records: Path,
    as_json: bool,
    name: str | None,
    output: Path | None,
    force: bool,
    paper: Path | None,
    **given: Any,
) -> None:
    """Make a yearly index from RECORDS of catch and effort: CSV (gzipped too), xlsx or Parquet.

    It prints a table that indices.csv takes. Messages name the options as assessment.yml does: `empty_cells`
    is --empty-cells.
    """
    from stockpaper.report.cpue import terminal
    from stockpaper.workflows import standardising

    settings = {key: value for key, value in given.items() if value not in (None, (), {})}
    result = standardising.standardise(records, **settings)
    catch = result.tables["about"]["catch"][0].replace("`", "")
    if as_json:
        click.echo(json.dumps(terminal.as_json(result), allow_nan=False))
    if not result.converged:
        raise FitError(result.problems)
    click.echo(terminal.account(result), err=True)
    table = terminal.index_as_csv(result, name or catch)
    if output:
        standardising.write_index(table, output, records, force)
        click.echo(f"Wrote {output}", err=True)
    elif not as_json:
        click.echo(table.encode(), nl=False)
    if paper:
        standardising.write_paper(paper, records, settings, name or catch, catch.replace("_", " "))
        click.echo(f"{paper} holds a copy of the records, so share it only as you would them.", err=True)
        click.echo(f"To make the paper, run `stockpaper render` in {paper}.", err=True)
