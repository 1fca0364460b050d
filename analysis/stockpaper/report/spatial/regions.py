"""Biomass, fishing mortality, recruitment and catch in each region of a spatial model."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units
from stockpaper.report.kit.text import Text, escape, plot_text

_WHOLE = "All regions"


def _name(region: object) -> str:
    return f"Region {region}" if str(region).isdigit() else str(region)


def _regions(paper: Paper, run: str) -> dict[str, pd.DataFrame]:
    """By year. Where there are several, the last is their sum, which has no rates."""
    table = paper.result(run).tables["areas"].set_index("year")
    found = {_name(name): rows.drop(columns="area") for name, rows in table.groupby("area", sort=False)}
    if len(found) == 1:
        return {"The stock": next(iter(found.values()))}
    amounts = table.drop(columns=["area", "f", "f_juvenile", "f_adult"], errors="ignore")
    return found | {_WHOLE: amounts.groupby("year").sum()}


def _where(paper: Paper, run: str) -> str:
    return "by region " * (len(_regions(paper, run)) > 1) + f"in {escape(run)}"


def _panels(
    paper: Paper,
    label: str,
    caption: str,
    axis: str,
    regions: Mapping[str, pd.DataFrame],
    lines: Mapping[str, dict[str, Any]],
) -> Figure | Group:
    """A panel for each region that has any of the columns that `lines` give a look."""
    shown = {name: table.filter(list(lines)) for name, table in regions.items()}
    if not (shown := {name: table for name, table in shown.items() if table.shape[1]}):
        return Group()
    caption += " Each panel has its own scale." * (len(shown) > 1)

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(shown), columns=2 if len(shown) in (2, 4) else 3, height=1.75)
        figure.set_figheight(max(figure.get_figheight(), 2.6))
        for panel, (name, table) in zip(axes, shown.items(), strict=True):
            for column in table:
                panel.plot(table[column], linewidth=1.1, **lines[str(column)])
            style.fitted_title(panel, plot_text(name), len(shown))
            style.from_zero(panel)
            style.year_axis(panel, "", ticks=4)
        figure.supylabel(axis)
        style.legend_below(figure, axes)
        return figure

    return paper.figure(label, caption, f"{axis} through time, in {words.count(len(shown), 'panel')}.", draw)


def _scaled(paper: Paper, run: str, column: str, units: str) -> tuple[dict[str, pd.DataFrame], Units]:
    regions = _regions(paper, run)
    shown = Units.readable(units, max(table[column].max() for table in regions.values()))
    return {name: table / shown.scale for name, table in regions.items()}, shown


def biomass(paper: Paper, run: str, label: str) -> Figure | Group:
    regions, units = _scaled(paper, run, "biomass", "t")
    lines = {
        name + ending: {"color": colour, "linestyle": dashes, "label": title + state}
        for name, colour, title in (
            ("biomass", style.BLUE, "Total"),
            ("spawning_output", style.RED, "Spawning"),
        )
        for ending, dashes, state in (("", "-", ""), ("_f0", ":", ", without fishing"))
    }
    unfished = ", and what they would have been without fishing" * has_unfished(paper, run)
    caption = f"Total and spawning biomass {_where(paper, run)}{unfished}."
    return _panels(paper, label, caption, f"Biomass ({units.name})", regions, lines)


def has_unfished(paper: Paper, run: str) -> bool:
    return {"biomass_f0", "spawning_output_f0"} <= {*paper.result(run).tables["areas"]}


def depletion(paper: Paper, run: str, label: str) -> Figure | Group:
    if not has_unfished(paper, run):
        return Group()
    lines = {
        "biomass": {"color": style.BLUE, "label": "Total biomass"},
        "spawning_output": {"color": style.RED, "linestyle": "--", "label": "Spawning biomass"},
    }
    regions = {
        name: pd.DataFrame({key: table[key] / table[f"{key}_f0"] for key in lines})
        for name, table in _regions(paper, run).items()
    }
    caption = f"Biomass {_where(paper, run)}, as a share of what it would have been without fishing."
    return _panels(paper, label, caption, "Share of the unfished level", regions, lines)


def fishing(paper: Paper, run: str, label: str) -> Figure | Group:
    regions = _regions(paper, run)
    lines: dict[str, dict[str, Any]] = {
        "f_juvenile": {"color": style.ORANGE, "linestyle": "--", "label": "Juveniles"},
        "f_adult": {"color": style.BLUE, "label": "Adults"},
    }
    caption = f"Fishing mortality {_where(paper, run)}: the means over the juveniles and over the adults."
    if "f_adult" not in next(iter(regions.values())):
        lines = {"f": {"color": style.BLUE}}
        caption = f"Fishing mortality {_where(paper, run)}: the mean over the ages, by weight."
    return _panels(paper, label, caption, "Fishing mortality (per year)", regions, lines)


def recruitment(paper: Paper, run: str, label: str) -> Figure | Group:
    regions, units = _scaled(paper, run, "recruitment", "thousand fish")
    caption = f"Each year's recruits {_where(paper, run)}."
    return _panels(paper, label, caption, f"Recruits ({units.name})", regions, {"recruitment": {}})


def catch(paper: Paper, run: str, label: str) -> Figure | Group:
    if "catch_t" not in paper.result(run).tables["areas"] or len(_regions(paper, run)) == 1:
        return Group()
    regions, units = _scaled(paper, run, "catch_t", "t")
    caption = f"The catch that {escape(run)} takes from each region."
    return _panels(paper, label, caption, f"Catch ({units.name})", regions, {"catch_t": {}})


def _recent(paper: Paper, run: str) -> pd.DataFrame:
    """By region, the means over the years of the status."""
    years = list(paper.run_settings(run).status.biomass.span(paper.data.years))
    return pd.DataFrame({name: table.loc[years].mean() for name, table in _regions(paper, run).items()}).T


def text(paper: Paper, run: str) -> Text:
    if len(recent := _recent(paper, run).drop(_WHOLE, errors="ignore")) == 1:
        return Text("")
    shares = recent["spawning_output"] / recent["spawning_output"].sum()
    told = (
        f"In {paper.biomass_years}, {escape(shares.idxmax())} held the largest share of the spawning "
        f"biomass, {words.percent(shares.max())}."
    )
    if has_unfished(paper, run):
        left = recent["spawning_output"] / recent["spawning_output_f0"]
        told += (
            f" As a share of its level without fishing, that biomass ranged from {words.percent(left.min())} "
            f"in {escape(left.idxmin())} to {words.percent(left.max())} in {escape(left.idxmax())}."
        )
    return Text(f"{told} The status is that of all regions together.")


def table(paper: Paper, run: str, label: str) -> Table | Group:
    if len(recent := _recent(paper, run)) == 1:
        return Group()
    terms, mass = paper.terms(run), Units.readable("t", recent["biomass"].max())
    young = Units.readable("thousand fish", recent["recruitment"].max())
    columns = {
        f"Biomass ({mass.name})": recent["biomass"] / mass.scale,
        f"SSB ({mass.name})": recent["spawning_output"] / mass.scale,
        "Left": recent["spawning_output"] / recent.get("spawning_output_f0", float("nan")),
        f"Recruits ({young.name})": recent["recruitment"] / young.scale,
        "F": recent["f"],
    }
    frame = pd.DataFrame(columns).dropna(axis=1, how="all").rename_axis("Region").reset_index()
    caption = (
        f"Each region of {escape(run)} in {paper.biomass_years}. *F* is the mean over the ages, by weight."
    )
    headers = {"Left": f"{terms.b()}/{terms.b('F=0')}", "F": "*F* (per year)"}
    return paper.table(label, caption, frame, formats={"Left": words.fixed}, headers=headers)


def impact_table(paper: Paper, run: str, label: str) -> Table | Group:
    """What the spawning biomass would have gained had each fishery never fished."""
    result = paper.result(run)
    if (without := result.tables.get("fishery_impact")) is None or without["fleet"].nunique() == 1:
        return Group()
    years = list(paper.run_settings(run).status.biomass.span(paper.data.years))
    closed, taken = (
        each[each["year"].isin(years)].groupby("fleet", sort=False)[key].mean()
        for each, key in ((without, "spawning_output"), (result.tables["fleets"], "catch_t"))
    )
    gain = (closed - result.quantities["ssb"].estimate).clip(lower=0).sort_values(ascending=False)
    frame = pd.DataFrame(
        {
            "Fishery": gain.index.map(paper.fleet_label),
            "Catch (t)": [words.catch(taken[name], taken.max()) for name in gain.index],
            "Gain in SSB (%)": 100 * gain.to_numpy() / result.quantities["ssb"].estimate,
            "Share of all gains (%)": 100 * gain.to_numpy() / gain.sum(),
        }
    )
    caption = (
        f"The impact of each fishery in {escape(run)}: its mean catch in {paper.biomass_years}, and how much "
        "larger the spawning biomass would then have been had it alone never fished."
    )
    return paper.table(label, caption, frame, formats=dict.fromkeys(frame.columns[2:], ".1f"))
