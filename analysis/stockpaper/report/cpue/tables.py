"""The tables of a CPUE model."""

import numpy as np
import pandas as pd

from stockpaper.fitting.cpue.job import COUNTS
from stockpaper.report.cpue.subject import FAMILIES, Subject, nominal, with_limits
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Table
from stockpaper.report.kit.text import escape


def filters(subject: Subject) -> Table:
    parts = []
    names = {"dropped": "Used in the fit", "effort_dropped": "Effort whose catch is predicted"}
    for (name, last), file in zip(names.items(), subject.model.files, strict=False):
        dropped, total = subject[name], subject[name]["rows"].sum()
        steps = {
            "File": file.file,
            "Rows": ["In the file", *dropped["reason"][:-1], last],
            "Dropped": [np.nan, *dropped["rows"][:-1], np.nan],
            "Left": [total, *(total - dropped["rows"][:-1].cumsum()), dropped["rows"].iloc[-1]],
        }
        parts.append(
            pd.DataFrame(steps).assign(**{"Left (%)": lambda rows, total=total: 100 * rows["Left"] / total})
        )
    caption = f"The rows of {subject.title}. One that is dropped counts under the first reason that it meets."
    formats = {"Dropped": ",.0f", "Left": ",.0f", "Left (%)": ".1f"}
    return subject.paper.table(
        subject.label("tbl", "rows"), caption, pd.concat(parts), formats=formats, group="File"
    )


def _with_aic(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(aic=2 * (table["parameters"] - table["log_likelihood"]))


def _failures(table: pd.DataFrame, names: list[str]) -> str:
    pairs = zip(names, table["problem"], strict=True)
    return "".join(f" {escape(name)} has no fit. {escape(problem)}" for name, problem in pairs if problem)


def deviance(subject: Subject) -> Table:
    steps, rows = _with_aic(subject["steps"]), subject.result.diagnostics["rows"]
    gain = steps["log_likelihood"] - steps["log_likelihood"].iloc[0]
    names = [f"+ {name}" if name else "Intercept" for name in steps["name"]]
    frame = pd.DataFrame(
        {
            "Model": names,
            "Parameters added": steps["parameters"].diff(),
            "Deviance": -2 * steps["log_likelihood"],
            "Drop": 2 * gain.diff(),
            "Pseudo-R²": -np.expm1(-2 * gain / rows),
            "AIC": steps["aic"],
            "ΔAIC": steps["aic"] - steps["aic"].min(),
        }
    )
    formats = dict.fromkeys(frame.columns[2:], ",.1f") | {"Parameters added": ",.0f", "Pseudo-R²": ".3f"}
    note = (
        "The deviance is −2 × the log likelihood, with any dispersion estimated afresh at each step. The "
        f"pseudo-R² is Cox and Snell’s.{_failures(steps, names)}"
    )
    caption = f"Analysis of deviance for {subject.title}, with the terms added one at a time."
    return subject.paper.table(subject.label("tbl", "deviance"), caption, frame, formats=formats, note=note)


def families(subject: Subject) -> Table | None:
    if len(table := _with_aic(subject["families"])) < 2:
        return None
    shifted = subject.result.diagnostics["zeros"] > 0 or bool(subject.model.added)

    def kind(family: str) -> str:
        own = family == "lognormal" and shifted
        return "Counts" if family in COUNTS else "With a constant added" if own else "Continuous"

    names, kinds = [words.capital(FAMILIES[name]) for name in table["name"]], table["name"].map(kind)
    frame = pd.DataFrame(
        {
            "Kind": kinds,
            "Family": names,
            "Parameters": table["parameters"],
            "Log likelihood": table["log_likelihood"],
            "AIC": table["aic"],
            "ΔAIC": table["aic"] - table["aic"].groupby(kinds).transform("min"),
        }
    )
    formats = dict.fromkeys(frame.columns[3:], ",.1f") | {"Parameters": ",.0f"}
    note = (
        f"AIC compares only families of one kind, since a probability is no density.{_failures(table, names)}"
    )
    caption = f"Other families for {subject.title}, with the same terms. The first is the one that is used."
    return subject.paper.table(
        subject.label("tbl", "families"), caption, frame, formats=formats, note=note, group="Kind"
    )


def index(subject: Subject) -> Table:
    table, (size, per) = subject["index"].set_index("year"), subject.per
    years, limits = (
        subject["years"].set_index("year").loc[table.index],
        with_limits(subject["index"], "index"),
    )
    frame = pd.DataFrame(
        {
            "Year": table.index,
            "Rows": years["rows"],
            "Zeros (%)": 100 * years["zeros"],
            f"Catch {per}": size * years["catch"] / years["effort"],
            "Nominal": nominal(subject),
            "Index": table["index"],
            "SE of log": table["se_log"],
            f"{words.INTERVAL} interval": map(words.interval, limits["lower"], limits["upper"]),
        }
    )
    formats = {"Rows": ",.0f", "Zeros (%)": ".1f", "Nominal": ".3f", "Index": ".3f", "SE of log": ".3f"}
    caption = f"{words.capital(subject.title)}, beside the nominal catch rate. Each is scaled to a mean of 1."
    return subject.paper.table(subject.label("tbl", "index"), caption, frame, formats=formats)


def units(subject: Subject) -> str:
    return str(getattr(subject.model, "units", "")).replace("_", " ")


def catch(subject: Subject) -> Table:
    table, limits = subject["catch"], with_limits(subject["catch"], "catch").reset_index(drop=True)
    frame = pd.DataFrame(
        {
            "Year": table["year"],
            "Effort observed (%)": 100
            * table["observed_effort"]
            / (table["observed_effort"] + table["effort"]),
            "Observed": table["observed"],
            "Predicted": table["predicted"],
            "Catch": table["catch"],
            "SE of log": table["se_log"],
            f"{words.INTERVAL} interval": [
                f"{words.number(row.lower)} to {words.number(row.upper)}" for row in limits.itertuples()
            ],
        }
    )
    if not table["observed_effort"].any():
        frame = frame.drop(columns=["Effort observed (%)", "Observed", "Predicted"])
    amounts = dict.fromkeys(
        ("Observed", "Predicted", "Catch"), ",.0f" if table["catch"].max() > 500 else ".2f"
    )
    formats = amounts | {"Effort observed (%)": ".1f", "SE of log": ".3f"}
    caption = f"{words.capital(subject.title)}, in {units(subject)}."
    return subject.paper.table(subject.label("tbl", "raised"), caption, frame, formats=formats)
