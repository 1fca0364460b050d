"""Which data there are, by year and source, and how their files were read."""

import pandas as pd

from stockpaper.diagnostics import output_notes
from stockpaper.inputs.data import COLUMNS
from stockpaper.inputs.findings import Reading
from stockpaper.report.data.readings import HEADERS, reading_rows
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Group
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape, plot_text

_DIVISIONS = (("fleet_seasons", "season"), ("areas", "area"))


def _sources(paper: Paper) -> dict[str, dict[str, list[int]]]:
    """For each kind of data, the years of each fleet or index."""
    data = paper.data
    tables = {
        "Catch": data.catch[data.catch["catch"] > 0],
        "Effort": data.effort,
        "Records of effort": data.catch_effort.dropna(subset="effort"),
        "Index": data.indices.rename(columns={"index": "fleet"}),
        "Lengths": data.lengths,
        "Ages": data.ages,
        "Size at age": data.size_at_age,
        "Size frequencies": data.size_frequencies,
        "Discards": data.discards,
        "Mean size": data.mean_sizes,
    }

    def name(kind: str, source: object) -> str:
        return paper.index_label(str(source)) if kind == "Index" else paper.fleet_label(str(source))

    return {
        kind: {
            name(kind, fleet): sorted(set(rows["year"])) for fleet, rows in table.groupby("fleet", sort=False)
        }
        for kind, table in tables.items()
        if len(table)
    }


def figure(paper: Paper, label: str) -> Figure:
    sources = _sources(paper)
    rows = [(kind, name, years) for kind, series in sources.items() for name, years in series.items()]

    def draw() -> "style.Figure":
        chart, (axes,) = style.panels(height=1.1 + 0.135 * len(rows))
        for position, kind in enumerate(sources):
            points = [(year, -row) for row, entry in enumerate(rows) if entry[0] == kind for year in entry[2]]
            marker, colour = style.MARKERS[position], style.COLOURS[position]
            axes.plot(*zip(*points, strict=True), marker, color=colour, markersize=3.6, label=kind)
        names = [plot_text(name) for _, name, _ in rows]
        axes.set_yticks(range(0, -len(rows), -1), names, fontsize=min(7, 420 / len(rows)))
        axes.set_ylim(0.3 - len(rows), 0.7)
        style.year_axis(axes)
        style.legend_below(chart, axes, columns=6)
        return chart

    caption = "The years for which each fleet or index has data. Years with no catch are blank."
    return paper.figure(label, caption, "Chart with a mark for each year and source that has data.", draw)


def inventory(paper: Paper) -> Text:
    """For instance "the catch of 20 fleets and eight indices of abundance"."""
    data = paper.data
    parts = [f"the catch of {words.count(len(data.fleets), 'fleet')}"]
    if len(data.catch_effort):
        fisheries = words.count(len(data.fisheries), "fishery", "fisheries")
        parts = [] if {*data.fisheries} == {*data.fleets} else parts
        parts.append(
            f"{words.count(len(data.catch_effort), 'record')} of the catch and effort of {fisheries}"
        )
    if data.index_names or not (paper.output or paper.spatial):
        parts.append(f"{words.count(len(data.index_names), 'index', 'indices')} of abundance")
    for name, table in (("length", data.lengths), ("age", data.ages), ("size-at-age", data.size_at_age)):
        if samples := len(table[["year", "fleet", "sample"]].drop_duplicates()):
            parts.append(words.count(samples, f"{name} sample"))
    if samples := len(data.size_frequencies[["method", "year", "fleet", "sample"]].drop_duplicates()):
        parts.append(words.count(samples, "size-frequency sample"))
    for name, table in (("discards", data.discards), ("mean body size", data.mean_sizes)):
        if len(table):
            parts.append(f"{words.count(len(table), 'observation')} of {name}")
    if len(data.effort):
        parts.append("a series of fishing effort")
    return Text(words.listing(parts))


def credit(paper: Paper) -> Text:
    stock = paper.settings.stock
    simulated = "They are simulated, and describe no real stock. " if stock.simulated else ""
    if paper.output:
        simulated += f"They are given here as {paper.program}'s output repeats them. "
        gaps = (
            note(paper.result(paper.output))
            for note in (output_notes.no_indices, output_notes.no_compositions)
        )
        simulated += "".join(f"{escape(gap)} " for gap in gaps if gap)
    return Text(simulated + (f"They come from {escape(stock.data_source)}." if stock.data_source else ""))


def kind_of_years(paper: Paper) -> Text:
    """The kind of years that the models work in."""
    labels = paper.study.assessment.year_labels
    return Text(f"split years, such as {labels(paper.last_year)}" if labels.split else "calendar years")


def setting(paper: Paper) -> Text:
    """A sentence on how the models divide time and space."""
    if paper.spatial and not paper.by_age:
        regions = paper.result(paper.spatial).tables["areas"]["area"].nunique()
        return Text(
            f"The {paper.terms(paper.spatial).model} divides the stock among {words.count(regions)} regions."
            * (regions > 1)
        )
    tables = paper.result(run).tables if (run := paper.by_age) else {}
    seasons, areas = (tables[name][key].nunique() if name in tables else 1 for name, key in _DIVISIONS)
    if not paper.output and seasons == areas == 1:
        return Text(
            f"The models work in {kind_of_years(paper)}, and treat the stock as a single, well-mixed "
            "population."
        )
    steps = paper.output and output_notes.time_step(paper.result(run))
    years = "steps that it calls years" if steps else "years" if paper.output else kind_of_years(paper)
    return Text(
        f"The {paper.terms(run).model} works in "
        f"{years}{f' of {words.count(seasons)} seasons' * (seasons > 1)}, and "
        + (
            f"divides the stock among {words.count(areas)} areas."
            if areas > 1
            else "treats the stock as a single, well-mixed population."
        )
    )


def columns(paper: Paper, label: str) -> Group:
    """What each column was taken for. Tidy tables, whose headings say that already, need only a sentence."""
    readings = paper.study.assessment.readings
    if not readings:
        return Group()
    if all(each.used and each.column in (*COLUMNS[each.table], "quarter") for each in readings):
        series = "; ".join(_in_words(each) for each in readings if each.is_series)
        return Group(f"Each column of the data's files holds what its heading says: {series}.")
    frame = pd.DataFrame(reading_rows(readings), columns=list(HEADERS))
    frame[HEADERS[-1]] = frame[HEADERS[-1]].where(frame[HEADERS[-1]] != "")
    caption = (
        "What each column of the data's files was taken for. Catch is converted to tonnes or thousands of "
        "fish."
    )
    return Group(
        f"@{label} says what each column of the data's files was taken for.",
        paper.table(label, caption, frame, group=HEADERS[0]),
    )


def _in_words(reading: Reading) -> str:
    units = f", in {escape(words.listing(reading.units.split(', '), 'or'))}" if reading.units else ""
    return f"“{reading.column}” in {escape(reading.file)} is the {escape(reading.meaning)}{units}"
