"""Which indices a run is fitted to."""

import pandas as pd

from stockpaper.report.kit import words
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import escape


def fitted_by(paper: Paper, run: str) -> pd.DataFrame:
    """The rows of a run's `index_fit` that its likelihood used."""
    table = paper.result(run).tables.get("index_fit")
    return pd.DataFrame(columns=["year", "index"]) if table is None else table[table["used"].astype(bool)]


def names(paper: Paper, run: str) -> str:
    """The indices that a run is fitted to, earliest first."""
    first_years = fitted_by(paper, run).groupby("index")["year"].min().sort_values(kind="stable")
    return words.listing(escape(paper.index_label(name)) for name in first_years.index) or "no index"
