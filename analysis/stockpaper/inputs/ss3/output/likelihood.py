"""The components of the objective, in all and by fleet."""

from dataclasses import dataclass
from math import isnan

import pandas as pd

from stockpaper.inputs.ss3.output.definitions import Fleet
from stockpaper.inputs.ss3.output.sections import Sections

_COMPONENTS = {
    "equil_catch": "equilibrium_catch",
    "survey": "index",
    "mean_body_wt": "mean_size",
    "length_comp": "length",
    "age_comp": "age",
    "sizefreq": "size_frequency",
    "morphcomp": "morph_composition",
    "tag_comp": "tags",
    "tag_negbin": "tags",
    "initeq_regime": "initial_offset",
    "forecast_recruitment": "late_recruitment",
    "parm_priors": "priors",
    "parm_softbounds": "soft_bounds",
    "parm_devs": "parameter_deviations",
    "f_ballpark": "ballpark",
    "crash_pen": "crash_penalty",
}
"""Any other keeps its label, in lower case."""
_BY_FLEET = {
    "catch": "catch",
    "init_equ": "equilibrium_catch",
    "surv": "index",
    "disc": "discard",
    "mnwt": "mean_size",
    "length": "length",
    "age": "age",
    "sizeatage": "size_at_age",
    "sizefreq": "size_frequency",
}


@dataclass(frozen=True, eq=False)
class Likelihood:
    objective: float
    components: dict[str, float]
    """After their lambdas."""
    by_fleet: pd.DataFrame
    """`component, fleet, value`"""
    unweighted: frozenset[tuple[str, str, str]]
    """The component, method and fleet of the data whose lambda is 0. Only size frequencies have a method."""

    def counts(self, component: str, fleets: list[str], method: str = "") -> list[bool]:
        return [(component, method, fleet) not in self.unweighted for fleet in fleets]


def read_likelihood(report: Sections, fleets: dict[int, Fleet]) -> Likelihood:
    table = report.table(
        "LIKELIHOOD",
        "component",
        goes_on=lambda row: len(row) > 1 and row[0] != "Fleet:",
        skip=lambda row: "info" in row[0],
    )
    table = report.required("LIKELIHOOD", table)
    components: dict[str, float] = {}
    for row, value in zip(table.rows, table.parse([row[1] for row in table.rows]).tolist(), strict=True):
        name = _COMPONENTS.get(row[0].lower(), row[0].lower())
        components[name] = components.get(name, 0) + value
    if "total" not in components:
        raise table.damaged("it has no TOTAL")
    objective = components.pop("total")

    lambdas, rows = {}, []
    for row in report.lines("LIKELIHOOD"):
        if row[:1] in (["PARAMETERS"], ["DERIVED_QUANTITIES"]):
            break
        label, _, method = row[0].lower().partition(":") if row else ("", "", "")
        prefix, _, kind = label.rpartition("_")
        if prefix not in _BY_FLEET or kind not in ("lambda", "like") or len(row) != len(fleets) + 2:
            continue
        for fleet, value in zip(fleets.values(), table.parse(row[2:]).tolist(), strict=True):
            key = (_BY_FLEET[prefix], method.strip("_;"), fleet.name)
            if kind == "lambda":
                lambdas[key] = value
            elif value and lambdas.get(key, 1) and not isnan(value):
                rows.append((key[0], fleet.name, value * lambdas.get(key, 1)))
    split = {component for component, _, _ in rows}
    rows += [(name, "", value) for name, value in components.items() if name not in split]
    by_fleet = pd.DataFrame(rows, columns=["component", "fleet", "value"])
    by_fleet = by_fleet.groupby(["component", "fleet"], sort=False).sum().reset_index()
    return Likelihood(objective, components, by_fleet, frozenset(key for key in lambdas if lambdas[key] == 0))
