"""MULTIFAN-CL, as a program whose reports are read: a plot file, with what lies beside it."""

from contextlib import suppress
from functools import cached_property, lru_cache
from math import isnan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.data import Data, tidy
from stockpaper.inputs.mfcl.files import Headed, bare_name, named_in, plot_files
from stockpaper.inputs.mfcl.fisheries import fishery_name
from stockpaper.inputs.mfcl.folder import Folder, read_labels
from stockpaper.inputs.mfcl.par import Par
from stockpaper.inputs.mfcl.plot import Plot
from stockpaper.inputs.outputs import OutputFile, OutputFiles
from stockpaper.inputs.reports.program import Glance, Program
from stockpaper.inputs.settings.output import PLOT
from stockpaper.inputs.settings.run import Window

ALL = "All fisheries"
"""The one fleet of a run that has no catch.rep."""
_CATCH, _LABELS = "catch.rep", "labels.tmp"


def find_plot(source: Path) -> OutputFiles:
    """The plot file comes first."""
    if not source.exists():
        raise InputError(f"{source} does not exist. Give the folder of MULTIFAN-CL's .rep file.")
    folder = Folder.of(source)
    plot = folder.plot()
    pars = (named_in(plot, "output par"), bare_name(plot).removeprefix("plot-").removesuffix(".rep"))
    par = next((name for name in pars if name.endswith(".par") and folder.exactly(name)), pars[0])
    beside = (folder.exactly(name) for name in (par, _CATCH, _LABELS) if name)
    return OutputFiles(tuple(OutputFile.of(bare_name(path), path) for path in (plot, *beside) if path))


class Report:
    """The other files count only if they agree with the plot file: an earlier phase may have left them."""

    def __init__(self, files: OutputFiles) -> None:
        self.files, self.plot = files, Plot(files.files[0].path)
        self.fisheries = [fishery_name(at) for at in range(self.plot.fisheries)]

    @cached_property
    def par(self) -> Par | None:
        path = next((file.path for file in self.files.files[1:] if file.role not in (_CATCH, _LABELS)), None)
        with suppress(InputError):
            if path and (par := Par(path)).ages == self.plot.ages:
                return par
        return None

    @cached_property
    def maturity(self) -> np.ndarray | None:
        plot, maturity = self.plot, self.par.optional("percent maturity") if self.par else np.zeros(0)
        if len(maturity) != plot.ages:
            return None
        spawning = plot.numbers_at_age @ (maturity * plot.numbers("mean weights at age", plot.ages)) / 1000
        return maturity if np.allclose(spawning, plot.spawning, 0.01) else None

    @cached_property
    def window(self) -> Window | None:
        """Of the recent F, and of the stock that the file calls current."""
        plot, flags = self.plot, self.par.age if self.par else None
        if flags and flags[148] > flags[155] and not (flags[148] % plot.periods or flags[155] % plot.periods):
            given = Window(years=(flags[148] - flags[155]) // plot.periods, lag=flags[155] // plot.periods)
            return given if plot.is_current(given) else plot.window
        return plot.window

    @cached_property
    def catch(self) -> pd.DataFrame:
        """The tonnes that the model takes, by year and fishery; or by year alone, under `ALL`."""
        plot, by_fishery = self.plot, {ALL: self.plot.catch}
        with suppress(InputError):
            if path := self.files.path(_CATCH):
                listed = Headed(path).numbers(
                    r"catch by year \(across\) by fishery", plot.fisheries, plot.count
                )
                if np.allclose(listed.sum(0), plot.catch, 0.005, 1e-4 * plot.catch.max()):
                    by_fishery = dict(zip(self.fisheries, listed, strict=True))
        yearly = {name: plot.periods * plot.yearly(values) for name, values in by_fishery.items()}
        return pd.DataFrame(yearly, index=pd.Index(plot.years, name="year"))


@lru_cache(maxsize=2)
def read_report(files: OutputFiles) -> Report:
    return Report(files)


def _glance(files: OutputFiles) -> Glance:
    report = read_report(files)
    plot, path, notes = report.plot, files.files[0].path, []
    if len(others := plot_files(path.parent)) > 1:
        notes.append(
            f"Of the {len(others)} plot files in {path.parent}, {path.name} is read. Give another's path to "
            "read that."
        )
    if ALL in report.catch:
        notes.append(
            f"{path.name} does not give each fishery's catch in tonnes, so the paper shows only their total. "
            f"Put that run's {_CATCH} beside it to show each."
        )
    labels = dict(zip(report.fisheries, read_labels(files.path(_LABELS), plot.fisheries), strict=False))
    if files.path(_LABELS) and not labels:
        notes.append(
            f"{_LABELS} does not have one name for each of the {plot.fisheries} fisheries, so none is used."
        )
    names = report.catch if ALL in report.catch else ()
    fleets = {
        name: {"label": labels[name]} if labels.get(name) else {} for name in (*names, *report.fisheries)
    }
    settings: dict[str, Any] = {"fleets": fleets}
    if window := report.window:
        settings["status"] = dict.fromkeys(("biomass", "fishing"), window.model_dump())
    catch = tidy("catch", report.catch.reset_index().melt("year", var_name="fleet", value_name="catch"))
    return Glance(Data(catch), tuple(notes), settings, plot.spawning[-1].sum(), not isnan(plot.at_msy["msy"]))


MULTIFAN = Program(PLOT, lambda folder: bool(plot_files(folder)), find_plot, _glance, takes_files=True)
