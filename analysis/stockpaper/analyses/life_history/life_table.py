"""Random life tables, and the rate of increase and the production curve of each."""

import numpy as np
import pandas as pd

from stockpaper.analyses.life_history import demography
from stockpaper.analyses.life_history.sampling import draw
from stockpaper.inputs.settings.life_history import LifeHistory

OLDEST = 200
_BATCH = 50_000


def life_tables(settings: LifeHistory, random: np.random.Generator) -> pd.DataFrame:
    """One row for each draw: `r, generation_time, depletion_msy, shape`, and the inputs that matter most.

    `depletion_msy` and `shape` are NaN where r is not above zero.
    """
    sizes = [min(_BATCH, settings.draws - done) for done in range(0, settings.draws, _BATCH)]
    return pd.concat([_batch(settings, size, random) for size in sizes], ignore_index=True)


def _batch(settings: LifeHistory, size: int, random: np.random.Generator) -> pd.DataFrame:
    oldest = np.clip(np.rint(draw(settings.maximum_age, size, random)), 1, OLDEST)
    ages = np.arange(1, oldest.max() + 1)
    adult = draw(settings.natural_mortality, size, random)
    juvenile = adult * draw(settings.juvenile_mortality_ratio, size, random)
    mortality = np.where(ages <= settings.juvenile_years, juvenile[:, None], adult[:, None])
    length = _lengths(settings, ages, size, random)
    mature = _maturity(settings, length if settings.maturity.basis == "length" else ages, size, random)
    share = np.minimum(draw(settings.female_share, size, random), 1)
    yearly = share / draw(settings.reproductive_cycle, size, random)
    daughters = mature * _litters(settings, length, random) * yearly[:, None] * (ages <= oldest[:, None])
    net = demography.maternity(mortality, daughters)
    rate, generation = demography.intrinsic_rate(net), demography.generation_time(net)
    depletion = demography.fowler_depletion(rate, generation)
    return pd.DataFrame(
        {
            "maximum_age": oldest,
            "natural_mortality": adult,
            "r": rate,
            "generation_time": generation,
            "depletion_msy": depletion,
            "shape": demography.shape_of(depletion),
        }
    )


def _lengths(settings: LifeHistory, ages: np.ndarray, size: int, random: np.random.Generator) -> np.ndarray:
    """Length in cm, with the axes (draw, age); NaN if the settings have no growth."""
    lengths = np.full((size, len(ages)), np.nan)
    chosen = random.integers(max(len(settings.growth), 1), size=size)
    for position, curve in enumerate(settings.growth):
        rows = np.flatnonzero(chosen == position)
        birth, limit, k = (
            draw(value, len(rows), random)[:, None]
            for value in (curve.birth_length, curve.asymptotic_length, curve.k)
        )
        lengths[rows] = limit - (limit - birth) * np.exp(-k * ages)
    return lengths


def _maturity(
    settings: LifeHistory, position: np.ndarray, size: int, random: np.random.Generator
) -> np.ndarray:
    beyond = position - draw(settings.maturity.at_50, size, random)[:, None]
    width = draw(settings.maturity.width, size, random)[:, None]
    logistic = 0.5 + 0.5 * np.tanh(np.log(19) / 2 * beyond / np.where(width > 0, width, 1))
    return np.where(width > 0, logistic, beyond >= 0)


def _litters(settings: LifeHistory, length: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Young in a litter, with the axes (draw, age)."""
    sizes = np.empty(length.shape)
    chosen = random.integers(len(settings.litters), size=len(length))
    for position, litter in enumerate(settings.litters):
        rows = np.flatnonzero(chosen == position)
        size = draw(litter.size, len(rows), random)[:, None]
        if litter.at_length is None or not (litter.slope or litter.exponent):
            sizes[rows] = size
        elif litter.exponent:
            sizes[rows] = size * (length[rows] / litter.at_length) ** litter.exponent
        else:
            sizes[rows] = np.maximum(size + litter.slope * (length[rows] - litter.at_length), 0)
    return sizes
