"""What the commands print of a fit to records."""

import json
from math import isfinite
from typing import Any

from tabulate import tabulate

from stockpaper.analyses.cpue import index_rows
from stockpaper.analyses.study import Study
from stockpaper.fitting.result import Result


def as_json(result: Result) -> dict[str, Any]:
    tables = result.tables
    numbers = {name: value if isfinite(value) else None for name, value in result.diagnostics.items()}
    printed: dict[str, Any] = {
        "converged": bool(result.converged),
        "rows": int(result.diagnostics["rows"]),
        "log_likelihood": numbers["log_likelihood"],
    }
    for name in ("index", "catch"):
        if name in tables:
            table = tables[name].set_index("year")[[name, "se_log"]].rename(columns={name: "estimate"})
            printed[name] = json.loads(table.to_json(orient="index", double_precision=15))
    dropped = tables["dropped"][:-1]
    return printed | {
        "dropped": dict(zip(dropped["reason"], map(int, dropped["rows"]), strict=True)),
        "held_at": dict(tables["held"].to_numpy().tolist()) if "held" in tables else {},
        "diagnostics": numbers,
        "warnings": list(tables["warnings"]["text"]),
        "problems": list(result.problems),
    }


def index_as_csv(result: Result, name: str) -> str:
    return str(index_rows(result, name).to_csv(index=False, lineterminator="\n"))


def account(result: Result) -> str:
    """The rows that were used and dropped, and how well the model fits."""
    dropped, about = result.tables["dropped"], result.diagnostics
    lines = [
        f"Used {about['rows']:,.0f} of {dropped['rows'].sum():,} rows, {about['zeros']:.0%} of them zeros."
    ]
    lines += [f"  Dropped {row.rows:,}: {row.reason}" for row in dropped[:-1].itertuples()]
    lines.append(
        f"Log likelihood {about['log_likelihood']:.3f}, {about['parameters']:.0f} parameters, AIC "
        f"{about['aic']:.1f}."
    )
    if len(held := result.tables.get("held", ())):
        listed = ", ".join(f"{row.column} at {row.value:g}" for row in held.itertuples())
        lines.append(f"The index holds {listed}.")
    return "\n".join(lines)


def accounts(study: Study, with_series: bool = False) -> list[str]:
    """A paragraph for each of an assessment's series from records."""
    parts = []
    for series in study.from_records.series():
        result = study.from_records.result(series)
        parts.append(
            f"The {series.title}, {series.model.family}, from {series.model.records.file}\n{account(result)}"
        )
        if with_series:
            name = series.quantity
            table = result.tables[name][["year", name, "se_log"]]
            unit = getattr(series.model, "units", "").replace("_", " ")
            table = table.rename(columns={"catch": f"catch ({unit})"})
            parts.append(tabulate(table, "keys", showindex=False, floatfmt=(".0f", ".5g", ".3f")))
    return parts
