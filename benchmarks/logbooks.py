"""A million simulated sets, for a model with 250 coefficients."""

from pathlib import Path

import numpy as np
import pandas as pd

SETS = 1_000_000
FORMULA = "shark ~ year + C(month) + C(area) + vessel + ns(sst, 4)"
_LEVELS = {"year": 30, "month": 12, "area": 40, "vessel": 167}


def write(folder: Path) -> Path:
    generator = np.random.default_rng(1)
    sets = pd.DataFrame({name: generator.integers(0, count, SETS) for name, count in _LEVELS.items()})
    effects = sum(generator.normal(0, 0.3, count)[sets[name]] for name, count in _LEVELS.items())
    hooks, sst = generator.integers(500, 3500, SETS), generator.normal(22, 4, SETS).round(2)
    means = hooks * np.exp(effects - 6.5 - 0.01 * (sst - 20) ** 2)
    sets = sets.assign(
        year=sets["year"] + 1995,
        month=sets["month"] + 1,
        vessel="Simulated " + sets["vessel"].astype(str),
        lat=generator.uniform(10, 45, SETS).round(3),
        lon=generator.uniform(140, 230, SETS).round(3),
        sst=sst,
        hooks=hooks,
        shark=generator.negative_binomial(1.2, 1.2 / (1.2 + means)),
    )
    sets.to_csv(path := folder / "sets.csv", index=False)
    return path
