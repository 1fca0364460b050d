"""How indices and compositions are fitted and weighted."""

from stockpaper.forms.likelihoods import INDICES, with_code
from stockpaper.inputs.ss3.compositions import Treatment
from stockpaper.inputs.ss3.fishing import ADDED_SE, AGE_MULTIPLIER, LENGTH_MULTIPLIER, SIZE_AT_AGE_MULTIPLIER
from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless


def bins(edges: list[float]) -> Tree | list[float]:
    width = round(edges[1] - edges[0], 9)
    even = all(edge == round(edges[0] + width * step, 9) for step, edge in enumerate(edges))
    return {"first": edges[0], "last": edges[-1], "width": width} if even else edges


def sampled_lengths(model: Model) -> Tree:
    section = {}
    for name, times in model.observations.sampler.key_times.items():
        if unusual := [place for (time, usual), place in times.items() if time != usual]:
            if model.layout.old_format:
                section[name] = "mid_year"
            elif model.layout.seasons == 1:
                model.folder.lacks(
                    unusual[0], "samples in subseasons that start neither in January nor in July"
                )
    return unless({}, sampled_lengths=section)


def indices(writer: Writer) -> Tree:
    model, section = writer.model, {}
    names = model.observations.index_names
    for name in names:
        found = model.catchability[name]
        months = [row["month"] for row in model.observations.indices if row["index"] == name]
        section[name] = {
            **unless(0, added_se=model.weights.adjustments.get((ADDED_SE, name), 0)),
            **unless(0, extra_se=writer.parameter(found.extra_sd) if found.extra_sd else 0),
            **unless(None, ln_q=writer.parameter(found.ln_q) if found.ln_q else None),
            **_index_likelihood(model.observations.surveys[name].error),
            **unless(False, bias_adjusted=found.bias_adjusted, whole_year=any(at != at for at in months)),
        }
    fitted = [name for name in names if model.weights.lambdas.get(("index", name), (1,))[0]]
    return unless(names, fitted_indices=fitted) | unless({}, indices=unless({}, **section))


def _index_likelihood(code: int) -> Tree:
    name = with_code(INDICES, code)
    return {"degrees_of_freedom": code} if name == "student_t" else unless("lognormal", likelihood=name)


def compositions(writer: Writer) -> Tree:
    model = writer.model
    found, tree = model.observations.compositions, {}
    if found.length_bins:
        tree["lengths"] = {
            "bins": bins(found.length_bins),
            **unless(True, split_first_bin=not found.splits_first_bin),
            **_treatments(model, "lengths", LENGTH_MULTIPLIER),
        }
    read = {row["ageing_error"] for kind in ("ages", "size_at_age") for row in found.rows[kind]}
    if read and len(found.age_bins) > 1:
        tree["ages"] = {"bins": bins(found.age_bins), **_treatments(model, "ages", AGE_MULTIPLIER)}
    if multipliers := _multipliers(model, "size_at_age", SIZE_AT_AGE_MULTIPLIER):
        tree["size_at_age"] = {"fleets": multipliers}
    unbiased = [age + 0.5 for age in range(model.layout.max_age + 1)]
    errors = {
        number: {**unless(unbiased, mean=means), "sd": deviations}
        for number, (means, deviations) in enumerate(found.ageing_errors, start=1)
        if number in read
    }
    return tree | unless({}, ageing_errors=errors)


def _sampled(model: Model, kind: str) -> list[str]:
    names = model.observations.compositions.fleets(kind)
    return [fleet.name for fleet in model.layout.fleets if fleet.name in names]


def _multipliers(model: Model, kind: str, factor: int) -> Tree:
    return unless(
        1, **{name: model.weights.adjustments.get((factor, name), 1) for name in _sampled(model, kind)}
    )


def _treatment(found: Treatment) -> Tree:
    return {
        **({"tail_compression": found.tail} if found.tail >= 0 else {}),
        "added_constant": found.constant,
        "min_sample_size": found.smallest_sample,
        **unless(0, combined_bins=found.combined_bins, compressed_bins=found.compressed_bins),
        **unless("multinomial", likelihood=found.likelihood),
    }


def _treatments(model: Model, kind: str, factor: int) -> Tree:
    """What all the fleets share is written once."""
    found = model.observations.compositions.treatments[kind]
    each = {name: _treatment(found[name]) if name in found else {} for name in _sampled(model, kind)}
    first = next(iter(each.values()), {})
    shared = {
        key: value for key, value in first.items() if all(own.get(key) == value for own in each.values())
    }
    fleets = {
        name: {key: value for key, value in own.items() if key not in shared} for name, own in each.items()
    }
    for name, multiplier in _multipliers(model, kind, factor).items():
        fleets[name]["multiplier"] = multiplier
    return shared | unless({}, fleets=unless({}, **fleets))


def lambdas(writer: Writer) -> Tree:
    """Those of data that the model does not have are left out, and so are the zeros of `fitted_indices`."""
    model, tree = writer.model, {}
    present = {
        "index": model.observations.index_names,
        "length": _sampled(model, "lengths"),
        "age": _sampled(model, "ages"),
        "size_at_age": _sampled(model, "size_at_age"),
        "catch": [fleet.name for fleet in model.layout.fisheries],
        "equilibrium_catch": list(model.fishing.initial_f),
    }
    by_fleet: dict[str, Tree] = {}
    for (component, fleet), (value, _) in model.weights.lambdas.items():
        if value == 1 or component == "ballpark" or (component, value) == ("index", 0):
            continue
        if not fleet:
            tree[component] = value
        elif fleet in present[component]:
            by_fleet.setdefault(component, {})[fleet] = value
    if model.fishing.ballpark and model.weights.lambdas.get(("ballpark", ""), (1,))[0]:
        model.folder.lacks(model.fishing.ballpark, "a ballpark F in the last phase (make its year negative)")
    return unless({}, lambdas=tree | unless({}, fleets=by_fleet))
