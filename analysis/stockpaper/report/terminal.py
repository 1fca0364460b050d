"""What `check` and `fit` print."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

import pandas as pd
from tabulate import tabulate

from stockpaper.advice.proxy import proxy_note
from stockpaper.advice.status import by_multiplier, has_errors, status
from stockpaper.analyses.study import Study
from stockpaper.diagnostics import output_notes
from stockpaper.diagnostics.cautions import Caution
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.diagnostics.retrospective import failed_peels, usable_peels
from stockpaper.fitting.result import Result
from stockpaper.inputs.data import DRIVERS, OWNERS
from stockpaper.inputs.findings import spans
from stockpaper.inputs.settings.agreement import Agreement
from stockpaper.inputs.settings.output import PROGRAMS
from stockpaper.report.cpue.terminal import accounts
from stockpaper.report.data.readings import readings_as_text

_WEIGHTS = {"index_weights": "Index weights", "composition_weights": "Composition weights"}
_MOST_DETAILED = 5
_EVALUATED = (
    "This is our model at the values of the .par file. Nothing was searched, so there are no standard "
    "errors, "
    "intervals or probabilities."
)
_MULTIPLIER = (
    "F/Fmsy is the inverse of the multiplier of F that gives MSY. That of a single year is a ratio of "
    "catches over biomass, and differs."
)


def _finite(value: float | None) -> float | None:
    """JSON has no NaN."""
    return float(value) if value is not None and isfinite(value) else None


def results_as_json(
    results: Mapping[str, Result],
    cautions: Mapping[str, Sequence[Caution]] | None = None,
    agreement: Agreement | None = None,
) -> dict[str, Any]:
    runs = {name: _as_json(result) for name, result in results.items()}
    for name, found in (cautions or {}).items():
        runs[name]["cautions"] = list(map(str, found))
    return {"runs": runs} | ({"agreement": agreement.model_dump(mode="json")} if agreement else {})


def _as_json(result: Result) -> dict[str, Any]:
    keys = ("estimate", "sd", "lower", "upper", "mc_error")
    return {
        "model": result.model,
        "converged": bool(result.converged),
        "problems": list(result.problems),
        "notes": notes(result),
        "objective": _finite(result.objective),
        "status": _status(result),
        "likelihood": {name: _finite(value) for name, value in result.likelihood.items()},
        "quantities": {
            name: {key: _finite(getattr(value, key)) for key in keys}
            for name, value in result.quantities.items()
        },
        "series": {
            name: {str(year): _finite(value) for year, value in frame["estimate"].items()}
            for name, frame in result.series.items()
        },
        "diagnostics": {name: _finite(value) for name, value in result.diagnostics.items()},
    } | {name: json.loads(table.to_json(orient="records")) for name, table in _weights(result).items()}


def _status(result: Result) -> dict[str, float | None]:
    """A run that did not converge has no probabilities."""
    found = status(result) if result.converged and "b_over_bmsy" in result.quantities else None
    return {name: _finite(getattr(found, name, None)) for name in ("p_overfished", "p_overfishing")}


def _weights(result: Result) -> dict[str, pd.DataFrame]:
    """What data weighting did, where a run has any."""
    return {name: table for name, table in result.tables.items() if name in _WEIGHTS and len(table)}


def results_as_text(results: Mapping[str, Result]) -> str:
    def show(result: Result, name: str, style: str) -> str:
        if (value := result.quantities.get(name)) is None or not isfinite(value.estimate):
            return "-"
        limits = f" ({value.lower:{style}} to {value.upper:{style}})"
        return f"{value.estimate:{style}}{limits * isfinite(value.lower)}"

    def converged(result: Result) -> str:
        return (
            "NO" if not result.converged else "yes" if result.diagnostics.get("searched", 1) else "no search"
        )

    styles = {"msy": ",.0f", "b_over_bmsy": ".2f", "f_over_fmsy": ".2f"}
    rows = [
        [name, converged(result), *(show(result, *item) for item in styles.items())]
        for name, result in results.items()
    ]
    errors = any(map(has_errors, results.values())) or not any(fit.quantities for fit in results.values())
    headers = ["Run", "Converged", "MSY" + " (90% interval)" * errors, "B/Bmsy", "F/Fmsy"]
    parts = [tabulate(rows, headers, disable_numparse=True)]
    if len(results) <= _MOST_DETAILED:
        parts += [
            f"{_WEIGHTS[name]} of {run}\n"
            + tabulate(table.to_numpy(), [column.replace("_", " ") for column in table], floatfmt=".3g")
            for run, result in results.items()
            for name, table in _weights(result).items()
        ]
    return "\n\n".join([*parts, *_notes_as_text(results)])


def status_years(study: Study, results: Mapping[str, Result]) -> list[str]:
    """A line for each status that is not that of its run's last year alone."""
    lines = []
    for run, result in results.items():
        if result.converged and run in study.plan and len(results) <= _MOST_DETAILED:
            years, windows = result.series["catch"].index, study.settings_of(run).status
            span = range(years[0], years[-1] + 1)
            stock, fishing = (window.span(span) for window in (windows.biomass, windows.fishing))
            if {*stock, *fishing} != {span[-1]}:
                lines.append(f"In {run}, the status takes B from {spans(stock)} and F from {spans(fishing)}.")
    return lines


