"""Each piece of work that has a target."""

import json
import re
import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import click

from benchmarks import logbooks, real_models, stocks
from benchmarks.measure import ROOT, Scratch, Usage

FIXED, LENGTHS = "np-blue-shark-fixed", "np-blue-shark-lengths"
SS3_BASELINES = {FIXED: 83.0, LENGTHS: 202.0}
"""CPU seconds of an optimised build of Stock Synthesis 3.30, fit and Hessian, on docs/speed.md's machine."""
_REPEATS = 5


class Row(NamedTuple):
    work: str
    measured: str
    peer: str
    target: str
    met: bool | None


@dataclass
class Bench:
    folder: Path
    reference: Path
    ss3: Path | None
    models: tuple[str, ...] = ()
    """The real models to time; all, if there are none."""
    _ss3_seconds: dict[str, float] = field(default_factory=dict)

    def scratch(self) -> Scratch:
        """A new folder, with empty caches."""
        folder = self.folder / str(len(list(self.folder.iterdir())))
        folder.mkdir()
        return Scratch(folder)

    def model(self, name: str) -> Path:
        folder = self.reference / "ss3" / name
        if not folder.is_dir():
            raise FileNotFoundError(folder)
        return folder

    def peer(self, name: str) -> tuple[float, str]:
        """Stock Synthesis's CPU seconds for a model, and how they are known."""
        if self.ss3 is None:
            return SS3_BASELINES[name], f"SS3, {SS3_BASELINES[name]:.0f} CPU s (baseline)"
        if name not in self._ss3_seconds:
            scratch = self.scratch()
            for file in self.model(name).glob("*.ss"):
                shutil.copyfile(file, scratch.folder / file.name)
            seconds = scratch.run([self.ss3]).cpu
            if not (scratch.folder / "Report.sso").is_file():
                raise click.ClickException(f"{self.ss3} wrote no Report.sso. Is it Stock Synthesis 3.30?")
            self._ss3_seconds[name] = seconds
        return self._ss3_seconds[name], f"SS3, {self._ss3_seconds[name]:.0f} CPU s (timed now)"


def _repeat(scratch: Scratch, source: Path, run: str, times: int) -> tuple[list[dict[str, Any]], Usage]:
    usage = scratch.run([sys.executable, "-m", "benchmarks.repeat", source, run, "--times", times])
    fits = json.loads(usage.output)
    if not all(fit["converged"] for fit in fits):
        raise click.ClickException(f"Run {run} of {source.name} did not converge, so its time means nothing.")
    return fits, usage


def _against_ss3(bench: Bench, name: str, work: str, cpu: float, factor: int) -> Row:
    seconds, peer = bench.peer(name)
    measured = f"{cpu:.3g} CPU s, {seconds / cpu:.3g}× faster"
    return Row(f"{name}, {work}", measured, peer, f"{factor}×", seconds / cpu >= factor)


def age_structured(bench: Bench) -> Iterator[Row]:
    for name, factor in ((FIXED, 400), (LENGTHS, 200)):
        fits, _ = _repeat(bench.scratch(), bench.model(name), "base", 1 + _REPEATS)
        yield _against_ss3(bench, name, "once compiled", median(fit["cpu"] for fit in fits[1:]), factor)
    whole = bench.scratch().stockpaper("fit", bench.model(LENGTHS))
    yield _against_ss3(bench, LENGTHS, "whole process, caches empty", whole.cpu, 8)


def real(bench: Bench) -> Iterator[Row]:
    for folder in real_models.folders(bench.reference, bench.models):
        ours, fit = real_models.fit(bench.scratch(), folder)
        verdict = f"objective {fit['objective']:.3f}" + ", not converged" * (not fit["converged"])
        measured = f"{ours.cpu:.1f} CPU s, {ours.memory:.1f} GB, {verdict}"
        if bench.ss3 is None or not real_models.is_330(folder):
            yield Row(folder.name, measured, "", "", None)
            continue
        limit = max(10.5 * ours.cpu, 60)
        theirs, objective = real_models.fit_by_ss3(bench.scratch(), folder, bench.ss3, limit)
        peer = f"SS3, {'over ' * theirs.stopped}{theirs.cpu:.0f} CPU s, {theirs.cpu / ours.cpu:.1f}×"
        peer += f", objective {objective:.3f}" if objective else ""
        slow = theirs.cpu >= 60
        yield Row(folder.name, measured, peer, "10×" * slow, theirs.cpu >= 10 * ours.cpu if slow else None)


