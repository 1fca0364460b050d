"""Runs that differ from a base run by one change, in sentences, tables and figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import pandas as pd

from stockpaper.advice.evidence import bayes_factor
from stockpaper.advice.status import status
from stockpaper.report.kit import points, words
from stockpaper.report.kit.elements import Figure, Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Units
from stockpaper.report.kit.text import Text, escape
from stockpaper.report.results import kobe, trajectories
from stockpaper.report.results.estimates import Variable, variables

_LEVELS = {"5%": "lower", "Median": "estimate", "95%": "upper"}


@dataclass(frozen=True)
class Change:
    run: str
    name: str
    """Short, and the same for every base run that the change is made to."""
    label: str
    group: str


@dataclass(frozen=True)
class Family:
    """A base run and its one-change runs."""

    base: str
    changes: tuple[Change, ...]

    @property
    def runs(self) -> list[str]:
        return [self.base, *(change.run for change in self.changes)]

    def by_group(self) -> dict[str, list[Change]]:
        groups: dict[str, list[Change]] = {}
        for change in self.changes:
            groups.setdefault(change.group, []).append(change)
        return groups


def families(paper: Paper, model: str) -> list[Family]:
    """A model's sensitivities, with the grid cells that change one axis. The reference run's come first."""
    found: dict[str, list[tuple[int, Change]]] = {}
    for run in paper.study.plan.values():
        if run.model != model or run.kind == "run" or not paper.has_status:
            continue
        if run.kind == "sensitivity":
            position = -1
            change = Change(
                run.id, str(run.change), run.label or str(run.change), run.group or "Other changes"
            )
        else:
            axes = paper.settings.grids[str(run.family)].axes
            changed = [axis for axis, option in run.options.items() if axes[axis].options[option].set]
            if len(changed) != 1 or paper.settings.grids[str(run.family)].folders:
                continue
            axis, option = axes[changed[0]], run.options[changed[0]]
            name = axis.options[option].label or option
            change = Change(run.id, name, name, axis.label or changed[0])
            position = list(axes).index(changed[0])
        found.setdefault(str(run.base), []).append((position, change))
    ordered = sorted(found, key=lambda base: base not in paper.references)
    return [
        Family(base, tuple(change for _, change in sorted(found[base], key=itemgetter(0))))
        for base in ordered
    ]


def _rows(paper: Paper, family: Family) -> list[tuple[dict[str, str], str]]:
    """The leading cells of each converged run's row, and the run."""
    converged = paper.converged(family.runs)
    rows = [({"Group": "Base run", "Run": family.base}, family.base)]
    for changes in family.by_group().values():
        for change in changes:
            cell = paper.study.plan[change.run].kind == "cell"
            rows.append(({"Group": change.group, "Run": change.label if cell else change.run}, change.run))
    return [row for row in rows if row[1] in converged]


def design_table(paper: Paper, found: Sequence[Family], label: str) -> Table:
    changes = {change.name: change for family in found for change in family.changes}
    frame = pd.DataFrame({"Group": c.group, "Name": c.name, "Change": c.label} for c in changes.values())
    caption = f"The changes that are made, one at a time, to {words.listing(escape(f.base) for f in found)}."
    return paper.table(label, caption, frame, group="Group")


def interval_table(paper: Paper, family: Family, label: str) -> Table:
    """Medians and intervals of a production model's leading quantities."""
    shown = variables(paper, family.base)
    keys = ("r", "bmsy", "biomass", "b_over_bmsy", "f_over_fmsy")
    frame = pd.DataFrame(
        lead
        | {
            f"{key} {level}": getattr(paper.result(run).quantities[key], field) / shown[key].scale
            for key in keys
            for level, field in _LEVELS.items()
        }
        for lead, run in _rows(paper, family)
    )
    columns = {key: [f"{key} {level}" for level in _LEVELS] for key in keys}
    sizes = ("bmsy", "biomass")
    return paper.table(
        label,
        f"Posterior medians and {words.INTERVAL} intervals in {escape(family.base)} and its sensitivity "
        f"runs.{paper.left_out(family.runs)}{paper.other_years(family.runs)}",
        frame,
        formats={name: words.number if key in sizes else ".2f" for key in keys for name in columns[key]},
        spanners={Text(shown[key].heading): columns[key] for key in keys},
        headers={
            name: level for names in columns.values() for name, level in zip(names, _LEVELS, strict=True)
        },
        group="Group",
    )


