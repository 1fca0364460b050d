"""The correlations in covar.sso."""

import io
from dataclasses import dataclass
from math import isclose, nan
from pathlib import Path

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.ss3.output.derived import Derived, modern
from stockpaper.inputs.ss3.output.files import content

_MEND = "Copy it again, or remove it and go without some intervals."


@dataclass(frozen=True, eq=False)
class Correlations:
    labels: list[str]
    """The estimated parameters, and then the derived quantities."""
    parameters: int
    matrix: np.ndarray
    """NaN where the file has no value."""
    places: dict[str, int]
    """Of the derived quantities, by the labels of `Derived`."""

    def between(self, first: str, second: str) -> float:
        if first not in self.places or second not in self.places:
            return nan
        return float(self.matrix[self.places[first], self.places[second]])


def read_correlations(path: Path, derived: Derived) -> tuple[Correlations | None, list[str]]:
    """And warnings. A run without its Hessian leaves a file with no table, or that of an earlier run."""
    raw = content(path)
    start = raw.find(b"\n", max(raw.find(b"active-i"), 0)) + 1
    if not derived.has_errors or b"active-i" not in raw[:5000] or not raw[start:].lstrip()[:1].isdigit():
        return None, []
    try:
        if not raw.endswith(b"\n"):
            raise ValueError
        table = pd.read_csv(
            io.BytesIO(raw[start:]),
            sep=r"\s+",
            names=["i", "j", "all_i", "all_j", "kind", "other", "label", "second", "value"],
            usecols=["i", "j", "kind", "label", "value"],
            dtype={"i": "int32", "j": "int32", "kind": "category", "label": "category"},
            quoting=3,
            encoding="latin-1",
            low_memory=False,
        )
        own = table[table["j"] == 0]
        if own["i"].tolist() != list(range(1, len(own) + 1)) or not table["j"].between(0, table["i"]).all():
            raise ValueError
        pairs, matrix = table[table["j"] > 0], np.full((len(own), len(own)), nan)
        first, second = pairs["i"].to_numpy() - 1, pairs["j"].to_numpy() - 1
        matrix[first, second] = matrix[second, first] = pd.to_numeric(pairs["value"], errors="coerce")
    except (ValueError, IndexError, TypeError):
        raise InputError(f"{path} is damaged or cut short. {_MEND}") from None
    np.fill_diagonal(matrix, 1)
    labels, count = [str(label) for label in own["label"]], int((own["kind"] == "Par").sum())
    places = {modern(label): at for at, label in reversed(list(enumerate(labels))) if at >= count}
    errors = pd.to_numeric(own["value"], errors="coerce").tolist()
    checked = [label for label in derived.errors if label.startswith(("ssb_", "recr_", "f_", "annf_"))]
    if any(label not in places for label in checked if derived.errors[label] > 0):
        raise InputError(f"{path} is cut short, or is of another model than the report beside it. {_MEND}")
    if not all(
        isclose(errors[places[label]], derived.errors[label], rel_tol=1e-4)
        for label in checked
        if derived.errors[label] > 0
    ):
        return None, [f"{path} has other standard errors than the report, so it is left out as out of date."]
    return Correlations(labels, count, matrix, places), []
