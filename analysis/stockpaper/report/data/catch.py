"""The catch, in sentences, tables and figures."""

from typing import Literal

import pandas as pd

from stockpaper.inputs.selection import carried_catch
from stockpaper.report.kit import calendar, style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units
from stockpaper.report.kit.text import Text, escape, plot_text

Grouping = Literal["nation", "gear", "fleet"]
_MOST_GROUPS = 10
_SAME_CATCH = 0.02


def unit_name(units: str) -> str:
    return units.replace("_", " ")


def has_grouping(paper: Paper, by: Grouping) -> bool:
    return by == "fleet" or any(getattr(paper.settings.fleet(name), by) for name in paper.data.fleets)


def _grouped(paper: Paper, by: Grouping) -> pd.DataFrame:
    def group(name: str) -> str:
        return (
            paper.fleet_label(name)
            if by == "fleet"
            else getattr(paper.settings.fleet(name), by) or "Not stated"
        )

    return paper.catch.by({name: group(name) for name in paper.data.fleets})


def figure(paper: Paper, by: Grouping, label: str) -> Figure:
    """Stacked annual catch. Without nations or gears in the settings, it is by fleet."""
    by = by if has_grouping(paper, by) else "fleet"
    table, total = _grouped(paper, by), paper.catch.total
    if table.shape[1] > _MOST_GROUPS:
        rest = table.iloc[:, _MOST_GROUPS - 1 :]
        table = table.iloc[:, : _MOST_GROUPS - 1].assign(**{f"{rest.shape[1]} others": rest.sum(axis=1)})
    units = Units.readable(unit_name(paper.catch.units), total.max())

    def draw() -> "style.Figure":
        chart, (axes,) = style.panels(height=3.0)
        edges = [*(table.index - 0.5), table.index[-1] + 0.5]
        tops = table.cumsum(axis=1) / units.scale
        for name, colour in zip(table, style.COLOURS, strict=False):
            base = tops[name] - table[name] / units.scale
            axes.stairs(
                tops[name], edges, baseline=base.to_numpy(), fill=True, color=colour, label=plot_text(name)
            )
        axes.margins(x=0.01)
        style.from_zero(axes, f"Catch ({units.name})")
        style.year_axis(axes)
        style.legend_below(chart, axes, columns=5)
        return chart

    caption = f"Annual catch of {paper.stock} by {by}, {words.years(paper.data.years)}.{_conversion(paper)}"
    alt = (
        f"Stacked bar chart of catch by {by}. The total peaks in {calendar.label(total.idxmax())} at "
        f"{words.number(total.max() / units.scale)} {units.name}."
    )
    return paper.figure(label, caption, alt, draw)


def gear_figure(paper: Paper, label: str) -> Figure | Group:
    return figure(paper, "gear", label) if has_grouping(paper, "gear") else Group()


def _conversion(paper: Paper) -> str:
    mixed = paper.data.catch["units"].nunique() > 1
    return " Catch that is recorded in numbers is converted to weight." if mixed else ""


def history(paper: Paper) -> Text:
    """The peak, the recent level and the main contributors."""
    total, name = paper.catch.total, unit_name(paper.catch.units)
    recent = list(paper.data.years[-5:])

    def amount(value: float) -> str:
        return f"{words.number(value)}\u00a0{name}"

    share = total[recent].mean() / total.max() if total.max() > 0 else float("nan")
    text = (
        f"The catch series runs from {paper.first_year} to {paper.last_year}. It began at "
        f"{amount(total.iloc[0])} and peaked in {calendar.label(total.idxmax())} at {amount(total.max())}. "
        f"Over {words.years(recent)} it averaged {amount(total[recent].mean())}, {words.percent(share)} of "
        f"the peak, and in {paper.last_year} it was {amount(total.iloc[-1])}."
    )
    groupings: list[Grouping] = ["nation", "gear"]
    for by in [by for by in groupings if has_grouping(paper, by)] or ["fleet"]:
        table = _grouped(paper, by)
        if table.shape[1] > 1 and total[recent].sum() > 0:
            whole, lately = table.sum() / total.sum(), table.loc[recent].sum() / total[recent].sum()
            text += (
                f" By {by}, the largest share of the whole series is {words.percent(whole.max())} "
                f"({escape(whole.idxmax())}), and of those last years {words.percent(lately.max())} "
                f"({escape(lately.idxmax())})."
            )
    if raised := [
        escape(paper.fleet_label(name)) for name, fleet in paper.settings.fleets.items() if fleet.raising
    ]:
        text += f" The catch of {words.listing(raised)} is estimated from records of catch and effort."
    return Text(f"{text} {carried_forward(paper)}".strip())


