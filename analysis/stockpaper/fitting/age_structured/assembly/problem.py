"""Put a whole model together."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.compositions import compositions, data_edges, sizes_at_age
from stockpaper.fitting.age_structured.assembly.gears import Gears, gears
from stockpaper.fitting.age_structured.assembly.indices import indices
from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Ledger
from stockpaper.fitting.age_structured.assembly.life import life, maturity_of
from stockpaper.fitting.age_structured.assembly.padding import padded, rounded
from stockpaper.fitting.age_structured.assembly.recruitment import recruits
from stockpaper.fitting.age_structured.assembly.samples import START, Rows, Sampling
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.models.age_structured.structure import Fisheries, Model, Options, Windows

_PARTS = {
    "growth": ("growth.", "maturity.", "fecundity.", "fraction_female"),
    "mortality": ("natural_mortality.",),
    "selectivity": ("length_selectivity.", "age_selectivity."),
}


@dataclass(frozen=True, eq=False)
class Problem:
    """A model's arrays, and what is needed to put names to them."""

    run: RunSettings
    settings: AgeStructuredSettings
    model: Model
    ledger: Ledger
    years: range
    fleets: tuple[str, ...]
    gears: Gears
    rows: dict[str, Rows]
    """By component of the likelihood, for those that have data."""
    edges: dict[str, np.ndarray]
    """The lower edges of the `length` and `age` data's bins."""


def assemble(run: RunSettings, data: Data) -> Problem:
    """The settings must have passed `validate.problems`."""
    settings, years = run.age_structured, data.years
    assert settings is not None
    size = rounded(len(years), 10)
    ledger = Ledger(settings, settings.max_age + size)
    edges = {"length": data_edges(settings, data, "length"), "age": data_edges(settings, data, "age")}
    biology = life(settings, ledger)
    recruitment = recruits(settings, ledger, years, range(years.start, years.stop - run.peel))
    used = gears(settings, ledger, years, edges["length"][0] if len(edges["length"]) else 0)
    fisheries = _fisheries(settings, data, ledger, used, size)
    sampling = Sampling(run, settings, data, used.of)
    found: dict[str, Any] = {
        "index": indices(sampling, ledger),
        "length": compositions(sampling, "length", edges["length"]),
        "age": compositions(sampling, "age", edges["age"]),
        "size_at_age": sizes_at_age(sampling, edges["age"]),
    }
    arrays = {name: part[0] for name, part in found.items() if part}
    early = any((part.samples.key == START).any() for part in arrays.values())
    for part in () if early else arrays.values():
        part.samples.key[:] = 0
    options = Options(
        spread=settings.growth.spread,
        maturity_basis=maturity_of(settings).basis,
        fecundity_form=settings.fecundity.form,
        f_basis=settings.fishing.basis,
        f_iterations=settings.fishing.iterations,
        early_samples=early,
        growth=settings.growth.form,
        reference_points=run.reference_points,
        varying=tuple(
            part for part, paths in _PARTS.items() if any(name.startswith(paths) for name in ledger.estimable)
        ),
    )
    model = Model(
        options=options,
        life=biology,
        at_length=used.at_length,
        at_age=used.at_age,
        recruits=recruitment,
        fisheries=fisheries,
        indices=arrays.get("index"),
        lengths=arrays.get("length"),
        ages=arrays.get("age"),
        sizes=arrays.get("size_at_age"),
        priors=ledger.priors(),
        windows=_windows(run, settings, years, fisheries),
        log_se_terms=float(settings.estimation.log_se_terms),
    )
    rows = {name: part[1] for name, part in found.items() if part}
    return Problem(run, settings, model, ledger, years, data.fleets, used, rows, edges)


def _fisheries(
    settings: AgeStructuredSettings, data: Data, ledger: Ledger, used: Gears, size: int
) -> Fisheries:
    table, lambdas, fleets = data.catch, settings.lambdas, data.fleets
    fleet = pd.factorize(table["fleet"])[0]
    cells, errors = (table["year"].to_numpy() - data.years[0] + 1, fleet), table["se_log"].to_numpy()
    catch, weight = np.zeros((2, 1 + size, len(fleets)))
    catch[cells] = table["catch"].to_numpy()
    weight[cells] = np.where(errors > 0, errors, settings.fishing.catch_se_log) ** -2.0
    weight *= [lambdas.of("catch", name) for name in fleets]
    in_numbers, initial_f = np.zeros(len(fleets)), [ZERO] * len(fleets)
    in_numbers[fleet] = table["units"] == "thousand_fish"
    for name, before in settings.equilibrium.items():
        if before.catch:
            column = fleets.index(name)
            catch[0, column] = before.catch
            weight[0, column] = lambdas.of("equilibrium_catch", name) / before.se_log**2
            initial_f[column] = ledger.enter(f"equilibrium.{name}.f", before.f)
    period = np.repeat(np.arange(len(used.periods)), [len(period) for period in used.periods])
    return Fisheries(
        gear=np.array([used.of[name] for name in fleets]),
        in_numbers=in_numbers,
        catch=catch,
        catch_weight=weight * (catch > 0),
        initial_f=ledger.slots(initial_f),
        max_f=float(settings.fishing.max_f),
        period=padded(period, size, None),
    )


def _windows(
    run: RunSettings, settings: AgeStructuredSettings, years: range, fisheries: Fisheries
) -> Windows:
    """If nothing was caught in the years that share F among the fleets, the last year with a catch does."""
    calendar, fishing = years[0] + np.arange(len(fisheries.period)), settings.fishing

    def mean_over(span: range) -> np.ndarray:
        return ((calendar >= span.start) & (calendar < span.stop)) / len(span)

    relative_f, fished = mean_over(fishing.relative_f.within(years)), fisheries.catch[1:].any(1)
    if not relative_f @ fished:
        relative_f = 1.0 * (calendar == calendar[fished][-1])
    ages, (youngest, oldest) = np.arange(settings.max_age + 1), fishing.ages or (0, settings.max_age)
    return Windows(
        biomass=mean_over(run.status.biomass.span(years)),
        fishing=mean_over(run.status.fishing.span(years)),
        relative_f=relative_f,
        status_quo=mean_over(run.projection.status_quo.span(years)),
        terminal=mean_over(years[-1:]),
        selectivity=np.bincount(fisheries.period, mean_over(fishing.selectivity.within(years))),
        summary_cells=np.tile(1.0 * (ages >= settings.summary_age), settings.sexes),
        f_ages=1.0 * ((ages >= youngest) & (ages <= oldest)),
        biomass_end=mean_over(run.status.biomass.span(years)[-1:]),
    )
