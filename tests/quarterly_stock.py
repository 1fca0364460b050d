"""A simulated stock in one region, which recruits every quarter. Both fleets take all ages alike."""

import numpy as np
import pandas as pd
from folders import write_folder
from scipy import optimize, stats

AGES, YEARS, M, STEEPNESS, R0 = np.arange(1, 13), np.arange(2005, 2021), 0.25, 0.75, 2e6
MATURITY = np.clip((AGES - 3) / 3, 0, 1)
EDGES = np.arange(10, 110, 4)


def lengths(elapsed):
    return 25 + 55 * np.expm1(-0.2 * (AGES - 1 + elapsed)) / np.expm1(-0.2 * 11)


def weights(elapsed):
    return 2e-8 * (lengths(elapsed) ** 3 + 3 * lengths(elapsed) * 16)


def per_recruit(f):
    alive = np.exp(-(M + f) * (AGES - 1))
    return alive / np.where(AGES == 12, 1 - np.exp(-M - f), 1)


SPAWNERS = MATURITY * weights(0)
ALPHA, BETA = (
    np.array([4 * STEEPNESS, per_recruit(0) @ SPAWNERS * (1 - STEEPNESS)]) * R0 / (5 * STEEPNESS - 1)
)


def yearly_yield(f):
    recruits = ALPHA - BETA / (per_recruit(f) @ SPAWNERS)
    return 4 * recruits * per_recruit(f) @ weights(0) * f / (f + M) * (1 - np.exp(-f - M))


FMSY = optimize.minimize_scalar(lambda f: -yearly_yield(f), bounds=(0, 1), options={"xatol": 1e-9}).x
F = FMSY * np.interp(YEARS, [2006, 2013, 2020], [0.05, 1.5, 0.7])
SETTINGS = {
    "spatial": {
        "ages": 12,
        "periods": 4,
        "length_bins": {"first": 10, "width": 4, "count": 25},
        "growth": {
            "first_length": 25,
            "last_length": 80,
            "k": {"value": 0.3, "min": 0.05, "max": 1},
            "sd": 4,
        },
        "weight": {"a": 2e-5, "b": 3},
        "maturity": {"at_age": MATURITY.tolist()},
        "natural_mortality": {"mean": M},
        "recruitment": {"steepness": STEEPNESS, "curve_weight": 50},
        "initial": {"periods": 8},
        "fisheries": {name: {"selectivity": "all", "data_weights": "all"} for name in ("Line", "Net")},
        "selectivity": {"all": {"nodes": 2}},
        "data_weights": {"all": {"effort": 200, "catch": 1000}},
    },
    "projection": {"horizons": [5, 30], "status_quo": {"years": 1}},
    "diagnostics": {"peels": 1, "jitters": 1, "profile_points": 3},
    "advice": {"draws": 100, "f_multiples": [1]},
}


def simulate(seed=1):
    """The records, the lengths and each year's mean spawning biomass."""
    rng, records, samples, spawning = np.random.default_rng(seed), [], [], []
    numbers = (ALPHA - BETA / (per_recruit(F[0]) @ SPAWNERS)) * per_recruit(F[0])
    for year, f in zip(YEARS.repeat(4), F.repeat(4), strict=True):
        date = {"year": year, "quarter": len(spawning) % 4 + 1}
        spawning.append(numbers @ SPAWNERS)
        caught = numbers * f / (f + M) * (1 - np.exp(-f - M)) / 2
        for fleet, units, catch in (("Line", "fish", caught.sum()), ("Net", "t", caught @ weights(1 / 12))):
            effort = 1000 * f * np.exp(rng.normal(0, 0.04))
            records.append(date | {"fleet": fleet, "catch": catch, "units": units, "effort": effort})
        shares = caught @ stats.norm.pdf(EDGES + 2, lengths(1 / 12)[:, None], 4)
        sample = pd.DataFrame({"length": EDGES, "frequency": rng.multinomial(1000, shares / shares.sum())})
        samples.append(sample.assign(**date, fleet="Line", sample_size=1000))
        alive = numbers * np.exp(-f - M)
        recruits = ALPHA * spawning[-1] / (BETA + spawning[-1]) * np.exp(rng.normal(0, 0.1))
        numbers = np.array([recruits, *alive[:-2], alive[-2:].sum()])
    return pd.DataFrame(records), pd.concat(samples), np.reshape(spawning, (-1, 4)).mean(1)


def write(folder, **settings):
    records, samples, _ = simulate()
    folder.mkdir(exist_ok=True)
    return write_folder(folder, SETTINGS | settings, catch_effort=records, lengths=samples)
