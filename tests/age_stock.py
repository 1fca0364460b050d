"""A small made-up stock for the age-structured model, whose variants share one compiled shape."""

import numpy as np
import pandas as pd

from stockpaper.fitting.job import Job
from stockpaper.inputs.data import Data, tidy
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.runs.overrides import apply_overrides

YEARS = np.arange(1991, 2021)
AGES = np.arange(13)
MORTALITY, STEEPNESS, LN_R0 = 0.25, 0.7, 7.0
TRAWL = np.concatenate([np.linspace(100, 900, 15), np.linspace(800, 200, 15)])
SETTINGS = {
    "sexes": 1,
    "max_age": 12,
    "length_bins": {"first": 5, "last": 145, "width": 5},
    "natural_mortality": {"female": MORTALITY},
    "growth": {
        "plus_group": "none",
        "female": {
            "length_young": 20,
            "length_old": 100,
            "k": 0.25,
            "spread_young": 0.1,
            "spread_old": 0.1,
            "weight_a": 1e-5,
            "weight_b": 3,
        },
    },
    "maturity": {"basis": "age", "inflection": 3, "slope": -2},
    "recruitment": {
        "ln_r0": {"value": LN_R0, "min": 2, "max": 20},
        "steepness": STEEPNESS,
        "sigma_r": 0.3,
        "deviations": {},
    },
    "age_selectivity": {
        "Trawl": {"form": "logistic", "inflection": 2.5, "width": 1.5},
        "Line": {"form": "logistic", "inflection": 5, "width": 2},
        "Survey": "Trawl",
    },
    "fishing": {"iterations": 6},
}


def job(changes=None, *, index=None, catch_times=1.0, start=None, **run):
    """Trawl's catch is in tonnes and Line's in thousands of fish. `changes` are dotted keys of the model."""
    catch = pd.concat(
        [
            pd.DataFrame({"year": YEARS, "fleet": "Trawl", "catch": TRAWL * catch_times}),
            pd.DataFrame(
                {"year": YEARS, "fleet": "Line", "catch": 10 * catch_times, "units": "thousand_fish"}
            ),
        ]
    ).fillna({"units": "t"})
    values = 1.0 if index is None else np.asarray(index)
    survey = pd.DataFrame({"year": YEARS, "index": "Survey", "value": values, "se_log": 0.1})
    settings = {"age_structured": apply_overrides(SETTINGS, (changes or {}).items()), **run}
    data = Data(tidy("catch", catch), tidy("indices", survey))
    return Job("test", "age_structured", RunSettings.model_validate(settings), data, start=start or {})
