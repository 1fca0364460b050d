"""Our results beside those of an earlier, published assessment."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from stockpaper.fitting.result import Result
from stockpaper.inputs.published import read_published
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units, f_ratio, subscripted
from stockpaper.report.kit.text import Text, escape


def read_columns(paper: Paper, file: str, columns: list[str], **options: Any) -> pd.DataFrame:
    """A table of published results in the assessment's folder. `options` go to `pandas.read_csv`."""
    return read_published(paper.study.assessment.folder / file, columns, **options)


def _read(paper: Paper, file: str) -> pd.DataFrame:
    """With a year, `quantity` is one of a result's series."""
    return read_columns(
        paper, file, ["run", "quantity", "year", "value"], dtype={"year": float, "value": float}
    )


def _ours(result: Result, quantity: str, year: float) -> float:
    if pd.isna(year):
        return result.quantities[quantity].estimate
    return float(result.series[quantity]["estimate"].get(int(year), float("nan")))


def _heading(paper: Paper, run: str, quantity: str, year: float, size: float) -> tuple[str, float]:
    terms, when = paper.terms(run), "" if pd.isna(year) else int(year)
    stock, catch = terms.units(size), Units.readable(terms.catch_units, size)
    symbol, units = {
        "r": ("*r*", None),
        "k": ("*K*", stock),
        "msy": ("MSY", catch),
        "fmsy": (subscripted("F", "MSY"), None),
        terms.at_msy: (terms.b("MSY"), stock),
        terms.series: (terms.b(when), stock),
        "b_over_bmsy": (terms.b_ratio(when), None),
        "f_over_fmsy": (f_ratio(when), None),
    }[quantity]
    return (f"{symbol} ({escape(units.name)})", units.scale) if units else (symbol, 1.0)


def table(paper: Paper, file: str, cut: Mapping[str, str], label: str, caption: str) -> Table:
    """`cut` names, for each run in the file, our run on the years that the earlier assessment had."""
    rows = []
    for run, quantity, year, value in _read(paper, file).itertuples(index=False):
        heading, scale = _heading(paper, run, quantity, year, value)
        short = paper.study.results([cut[run]])[cut[run]]
        rows.append(
            {
                "Model": words.capital(paper.title(run)),
                "Quantity": heading,
                "Published": value / scale,
                "This paper, same years": _ours(short, quantity, year) / scale if short.converged else None,
                "This paper, all years": _ours(paper.result(run), quantity, year) / scale,
            }
        )
    caption += paper.left_out(cut.values())
    return paper.table(label, caption, pd.DataFrame(rows), formats={"Quantity": Text}, group="Model")


def ratios(paper: Paper, file: str, run: str, cut: str) -> Text:
    """The published B/Bmsy, ours from the same years and ours from all years, and whether they agree."""
    row = _read(paper, file).query("run == @run and quantity == 'b_over_bmsy'").iloc[0]
    terms, short = paper.terms(run), paper.study.results([cut])[cut]
    ours = _ours(paper.result(run), "b_over_bmsy", row["year"])
    text = (
        f"In the {terms.model}, {terms.b_ratio(int(row['year']))} was published as "
        f"{words.ratio(row['value'])}, and is {words.ratio(ours)} here."
    )
    if not short.converged:
        return Text(text + paper.left_out([cut]))
    earlier = _ours(short, "b_over_bmsy", row["year"])
    text += f" With our data cut to the same years ({escape(cut)}), it is {words.ratio(earlier)}."
    if (earlier < 1) != (ours < 1):
        text += (
            " The later data therefore reverse this model's verdict on that year: a strong retrospective "
            "pattern, and a reason for caution about its verdict on the latest one."
        )
    return Text(text)
