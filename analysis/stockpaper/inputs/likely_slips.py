"""Age-structured settings and data that can be fitted, but are more likely slips than meant."""

from collections.abc import Iterator

from stockpaper.inputs.data import Data
from stockpaper.inputs.findings import spans
from stockpaper.inputs.settings.age_parameters import Block, Blocked, YearlyDeviations, calendar_year
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, lower_edges
from stockpaper.inputs.yaml_files import Document


def likely_slips(model: AgeStructuredSettings, data: Data, document: Document) -> Iterator[str]:
    """A warning for each."""
    changing = {name: each for name, each in model.parameters.items() if isinstance(each, Blocked)}
    for name, parameter in changing.items():
        periods: dict[str, Block | YearlyDeviations | None] = {
            **{f"{name}.blocks.{label}": block for label, block in parameter.blocks.items()},
            f"{name}.deviations": parameter.deviations,
        }
        for key, period in periods.items():
            if period and (slip := _of_years(period, data.years)):
                where = document.where(("age_structured", *key.split(".")))
                yield f"{where}, age_structured.{key}: {slip} Check its years."
    yield from _of_environment({each.link.variable for each in changing.values() if each.link}, data)
    yield from _of_mean_lengths(lower_edges(model.length_bins)[-1], data)


def _of_years(period: Block | YearlyDeviations, years: range) -> str:
    first, last = period.first_year, period.last_year
    if isinstance(first, str):
        return ""
    if isinstance(period, YearlyDeviations):  # a block may wait for later years
        last = int(calendar_year(last, years))
    if isinstance(last, int) and first > last:
        return f"it ends in {last}, before it begins in {first}, so it has no effect."
    if isinstance(period, YearlyDeviations) and first < years[0] - 1:
        return f"it begins in {first}, long before the data, so it is taken from {years[0]}."
    return ""


def _of_environment(linked: set[str], data: Data) -> Iterator[str]:
    """A misspelt name or year leaves a gap."""
    for name, rows in data.environment.groupby("variable") if linked else ():
        given = set(rows["year"])
        gaps = [year for year in data.years if min(given) < year < max(given) and year not in given]
        if name in linked and gaps:
            yield (
                f"The environment table has no {name} for {spans(gaps)}, so it counts as zero there. Add "
                "those rows, with 0 if that is meant."
            )


def _of_mean_lengths(last_bin: float, data: Data) -> Iterator[str]:
    rows = data.mean_sizes
    for row in rows[(rows["measure"] == "length") & (rows["value"] > last_bin)].itertuples():
        yield (
            f"The mean_sizes table has a mean length of {row.value:g} for {row.fleet} in {row.year}, but the "
            f"last length bin is {last_bin:g} cm. Give it in centimetres."
        )
