"""Arguments that several commands share."""

from pathlib import Path

import click

source = click.argument("source", type=click.Path(path_type=Path))
jobs = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Fit in N processes. By default, one for each core.",
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Fit on the workers of this Dask scheduler.")
low_fecundity_rule = click.option(
    "--low-fecundity-rule",
    type=click.Choice(["exact", "before_2026", "before_2023"], case_sensitive=False),
    help="Treat low-fecundity recruitment as Stock Synthesis did before that year, to match it.",
)
use_output = click.option(
    "--use-output",
    is_flag=True,
    help="Read the model's own Report.sso or .rep file, in SOURCE or its subfolders, and fit nothing.",
)
optional_source = click.argument("source", type=click.Path(path_type=Path), required=False)
record = click.option(
    "--record",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The frozen record. By default, frozen.json in the assessment's folder.",
)