def notes(result: Result) -> list[str]:
    """Whose estimates they are, if not ours, and what they lack."""
    whose = (
        f"These are the estimates of {output_notes.source(result)}, read from its report. Nothing was fitted."
    )
    read = bool(output_notes.facts(result))
    said = [
        whose if read else _EVALUATED * (result.diagnostics.get("searched") == 0),
        proxy_note(result),
        *output_notes.notes(result),
        _MULTIPLIER * by_multiplier(result),
    ]
    return list(filter(None, said))


def _notes_as_text(results: Mapping[str, Result]) -> list[str]:
    """Each note once, with its runs unless it holds for all."""
    runs: dict[str, list[str]] = {}
    for name, result in results.items():
        for note in notes(result):
            runs.setdefault(note, []).append(name)

    def of(names: list[str]) -> str:
        return f"{len(names)} runs" if len(names) > _MOST_DETAILED else ", ".join(names)

    lines = [note if len(names) == len(results) else f"{of(names)}: {note}" for note, names in runs.items()]
    return ["\n".join(lines)] if lines else []


def retrospectives_as_json(diagnoses: Sequence[Diagnosis]) -> dict[str, Any]:
    return {
        one.run: {
            "peels": list(usable_peels(one.peels)),
            "left_out": {str(peel): list(one.peels[peel].problems) for peel in failed_peels(one.peels)},
            "rho": {series: _finite(rho) for series, rho in one.rho.items()},
        }
        for one in diagnoses
    }


def retrospective_as_text(diagnosis: Diagnosis) -> str:
    names = ("spawning output", "B/Bmsy", "F/Fmsy")
    rhos = [
        f"{name} {rho:.3f}" for name, rho in zip(names, diagnosis.rho.values(), strict=True) if isfinite(rho)
    ]
    count = len(usable_peels(diagnosis.peels))
    return (
        f"Mohn's rho of {diagnosis.run}, over {count} peel{'s' * (count != 1)}: {', '.join(rhos) or 'none'}."
    )


def describe(study: Study) -> str:
    """What was understood of an assessment's files."""
    data, stock = study.data, study.settings.stock
    simulated = " (simulated data)" if stock.simulated else ""
    label = study.assessment.year_labels

    def span(rows: pd.DataFrame) -> list[str]:
        return [label(rows["year"].min()), label(rows["year"].max())]

    lines = [f"{stock.name}{simulated}, {' to '.join(map(label, (data.years[0], data.years[-1])))}"]
    catch = [
        [name, *span(rows), f"{rows['catch'].sum():,.10g}", rows["units"].iloc[0]]
        for name, rows in data.catch.groupby("fleet", sort=False)
    ]
    if catch:
        lines += ["", tabulate(catch, ["Fleet", "From", "To", "Total catch", "Units"], disable_numparse=True)]
    indices = [
        [name, *span(rows), rows["year"].nunique(), f"{rows['value'].mean():.6g}"]
        for name, rows in data.indices.groupby("index", sort=False)
    ]
    if indices:
        lines += ["", tabulate(indices, ["Index", "From", "To", "Years", "Mean"], disable_numparse=True)]
    if study.assessment.readings:
        lines += ["", readings_as_text(study.assessment.readings)]
    for account in accounts(study):
        lines += ["", account]
    if not study.plan:
        return "\n".join([*lines, "", "There is no model of the stock: this is a paper on CPUE alone."])
    lines.append("")
    if len(records := data.catch_effort):
        lines.append(
            f"Records of catch and effort: {len(records):,}, from {len(data.fisheries)} fisheries. "
            f"{records['catch'].isna().sum():,} lack a catch, and {records['effort'].isna().sum():,} an "
            "effort"
        )
    for title, table in (("Length", data.lengths), ("Age", data.ages), ("Size-at-age", data.size_at_age)):
        if len(table):
            samples = len(table[["year", "fleet", "sample"]].drop_duplicates())
            fleets = table["fleet"].nunique()
            lines.append(f"{title} samples: {samples}, from {fleets} fleet{'s' * (fleets > 1)}")
    for name in ("discards", "mean_sizes", "size_frequencies", *DRIVERS):
        if len(table := data.tables[name]):
            owners = ", ".join(table[OWNERS[name]].unique())
            lines.append(f"{name.replace('_', ' ').capitalize()}: {' to '.join(span(table))}, of {owners}")
    if len(data.effort):
        lines.append(f"Effort: {' to '.join(span(data.effort))}")
    if reports := study.assessment.outputs:
        program = PROGRAMS[study.settings.report_section]
        lines.append(f"Reports of {program}, which are read and not fitted: {len(reports)}")
    kinds = Counter(run.kind for run in study.plan.values())
    counts = {
        "named": kinds["run"],
        "sensitivities": kinds["sensitivity"],
        "grid cells": kinds["cell"],
        "ensembles": len(study.settings.ensembles),
    }
    lines.append("Runs: " + ", ".join(f"{name} {count}" for name, count in counts.items() if count))
    lines.append("Reference runs: " + ", ".join(study.reference_ids))
    return "\n".join(lines)
