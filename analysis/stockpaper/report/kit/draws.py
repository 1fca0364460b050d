"""Posterior draws as netCDF files in ArviZ's layout, which `arviz.from_netcdf` opens."""

import io
import re
from collections.abc import Mapping

import numpy as np

from stockpaper import __version__
from stockpaper.analyses.study import Study
from stockpaper.filenames import Names
from stockpaper.fitting.result import Result
from stockpaper.report.kit import exports

_GROUPS = {
    "prior": "prior",
    "series": "predictions",
    "projection": "predictions",
    "predictive": "posterior_predictive",
}


def export_draws(study: Study) -> None:
    """In a render, write a file for each named run and ensemble that was sampled and converged."""
    runs = [run for run in study.run_ids if run not in study.plan or study.plan[run].kind == "run"]
    results = {run: fit for run, fit in study.results(runs).items() if fit.converged and len(fit.draws)}
    if not results or (folder := exports.folder("draws")) is None:
        return
    stock = study.settings.stock
    about: dict[str, str | int] = {"stock": stock.name, "simulated_data": int(stock.simulated)}
    names = Names()
    for run, result in results.items():
        name = names.of(run, re.sub(r"[^\w-]", "_", run)[:100])
        exports.write(folder / f"{name}.nc", netcdf(result, about, yearly=run in study.reference_ids))


def netcdf(result: Result, about: Mapping[str, str | int] | None = None, yearly: bool = True) -> bytes:
    """The groups are `posterior` and `prior`; and, if `yearly`, the thinned draws by year in `predictions`
    (series and projections) and `posterior_predictive`.
    """
    import h5netcdf

    groups: dict[str, dict[str, np.ndarray]] = {}
    for key in result.draws:
        kind, _, name = key.partition("/")
        title = _GROUPS[kind] if name and kind in _GROUPS else "posterior"
        if yearly or title in ("posterior", "prior"):
            name = key if title == "posterior" or kind == "projection" else name
            groups.setdefault(title, {})[name.replace("/", "_")] = np.atleast_2d(result.draws[key])
    years = result.series["b_over_bmsy"].index.to_numpy()
    stream = io.BytesIO()
    with h5netcdf.File(stream, "w") as file:
        for title, variables in groups.items():
            group = file.create_group(title)
            group.attrs.update({"run": result.id, "inference_library": "stockpaper", **(about or {})})
            group.attrs["inference_library_version"] = __version__
            for name, values in variables.items():
                axes = {"chain": np.arange(values.shape[0]), "draw": np.arange(values.shape[1])}
                if values.ndim == 3 and name.startswith("projection_"):
                    axes["projection_year"] = years[-1] + 1 + np.arange(values.shape[2])
                elif values.ndim == 3:
                    axes["year"] = years
                for axis, labels in axes.items():
                    if axis not in group.dimensions:
                        group.dimensions[axis] = len(labels)
                        group.create_variable(axis, (axis,), data=labels)
                group.create_variable(name, tuple(axes), data=values)
    return stream.getvalue()