def spatial(bench: Bench) -> Iterator[Row]:
    """The imported model, less its second start from MULTIFAN-CL's estimates."""
    if not (source := bench.reference / "mfcl" / "swo-2021").is_dir():
        raise FileNotFoundError(source)
    maker = bench.scratch()
    maker.stockpaper("import", source, "paper")
    folder = maker.folder / "paper" / "data" / source.name
    model = (folder / "spatial.yml").read_text(encoding="utf-8")
    (folder / "spatial.yml").write_text(model[: model.index("\nestimation:")], encoding="utf-8")
    usage = bench.scratch().stockpaper("fit", folder, "--json")
    printed = json.loads(usage.output)
    fit, stored = printed["runs"]["base"], printed["agreement"]["objective"]
    work, measured = (
        "The swordfish from its .ini file, caches empty",
        f"{usage.wall:.0f} s, {usage.memory:.2f} GB",
    )
    met = usage.wall <= 180 and usage.memory <= 4 and fit["converged"] and fit["quantities"]["msy"]["sd"] > 0
    yield Row(work, measured, "MULTIFAN-CL, hours (baseline)", "3 minutes, 4 GB", met)
    rise = fit["objective"] - stored
    yield Row("Its objective, less MULTIFAN-CL's", f"{rise:.5f}", "", "1", rise <= 1)


def cpue(bench: Bench) -> Iterator[Row]:
    scratch = bench.scratch()
    path = logbooks.write(scratch.folder)
    model = ("--formula", logbooks.FORMULA, "--effort", "hooks", "--family", "negative_binomial")
    usage = scratch.stockpaper("standardise", path, *model, "--json")
    fit = json.loads(usage.output)
    work = f"{fit['rows']:,} sets, {fit['diagnostics']['parameters'] - 1:.0f} coefficients, whole process"
    measured, peer = f"{usage.wall:.1f} s, {usage.memory:.2f} GB", "glm.nb, 52 s on a tenth (baseline)"
    yield Row(work, measured, peer, "10 s, 1.5 GB", usage.wall <= 10 and usage.memory <= 1.5)


def grid(bench: Bench) -> Iterator[Row]:
    folder = stocks.full_grid(bench.scratch(), bench.model(LENGTHS))
    usage = bench.scratch().stockpaper("fit", folder, "--run", "grid", "--json", may_fail=True)
    runs = list(json.loads(usage.output)["runs"].values())
    failed = [run for run in runs if not run["converged"]]
    work, hours = f"The {len(runs):,}-run grid, caches empty", len(runs) * bench.peer(LENGTHS)[0] / 3600
    measured = f"{usage.wall / 60:.1f} minutes ({usage.cpu:.0f} CPU s, {usage.memory:.1f} GB)"
    yield Row(work, measured, f"SS3, about {hours:.0f} CPU hours", "8 minutes", usage.wall <= 480)
    minima = sum(run["diagnostics"].get("at_minimum") == 1 for run in runs)
    counts = {
        "Its runs that reach a minimum, by gradient and Hessian": minima,
        "Its runs that converge: the scale is identified too": len(runs) - len(failed),
    }
    for what, count in counts.items():
        yield Row(what, f"{count:,} ({count / len(runs):.1%})", "", "98%", count / len(runs) >= 0.98)
    for reason, count in Counter(re.split(r"[:.(]", run["problems"][0])[0] for run in failed).most_common():
        yield Row(f"Left out: {reason.strip()}", str(count), "", "", None)


