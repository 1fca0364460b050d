"""Figures of the age-structured model's biology and selectivity."""

from typing import Any

from stockpaper.fitting.result import Z
from stockpaper.inputs.settings.age_parameters import changes
from stockpaper.report.kit import style, words
from stockpaper.report.kit.elements import Figure, Group
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import escape, plot_text
from stockpaper.report.methods import selectivity as many_curves

_MOST_PERIODS, _MOST_CURVES = 3, 16
"""Beyond these, selectivity needs a scale of colours for the years, or several pages."""


def _look(sex: object) -> dict[str, Any]:
    colour, dash = style.SEXES.get(str(sex), style.SEXES["combined"])
    return {"color": colour, "linestyle": dash, "label": words.capital(str(sex))}


def first_year_note(paper: Paper, run: str) -> str:
    """A sentence, after a space, if the biology that is shown holds for some fish or some years only."""
    if (model := paper.run_settings(run).age_structured) is None:
        return ""
    starts = ("natural_mortality.", "growth.", "maturity.", "fecundity.")
    varying = any(changes(each) for name, each in model.parameters.items() if name.startswith(starts))
    arrivals = {(each.month, each.age) for each in model.settlements.values()}
    whose = [
        *["the first year"] * (varying or model.weights_at_age),
        *["the first settlement"] * (len(arrivals) > 1),
    ]
    return f" The values are those of {words.listing(whose)}." * bool(whose)


def growth(paper: Paper, run: str, label: str) -> Figure:
    """Length at age, weight at length and natural mortality."""
    tables = paper.result(run).tables
    at_age, at_length = tables["at_age"], tables["at_length"]

    def draw() -> "style.Figure":
        figure, (length, weight, mortality) = style.panels(3, columns=3, height=2.6)
        for sex, rows in at_age.groupby("sex", sort=False):
            look, spread = _look(sex), Z * rows["length_sd"]
            length.plot(rows["age"], rows["length"], **look)
            limits = (rows["length"] - spread, rows["length"] + spread)
            length.fill_between(rows["age"], *limits, color=look["color"], alpha=0.13, linewidth=0)
            mortality.plot(rows["age"], rows["natural_mortality"], **look)
        for sex, rows in at_length.groupby("sex", sort=False):
            weight.plot(rows["length"], rows["weight"], **_look(sex))
        for axes, x, y in (
            (length, "Age (years)", "Length (cm)"),
            (weight, "Length (cm)", "Weight (kg)"),
            (mortality, "Age (years)", "Natural mortality (per year)"),
        ):
            style.year_axis(axes, x, ticks=4)
            style.from_zero(axes, y)
        style.legend_below(figure, length)
        return figure

    caption = (
        f"Growth, weight and natural mortality in {escape(run)}. The bands hold {words.INTERVAL} of the "
        f"fish of each age.{first_year_note(paper, run)}"
    )
    return paper.figure(
        label, caption, "Curves of length at age, weight at length and natural mortality at age.", draw
    )


def maturity(paper: Paper, run: str, label: str) -> Figure:
    """Maturity at length and at age, and spawning output at age."""
    tables = paper.result(run).tables
    at_age, at_length = (tables[name][tables[name]["sex"] != "male"] for name in ("at_age", "at_length"))
    # One recruit is a thousandth of the model's unit, and so is its output.
    units = paper.settings.stock.spawning_output_units
    each = (
        "kg"
        if units == "t"
        else units.removeprefix("thousand ")
        if units.startswith("thousand ")
        else "model units"
    )
    curves = [
        (at_length["length"], at_length["maturity"], "Length (cm)", "Proportion mature"),
        (at_age["age"], at_age["maturity"], "Age (years)", "Proportion mature"),
        (at_age["age"], at_age["fecundity"], "Age (years)", f"Output per female ({plot_text(each)})"),
    ]
    curves = [curve for curve in curves if curve[1].nunique() > 1]

    def draw() -> "style.Figure":
        figure, axes = style.panels(len(curves), columns=3, height=2.3)
        for panel, (x, y, x_name, y_name) in zip(axes, curves, strict=True):
            panel.plot(x, y, color=style.RED)
            style.year_axis(panel, x_name, ticks=4)
            style.from_zero(panel, y_name)
        return figure

    caption = f"Female maturity, and the spawning output of an average female of each age, in {escape(run)}."
    return paper.figure(label, caption, "Rising curves of maturity and of spawning output per female.", draw)


def selectivity(paper: Paper, run: str, label: str) -> Figure | Group:
    """Each selectivity curve that is not a mirror of another, or flat."""
    table = paper.result(run).tables["selectivity"]
    mirrors = table["mirrors"].fillna("").astype(str)
    own = table[mirrors == ""].groupby(["fleet", "basis"], sort=False)
    curves = {key: rows for key, rows in own if rows["selectivity"].nunique() > 1}
    if not curves:
        return Group()
    crowded = table["first_year"].nunique() > _MOST_PERIODS or len(curves) > _MOST_CURVES
    if crowded or not table["basis"].isin(("length", "age")).all():
        return many_curves.figure(paper, run, label)

    def name(source: str) -> str:
        return paper.fleet_label(source) if source in paper.data.fleets else paper.index_label(source)

    titles = {key: name(str(key[0])) for key in curves}

    def draw() -> "style.Figure":
        figure, axes = style.panels(
            len(curves), columns=3 if len(curves) < 13 else 4, height=1.6, sharey=True
        )
        figure.set_figheight(max(figure.get_figheight(), 2.5))
        for panel, (key, rows) in zip(axes, curves.items(), strict=True):
            blocks = list(rows.groupby(["first_year", "last_year"], sort=True))
            for position, (span, block) in enumerate(blocks):
                for sex, curve in block.groupby("sex", sort=False):
                    look = _look(sex)
                    if len(blocks) > 1:
                        look |= {
                            "color": style.COLOURS[position % 10],
                            "label": f"{look['label']}, {words.years(span)}",
                        }
                    panel.plot(curve["bin"], curve["selectivity"], linewidth=1.1, **look)
            panel.set_title(plot_text(titles[key]), fontsize=7.5)
            panel.set_xlabel("Length (cm)" if key[1] == "length" else "Age (years)")
        style.from_zero(axes[0])
        figure.supylabel("Selectivity")
        style.legend_below(figure, axes)
        return figure

    followers = table[mirrors != ""].groupby("mirrors", sort=False)["fleet"].unique()
    shared = "; ".join(
        f"that of {escape(name(str(leader)))} by {words.listing(escape(name(fleet)) for fleet in fleets)}"
        for leader, fleets in followers.items()
    )
    caption = f"Selectivity in {escape(run)}." + (f" Some curves are shared: {shared}." if shared else "")
    return paper.figure(label, caption, f"Selectivity curves in {words.count(len(curves), 'panel')}.", draw)