def quantity_table(paper: Paper, family: Family, label: str) -> Table:
    """An age-structured model's management quantities."""
    shown, terms = variables(paper, family.base), paper.terms(family.base)
    now = paper.biomass_years
    recruits = Units.readable("thousand fish", paper.result(family.base).quantities["r0"].estimate)
    stock, catch = (shown[key].units or Units("") for key in ("ssb_msy", "msy"))
    columns = {
        "r0": Variable("*R*~0~", recruits),
        "ssb_virgin": Variable(terms.b(0), stock),
        **{key: shown[key] for key in ("ssb_msy", "ssb", "msy")},
        "depletion": Variable(f"{terms.b(now)}/ {terms.b(0)}"),
        "ssb_over_ssb_f0": Variable(f"{terms.b(now)}/ {terms.b('F=0')}"),
        **{key: shown[key] for key in ("b_over_first", "b_over_bmsy", "fmsy", "f_over_fmsy")},
    }
    rows = _rows(paper, family)
    columns = {
        key: item
        for key, item in columns.items()
        if all(key in paper.result(run).quantities for _, run in rows)
    }
    frame = pd.DataFrame(
        lead | {key: paper.result(run).quantities[key].estimate / item.scale for key, item in columns.items()}
        for lead, run in rows
    )
    return paper.table(
        label,
        f"Management quantities in {escape(family.base)}, and with one change at a time. *R*~0~ is in "
        f"{recruits.name}, {terms.b()} in {escape(stock.name)} and MSY in {escape(catch.name)}."
        f"{paper.left_out(family.runs)}{paper.other_years(family.runs)}",
        frame,
        formats={key: words.number if item.units else ".2f" for key, item in columns.items()},
        headers={key: Text(item.symbol.replace("/*", "/ *")) for key, item in columns.items()},
        group="Group",
    )


def likelihood_table(paper: Paper, family: Family, label: str) -> Table:
    """The objective's components, with the index's split by index."""
    leads, parts = [], []
    for lead, run in _rows(paper, family):
        result = paper.result(run)
        table = result.tables["likelihood"]
        indices = table[(table["component"] == "index") & (table["value"] != 0)]
        row = {
            f"Index {paper.index_label(name)}": value
            for name, value in indices[["fleet", "value"]].to_numpy()
        }
        others = {name: value for name, value in result.likelihood.items() if name != "index"}
        row |= {words.capital(name.replace("_", " ")): value for name, value in others.items()}
        parts.append(row | {"Total": result.objective})
        leads.append(lead)
    values = pd.DataFrame(parts)
    values = values.loc[:, (values.abs().max() >= 0.005) | (values.columns == "Total")]
    values = values[sorted(values, key=lambda name: (not name.startswith("Index "), name == "Total"))]
    caption = (
        f"Components of the negative log likelihood in {escape(family.base)}, and with one change at a "
        "time. Totals can be compared only between runs that fit the same data with the same weights. "
        f"Components that round to zero in every run are not shown.{paper.left_out(family.runs)}"
    )
    frame = pd.concat([pd.DataFrame(leads), values], axis=1)
    return paper.table(label, caption, frame, formats=dict.fromkeys(values, words.fixed), group="Group")


def _factors(paper: Paper, family: Family) -> dict[Change, tuple[float, float]]:
    results = paper.study.results(family.runs)
    found = {change: bayes_factor(results[change.run], results[family.base]) for change in family.changes}
    return {change: factor for change, factor in found.items() if factor is not None}


def bayes_table(paper: Paper, found: Sequence[Family], label: str) -> Table | Group:
    rows: dict[str, dict[str, object]] = {}
    for family in found:
        for change, (factor, error) in _factors(paper, family).items():
            row = rows.setdefault(
                change.name, {"Group": change.group, "Name": change.name, "Change": change.label}
            )
            places = 2 if factor >= 0.05 else 4
            row[family.base] = f"{words.fixed(factor, places)} ({words.fixed(error, places)})"
    if not rows:
        return Group()
    caption = (
        "Bayes factors of the sensitivity runs against their base run, with Monte Carlo standard errors in "
        "brackets. A value above 1 favours the change. Runs that fit other data have none, and values in "
        "different columns cannot be compared."
    )
    return paper.table(label, caption, pd.DataFrame(rows.values()), group="Group")


