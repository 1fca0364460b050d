"""What `check` and `fit` print."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

import pandas as pd
from tabulate import tabulate

from stockpaper.advice.status import status
from stockpaper.analyses.study import Study
from stockpaper.diagnostics.cautions import Caution
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.agreement import Agreement
from stockpaper.report.data.readings import readings_as_text

_WEIGHTS = {"index_weights": "Index weights", "composition_weights": "Composition weights"}
_MOST_DETAILED = 5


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
        if (value := result.quantities.get(name)) is None:
            return "-"
        return f"{value.estimate:{style}} ({value.lower:{style}} to {value.upper:{style}})"

    styles = {"msy": ",.0f", "b_over_bmsy": ".2f", "f_over_fmsy": ".2f"}
    rows = [
        [name, "yes" if result.converged else "NO", *(show(result, *item) for item in styles.items())]
        for name, result in results.items()
    ]
    headers = ["Run", "Converged", "MSY (90% interval)", "B/Bmsy", "F/Fmsy"]
    parts = [tabulate(rows, headers, disable_numparse=True)]
    if len(results) <= _MOST_DETAILED:
        parts += [
            f"{_WEIGHTS[name]} of {run}\n"
            + tabulate(table.to_numpy(), [column.replace("_", " ") for column in table], floatfmt=".3g")
            for run, result in results.items()
            for name, table in _weights(result).items()
        ]
    return "\n\n".join(parts)


def describe(study: Study) -> str:
    """What was understood of an assessment's files."""
    data, stock = study.data, study.settings.stock
    simulated = " (simulated data)" if stock.simulated else ""
    label = study.assessment.year_labels

    def span(rows: pd.DataFrame) -> list[str]:
        return [label(rows["year"].min()), label(rows["year"].max())]

    lines = [f"{stock.name}{simulated}, {' to '.join(span(data.catch))}"]
    catch = [
        [name, *span(rows), f"{rows['catch'].sum():,.10g}", rows["units"].iloc[0]]
        for name, rows in data.catch.groupby("fleet", sort=False)
    ]
    lines += ["", tabulate(catch, ["Fleet", "From", "To", "Total catch", "Units"], disable_numparse=True)]
    indices = [
        [name, *span(rows), len(rows), f"{rows['value'].mean():.6g}"]
        for name, rows in data.indices.groupby("index", sort=False)
    ]
    if indices:
        lines += ["", tabulate(indices, ["Index", "From", "To", "Years", "Mean"], disable_numparse=True)]
    if study.assessment.readings:
        lines += ["", readings_as_text(study.assessment.readings)]
    lines.append("")
    for title, table in (("Length", data.lengths), ("Age", data.ages), ("Size-at-age", data.size_at_age)):
        if len(table):
            samples = len(table[["year", "fleet", "sample"]].drop_duplicates())
            fleets = table["fleet"].nunique()
            lines.append(f"{title} samples: {samples}, from {fleets} fleet{'s' * (fleets > 1)}")
    if len(data.effort):
        lines.append(f"Effort: {' to '.join(span(data.effort))}")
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
