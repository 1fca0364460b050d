"""Spell out every run that the settings ask for: named runs, sensitivities and grid cells."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import product
from math import prod
from typing import Any, Literal

from stockpaper.errors import InputError
from stockpaper.fitting.kinds import kind_of
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.plan import Change, Grid, Run
from stockpaper.inputs.settings.run import MODELS

MAX_RUNS = 50_000
DEFAULT_NAMES = {model: kind_of(model).default_run for model in MODELS}


@dataclass(frozen=True)
class PlannedRun:
    id: str
    model: str
    overrides: tuple[tuple[str, Any], ...] = ()
    """Applied in order, those of its base first."""
    kind: Literal["run", "sensitivity", "cell"] = "run"
    reference: bool = False
    listed: bool = True
    label: str | None = None
    group: str | None = None
    base: str | None = None
    family: str | None = None
    """The set of sensitivities, or the grid, that it belongs to."""
    change: str | None = None
    """A sensitivity's name within its set."""
    options: dict[str, str] = field(default_factory=dict)
    """A grid cell's option on each axis."""
    weight: float = 1.0
    """A grid cell's weight; those of a grid add to one."""

    def changed(self, name: str, changes: Iterable[Change], **fields: Any) -> "PlannedRun":
        added = tuple(item for change in changes for item in change.set.items())
        return PlannedRun(name, self.model, self.overrides + added, base=self.id, **fields)


def unknown_run(name: str, known: Iterable[str], where: str) -> InputError:
    names = list(known)
    nearest = get_close_matches(name, names, n=1)
    mend = f"Did you mean {nearest[0]!r}?" if nearest else f"The first runs are {', '.join(names[:8])}."
    return InputError(f"{where}: there is no run named {name!r}. {mend}")


def plan_runs(settings: Settings) -> dict[str, PlannedRun]:
    """Every run but the ensembles, by name, in the order of the settings."""
    _check_size(settings)
    plan = _named_runs(settings)

    def find(name: str, where: str) -> PlannedRun:
        if name not in plan:
            raise unknown_run(name, plan, f"assessment.yml, {where}")
        return plan[name]

    def add(run: PlannedRun) -> None:
        if run.id in plan:
            raise InputError(f"assessment.yml: two runs are named {run.id!r}. Rename one of them.")
        plan[run.id] = run

    for family, group in settings.sensitivities.items():
        for (prefix, base), (name, change) in product(group.bases.items(), group.changes.items()):
            about = {"label": change.label, "group": change.group, "family": family, "change": name}
            parent = find(base, f"sensitivities.{family}.bases")
            add(parent.changed(f"{prefix}_{name}", [change], kind="sensitivity", **about))
    for family, grid in settings.grids.items():
        for cell in _cells(family, grid, find(grid.base, f"grids.{family}.base")):
            add(cell)
    for name, ensemble in settings.ensembles.items():
        if name in plan:
            raise InputError(f"assessment.yml: a run and an ensemble are both named {name!r}. Rename one.")
        for member in ensemble.members:
            if not (kind := kind_of(find(member, f"ensembles.{name}.members").model)).sampled:
                raise InputError(
                    f"assessment.yml, ensembles.{name}.members: {member!r} is not a production run. "
                    f"Put runs of the {kind.title} in a grid, whose options take weights."
                )
    for name in settings.diagnostics.runs or ():
        if name in settings.ensembles:
            raise InputError(f"assessment.yml, diagnostics.runs: {name!r} is an ensemble. Name its members.")
        if not kind_of(find(name, "diagnostics.runs").model).program and settings.diagnostics.peel_folders(
            name
        ):
            raise InputError(
                f"assessment.yml, diagnostics.runs.{name}.peel_folders: the peels of {name} are fitted, and "
                "have no reports to read. Remove it."
            )
    return plan


def _check_size(settings: Settings) -> None:
    count = len(settings.runs)
    count += sum(len(group.bases) * len(group.changes) for group in settings.sensitivities.values())
    count += sum(prod(len(axis.options) for axis in grid.axes.values()) for grid in settings.grids.values())
    if count > MAX_RUNS:
        raise InputError(
            f"assessment.yml asks for {count:,} runs, and the limit is {MAX_RUNS:,}. "
            "Take axes or options out of its grids."
        )


def _named_runs(settings: Settings) -> dict[str, PlannedRun]:
    models = [model for model in MODELS if getattr(settings, model) is not None]
    if not models and settings.cpue_models() and not settings.runs:
        return {}
    if not models:
        sections = " or ".join(f"`{model}`" for model in MODELS if not kind_of(model).program)
        raise InputError(f"assessment.yml has no model. Add a section for one: {sections}.")
    runs = settings.runs or {DEFAULT_NAMES[model]: Run(model=model, reference=True) for model in models}
    plan = {}
    for name, run in runs.items():
        lineage = _lineage(name, runs)
        named = {runs[step].model for step in lineage} - {None} or set(models)
        model = next(iter(named))
        if len(named) > 1 or model not in models:
            raise InputError(
                f"assessment.yml, runs.{name}: set `model` to one that has a section "
                f"({' or '.join(models)}), the same as that of its `base`."
            )
        overrides = tuple(item for step in reversed(lineage) for item in runs[step].set.items())
        about = run.model_dump(include={"reference", "listed", "label", "group", "base"})
        plan[name] = PlannedRun(name, str(model), overrides, **about)
    return plan


def _lineage(name: str, runs: dict[str, Run]) -> list[str]:
    """The run, its base, that run's base, and so on."""
    lineage = [name]
    while (base := runs[lineage[-1]].base) is not None:
        where = f"assessment.yml, runs.{lineage[-1]}.base"
        if base not in runs:
            raise unknown_run(base, runs, where)
        if base in lineage:
            raise InputError(f"{where}: {' → '.join([*lineage, base])} is a circle. Remove one `base`.")
        lineage.append(base)
    return lineage


def _cells(family: str, grid: Grid, base: PlannedRun) -> Iterator[PlannedRun]:
    total = prod(sum(option.weight for option in axis.options.values()) for axis in grid.axes.values())
    if grid.folders and not kind_of(base.model).program:
        raise InputError(
            f"assessment.yml, grids.{family}.folders: the cells of {base.id} are fitted, and have no "
            "reports to read. Remove `folders`."
        )
    search = Change(set=dict(kind_of(base.model).to_find_the_best) if grid.optimum == "best" else {})
    for cell in product(*(axis.options.items() for axis in grid.axes.values())):
        names, options = zip(*cell, strict=True)
        chosen = dict(zip(grid.axes, names, strict=True))
        place = Change(set={f"{base.model}.folder": grid.folder_of(chosen)} if grid.folders else {})
        yield base.changed(
            "/".join([family, *names]),
            [search, *options, place],
            kind="cell",
            family=family,
            options=chosen,
            weight=prod(option.weight for option in options) / total,
        )
