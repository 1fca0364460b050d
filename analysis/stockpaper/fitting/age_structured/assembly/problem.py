"""Put a whole model together."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from stockpaper.fitting.age_structured.assembly import places
from stockpaper.fitting.age_structured.assembly.changes import changes
from stockpaper.fitting.age_structured.assembly.compositions import compositions, data_edges, sizes_at_age
from stockpaper.fitting.age_structured.assembly.discards import discards, mean_sizes
from stockpaper.fitting.age_structured.assembly.fisheries import fisheries
from stockpaper.fitting.age_structured.assembly.gears import Gears, gears
from stockpaper.fitting.age_structured.assembly.indices import indices
from stockpaper.fitting.age_structured.assembly.ledger import Ledger
from stockpaper.fitting.age_structured.assembly.life import at_moments, life, maturity_of
from stockpaper.fitting.age_structured.assembly.padding import rounded
from stockpaper.fitting.age_structured.assembly.recruitment import recruits
from stockpaper.fitting.age_structured.assembly.samples import Rows, Sampling
from stockpaper.fitting.age_structured.assembly.size_frequencies import size_frequencies
from stockpaper.fitting.age_structured.assembly.weights import given_weights
from stockpaper.forms.recruitment import FORMS as RECRUITMENT
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.models.age_structured.structure import (
    Fisheries,
    Frame,
    Model,
    Names,
    Options,
    Samples,
    Windows,
)

SIZE_FREQUENCY = "size_frequency."
"""How the component of each method of size frequencies begins. Its number follows."""
_PARTS = {
    "growth": ("growth.", "maturity.", "fecundity.", "fraction_female"),
    "mortality": ("natural_mortality.",),
    "selectivity": ("length_selectivity.", "age_selectivity.", "retention."),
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
    """The lower edges of the bins of each component that is a composition."""

    def by_fleet(self, values: np.ndarray, axis: int = -1) -> np.ndarray:
        """Sum an axis of season × fleet over the seasons."""
        return np.sum(np.split(values, len(self.settings.seasons), axis), 0)


def assemble(run: RunSettings, data: Data) -> Problem:
    """The settings must have passed `validate.problems`."""
    settings, years, table = run.age_structured, data.years, data.environment
    assert settings is not None
    environment = dict(zip(zip(table["variable"], table["year"], strict=True), table["value"], strict=True))
    ledger = Ledger(settings, settings.max_age + rounded(len(years), 10), years, environment)
    edges = {"length": data_edges(settings, data, "length"), "age": data_edges(settings, data, "age")}
    frame, seen = places.frame(settings), range(years.start, years.stop - run.peel)
    biology = life(settings, ledger)
    recruitment = recruits(settings, ledger, years, seen)
    used = gears(settings, ledger, years, edges["length"][0] if len(edges["length"]) else 0)
    fishing = fisheries(settings, data, ledger, used, seen)
    sampling = Sampling(run, settings, data, used.of, used)
    found: dict[str, Any] = {
        "index": indices(sampling, ledger),
        "length": compositions(sampling, "length", edges["length"], ledger),
        "age": compositions(sampling, "age", edges["age"], ledger),
        "size_at_age": sizes_at_age(sampling, edges["age"]),
        "discard": discards(sampling),
        "mean_size": mean_sizes(sampling),
    }
    methods = data.size_frequencies.groupby("method", sort=False) if len(data.size_frequencies) else ()
    for number, (method, rows) in enumerate(methods):
        name = f"{SIZE_FREQUENCY}{number}"
        *found[name], edges[name] = size_frequencies(sampling, ledger, biology, str(method), rows)
    arrays = {name: part[0] for name, part in found.items() if part}
    moments, spawning, keys = _number_keys(settings, [part.samples for part in arrays.values()])
    biology = at_moments(biology, settings, moments)
    if settings.weights_at_age:
        key_seasons = np.array(keys) // settings.subseasons
        biology = biology._replace(given=given_weights(data, ledger, frame, used, key_seasons))
    settlement, moves = places.settlement(settings, ledger), places.moves(settings, ledger)
    yearly = changes(ledger)
    model = Model(
        options=_options(run, ledger, frame, spawning, early=keys == moments),
        life=biology,
        at_length=used.at_length,
        at_age=used.at_age,
        recruits=recruitment,
        fisheries=fishing,
        indices=arrays.get("index"),
        lengths=arrays.get("length"),
        ages=arrays.get("age"),
        sizes=arrays.get("size_at_age"),
        priors=ledger.priors(),
        windows=_windows(run, settings, years, fishing, frame),
        log_se_terms=float(settings.estimation.log_se_terms),
        changes=yearly,
        settlement=settlement,
        moves=moves,
        size_frequencies=tuple(part for name, part in arrays.items() if name.startswith(SIZE_FREQUENCY)),
        discards=arrays.get("discard"),
        mean_sizes=arrays.get("mean_size"),
    )
    about = {name: part[1] for name, part in found.items() if part}
    return Problem(run, settings, model, ledger, years, data.fleets, used, about, edges)


def _number_keys(settings: AgeStructuredSettings, samples: list[Samples]) -> tuple[list[int], int, list[int]]:
    """Turn the samples' moments into their keys' numbers.

    Gives the moments that have an age–length key, the place of spawning among them, and those of the keys.
    """
    calendar = settings.calendar
    middles, spawning = calendar.middles, int(calendar.moment(*calendar.place(settings.spawning_month)))
    sampled = {int(moment) for each in samples for moment in np.unique(each.key)} - {*middles}
    moments = [*sorted({0, spawning, *sampled} - {*middles}), *middles]
    keys = moments if sampled else middles
    for each in samples:
        each.key[:] = (each.key[:, None] == keys).argmax(1)
    return moments, moments.index(spawning), keys


def _options(run: RunSettings, ledger: Ledger, frame: Frame, spawning_key: int, early: bool) -> Options:
    settings = ledger.settings
    return Options(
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
        frame=frame,
        curves=Names(tuple(dict.fromkeys([*list(RECRUITMENT)[:2], settings.recruitment.form]))),
        spawning_key=spawning_key,
        lorenzen=settings.mortality.lorenzen,
        lorenzen_sign=1 if settings.mortality.lorenzen_rule == "exact" else -1,
        msy_proxy=settings.fishing.msy_proxy,
        curve_follows_biology=settings.fishing.curve_follows_biology,
    )


def _windows(
    run: RunSettings, settings: AgeStructuredSettings, years: range, fisheries: Fisheries, frame: Frame
) -> Windows:
    """If nothing was caught in the years that share F among the fleets, the last year with a catch does."""
    calendar, fishing = years[0] + np.arange(len(fisheries.period)), settings.fishing

    def mean_over(span: range) -> np.ndarray:
        return ((calendar >= span.start) & (calendar < span.stop)) / len(span)

    relative_f, fished = mean_over(fishing.relative_f.within(years)), fisheries.catch[1:].any(1)
    if not relative_f @ fished:
        relative_f = 1.0 * (calendar == calendar[fished][-1])
    ages, (youngest, oldest) = np.arange(settings.max_age + 1), fishing.ages or (0, settings.max_age)
    summary = np.tile(
        1.0 * (ages >= settings.summary_age), frame.areas * len(frame.arrivals) * settings.sexes
    )
    return Windows(
        biomass=mean_over(run.status.biomass.span(years)),
        fishing=mean_over(run.status.fishing.span(years)),
        relative_f=relative_f,
        status_quo=mean_over(run.projection.status_quo.span(years)),
        terminal=mean_over(years[-1:]),
        selectivity=np.bincount(fisheries.period, mean_over(fishing.selectivity.within(years))),
        summary_cells=summary * frame.present(len(summary), len(ages))[0],
        f_ages=1.0 * ((ages >= youngest) & (ages <= oldest)),
        biomass_end=mean_over(run.status.biomass.span(years)[-1:]),
        biology=mean_over(fishing.biology.within(years)),
        distribution=mean_over(fishing.distribution.within(years)),
    )
