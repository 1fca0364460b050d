"""Read a MULTIFAN-CL model as an assessment. docs/multifan-cl.md lists the flags."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError

from stockpaper.errors import InputError
from stockpaper.inputs.assessment import Assessment
from stockpaper.inputs.mfcl import stock
from stockpaper.inputs.mfcl.files import bare_name, ending_in
from stockpaper.inputs.mfcl.fisheries import fisheries, fishery_name, tables
from stockpaper.inputs.mfcl.flags import unfollowed
from stockpaper.inputs.mfcl.folder import Folder, read_labels
from stockpaper.inputs.mfcl.frq import Lacking, read_frq
from stockpaper.inputs.mfcl.ini import Biology, read_ini
from stockpaper.inputs.mfcl.par import Par, Stored
from stockpaper.inputs.mfcl.plot import Plot
from stockpaper.inputs.mfcl.solution import read_solution
from stockpaper.inputs.mfcl.translation import Translation
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.errors import explain
from stockpaper.inputs.settings.spatial import EFFORT, SPATIAL, WEEKS

__all__ = ["is_mfcl_file", "is_mfcl_folder", "read_mfcl"]
_EITHER_SD = 1066
"""MULTIFAN-CL 2.2.5 changed its SD of length, and kept this version of the .par file."""
_DIAGNOSTICS = {"jitters": 4, "profile_points": 7}
"""Fewer than usual, as each is a fit of thousands of parameters."""


def is_mfcl_folder(path: str | Path) -> bool:
    """Whether the folder has a .frq file."""
    return bool(ending_in(Path(path), ".frq"))


def is_mfcl_file(path: Path) -> bool:
    """Whether it is one of the files by which a run may be named, where a folder has several."""
    own = bare_name(path).endswith((".frq", ".rep")) or (
        bare_name(path).endswith((".par", ".ini")) and is_mfcl_folder(path.parent)
    )
    return own and path.is_file()


def read_mfcl(source: str | Path, *, in_part: bool = False) -> Assessment:
    """The model as an assessment with one run, `base`. `source` is its folder, or one of its files.

    Raises one InputError that lists every flag that it sets and we do not follow. With `in_part` those are
    only warnings, and the model is not MULTIFAN-CL's.
    """
    folder = Folder.of(Path(source))
    par_path = folder.par()
    plot_path = folder.plot_of(par_path)
    frq_path = folder.frq(plot_path)
    frq, par = read_frq(frq_path), Par(par_path)
    made = Translation(Stored(par, frq))
    lacking = [*frq.lacking, *unfollowed(made.stored)]
    if lacking and not in_part:
        raise Lacking(lacking)
    for path in (frq_path, par_path):
        folder.note(path)
    plot = _plot(folder, plot_path, made.stored)
    tree = _settings(folder, made, _start(folder, frq_path, made.stored), plot)
    if made.lacking and not in_part:
        raise Lacking(made.lacking)
    try:
        settings = Settings.model_validate(tree)
    except ValidationError as error:
        raise InputError(explain(error, Settings, f"{par.name}, read as settings")) from None
    solution = read_solution(par, made.estimates, plot, folder.note(folder.exactly("test_plot_output")))
    notes = (*folder.notes, *(f"{option}. We do not follow this." for option in (*lacking, *made.lacking)))
    return Assessment(folder.path, settings, tables(made.stored), folder.digests, notes, solution=solution)


def _plot(folder: Folder, path: Path | None, stored: Stored) -> Plot | None:
    """A report that cannot be read only goes unchecked."""
    try:
        plot = Plot(path) if path else None
    except InputError as error:
        folder.notes.append(f"{error} So our results are not checked against it.")
        return None
    if plot and (plot.years, plot.regions) != (stored.years, stored.regions):
        folder.notes.append(
            f"{plot.name} is of other years or regions, so our results are not checked against it."
        )
        return None
    folder.note(path)
    return plot


def _start(folder: Folder, frq: Path, stored: Stored) -> Biology:
    if path := folder.note(folder.ini(frq)):
        return read_ini(path, stored.frq, stored.par.ages)
    folder.notes.append(
        f"{frq.name} has no .ini file of its own, so the search starts from the .par file's biology."
    )
    return stored.biology


def _sd_by_age(folder: Folder, par: Par, plot: Plot | None) -> bool:
    if par.parest[34] or par.version != _EITHER_SD:
        return bool(par.parest[34]) or par.version < _EITHER_SD
    if plot and plot.version.replace(".", "").isdecimal():
        return [*map(int, plot.version.split("."))] < [2, 2, 5]
    folder.notes.append(
        f"{par.name} does not say whether it is from before MULTIFAN-CL 2.2.5, which changed the SD of "
        "length at age. It is taken to be later; if it is not, set parest flag 34 to 1."
    )
    return False


def _settings(folder: Folder, made: Translation, start: Biology, plot: Plot | None) -> dict[str, Any]:
    stored, frq = made.stored, made.stored.frq
    blocks = folder.exactly("selblocks.dat") if any(flags[71] for flags in stored.fish) else None
    model = {
        "ages": stored.par.ages,
        "periods": frq.periods,
        "regions": {f"{at}": area for at, area in enumerate(frq.areas, 1)},
        **{f"{measure}_bins": bins.model_dump() for measure, bins in frq.bins.items()},
        **stock.life(made, start, _sd_by_age(folder, stored.par, plot)),
        **({"movement": stock.movement(made, start)} if stored.regions > 1 else {}),
        "recruitment": stock.recruitment(made, start),
        "initial": stock.initial(made),
        **fisheries(made, folder.note(blocks)),
    }
    model["fixed"] = made.fixed
    # The effort deviations follow from the rest and the catch.
    restart = {name: value for name, value in made.estimates.items() if not name.startswith(EFFORT)}
    model["estimation"] = {"restart_from": restart if stored.par.objective is not None else {}}
    _check_calendar(made)
    labels, window = read_labels(folder.note(folder.exactly("labels.tmp")), stored.fisheries), _window(made)
    return {
        "format": 1,
        "stock": {"name": folder.path.resolve().name or "stock"},
        "fleets": {
            fishery_name(at): {"label": labels[at]} if labels else {} for at in range(stored.fisheries)
        },
        "status": {"biomass": window, "fishing": window},
        SPATIAL: {key: value for key, value in model.items() if value != {}},
        "runs": {"base": {"model": SPATIAL, "reference": True}},
        "diagnostics": _DIAGNOSTICS,
    }


def _window(made: Translation) -> dict[str, int]:
    flags, periods = made.stored.par.age, made.stored.frq.periods
    first = flags[148] or periods
    last = min(flags[155], first - 1)
    for number, value in ((148, first), (155, last)):
        if value % periods:
            made.refuse("age", number, "a recent F that is not of whole years")
    return {"years": max((first - last) // periods, 1), "lag": last // periods}


def _check_calendar(made: Translation) -> None:
    """MULTIFAN-CL counts its periods from the first record, and we from the first of January."""
    frq, flags = made.stored.frq, made.stored.par.age
    if (flags[57] or 1) != frq.periods:
        made.refuse("age", 57, f"other recruitments a year than the {frq.periods} of {frq.name}")
    dates = WEEKS * (frq.records["year"] - made.stored.years[0]) + frq.records["week"]
    moving = frq.movement_weeks if made.stored.regions > 1 else []
    first, last, length = int(dates.min()), int(dates.max()), WEEKS // frq.periods
    weeks = {*frq.records["week"], *moving}
    shifted = any((frq.periods * (week - first) + first) // WEEKS != week // length for week in weeks)
    short = last % WEEKS // length < frq.periods - 1 or any(
        not first <= week <= last % WEEKS for week in moving
    )
    if shifted or short:
        made.lacking.append(
            f"{frq.name}: a first or last year that is partial, or periods that are not the calendar's"
        )
