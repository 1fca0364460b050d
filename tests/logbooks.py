"""Small simulated logbooks, and a short way to fit them."""

import numpy as np
import pandas as pd

from stockpaper.fitting.cpue.fit import fit
from stockpaper.fitting.cpue.job import CpueJob
from stockpaper.inputs.settings.cpue import Raising, Standardise

YEARS = np.arange(2011, 2017)
TREND = np.array([1.5, 1.3, 1.0, 0.8, 0.6, 0.8])
AREAS = {"North": 1.6, "Middle": 1.0, "South": 0.5}
VESSELS = [f"Secret Maru {number}" for number in range(1, 9)]


def draw(seed=0, rows=900, rate=0.003, theta=2):
    """Negative binomial sets across the date line. `mean` is each one's expected catch."""
    generator = np.random.default_rng(seed)
    year, area = np.sort(generator.integers(0, len(YEARS), rows)), generator.integers(0, 3, rows)
    sets = pd.DataFrame(
        {
            "year": YEARS[year],
            "month": generator.integers(1, 13, rows),
            "area": np.array(list(AREAS))[area],
            "vessel": generator.choice(VESSELS, rows),
            "lat": (35 - 10 * area + generator.uniform(0, 9.9, rows)).round(2),
            "lon": generator.uniform(165, 195, rows).round(2),
            "sst": generator.normal(20, 3, rows).round(1),
            "hooks": generator.integers(500, 3000, rows),
        }
    )
    mean = rate * sets["hooks"] * TREND[year] * sets["area"].map(AREAS) * np.exp(0.05 * (sets["sst"] - 20))
    return sets.assign(mean=mean.round(4), shark=generator.negative_binomial(theta, theta / (theta + mean)))


def fitted(source, folder=None, examine=False, effort_rows=None, reading=None, **settings):
    """Of a file, or of a frame that is written to `folder`. With `units`, it is a raising."""
    paths = [source]
    if isinstance(source, pd.DataFrame):
        source.to_csv(path := folder / "sets.csv", index=False)
        paths = [path]
    if effort_rows is not None:
        effort_rows.to_csv(path := folder / "effort.csv", index=False)
        paths, settings = [*paths, path], {"to": path.name} | settings
    usual = {"formula": "shark ~ year + area + sst", "effort": "hooks", "family": "negative_binomial"}
    kind = Raising if "units" in settings else Standardise
    model = kind(records={"file": paths[0].name, **(reading or {})}, **usual | settings)
    return fit(CpueJob(model, tuple(paths), examine=examine))


def index_of(result):
    return result.tables["index"].set_index("year")["index"]


def warnings_of(result):
    return " ".join(result.tables["warnings"]["text"])
