"""The abundance indices."""

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Ledger, Value
from stockpaper.fitting.age_structured.assembly.padding import padded, rounded
from stockpaper.fitting.age_structured.assembly.places import area_of
from stockpaper.fitting.age_structured.assembly.samples import Rows, Sampling, columns
from stockpaper.fitting.age_structured.index_errors import index_errors, index_lambda
from stockpaper.forms.likelihoods import INDICES
from stockpaper.inputs.settings.age_parameters import changes
from stockpaper.inputs.settings.age_structured import IndexModel
from stockpaper.models.age_structured.structure import MEASURES, NUMBERS, WEIGHT, Indices, Measured, Slots


def indices(sampling: Sampling, ledger: Ledger) -> tuple[Indices, Rows] | None:
    """An index with no selectivity is left out; one that has a selectivity but is not fitted is predicted."""
    settings, table = sampling.settings, columns(sampling.data.indices)
    special = {name for name, model in settings.indices.items() if model.measures != "selected"}
    kept = np.array([name in sampling.gear_of or name in special for name in table["index"]], bool)
    if not kept.any():
        return None
    rows = {name: values[kept] for name, values in table.items()} | {"fleet": table["index"][kept]}
    rows = sampling.dated(rows, of_index=True)
    codes, names = pd.factorize(rows["index"])
    size, count = rounded(len(codes), 64), rounded(len(names), 8)
    models = [settings.indices.get(name) or IndexModel() for name in names]
    used, se = sampling.used(rows), np.zeros(len(codes))
    member = np.zeros((len(names), size))
    rows["has_se"] = np.ones(len(codes), bool)
    for code, name in enumerate(names):
        own = codes == code
        errors = index_errors(settings, name, rows["se_log"][own])
        se[own], rows["has_se"][own] = 1 if errors is None else errors, errors is not None
        member[code, : len(codes)] = own & used if (own & used).any() else own
    weight = used * np.array([index_lambda(settings, name) for name in names])[codes]
    values = [
        [ledger.enter(f"indices.{name}.{key}", getattr(model, key)) for key in ("ln_q", "extra_se")]
        for name, model in zip(names, models, strict=True)
    ]
    measures = [NUMBERS if sampling.run.index(name).units == "numbers" else WEIGHT for name in names]
    rows["normal"] = normal = np.array([model.errors == "normal" for model in models])[codes]
    freedom = np.array([model.degrees_of_freedom or 0 for model in models], float)
    made = Indices(
        samples=sampling.samples(rows, size, of_index=True),
        index=padded(codes, size, None),
        member=padded(member, count, None),
        measure=padded(np.array(measures)[codes], size, None),
        log_observed=padded(np.log(np.where(normal, 1, rows["value"])), size, None),
        se=padded(se, size, None),
        weight=padded(weight.astype(float), size),
        degrees_of_freedom=padded(freedom[codes], size),
        parameters=ledger.slots(values + [[ZERO, ZERO]] * (count - len(names))),
        analytic=padded([float(model.ln_q is None and not model.catchability_of) for model in models], count),
        bias_adjusted=padded([float(model.bias_adjusted) for model in models], count),
        likelihood=padded(np.array([list(INDICES).index(model.errors) for model in models])[codes], size),
        by_row=_by_row(sampling, ledger, rows, size),
        observed=padded(np.where(normal, rows["value"], np.nan), size, None) if normal.any() else None,
        measured=_measured(sampling, rows, [models[code] for code in codes], size) if special else None,
    )
    return made, rows | {"used": weight > 0}


def _by_row(sampling: Sampling, ledger: Ledger, rows: Rows, size: int) -> Slots | None:
    models, table = sampling.settings.indices, sampling.data.indices
    if not any(
        changes(each.ln_q) or each.catchability_of or each.offset or each.power for each in models.values()
    ):
        return None
    first_years = table.groupby("index")["year"].min().to_dict()

    def ln_q(name: str, year: int) -> Value:
        model = models.get(name) or IndexModel()
        own, other = ledger.at(f"indices.{name}.ln_q", model.ln_q, year), model.catchability_of
        return own + ln_q(other, first_years.get(other, year)) if other else own

    def shape(name: str) -> list[Value]:
        return [
            ledger.enter(f"indices.{name}.{key}", getattr(models.get(name), key, 0))
            for key in ("offset", "power")
        ]

    values = [
        [ln_q(name, year), *shape(name)] for name, year in zip(rows["index"], rows["year"], strict=True)
    ]
    return ledger.slots(values + values[-1:] * (size - len(values)))


def _measured(sampling: Sampling, rows: Rows, models: list[IndexModel], size: int) -> Measured:
    """A row from before the season of spawning sees the year before's."""
    settings, fleets, season = sampling.settings, sampling.data.fleets, rows["season"] - 1
    spawned = season >= sampling.calendar.place(settings.spawning_month)[0]
    made = Measured(
        what=[MEASURES.index(model.measures) for model in models],
        year=rows["year"] - sampling.data.years[0] + spawned,
        area=[area_of(settings, settings.fleet_areas.get(name)) for name in rows["index"]],
        column=season * len(fleets) + [fleets.index(name) if name in fleets else 0 for name in rows["index"]],
    )
    return Measured(*(padded(values, size, None) for values in made))
