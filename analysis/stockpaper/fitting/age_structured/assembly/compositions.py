"""Length and age compositions, and mean lengths at age."""

from math import erfc
from typing import Any, Literal

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Ledger
from stockpaper.fitting.age_structured.assembly.padding import carried_on, padded, rounded
from stockpaper.fitting.age_structured.assembly.places import timings
from stockpaper.fitting.age_structured.assembly.samples import Rows, Sampling, columns
from stockpaper.forms.likelihoods import COMPOSITIONS
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, Treatment, lower_edges
from stockpaper.models.age_structured.structure import Compositions, SizesAtAge, Tails

Kind = Literal["length", "age"]
_STEP = 8


def data_edges(settings: AgeStructuredSettings, data: Data, kind: Kind) -> np.ndarray:
    """The lower edges of the data's bins; none if neither the settings nor the table name any."""
    bins = getattr(settings, f"{kind}s").bins
    return np.unique(data.tables[f"{kind}s"][kind]) if bins is None else np.array(lower_edges(bins), float)


def compositions(
    sampling: Sampling, kind: Kind, edges: np.ndarray, ledger: Ledger | None = None
) -> tuple[Compositions, Rows] | None:
    """The `ledger` is needed for a likelihood with a dispersion."""
    settings, table = sampling.settings, sampling.data.tables[f"{kind}s"]
    if not len(table):
        return None
    section = getattr(settings, f"{kind}s")
    made, rows = scored(sampling, ledger, kind, table, section, edges)
    population, size = np.array(lower_edges(settings.length_bins), float), len(made.weight)
    if kind == "length":
        same = np.array_equal(population, edges)
        return made._replace(
            to_bins=None if same else _rebinning(population, edges, section.split_first_bin)
        ), rows
    too_small, too_large = rows["length_min"][:, None] - 1e-9, rows["length_max"][:, None] + 1e-9
    lengths = padded(1.0 * (~(population < too_small) & ~(population > too_large)), size, None)
    return made._replace(
        to_bins=padded(_ageing(settings, rows["ageing_error"], edges), size, None), lengths=lengths
    ), rows


def scored(
    sampling: Sampling,
    ledger: Ledger | None,
    component: str,
    table: pd.DataFrame,
    section: Any,
    edges: np.ndarray,
    constant_in_sexes: int | None = None,
) -> tuple[Compositions, Rows]:
    """The observations and how they are scored, with nothing yet that says which fish fall in each bin.

    With `constant_in_sexes`, an observation is rescaled as if that many sexes had the added constant.
    """
    settings = sampling.settings
    rows, counts, present = _by_sample(
        table, "age" if component == "age" else "length", edges, settings.sexes
    )
    rows, (codes, fleets) = sampling.dated(rows), pd.factorize(rows["fleet"])
    treatments = [section.fleets.get(name) or Treatment() for name in fleets]

    def treatment(key: str) -> np.ndarray:
        values = [getattr(section if getattr(own, key) is None else own, key) for own in treatments]
        return np.array([-1 if value is None else value for value in values])[codes]

    multiplier = section.multiplier * treatment("multiplier")
    rows["input_sample_size"] = rows["sample_size"]
    rows["sample_size"] = np.maximum(rows["sample_size"] * multiplier, treatment("min_sample_size"))
    weight = sampling.weights(rows, component) * rows["sample_size"]

    bins = np.arange(len(edges))
    joint = present[:, 0] & present[:, -1] & (settings.sexes == 2)
    moved = rows["combined"][:, None] | (joint[:, None] & (bins < treatment("combined_bins")[:, None]))
    kept = present[..., None] & np.ones(len(edges), bool)
    if settings.sexes == 2:
        kept[:, 1] &= ~moved
        counts[:, 0] += counts[:, 1] * moved
    shares = counts * kept / np.maximum((counts * kept).sum((1, 2), keepdims=True), 1e-300)
    tails = _tails(shares, kept, treatment("tail_compression"), treatment("compressed_bins"))
    inside, constant = kept & ~tails.pooled.any(0), treatment("added_constant").astype(float)
    observed = shares + (tails.receiver * (tails.pooled * shares).sum(-1, keepdims=True)).sum(0)
    observed = (observed + constant[:, None, None]) * inside
    observed /= np.maximum(observed.sum((1, 2), keepdims=True), 1e-300)
    if constant_in_sexes:
        observed *= ((1 + constant * inside.sum((1, 2))) / (1 + constant * constant_in_sexes * len(edges)))[
            :, None, None
        ]

    size = rounded(len(codes), _STEP)

    def fill(values: Any) -> np.ndarray:
        return padded(np.asarray(values, float), size, None)

    pooling = Tails(*(np.stack([fill(side) for side in masks]) for masks in tails))
    made = Compositions(
        samples=sampling.samples(rows, size),
        to_bins=None,
        lengths=None,
        kept=fill(kept),
        from_other_sex=fill(moved[:, None] & (np.arange(settings.sexes) == 0)[:, None]),
        tails=pooling if tails.pooled.any() else None,
        inside=fill(inside),
        constant=fill(constant),
        observed=fill(observed),
        weight=padded(weight, size),
        perfect=fill((observed * np.log(np.where(observed > 0, observed, 1))).sum((1, 2))),
        likelihood=fill([list(COMPOSITIONS).index(name) for name in treatment("likelihood")]),
    )
    if ledger and any(COMPOSITIONS[name].dispersed for name in treatment("likelihood")):
        names = [own.dispersion or section.dispersion for own in treatments]
        logs = [
            ledger.enter(f"dispersions.{name}", settings.dispersions[name]) if name else ZERO
            for name in names
        ]
        dispersion = ledger.slots([logs[code] for code in padded(codes, size, None)])
        made = made._replace(size=fill(np.maximum(rows["sample_size"], 1e-9)), dispersion=dispersion)
    return made, rows | {"used": weight > 0}


