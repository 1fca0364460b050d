"""What a paper shows of a CPUE model: its terms a step at a time, their influence, its residuals and maps."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from stockpaper.errors import InputError
from stockpaper.fitting.cpue import places, separation
from stockpaper.fitting.cpue.design import title
from stockpaper.fitting.cpue.estimates import Estimates
from stockpaper.fitting.cpue.families import estimate
from stockpaper.fitting.cpue.grid import make_grid
from stockpaper.fitting.cpue.index import yearly_index
from stockpaper.fitting.cpue.sample import Sample
from stockpaper.inputs.records.headings import key
from stockpaper.inputs.records.table import REGION, YEAR
from stockpaper.inputs.settings.cpue import Standardise

HABITAT = "habitat"
_MOST_TWEEDIE_ROWS = 50_000
_QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
_FARTHEST = 1e-12
_AREAS = (REGION, "area", "zone", "stratum", "subarea")


def examine(sample: Sample, estimates: Estimates, seed: int) -> dict[str, pd.DataFrame]:
    residuals = quantile_residuals(sample, estimates, seed)
    steps, step_indices = _compared(sample, _steps(sample, estimates), estimates)
    others = [name for name in dict.fromkeys(sample.model.compare) if name != estimates.family]
    candidates = ((name, sample, name) for name in (estimates.family, *others))
    families, family_indices = _compared(sample, candidates, estimates)
    tables = {
        "steps": steps,
        "step_indices": step_indices,
        "families": families,
        "family_indices": family_indices,
    }
    tables |= {"influence": _influence(sample, estimates)}
    return tables | _residual_tables(sample, estimates, residuals) | _cells(sample, residuals)


def _steps(sample: Sample, estimates: Estimates) -> Iterator[tuple[str, Sample, str]]:
    terms = [term for term in sample.terms if any(term in part.design.terms for part in estimates.parts)]
    for count in range(len(terms) + 1):
        whole = count == len(terms) and not sample.water
        name = title(terms[count - 1]) if count else ""
        yield name, sample if whole else sample.with_terms(terms[:count], keep_water=False), estimates.family
    if sample.water:
        yield HABITAT, sample, estimates.family


def _compared(
    whole: Sample, candidates: Iterator[tuple[str, Sample, str]], known: Estimates
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each model, with why it failed if it did; and the indices of those that have one."""
    rows, indices = [], [pd.DataFrame({"name": pd.Series(dtype=str), YEAR: 0, "index": 0.0})]
    for name, sample, family in candidates:
        row = {"name": name, "parameters": np.nan, "log_likelihood": np.nan, "problem": ""}
        try:
            is_known = sample is whole and family == known.family
            separation.check_levels(sample, family)
            found = known if is_known else estimate(sample, family)
            if not found.converged:
                raise InputError("It did not converge.")
            row |= {"parameters": found.parameters, "log_likelihood": found.log_likelihood}
            if isinstance(sample.model, Standardise) and any(YEAR in term for term in sample.mean_terms):
                index = yearly_index(sample, found, make_grid(sample, found, sample.model))
                indices.append(index[[YEAR, "index"]].assign(name=name))
        except InputError as error:
            row["problem"] = error.problems[0]
        rows.append(row)
    return pd.DataFrame(rows), pd.concat(indices, ignore_index=True)


def _influence(sample: Sample, estimates: Estimates) -> pd.DataFrame:
    """By how much a term's values in a year raise its catch rate over the term's usual effect (Bentley et al.
    2012). A term with the year in it has none."""
    predictors = estimates.fitted()

    def influence(effects: list[np.ndarray]) -> pd.Series:
        evened = [own - effect + effect.mean() for own, effect in zip(predictors, effects, strict=True)]
        # A separated row has no catch rate to speak of.
        gain = np.log(estimates.rate(predictors)[0] / estimates.rate(evened)[0]).clip(-5, 5)
        return pd.Series(gain - gain.mean()).groupby(sample.years).mean().map(np.exp)

    found = {}
    for term in (term for term in sample.terms if YEAR not in term):
        columns = [part.design.columns.get(term, []) for part in estimates.parts]
        if any(columns):
            pairs = zip(estimates.parts, columns, strict=True)
            found[title(term)] = influence(
                [part.matrix[:, own] @ part.coefficients[own] for part, own in pairs]
            )
    if sample.water:
        found[HABITAT] = influence([np.asarray(estimates.log_habitat)])
    rows = [(name, year, value) for name, values in found.items() for year, value in values.items()]
    return pd.DataFrame(rows, columns=["name", YEAR, "influence"])


