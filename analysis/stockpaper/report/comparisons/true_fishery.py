"""Series from simulated records, beside the truth that they were drawn from."""

import pandas as pd

from stockpaper.errors import InputError
from stockpaper.report.cpue.subject import Subject, subjects, with_limits
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, plain, plot_text


def _truth(paper: Paper) -> pd.DataFrame:
    path = paper.study.assessment.folder / "true-values.csv"
    try:
        return pd.read_csv(path, comment="#", index_col="year")
    except (OSError, ValueError):
        raise InputError(f"{path} cannot be read. `Fishery.write` makes it.") from None


def _beside_truth(subject: Subject) -> pd.DataFrame:
    name = subject.series.quantity
    table = with_limits(subject[name], name)
    true = _truth(subject.paper)["abundance" if subject.is_index else subject.series.name].reindex(
        table.index
    )
    return table.assign(true=true / true.mean() if subject.is_index else true).dropna()


def coverage(paper: Paper) -> Text:
    """In how many years each series' interval holds the truth."""

    def held(subject: Subject) -> str:
        table = _beside_truth(subject)
        inside = table["true"].between(table["lower"], table["upper"])
        return f"{inside.sum()} of {len(inside)} years for {subject.title}"

    return Text(
        f"The {words.INTERVAL} interval holds the true value in {words.listing(map(held, subjects(paper)))}."
    )


def figure(paper: Paper, run: str, label: str) -> Figure:
    """Each series, and the abundance that a production run in numbers estimates from them."""
    tables = {plain(words.capital(each.title)): _beside_truth(each) for each in subjects(paper)}
    tables["Abundance"] = (
        paper.result(run).series["biomass"].assign(true=_truth(paper)["abundance"]).dropna(subset="true")
    )

    def draw() -> "style.Figure":
        chart, panels = style.panels(len(tables), 2, 2.1, sharex=True)
        for axes, (name, table) in zip(panels, tables.items(), strict=True):
            style.ribbon(axes, table, label="Estimated")
            axes.plot(table["true"], "o", color=style.INK, markersize=2.5, label="True")
            axes.set_title(plot_text(name))
            style.from_zero(axes)
            style.year_axis(axes, "", 6)
        style.legend_below(chart, panels)
        return chart

    caption = f"Estimates with their {words.INTERVAL} intervals, and the truth. Amounts are in fish."
    return paper.figure(label, caption, "Line charts of estimates, with points for the truth.", draw)
