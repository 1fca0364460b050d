"""What the reference points of every model share."""

import numpy as np


def trailing_means(count: int, years: int, lag: int) -> np.ndarray:
    """(year, mean): a series times this gives each year's mean over `years` that end `lag` before it.

    Near the start, a mean has only the years that there are.
    """
    last = np.maximum(np.arange(count) - lag, 0)
    at = np.arange(count)[:, None]
    inside = (at <= last) & (at > last - years)
    return inside / inside.sum(0)
