"""What Stock Synthesis found for the model, if its output lies in the folder."""

from math import exp, isclose
from pathlib import Path

from stockpaper.errors import InputError
from stockpaper.inputs.settings.age_parameters import deviation_name
from stockpaper.inputs.solution import Solution
from stockpaper.inputs.ss3.f_parameters import saved_f
from stockpaper.inputs.ss3.model import Model
from stockpaper.inputs.ss3.par import Par, par_files, parse_par
from stockpaper.inputs.ss3.parameters import Parameter, Walk
from stockpaper.inputs.ss3.report import Report
from stockpaper.inputs.ss3.tokens import Folder
from stockpaper.inputs.ss3.translate.constants import idle_penalties
from stockpaper.inputs.ss3.translate.fishing import ln_f
from stockpaper.inputs.ss3.translate.parameters import Writer
from stockpaper.inputs.ss3.translate.places import equilibrium_fault

_UNCHECKED = "So our results are not checked against Stock Synthesis's."
_F_DENOMINATORS = {1: ("annf_spr",), 2: ("annf_msy",), 3: ("annf_btgt", "annf_f01")}
_QUANTITIES = {"msy": "dead_catch_msy", "ssb_msy": "ssb_msy"}


def read_solution(writer: Writer) -> tuple[Solution | None, list[str]]:
    """And warnings. Output that is damaged, or of another model, never stops a fit."""
    model, report = writer.model, writer.report
    if not (pars := par_files(model.folder.path)):
        return None, [f"There is no .par file beside {report.name}. {_UNCHECKED}"] if report else []
    try:
        par = _matching(model.folder.path, pars, report)
        values, deviations = _values(model, par), _deviations(model, par)
        walks, rates = _walks(model, par), _rates(model, par)
    except InputError as error:
        return None, [f"{error.problems[0]} {_UNCHECKED}"]
    notes = []
    total = report.likelihood["total"] if report else 0
    if report and par.objective and not isclose(total, par.objective, rel_tol=1e-5, abs_tol=0.01):
        notes.append(
            f"{par.name} has the objective {par.objective:g}, but {report.name} has {total:g}, so they are "
            f"of different runs. Only {par.name} is checked; run Stock Synthesis again for a full check."
        )
        report = None
    estimates = {name: values[line] for name, line in writer.estimated.items()}
    estimates |= {deviation_name(year): deviations[year] for year in writer.estimated_years}
    for walk, name in writer.walks.items():
        own = walks[walk].items() if walk.phase > 0 else ()
        estimates |= {f"{name}.{year}": value for year, value in own if year >= model.layout.years[0]}
    estimates |= rates
    idle, doubts = idle_penalties(writer, values, deviations, walks), _doubts(writer, par, values)
    if report is None:
        return Solution("Stock Synthesis", None, estimates, par.objective, idle=idle, doubts=doubts), notes
    likelihood = {name: value for name, value in report.likelihood.items() if name != "total"}
    quantities = {
        name: report.derived[key] for name, key in _QUANTITIES.items() if report.derived.get(key, 0) > 0
    }
    series = {"spawning_output": _series(report, "ssb", model), "f_over_fmsy": _f_over_fmsy(report, model)}
    found = (report.likelihood["total"], likelihood, quantities, series, idle, doubts)
    return Solution("Stock Synthesis", report.version, estimates, *found, equilibrium_fault(model)), []


def _matching(folder: Path, paths: list[Path], report: Report | None) -> Par:
    """Of several, the one that the report came from: a newer version leaves an older one's file behind."""
    apart = Folder(folder)  # so that the output does not count among the model's files
    pars = [parse_par(*apart.read(path.name)) for path in paths]
    if report is None:
        return pars[0]
    return min(pars, key=lambda par: abs((par.objective or 1e30) - report.likelihood["total"]))


def _values(model: Model, par: Par) -> dict[Parameter, float]:
    values: dict[Parameter, float] = {}
    for group in dict.fromkeys(line.group for line in model.parameters):
        lines, found = [line for line in model.parameters if line.group == group], par.values(group)
        if len(found) != len(lines):
            raise InputError(
                f"{par.name} is not of this model: it has {len(found)} values for the {len(lines)} "
                f"parameters from {lines[0].place}."
            )
        values |= zip(lines, found, strict=True)
    return values


def _deviations(model: Model, par: Par) -> dict[int, float]:
    """By year, with those of the forecast."""
    found = model.recruitment.deviations
    if found is None:
        return {}
    values: dict[int, float] = {}
    for group, years in (("recdevearly", found.early), ("recdev", found.main)):
        if years and len(par.values(group)) != len(years):
            raise InputError(
                f"{par.name} is not of this model: it has {len(par.values(group))} recruitment deviations "
                f"for {years[0]}–{years[-1]}."
            )
        values |= zip(years, par.values(group), strict=False)
    late = dict.fromkeys(range(found.main.stop, model.layout.years.stop), 0.0)
    return values | late | dict(enumerate(par.values("fcastrecruitments"), start=found.main.stop))


def _walks(model: Model, par: Par) -> dict[Walk, dict[int, float]]:
    found: dict[Walk, dict[int, float]] = {}
    for group in dict.fromkeys(walk.group for walk in model.walks):
        walks, values = [walk for walk in model.walks if walk.group == group], iter(par.values(group))
        if (count := len(par.values(group))) != sum(len(walk.years) for walk in walks):
            raise InputError(
                f"{par.name} is not of this model: it has {count} yearly deviations of parameters."
            )
        found |= {walk: walk.read(values) for walk in walks}
    return found


def _rates(model: Model, par: Par) -> dict[str, float]:
    """The logs of the F parameters that are estimated."""
    found = model.fishing.parameters
    values = saved_f(par.values("frate"), model.layout, model.observations, found.cells)
    if found.cells and not values:
        raise InputError(f"{par.name} is not of this model: it has {len(par.values('frate'))} values of F.")
    return ln_f(model.layout, {cell: values[cell] for cell in found.cells if cell not in found.fixed})


def _doubts(writer: Writer, par: Par, values: dict[Parameter, float]) -> tuple[str, ...]:
    return tuple(
        f"{line.place} fixes a parameter at {line.value:g}, but {par.name} has {values[line]:g}."
        for line in writer.model.parameters
        if line in writer.written
        and not line.estimated
        and not isclose(line.value, values[line], rel_tol=1e-5, abs_tol=1e-9)
    )[:3]


def _series(report: Report, prefix: str, model: Model) -> dict[int, float]:
    labels = {year: f"{prefix}_{year}" for year in model.layout.years}
    return {year: report.derived[label] for year, label in labels.items() if label in report.derived}


def _f_over_fmsy(report: Report, model: Model) -> dict[int, float]:
    """The starter's basis says what the report's F was divided by. A fraction in it asks for logs, and a
    basis above 10 for means over years, which cannot be undone."""
    basis, derived = model.layout.starter.f_basis, report.derived
    divisor = next((derived[key] for key in _F_DENOMINATORS.get(int(basis), ()) if key in derived), None)
    if basis >= 4 or not derived.get("annf_msy", 0) > 0 or (basis >= 1 and not divisor):
        return {}
    scale = (divisor or 1) / derived["annf_msy"]
    return {year: scale * (exp(f) if basis % 1 else f) for year, f in _series(report, "f", model).items()}
