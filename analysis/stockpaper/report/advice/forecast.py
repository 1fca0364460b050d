"""The forecast in another program's report, whose policy is that of its own files."""

import pandas as pd

from stockpaper.report.kit import calendar, sources, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import F_AXIS, Units, f_ratio
from stockpaper.report.kit.text import Text, escape, plot_text

_MOST_ROWS = 12


def _paths(paper: Paper) -> dict[str, pd.DataFrame]:
    """Each quantity that has values, by year; nothing if there is no forecast."""
    table = paper.result(paper.output).tables.get("forecast") if paper.output else None
    groups = () if table is None else table.groupby("quantity", sort=False)
    paths = {str(name): rows.set_index("year").drop(columns="quantity") for name, rows in groups}
    paths = {name: path for name, path in paths.items() if path["estimate"].notna().any()}
    return paths if {"catch", "spawning_output"} <= paths.keys() else {}


def outcome(paper: Paper) -> Text:
    """Where the forecast leads, or that there is none."""
    if not (paths := _paths(paper)):
        return Text("" if paper.spatial else "The report has no forecast.")
    terms, catch = paper.terms(paper.output), paths["catch"]["estimate"]
    last, taken = calendar.label(catch.index[-1]), words.amount(catch.mean(), terms.catch_units)
    if len(catch) == 1:
        return Text(f"Stock Synthesis's own forecast is of one year, {last}, with a catch of {taken}.")
    name, level = (
        ("b_over_bmsy", "that gives MSY") if "b_over_bmsy" in paths else ("depletion", "without fishing")
    )
    return Text(
        f"In Stock Synthesis's own forecast, the catch averages {taken} over {words.years(catch.index)}, and "
        f"the stock ends at {words.ratio(paths[name]['estimate'].iloc[-1])} times the level {level}."
    )


def table(paper: Paper, label: str) -> Table | Group:
    if not (paths := _paths(paper)):
        return Group()
    terms = paper.terms(paper.output)
    catch = Units.readable(terms.catch_units, paths["catch"]["estimate"].max())
    stock = terms.units(paths["spawning_output"]["estimate"].max())
    shown = {
        "catch": ("Catch", catch.scale),
        "spawning_output": (terms.b(), stock.scale),
        "depletion": (f"{terms.b()}/{terms.b(0)}", 1),
        "b_over_bmsy": (terms.b_ratio(), 1),
        "f_over_fmsy": (f_ratio(), 1),
    }
    frame = pd.DataFrame({name: path["estimate"] / shown[name][1] for name, path in paths.items()})
    ratios = {name: words.ratio for name in frame if name not in ("catch", "spawning_output")}
    headers = {name: shown[name][0] for name in frame}
    for name in ("b_over_bmsy", "f_over_fmsy"):
        if name in paths and paths[name]["lower"].notna().any():
            limits = [words.interval(*row) for row in paths[name][["lower", "upper"]].to_numpy()]
            frame.insert(list(frame).index(name) + 1, f"{name} interval", limits)
            headers[f"{name} interval"] = f"{words.INTERVAL} interval"
    step = -(-len(frame) // _MOST_ROWS)
    frame = frame.iloc[sorted({0, *range(step - 1, len(frame), step), len(frame) - 1})]
    caption = (
        f"The forecast of {sources.program(paper)}, under the policy of the model's own forecast file: the "
        f"catch ({catch.name}), and the {terms.stock} ({escape(stock.name)})."
    )
    return paper.table(
        label, caption, frame.rename_axis("Year").reset_index(), formats=ratios, headers=headers
    )


def figure(paper: Paper, label: str) -> Figure | Group:
    """Of a forecast of several years."""
    if not (paths := _paths(paper)) or len(paths["catch"]) < 2:
        return Group()
    result, terms = paper.result(paper.output), paper.terms(paper.output)
    since = int(paper.last_year) - max(25, len(paths["catch"]))
    past = {name: result.series[name].loc[since:] for name in paths}
    catch = Units.readable(terms.catch_units, past["catch"]["estimate"].max())
    stock = terms.units(past["spawning_output"]["estimate"].max())
    shown = {
        "catch": (f"Catch ({catch.name})", catch.scale),
        "spawning_output": (plot_text(f"{terms.symbol} ({stock.name})"), stock.scale),
        "b_over_bmsy": (terms.b_axis, 1.0),
        "f_over_fmsy": (F_AXIS, 1.0),
    }
    shown = {name: about for name, about in shown.items() if name in paths}

    def draw() -> "style.Figure":
        chart, axes = style.panels(len(shown), columns=2, height=2.2)
        for panel, (name, (axis, scale)) in zip(axes, shown.items(), strict=True):
            style.ribbon(panel, past[name], style.INK, scale, label="Estimated")
            future = pd.concat([past[name].iloc[-1:][list(paths[name])], paths[name]])
            style.ribbon(panel, future, style.BLUE, scale, label="Stock Synthesis's forecast", linestyle="--")
            if "_over_" in name:
                style.reference_line(panel)
            style.from_zero(panel, axis)
            style.year_axis(panel, ticks=5)
        style.legend_below(chart, axes)
        return chart

    caption = (
        f"The forecast of {sources.program(paper)}, under the policy of the model's own forecast file"
        f"{sources.with_intervals(paper, paper.output)}."
    )
    return paper.figure(label, caption, "Line charts of the catch and the stock, past and forecast.", draw)
