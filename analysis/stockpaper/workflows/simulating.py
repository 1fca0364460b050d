"""Draw a new assessment's folder from the operating model."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from stockpaper.analyses.simulation import operating_job
from stockpaper.analyses.study import Study
from stockpaper.errors import InputError
from stockpaper.fitting.result import Result
from stockpaper.fitting.simulated_stock.operating import Simulation, simulate
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.truth import Truth
from stockpaper.inputs.writing import table_files, yaml_text

_SERIES = ("spawning_output", "biomass", "recruitment", "depletion", "b_over_bmsy", "f", "f_over_fmsy")
_LABEL = "SIMULATED. `stockpaper simulate` drew these data, and truth.csv holds the stock behind them."


def simulate_folder(study: Study, directory: Path, seed: int | None = None) -> list[Path]:
    """Write simulated data, their truth and the study's settings to a folder that is new or empty."""
    if directory.exists() and (not directory.is_dir() or any(directory.iterdir())):
        raise InputError(f"{directory} is in use, and nothing was written. Name a new or empty folder.")
    files = simulated_files(study, seed)
    try:
        directory.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            with (directory / name).open("x", encoding="utf-8", newline="") as file:
                file.write(text)
    except OSError as error:
        raise InputError(f"{directory} cannot be written ({error.strerror}). Name another folder.") from None
    return [directory / name for name in files]


def simulated_files(study: Study, seed: int | None = None) -> dict[str, str]:
    """Each file's text by its name. The seed is by default that of the `simulation` section."""
    seed = study.settings.simulation.seed if seed is None else seed
    drawn = simulate(operating_job(study), seed)
    if not drawn.catch_taken:
        raise InputError(
            f"With seed {seed} the true stock is too small to give the catch. "
            "Raise `recruitment.ln_r0` under `simulation.parameters` in assessment.yml, or lower the catch."
        )
    settings = yaml_text(_settings(study.settings, seed), _LABEL)
    return {"assessment.yml": settings, **_tables(drawn), **_truth(drawn.truth).files()}


def _tables(drawn: Simulation) -> dict[str, str]:
    indices = drawn.data.indices
    rounded = indices.assign(value=[float(f"{value:.4g}") for value in indices["value"]])
    return table_files(replace(drawn.data, indices=rounded))


def _settings(settings: Settings, seed: int) -> dict:
    tree = settings.model_dump(mode="json", exclude_unset=True, exclude={"tables"})
    if settings.tables.indices.within_a_year == "apart":  # the only one that tidy tables still need
        tree["tables"] = {"indices": {"within_a_year": "apart"}}
    for section, key in (("indices", "standardise"), ("fleets", "raising")):  # these are tables now
        for entry in tree.get(section, {}).values():
            entry.pop(key, None)
    tree["stock"] |= {"simulated": True, "data_source": "the software’s own operating model"}
    tree["simulation"] = tree.get("simulation", {}) | {"seed": seed}
    return {key: tree[key] for key in ("format", "stock")} | tree


def _truth(result: Result) -> Truth:
    single = {
        "parameter": result.parameters,
        "quantity": {name: value.estimate for name, value in result.quantities.items()},
        "index_se": result.tables["index_fit"].groupby("index", sort=False)["se_log"].mean(),
    }
    for kind in ("length", "age"):
        if (fit := result.tables.get(f"{kind}_fit")) is not None:
            samples = fit.drop_duplicates(["fleet", "year", "sample"])
            single[f"{kind}_sample_size"] = samples.groupby("fleet", sort=False)["sample_size"].mean()
    rows: list[tuple[object, ...]] = [
        (kind, name, None, value) for kind, values in single.items() for name, value in values.items()
    ]
    rows += [("series", name, *item) for name in _SERIES for item in result.series[name]["estimate"].items()]
    curves = result.tables["selectivity"]
    own = curves[(curves["mirrors"].fillna("") == "") & (curves["last_year"] == curves["last_year"].max())]
    return Truth(pd.DataFrame(rows, columns=["kind", "name", "year", "value"]), own.round({"selectivity": 6}))