def evidence(paper: Paper, found: Sequence[Family]) -> Text:
    """What the Bayes factors say, on the scale of Kass and Raftery (1995)."""
    factors = pd.Series(
        {c.run: value for family in found for c, (value, _) in _factors(paper, family).items()}
    )
    if factors.empty:
        return Text("")
    better, worse = int((factors > 3).sum()), int((factors < 1 / 3).sum())
    if len(factors) == 1:
        verdict = "favour" if better else "weigh against" if worse else "neither favour nor weigh against"
        return Text(
            f"The Bayes factor of {escape(factors.index[0])} is {words.number(factors.iloc[0], 2)}. Taking a "
            f"factor of three as the least that counts as evidence, the data {verdict} that change."
        )
    return Text(
        f"The Bayes factors range from {words.number(factors.min(), 2)} ({escape(factors.idxmin())}) to "
        f"{words.number(factors.max(), 2)} ({escape(factors.idxmax())}). Taking a factor of three as the "
        f"least that counts as evidence, the data favour {words.share_of(better, len(factors))} of the "
        f"{words.count(len(factors), 'change')} and weigh against {words.share_of(worse, len(factors))}."
    )


def summary(paper: Paper, found: Sequence[Family]) -> Text:
    """How far the changes move the stock's status."""
    runs = [change.run for family in found for change in family.changes]
    statuses = {run: status(result) for run, result in paper.converged(runs).items()}
    names = {
        c.run: c.label if paper.study.plan[c.run].kind == "cell" else c.run for f in found for c in f.changes
    }
    b = pd.Series({run: value.ratios[0].estimate for run, value in statuses.items()})
    overfished, overfishing = (
        sum(getattr(value, name) for value in statuses.values()) for name in ("overfished", "overfishing")
    )
    ratio = points.ratio_symbols(paper, runs[0], paper.biomass_years)[0]
    if len(b) == 1:
        (only,) = statuses.values()
        return Text(
            f"In the run with one change ({escape(names[b.idxmin()])}), {ratio} is {words.ratio(b.min())}: "
            f"{words.verdict(only)}.{paper.left_out(runs)}"
        )
    return Text(
        f"Over {words.count(len(b), 'one-change run')}, {ratio} "
        f"ranges from {words.ratio(b.min())} ({escape(names[b.idxmin()])}) to {words.ratio(b.max())} "
        f"({escape(names[b.idxmax()])}). The stock is overfished in {words.share_of(overfished, len(b))} of "
        f"them, and overfishing is occurring in {words.share_of(overfishing, len(b))}.{paper.left_out(runs)}"
    )


def lines(paper: Paper, found: Sequence[Family], label: str) -> Figure:
    """The stock's trajectory under each change, with a panel for each base run."""
    panels = {
        family.base if len(found) > 1 else "": {"Base run": family.base}
        | {c.name: c.run for c in family.changes}
        for family in found
    }
    about = f"{words.listing(escape(family.base) for family in found)} and the sensitivity runs"
    return trajectories.alternatives(paper, panels, label, about)


def lines_by_group(paper: Paper, family: Family, label: str) -> Figure:
    """B/Bmsy under each change, with a panel for each kind of change."""
    panels = {
        group: {"Base run": family.base} | {change.name: change.run for change in changes}
        for group, changes in family.by_group().items()
    }
    about = f"{escape(family.base)} and with one change at a time"
    return trajectories.alternatives(paper, panels, label, about, relative=True)


def kobe_by_base(paper: Paper, found: Sequence[Family], label: str) -> Figure:
    panels = {
        family.base: {"Base run": [family.base]}
        | {group: [change.run for change in changes] for group, changes in family.by_group().items()}
        for family in found
    }
    return kobe.kobe_point_panels(paper, panels, label, "each base run and its sensitivity runs")
