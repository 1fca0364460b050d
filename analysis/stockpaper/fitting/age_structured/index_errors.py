"""The weight and the standard errors with which an index is fitted."""

import numpy as np

from stockpaper.inputs.settings.age_parameters import Estimated
from stockpaper.inputs.settings.age_structured import AgeStructuredSettings, IndexModel


def index_lambda(settings: AgeStructuredSettings, name: str) -> float:
    """Zero for an index that is only predicted."""
    fitted = settings.fitted_indices is None or name in settings.fitted_indices
    return settings.lambdas.of("index", name) if fitted else 0.0


def index_errors(settings: AgeStructuredSettings, name: str, given: np.ndarray) -> np.ndarray | None:
    """With `added_se` and `mean_se` applied; None unless all are above zero once `extra_se` is added too."""
    index = settings.indices.get(name) or IndexModel()
    se = np.nan_to_num(given) + index.added_se
    se += max((index.mean_se or settings.index_mean_se or -np.inf) - se.mean(), 0)
    extra = index.extra_se.value if isinstance(index.extra_se, Estimated) else index.extra_se or 0
    return se if se.min() + extra > 0 else None
