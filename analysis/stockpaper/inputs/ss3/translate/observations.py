"""How indices and compositions are fitted and weighted."""

from stockpaper.forms.likelihoods import INDICES, with_code
from stockpaper.inputs.ss3.compositions import Treatment
from stockpaper.inputs.ss3.fishing import (
    ADDED_SE,
    AGE_MULTIPLIER,
    LENGTH_MULTIPLIER,
    SIZE_AT_AGE_MULTIPLIER,
    SIZE_FREQUENCY_MULTIPLIER,
)
from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.selectivity import OLD_INDEX_PATTERNS
from stockpaper.inputs.ss3.translate.parameters import Tree, Writer, unless

_MEASURES = {
    2: "effort",
    30: "spawning_output",
    31: "recruitment_factor",
    32: "spawning_times_factor",
    33: "recruitment",
    34: "depletion",
    36: "recruitment_deviation",
}


def bins(edges: list[float]) -> Tree | list[float]:
    width = round(edges[1] - edges[0], 9)
    even = all(edge == round(edges[0] + width * step, 9) for step, edge in enumerate(edges))
    return {"first": edges[0], "last": edges[-1], "width": width} if even else edges


def sampled_lengths(model: Model) -> Tree:
    """In 3.24 every sample sees the lengths of its season's middle."""
    times = model.observations.sampler.key_times
    section = {name: "mid_year" for name in times if any(time != usual for time, usual in times[name])}
    return unless({}, sampled_lengths=section)


def indices(writer: Writer) -> Tree:
    model, section = writer.model, {}
    names = model.observations.index_names
    whole_year = {row["index"] for row in model.observations.indices if row["month"] != row["month"]}
    for name in names:
        found = model.catchability[name]
        lines = {"extra_se": found.extra_sd, "offset": found.offset, "power": found.power}
        section[name] = {
            **unless("selected", measures=measures(model, name)),
            **unless(0, added_se=model.weights.adjustments.get((ADDED_SE, name), 0)),
            **unless(0, **{key: writer.parameter(line) for key, line in lines.items() if line}),
            **unless(
                None, ln_q=writer.parameter(found.ln_q) if found.ln_q else None, catchability_of=found.mirrors
            ),
            **_index_likelihood(model, model.observations.surveys[name].error),
            **unless(False, bias_adjusted=found.bias_adjusted, whole_year=name in whole_year),
        }
        if found.mirrors and found.mirrors not in names:
            writer.folder.lacks(found.place, "a mirror of the catchability of an index with no values")
    fitted = [name for name in names if model.weights.lambdas.get(("index", name), (1,))[0]]
    return unless(names, fitted_indices=fitted) | unless({}, indices=unless({}, **section))


def measures(model: Model, name: str) -> str:
    """What a fleet's index is of, as the settings say it."""
    survey = model.observations.surveys.get(name)
    pattern = next(curve.pattern for curve in model.selectivity if curve.fleet.name == name)
    return _MEASURES.get(
        pattern if pattern in OLD_INDEX_PATTERNS else survey.units if survey else 0, "selected"
    )


def _index_likelihood(model: Model, code: int) -> Tree:
    name = "lognormal_mean" if code == 1 and not model.layout.old_format else with_code(INDICES, code)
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
    methods = {name: _size_frequency(model, name, fleets) for name, fleets in found.method_fleets.items()}
    numbers = {found.methods[name].treatment.dispersion for name in methods}
    numbers |= {
        own[name].dispersion
        for kind, own in found.treatments.items()
        for name in _sampled(model, kind)
        if name in own
    }
    dispersions = {
        _dispersion(number): writer.parameter(model.dispersions[number]) for number in sorted(numbers - {0})
    }
    return tree | unless({}, ageing_errors=errors, size_frequencies=methods, dispersions=dispersions)


def _dispersion(number: int) -> str:
    return f"dispersion_{number}"


def _size_frequency(model: Model, name: str, fleets: list[str]) -> Tree:
    method, weights = model.observations.compositions.methods[name], model.weights
    multipliers = {fleet: weights.adjustments.get((SIZE_FREQUENCY_MULTIPLIER, fleet), 1) for fleet in fleets}
    return {
        "bins": bins(method.bins),
        "units": ("kg", "lb", "cm", "in")[method.scale - 1],
        **unless("numbers", counts="weight" if method.by_weight else "numbers"),
        "includes_smaller": method.includes_smaller,
        "as_stock_synthesis": True,
        **_treatment(method.treatment) | {"min_sample_size": 0},
        **unless(
            {},
            fleets={fleet: {"multiplier": value} for fleet, value in multipliers.items() if value != 1},
            lambdas=unless(1, **{fleet: weights.lambdas.get((name, fleet), (1,))[0] for fleet in fleets}),
        ),
    }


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
        **({"dispersion": _dispersion(found.dispersion)} if found.dispersion else {}),
    }


def _treatments(model: Model, kind: str, factor: int) -> Tree:
    """What all the fleets share is written once."""
    found = model.observations.compositions.treatments[kind]
    each = {name: _treatment(found[name]) if name in found else {} for name in _sampled(model, kind)}
    for own in each.values() if kind == "lengths" else ():
        own |= {"min_sample_size": 0} if "dispersion" in own else {}  # Stock Synthesis then applies none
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


def ballpark_counts(model: Model) -> bool:
    """Whether there is a ballpark F in the last phase."""
    return bool(model.fishing.ballpark and model.weights.lambdas.get(("ballpark", ""), (1,))[0])


def lambdas(writer: Writer) -> Tree:
    """Those of data that the model does not have are left out, and so are the zeros of `fitted_indices`."""
    model, tree = writer.model, {}
    present = {
        "index": model.observations.index_names,
        "length": _sampled(model, "lengths"),
        "age": _sampled(model, "ages"),
        "size_at_age": _sampled(model, "size_at_age"),
        "catch": [fleet.name for fleet in model.layout.fisheries],
        "equilibrium_catch": [*model.fishing.initial_f, *(name for _, name in model.fishing.later_initial_f)],
        "discard": [row["fleet"] for row in model.observations.discards.rows],
        "mean_size": [row["fleet"] for row in model.observations.discards.mean_sizes],
    }
    absent = {"ballpark": not ballpark_counts(model), "parameter_deviations": not writer.walks}
    by_fleet: dict[str, Tree] = {}
    for (component, fleet), (value, _) in model.weights.lambdas.items():
        if value == 1 or (component, value) == ("index", 0) or absent.get(component):
            continue
        if not fleet:
            tree[component] = value
        elif fleet in present.get(component, ()):
            by_fleet.setdefault(component, {})[fleet] = value
    return unless({}, lambdas=tree | unless({}, fleets=by_fleet))
