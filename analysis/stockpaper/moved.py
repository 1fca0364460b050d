"""Where released modules and names live now, and the hook that keeps their old paths working.

An old path gives the very same module or object as the new one. The package itself uses only the new ones.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

MOVED = {
    # A module, or a package with all that it holds.
    "fitting.production.summaries": "fitting.draws",
    "report.age_methods": "report.methods.age_structured",
    "report.back_projection": "report.results.back_projection",
    "report.bias_check": "report.diagnostics.bias_check",
    "report.biology": "report.methods.biology",
    "report.calendar": "report.kit.calendar",
    "report.catch": "report.data.catch",
    "report.cautions": "report.kit.cautions",
    "report.changes": "report.comparisons.changes",
    "report.comparison": "report.comparisons.frames",
    "report.coverage": "report.data.coverage",
    "report.draws": "report.kit.draws",
    "report.dynamics": "report.results.dynamics",
    "report.elements": "report.kit.elements",
    "report.estimates": "report.results.estimates",
    "report.exports": "report.kit.exports",
    "report.fingerprint": "report.kit.fingerprint",
    "report.fonts": "report.kit.fonts",
    "report.grid": "report.results.grid",
    "report.indices": "report.data.indices",
    "report.kobe": "report.results.kobe",
    "report.life_history": "report.methods.life_history",
    "report.limitations": "report.overview.limitations",
    "report.paper": "report.kit.paper",
    "report.posteriors": "report.results.posteriors",
    "report.production_methods": "report.methods.production",
    "report.projections": "report.advice.projections",
    "report.published": "report.comparisons.published",
    "report.readings": "report.data.readings",
    "report.rerun": "report.methods.rerun",
    "report.sampling": "report.diagnostics.sampling",
    "report.scalars": "report.kit.scalars",
    "report.scale": "report.comparisons.scale",
    "report.sections": "report.overview.sections",
    "report.sensitivities": "report.results.sensitivities",
    "report.status": "report.advice.status",
    "report.style": "report.kit.style",
    "report.terms": "report.kit.terms",
    "report.text": "report.kit.text",
    "report.trajectories": "report.results.trajectories",
    "report.truth": "report.comparisons.truth",
    "report.words": "report.kit.words",
    "runs.age_structured": "fitting.age_structured",
    "runs.back_projection": "analyses.back_projection",
    "runs.bridge": "analyses.bridge",
    "runs.ensemble": "analyses.ensemble",
    "runs.job": "fitting.job",
    "runs.life_history": "analyses.life_history",
    "runs.production": "fitting.production",
    "runs.result": "fitting.result",
    "runs.simulated_stock": "fitting.simulated_stock",
    "runs.simulation": "analyses.simulation",
    "runs.study": "analyses.study",
    "runs.weighting": "fitting.weighting",
    # One name. Before the colon stands the present path of the module that it left.
    "analyses.simulation:CATCH_TOLERANCE": "fitting.simulated_stock.operating:CATCH_TOLERANCE",
    "analyses.simulation:DEVIATIONS": "inputs.settings.age_parameters:DEVIATIONS",
    "analyses.simulation:Simulation": "fitting.simulated_stock.operating:Simulation",
    "analyses.simulation:draw_counts": "fitting.simulated_stock.operating:draw_counts",
    "analyses.simulation:simulate": "fitting.simulated_stock.operating:simulate",
    "analyses.study:check_jobs": "fitting.dispatch:check_jobs",
    "diagnostics.refits:LN_R0": "inputs.settings.age_parameters:SCALE",
    "fitting.age_structured.assembly.gears:Shaped": "inputs.settings.age_selectivity:Shaped",
    "fitting.age_structured.deviations:PREFIX": "inputs.settings.age_parameters:DEVIATIONS",
    "fitting.age_structured.deviations:deviation_name": "inputs.settings.age_parameters:deviation_name",
    "fitting.age_structured.space:SCALE": "inputs.settings.age_parameters:SCALE",
    "fitting.production.outputs:projection_table": "fitting.draws:projection_table",
    "fitting.age_structured.summary:RATIOS": "workflows.frozen.editions:RATIOS",
    "fitting.age_structured.summary:PAIRS": "fitting.intervals:PAIRS",
    "fitting.age_structured.summary:SIGNED": "fitting.intervals:SIGNED",
    "fitting.age_structured.summary:limits": "fitting.intervals:limits",
    "fitting.job:run_job": "fitting.dispatch:run_job",
    "inputs.assessment:carried_catch": "inputs.selection:carried_catch",
    "inputs.assessment:load_assessment": "inputs.loading:load_assessment",
    "inputs.assessment:select_data": "inputs.selection:select_data",
    "inputs.settings.plan:ModelKind": "inputs.settings.run:ModelKind",
    "inputs.ss3.translate.biology:recruitment": "inputs.ss3.translate.recruitment:recruitment",
    "models.age_structured.dynamics:stock_and_start": "models.age_structured.start:stock_and_start",
    "report.data.indices:fitted_by": "report.kit.fitted_indices:fitted_by",
    "report.data.indices:names": "report.kit.fitted_indices:names",
    "report.diagnostics.common:diagnoses": "report.kit.evidence:diagnoses",
    "report.results.grid:FittedGrid": "report.kit.grids:FittedGrid",
    "report.results.grid:fitted_grids": "report.kit.grids:fitted_grids",
    "report.results.trajectories:stock_axis": "report.kit.axes:stock_axis",
    "report.results.trajectories:stock_units": "report.kit.axes:stock_units",
    "runs.schedule:shape": "fitting.job:shape",
}

_ROOT = "stockpaper."
_HOSTS = {old.partition(":")[0] if ":" in old else old.rpartition(".")[0] for old in MOVED}
"""The modules that something has left."""


def present_path(module: str) -> str:
    """Both paths leave out the `stockpaper.` at the start."""
    parts = module.split(".")
    for length in range(len(parts), 0, -1):
        if new := MOVED.get(".".join(parts[:length])):
            return ".".join([new, *parts[length:]])
    return module


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_ROOT):
            return None
        module = name.removeprefix(_ROOT)
        if (new := present_path(module)) != module:
            found = find_spec(_ROOT + new)
            if found is None:
                return None
            is_package = found.submodule_search_locations is not None
            return ModuleSpec(name, _Alias(found.name), origin=found.origin, is_package=is_package)
        spec = PathFinder.find_spec(name, path) if module in _HOSTS else None
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Forwarding(name, spec.origin)
        return spec


class _Alias(Loader):
    def __init__(self, new: str) -> None:
        self.new = new

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.new)


class _Forwarding(SourceFileLoader):
    """Loads a module as usual, and has it look in the table for a name that it lacks."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        here = module.__name__.removeprefix(_ROOT)

        def forward(name: str) -> Any:
            if name == "__all__":  # for `import *`
                left = [old.removeprefix(f"{here}:") for old in MOVED if old.startswith(f"{here}:")]
                return [*(own for own in vars(module) if not own.startswith("_")), *left]
            if new := MOVED.get(f"{here}:{name}") or MOVED.get(f"{here}.{name}"):
                path, _, attribute = new.partition(":")
                found = import_module(_ROOT + path)
                return getattr(found, attribute) if attribute else found
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = forward