def quantile_residuals(sample: Sample, estimates: Estimates, seed: int) -> np.ndarray:
    """Standard normal if the model is right (Dunn and Smyth 1996). NaN for a row that was not drawn."""
    generator, count = np.random.default_rng(seed), len(sample.catch)
    rows = np.arange(count)
    if estimates.family == "tweedie" and count > _MOST_TWEEDIE_ROWS:
        rows = generator.choice(count, _MOST_TWEEDIE_ROWS, replace=False)
    below, within = estimates.chances_around(estimates.fitted(rows), sample.effort[rows], sample.catch[rows])
    residuals = np.full(count, np.nan)
    chances = below + generator.random(len(rows)) * (within - below)
    residuals[rows] = special.ndtri(chances.clip(_FARTHEST, 1 - _FARTHEST))
    return residuals


def _residual_tables(sample: Sample, estimates: Estimates, residuals: np.ndarray) -> dict[str, pd.DataFrame]:
    drawn = np.isfinite(residuals)
    values, expected = (
        pd.Series(residuals[drawn]),
        (sample.effort * estimates.rate(estimates.fitted())[0])[drawn],
    )
    edge = -special.ndtri(0.5 / len(values))
    ranks = np.unique(
        (special.ndtr(np.linspace(-edge, edge, 150)) * len(values)).astype(int).clip(0, len(values) - 1)
    )
    tenth = (10 * (pd.Series(expected).rank(method="min") - 1) // len(values) + 1).to_numpy(int)

    def spread(groups: np.ndarray, name: str) -> pd.DataFrame:
        levels = {label: values.groupby(groups).quantile(level) for label, level in _QUANTILES.items()}
        return pd.DataFrame(levels).rename_axis(name).reset_index()

    return {
        "residual_quantiles": pd.DataFrame(
            {"normal": special.ndtri((ranks + 0.5) / len(values)), "residual": np.sort(values)[ranks]}
        ),
        "residuals_by_year": spread(sample.years[drawn], YEAR),
        "residuals_by_tenth": spread(tenth, "tenth"),
        "residual_summary": pd.DataFrame(
            {
                "rows": [len(values)],
                "mean": values.mean(),
                "sd": values.std(),
                "beyond": (values.abs() > 1.96).mean(),
            }
        ),
    }


def _cells(sample: Sample, residuals: np.ndarray) -> dict[str, pd.DataFrame]:
    """Only the cells that may be shown leave this function."""
    records = sample.records
    if not (records.has("lat") and records.has("lon")):
        return {}
    try:
        grid = places.squares(records, sample.model)
        everyone, drawn = np.ones(len(records), bool), np.isfinite(residuals)
        counts = [places.vessels(records, grid, chosen) for chosen in (everyone, drawn)]
    except InputError as error:
        records.warn(f"there are no maps. {error}")
        return {}
    shown, shown_residual = (
        np.ones(len(grid.corners), bool) if each is None else each >= places.FEWEST_VESSELS for each in counts
    )
    with np.errstate(invalid="ignore"):
        mean = np.where(shown_residual, grid.sum(residuals) / grid.sum(drawn * 1.0), np.nan)
    cells = grid.corners.assign(effort=grid.sum(sample.effort), catch=grid.sum(sample.catch), residual=mean)
    cells = cells.assign(rows=grid.sum(everyone * 1.0), area="")
    area = _area_factor(sample)
    if area:
        known = grid.places >= 0
        pairs = pd.Series(sample.effort[known]).groupby([grid.places[known], sample.frame[area][known]]).sum()
        levels = np.array(sample.variables[area].levels)
        cells["area"] = levels[[code for _, code in pairs.groupby(level=0).idxmax()]]
    about = {
        "side": grid.side,
        "vessels_known": counts[0] is not None,
        "hidden": int((~shown).sum()),
        "area": area,
    }
    about |= {"hidden_effort": cells["effort"][~shown].sum() / sample.effort.sum()}
    about |= {"unplaced": int((grid.places < 0).sum())}
    return {"cells": cells[shown].reset_index(drop=True), "map": pd.DataFrame([about])}


def _area_factor(sample: Sample) -> str:
    """The factor that divides the sea, if one seems to."""
    for label, each in sample.variables.items():
        columns = {sample.records.meaning(name) for name in each.expression.columns}
        if (
            each.levels
            and not each.private
            and (columns <= {"lat", "lon"} or {*key(label).split("_")} & {*_AREAS})
        ):
            return label
    return ""