def production(bench: Bench) -> Iterator[Row]:
    cases = (("np-blue-shark", "JEJL_Ref", "JABBA", 3.8, 100), ("np-mako", "model_20", "Stan", 60, 10))
    for example, run, peer, baseline, factor in cases:
        fits, _ = _repeat(bench.scratch(), ROOT / "data" / example, run, 1 + _REPEATS)
        first, *later = (fit["ess"] / fit["cpu"] for fit in fits)
        rate, about = median(later), f"{peer}, {baseline:g} (baseline)"
        work = f"{example} {run}, smallest effective sample size per CPU s"
        yield Row(
            work, f"{rate:,.0f}, {rate / baseline:.3g}×", about, f"{factor}×", rate >= factor * baseline
        )
        yield Row(
            "The same, with imports and compilation", f"{first:,.0f}, {first / baseline:.3g}×", "", "", None
        )


def paper(bench: Bench) -> Iterator[Row]:
    scratch = bench.scratch()
    scratch.stockpaper("init", "paper", "--example", "np-blue-shark")
    cold = scratch.stockpaper("render", "--engine", "builtin", inside="paper")
    measured = f"{cold.wall / 60:.1f} minutes ({cold.cpu:.0f} CPU s)"
    yield Row(
        "The blue shark paper, three formats, caches empty", measured, "", "4 minutes", cold.wall <= 240
    )
    yield Row("Its memory, all processes", f"{cold.memory:.2f} GB", "", "3 GB", cold.memory < 3)
    with (scratch.folder / "paper" / "chapters" / "introduction.qmd").open("a", encoding="utf-8") as chapter:
        chapter.write("\nOne more sentence.\n")
    warm = scratch.stockpaper("render", "--engine", "builtin", inside="paper")
    yield Row("The same after an edit to the prose", f"{warm.wall:.1f} s", "", "20 s", warm.wall <= 20)


def commands(bench: Bench) -> Iterator[Row]:
    scratch = bench.scratch()
    for arguments, limit in ((["check", ROOT / "data" / "np-blue-shark"], 1.5), (["--help"], 0.3)):
        wall = median(scratch.stockpaper(*arguments).wall for _ in range(_REPEATS))
        yield Row(f"stockpaper {arguments[0]}", f"{wall:.2f} s", "", f"{limit} s", wall <= limit)


def scaling(bench: Bench) -> Iterator[Row]:
    """An exact Hessian takes a pass through the years for each parameter, so that work is their product."""
    years, fleets, cells = 30, 3, 50
    maker = bench.scratch()
    small = stocks.simulated(maker, years, fleets, cells)
    longer, wider = (
        stocks.simulated(maker, *size, cells) for size in ((10 * years, fleets), (years, 10 * fleets))
    )
    for run, model in (("SS_Ref", "Age-structured"), ("BSP_Ref", "Production")):
        cpu, parameters, memory = _cost(bench, small, run)
        for what, folder in (("years", longer), ("fleets", wider)):
            more_cpu, more_parameters, more_memory = _cost(bench, folder, run)
            work = 10 * (more_parameters / parameters if run == "SS_Ref" else 1)
            yield _growth(f"{model} fit, 10× the {what}", more_cpu / cpu, more_memory / memory, work)
    many = stocks.simulated(maker, years, fleets, 10 * cells)
    few, more = (maker.stockpaper("fit", folder, "--run", "grid", "--no-cache") for folder in (small, many))
    yield _growth("A grid, 10× the runs", more.cpu / few.cpu, more.memory / few.memory, 10)
    fits, _ = _repeat(maker, small, "grid", 1)
    count = sum(fit["compilations"] for fit in fits)
    yield Row(f"Compilations in {cells} cells, after their base run", str(count), "", "0", count == 0)


def _cost(bench: Bench, source: Path, run: str) -> tuple[float, int, float]:
    fits, usage = _repeat(bench.scratch(), source, run, 4)
    return median(fit["cpu"] for fit in fits[1:]), fits[0]["parameters"], usage.memory


def _growth(work: str, time: float, memory: float, limit: float) -> Row:
    return Row(
        work, f"time {time:.1f}×, memory {memory:.1f}×", "", f"{limit:.0f}×", max(time, memory) <= limit
    )


CASES: dict[str, Callable[[Bench], Iterator[Row]]] = {
    case.__name__.replace("_", "-"): case
    for case in (commands, age_structured, real, spatial, production, cpue, paper, grid, scaling)
}