def _of_the_spatial_model(paper: Paper) -> Text:
    if paper.output:
        return Text(
            "These are the tonnes that the model takes, whether the record is in weight or in numbers."
        )
    records, table = paper.result(paper.spatial).tables["records"], paper.data.catch
    taken = records.groupby("units")["expected"].sum().rename({"fish": "thousand_fish"})
    taken[taken.index != "t"] /= 1000
    ratios = (taken / table.groupby("units")["catch"].sum()).dropna()
    text = "The spatial model takes its catch from the records of catch and effort"
    text += ", and predicts it where they give none" * bool(records["observed"].isna().any())
    apart = [
        f"{words.fixed(ratio)} times the {'tonnes' if units == 't' else 'fish'}"
        for units, ratio in ratios.items()
        if 0.03 < abs(ratio - 1) < float("inf")
    ]
    return Text(f"{text}." + f" Over all years it takes {words.listing(apart)} shown here." * bool(apart))


def removals(paper: Paper) -> Text:
    """Whether what the age-structured model kills is the recorded catch."""
    if paper.spatial and not paper.by_age:
        return _of_the_spatial_model(paper)
    run, differ = paper.by_age, {}
    fitted = paper.result(run).tables.get("fleets") if run else None
    for fleet, rows in paper.data.catch.groupby("fleet", sort=False) if fitted is not None else ():
        assert fitted is not None
        column = "catch_t" if rows["units"].iloc[0] == "t" else "catch_thousands"
        dead, recorded = fitted[column][fitted["fleet"] == fleet].sum(), rows["catch"].sum()
        if abs(dead - recorded) > _SAME_CATCH * recorded and dead > 0:
            differ[escape(paper.fleet_label(str(fleet)))] = dead / recorded if recorded else float("nan")
    if not differ:
        return Text(f"The {'model treats' if paper.output else 'models treat'} all of it as dead removals.")
    listed = words.listing(
        f"{name} ({f'{words.fixed(ratio)} times its record' if ratio == ratio else 'which has no record'})"
        for name, ratio in differ.items()
    )
    return Text(
        f"The removals of the {paper.terms(run).model} include any dead discards, and need not match the "
        f"record. Over all years they differ from it for {listed}. The results give those removals."
    )


def fleet_table(paper: Paper, label: str) -> Table:
    """Each fleet's years, units and share of the catch."""
    catch, name = paper.catch.by_fleet, unit_name(paper.catch.units)
    units = paper.data.catch.groupby("fleet")["units"].first()
    rows = []
    for fleet in paper.data.fleets:
        about, active = paper.settings.fleet(fleet), catch.index[catch[fleet] > 0]
        rows.append(
            {
                "Fleet": paper.fleet_label(fleet),
                "Nation": about.nation,
                "Gear": about.gear,
                "Years with catch": words.years(list(active)) if len(active) else "none",
                "Recorded in": None if paper.spatial and paper.output else unit_name(units[fleet]),
                "Mean weight (kg)": about.mean_weight_kg,
                f"Mean annual catch ({name})": catch[fleet].mean(),
                "Share (%)": 100 * catch[fleet].sum() / paper.catch.total.sum(),
            }
        )
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    formats = {"Mean weight (kg)": ".1f", f"Mean annual catch ({name})": words.number, "Share (%)": ".1f"}
    caption = f"The fleets, and their catch over {words.years(paper.data.years)}.{_conversion(paper)}"
    return paper.table(label, caption, frame, formats=formats)


def carried_forward(paper: Paper) -> Text:
    """Which fleets' newest catches are copies of their last reported one; or nothing."""
    carried = carried_catch(paper.study.observations, paper.settings)
    if not carried:
        return Text("")
    fleets = words.listing(
        f"{escape(paper.fleet_label(name))} ({words.years(span)})" for name, span in carried.items()
    )
    latest = paper.catch.by_fleet.loc[paper.last_year]
    return Text(
        f"The catch of {fleets} had not been reported, and is carried forward from the last year that had. "
        f"That is {words.percent(latest[list(carried)].sum() / latest.sum())} of the catch of "
        f"{paper.last_year}."
    )
