"""The abundance indices."""

import numpy as np
import pandas as pd

from stockpaper.fitting.age_structured.assembly.ledger import ZERO, Ledger
from stockpaper.fitting.age_structured.assembly.padding import padded, rounded
from stockpaper.fitting.age_structured.assembly.samples import Rows, Sampling, columns
from stockpaper.fitting.age_structured.index_errors import index_errors, index_lambda
from stockpaper.forms.likelihoods import INDICES
from stockpaper.inputs.settings.age_structured import IndexModel
from stockpaper.models.age_structured.structure import NUMBERS, WEIGHT, Indices


def indices(sampling: Sampling, ledger: Ledger) -> tuple[Indices, Rows] | None:
    """An index with no selectivity is left out; one that has a selectivity but is not fitted is predicted."""
    settings, table = sampling.settings, columns(sampling.data.indices)
    kept = np.array([name in sampling.gear_of for name in table["index"]], bool)
    if not kept.any():
        return None
    rows = {name: values[kept] for name, values in table.items()} | {"fleet": table["index"][kept]}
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
    freedom = np.array([model.degrees_of_freedom or 0 for model in models], float)
    made = Indices(
        samples=sampling.samples(rows, size, of_index=True),
        index=padded(codes, size, None),
        member=padded(member, count, None),
        measure=padded(np.array(measures)[codes], size, None),
        log_observed=padded(np.log(rows["value"]), size, None),
        se=padded(se, size, None),
        weight=padded(weight.astype(float), size),
        degrees_of_freedom=padded(freedom[codes], size),
        parameters=ledger.slots(values + [[ZERO, ZERO]] * (count - len(names))),
        analytic=padded([float(model.ln_q is None) for model in models], count),
        bias_adjusted=padded([float(model.bias_adjusted) for model in models], count),
        likelihood=padded(np.array([list(INDICES).index(model.errors) for model in models])[codes], size),
    )
    return made, rows | {"used": weight > 0}
