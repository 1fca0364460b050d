"""Check the settings of catchability, retention and the further kinds of data against their tables."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd

from stockpaper.forms.likelihoods import COMPOSITIONS
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_discards import Retention, SharedRetention
from stockpaper.inputs.settings.age_parameters import changes
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, Treatment
from stockpaper.inputs.settings.errors import suggest

Found = Iterator[tuple[str, str]]


def observation_problems(model: AgeStructuredSettings, data: Data) -> Found:
    """Keys under `age_structured`, each with what is wrong there."""
    for check in (_catchability, _retention, _dispersions, _tables):
        yield from check(model, data)


def _catchability(model: AgeStructuredSettings, data: Data) -> Found:
    for name, index in model.indices.items():
        if index.measures == "effort" and name not in data.fleets:
            yield (
                f"indices.{name}.measures",
                "an index of effort needs a fleet of its name in the catch table.",
            )
        chain = [name]
        while (
            other := getattr(model.indices.get(chain[-1]), "catchability_of", None)
        ) and other not in chain:
            chain.append(other)
        if other or (chain[1:] and getattr(model.indices.get(chain[-1]), "ln_q", None) is None):
            yield (
                f"indices.{name}.catchability_of",
                f"it leads to {chain[-1]}, which must have an `ln_q` of its own. Give it one.",
            )


def _retention(model: AgeStructuredSettings, data: Data) -> Found:
    for name, given in model.retention.items():
        if isinstance(given, SharedRetention) and not isinstance(model.retention.get(given.of), Retention):
            yield f"retention.{name}.of", f"{given.of!r} has no retention of its own. Name a fleet that has."
    for name, table in data.tables.items():
        fleets = table["fleet"] if name == "discards" else _of_discards(table)
        for fleet in sorted({*fleets} - {*model.retention}):
            yield "retention", f"the {name} table has discards of {fleet}. Give that fleet a retention here."
    for row in data.discards[data.discards["value"] > 1].drop_duplicates("fleet").itertuples():
        if getattr(model.discards.get(str(row.fleet)), "units", None) == "fraction":
            yield (
                f"discards.{row.fleet}.units",
                f"it is `fraction`, but the table has {row.value:g} for {row.year}. Write 20% as 0.2.",
            )
    for fleet in sorted({*data.discards["fleet"]} - {*data.fleets}):
        yield (
            "discards",
            f"the table has {fleet!r}, which has no catch. {suggest(fleet, data.fleets, 'fleets')}",
        )


def _of_discards(table: pd.DataFrame) -> list[str]:
    """The fleets that have samples of discards."""
    if not len(table) or "partition" not in table:
        return []
    return list(table.loc[table["partition"] == "discarded", "fleet"].unique())


def _has_default(section: Any, key: str, data: Data) -> bool:
    """Whether any fleet with samples has no settings of its own."""
    name, _, method = key.partition(".")
    table = getattr(data, name)
    fleets = table.loc[table["method"] == method, "fleet"] if method else table["fleet"]
    return bool({*fleets} - {*section.fleets})


def _dispersions(model: AgeStructuredSettings, data: Data) -> Found:
    methods = {f"size_frequencies.{name}": section for name, section in model.size_frequencies.items()}
    for key, section in ({"lengths": model.lengths, "ages": model.ages} | methods).items():
        for fleet, own in [*section.fleets.items(), *[("", Treatment())] * _has_default(section, key, data)]:
            name = own.dispersion or section.dispersion
            if COMPOSITIONS[own.likelihood or section.likelihood].dispersed and name not in model.dispersions:
                where = f"{key}.fleets.{fleet}" if fleet else key
                yield f"{where}.dispersion", "a Dirichlet-multinomial needs the name of one of `dispersions`."


def _tables(model: AgeStructuredSettings, data: Data) -> Found:
    sexes_growth = (model.growth.female, model.growth.male)
    for method, rows in data.size_frequencies.groupby("method") if len(data.size_frequencies) else ():
        if (section := model.size_frequencies.get(str(method))) is None:
            yield "size_frequencies", f"the table has the method {method!r}. Describe it here."
        elif section.bins is None and rows["size"].nunique() < 2:
            yield f"size_frequencies.{method}.bins", "the table has only one bin. List all the bins here."
        elif (section.units in ("kg", "lb") or section.counts != "numbers") and any(
            changes(getattr(sex, name)) for sex in sexes_growth for name in ("weight_a", "weight_b")
        ):
            yield f"size_frequencies.{method}", "it needs a weight at length that does not change by year."
    if len(data.size_at_age) and (data.size_at_age["super_period"] > 0).any():
        yield "size_at_age", "mean sizes at age cannot be in a super-period. Remove that column."
    if not model.weights_at_age:
        return
    given = set(data.weights_at_age[["series", "season", "sex"]].itertuples(index=False, name=None))
    seasons, sexes = range(1, len(model.seasons) + 1), ("female", "male")[: model.sexes]
    spawning = int(model.calendar.place(model.spawning_month)[0]) + 1
    needed = [*product(["population_mid"], seasons, sexes), *product(["population_start"], [1], sexes)]
    for series, season, sex in (*needed, ("fecundity", spawning, "female")):
        if not given & {(series, season, sex), (series, season, "combined")}:
            yield "weights_at_age", f"the table has no {sex} `{series}` for season {season}. Add its rows."