def _by_sample(
    table: pd.DataFrame, kind: Kind, edges: np.ndarray, sexes: int
) -> tuple[Rows, np.ndarray, np.ndarray]:
    """Each sample's first row, its frequencies by (sample, sex, bin), and which sexes it has rows for."""
    years, fleets, numbers = (pd.factorize(table[name])[0] for name in ("year", "fleet", "sample"))
    sample = pd.factorize((years * (fleets.max() + 1) + fleets) * (numbers.max() + 1) + numbers)[0]
    rows = columns(table.take(np.unique(sample, return_index=True)[1]))
    male = (table["sex"] == "male").to_numpy(int)
    counts, present = (
        np.zeros((sample.max() + 1, sexes, len(edges))),
        np.zeros((sample.max() + 1, sexes), bool),
    )
    np.add.at(counts, (sample, male, _bin_of(table[kind].to_numpy(), edges)), table["frequency"].to_numpy())
    present[sample, male] = True
    return rows | {"combined": rows["sex"] == "combined"}, counts, present


def _bin_of(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    return np.maximum(np.searchsorted(edges, values + 1e-9) - 1, 0)


def _tails(shares: np.ndarray, kept: np.ndarray, tail: np.ndarray, compressed: np.ndarray) -> Tails:
    """Each sex's tails are pooled until they hold more than `tail`, unless all its fish are in one bin."""
    bins, spread = np.arange(shares.shape[-1]), (shares > 0).sum(-1) > 1
    lowest = kept.argmax(-1)
    highest = np.maximum(bins[-1] - compressed[:, None], lowest)
    first = np.clip((shares.cumsum(-1) <= tail[:, None, None]).sum(-1), lowest, highest)
    last = np.clip(bins[-1] - (shares[..., ::-1].cumsum(-1) <= tail[:, None, None]).sum(-1), first, highest)
    first, last = np.where(spread, first, lowest)[..., None], np.where(spread, last, bins[-1])[..., None]
    return Tails(np.stack([bins < first, bins > last]) & kept, np.stack([bins == first, bins == last]) & kept)


def _rebinning(population: np.ndarray, edges: np.ndarray, split_first: bool) -> np.ndarray:
    """(length, bin): the share of each population bin in each of the data's, whose ends take the tails."""
    widths = np.diff(population)
    below = np.clip((edges[1:] - population[:, None]) / np.append(widths, widths[-1])[:, None], 0, 1)
    shares = np.diff(below, prepend=0, append=1)
    shares[:, 0] *= split_first | (shares[:, 0] > 1 - 1e-9)
    return shares


def _ageing(settings: AgeStructuredSettings, numbers: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """(row, age, bin): the chance that a true age is read as lying in each bin, under each row's error."""
    true = np.arange(settings.max_age + 1) + 0.5
    distinct, which = np.unique(numbers, return_inverse=True)
    chances = []
    for number in distinct:
        below = 1.0 * (true[:, None] < edges[1:])
        if error := settings.ageing_errors.get(int(number)):
            mean = true if error.mean is None else np.array(error.mean)
            scores = (mean[:, None] - edges[1:]) / carried_on(error.sd, len(true))[:, None]
            below = np.vectorize(erfc, otypes=[float])(scores / np.sqrt(2)) / 2
        chances.append(np.diff(below, prepend=0, append=1))
    return np.array(chances)[which]


def sizes_at_age(sampling: Sampling, edges: np.ndarray) -> tuple[SizesAtAge, Rows] | None:
    """Ages are in the bins of the age compositions, or with none of those, in whole years."""
    settings, table = sampling.settings, sampling.data.size_at_age
    if not len(table):
        return None
    rows, section = columns(table), settings.size_at_age
    edges = edges if len(edges) > 1 else np.arange(settings.max_age + 1.0)
    read = _ageing(settings, rows["ageing_error"], edges)[
        np.arange(len(table)), :, _bin_of(rows["age"], edges)
    ]
    sexes = np.stack([rows["sex"] != "male", rows["sex"] != "female"], axis=1)[:, : settings.sexes]
    multipliers = [section.multiplier * section.fleets.get(name, 1) for name in rows["fleet"]]
    count = rows["sample_size"] * multipliers
    weight, size = sampling.weights(rows, "size_at_age") * (count > 0), rounded(len(table), _STEP)
    cells = np.tile((sexes[..., None] * read[:, None]).reshape(len(table), -1), len(timings(settings)))
    made = SizesAtAge(
        samples=sampling.samples(rows, size),
        cells=padded(cells, size, None),
        observed=padded(rows["mean_length"], size, None),
        root_count=padded(np.sqrt(np.where(count > 0, count, 1)), size, None),
        weight=padded(weight, size),
    )
    return made, rows | {"sample_size": count, "used": weight > 0}
