"""The assessment as a paper's chapters see it."""

import hashlib
import re
from collections.abc import Callable, Iterable
from functools import cached_property
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from stockpaper.advice.catch import CatchHistory, catch_history, needs_model_weights
from stockpaper.advice.status import has_status
from stockpaper.advice.validate import check_advice
from stockpaper.analyses.study import Study
from stockpaper.diagnostics.cautions import cautions, warn_of
from stockpaper.diagnostics.output_notes import source
from stockpaper.errors import FitError
from stockpaper.fitting.kinds import kind_of
from stockpaper.fitting.result import Result
from stockpaper.inputs.settings.output import OUTPUT, PLOT, PROGRAMS
from stockpaper.inputs.settings.run import RunSettings
from stockpaper.inputs.settings.spatial import SPATIAL
from stockpaper.report.kit import calendar, words
from stockpaper.report.kit.draws import export_draws
from stockpaper.report.kit.elements import Cover, Figure, Table
from stockpaper.report.kit.fingerprint import fingerprint
from stockpaper.report.kit.terms import Terms, Units
from stockpaper.report.kit.text import Text, escape

if TYPE_CHECKING:
    import matplotlib.figure

_MOST_NAMED = 8


class Paper:
    """An assessment's folder, or a `Study` of one, with the names and years that a paper tells it in."""

    def __init__(self, source: str | Path | Study) -> None:
        self.study = source if isinstance(source, Study) else Study.open(source)
        self.study.check()
        check_advice(self.study)
        self.settings = self.study.settings
        self.data = self.study.data
        calendar.use(labels := self.study.assessment.year_labels)
        year = calendar.SplitYear if labels.split else int
        self.first_year, self.last_year = year(self.data.years[0]), year(self.data.years[-1])
        self.stock = escape(self.settings.stock.name)
        # The base cases, which give the status; then the first of each model, or "" if it has none.
        self.references = self.study.status_ids
        self.production = self.study.status_run("production") or ""
        self.age_structured = self.study.status_run("age_structured") or ""
        # The base case that is read from another program's report, in place of any that is fitted.
        self.output = self.study.status_run(OUTPUT) or self.study.status_run(PLOT) or ""
        self.program = PROGRAMS[self.study.model_of(self.output)] if self.output else ""
        self.age_model = OUTPUT if self.settings.ss3_output else "age_structured"
        self.spatial_model = PLOT if self.settings.mfcl_output else SPATIAL
        # The base cases of those two kinds, whether fitted or read.
        self.by_age = self.study.status_run(self.age_model) or ""
        self.spatial = self.study.status_run(self.spatial_model) or ""
        status = self.settings.status
        self.biomass_years = words.years(status.biomass.span(self.data.years))
        self.fishing_years = words.years(status.fishing.span(self.data.years))
        self._run_settings: dict[str, RunSettings] = {}

    def fit(self) -> None:
        """Fit every run at once, which keeps all workers busy. A reference run must converge."""
        self.study.results([*self.references, *self.study.run_ids], required=self.references)
        warn_of({run: cautions(self.study, run) for run in self.references}, self.references)
        export_draws(self.study)

    @property
    def has_status(self) -> bool:
        """False only if a base case's report lacks the reference points, or F."""
        return not self.output or all(has_status(self.result(run)) for run in self.references)

    @property
    def status_period(self) -> str:
        if self.biomass_years == self.fishing_years:
            return self.biomass_years
        return f"{self.biomass_years} (F in {self.fishing_years})"

    def result(self, run: str) -> Result:
        """Raises FitError unless the run converged."""
        return self.study.result(run)

    def converged(self, runs: Iterable[str]) -> dict[str, Result]:
        """The results of those runs that converged; `left_out` names the others. There must be one."""
        results = self.study.results(runs)
        usable = {run: result for run, result in results.items() if result.converged}
        if results and not usable:
            raise FitError(
                f"Run {run} cannot be used: {' '.join(fit.problems)}" for run, fit in results.items()
            )
        return usable

    def left_out(self, runs: Iterable[str]) -> str:
        """A sentence, after a space, that names the runs that did not converge; or nothing."""
        failed = [escape(run) for run, result in self.study.results(runs).items() if not result.converged]
        if len(failed) > _MOST_NAMED:
            return (
                f" {len(failed):,} runs did not converge and are left out, among them "
                f"{words.listing(failed[:3])}."
            )
        return (
            f" {words.listing(failed)} did not converge and {'are' if failed[1:] else 'is'} left out."
            if failed
            else ""
        )

    def other_years(self, runs: Iterable[str]) -> str:
        """A sentence, after a space, that names the runs whose data end in another year; or nothing."""
        by_year: dict[int, list[str]] = {}
        for run, result in self.converged(runs).items():
            by_year.setdefault(int(result.series["catch"].index[-1]), []).append(escape(run))
        return "".join(
            f" The data of {words.listing(names)} end in {calendar.label(year)}, and so "
            f"{'their' if names[1:] else 'its'} status years are counted back from then."
            for year, names in by_year.items()
            if year != self.last_year
        )

    def run_settings(self, run: str) -> RunSettings:
        """The settings that a run is fitted with. For an ensemble, those of its first member."""
        if run not in self._run_settings:
            ensemble = self.settings.ensembles.get(run)
            self._run_settings[run] = self.study.job(
                next(iter(ensemble.members)) if ensemble else run
            ).settings
        return self._run_settings[run]

    def spawns_late(self, run: str) -> bool:
        """Whether the run counts its stock after the start of the year."""
        model = self.run_settings(run).age_structured
        return model is not None and model.spawning_month > 1

    def is_mean_of_periods(self, run: str) -> bool:
        """Whether a year's stock is the mean of several periods', and not that at one time."""
        return self.result(run).diagnostics.get("periods", 1) > 1

    def terms(self, run: str) -> Terms:
        kind = kind_of(self.study.model_of(run))
        measure = kind.measure(self.run_settings(run), self.settings.stock.spawning_output_units)
        model = f"ensemble of {kind.title}s" if run in self.settings.ensembles else kind.title
        sampled = kind.sampled or kind.sampled_if(self.run_settings(run))
        centre = "posterior median" if sampled else "maximum-likelihood estimate"
        bases = {self.age_model: self.by_age, self.spatial_model: self.spatial}
        shown_in = self._spawning_units(bases.get(self.study.model_of(run), ""), measure.stock_units)
        return Terms(model, *measure, "estimate" if kind.program else centre, shown_in)

    def _spawning_units(self, run: str, units: str) -> Units | None:
        if not run or not (base := self.study.results([run])[run]).converged:
            return None
        sizes = (base.quantities[name].estimate for name in ("ssb_virgin", "ssb_first"))
        return Units.readable(units, next(filter(isfinite, sizes), 0))

    def title(self, run: str) -> str:
        """For instance "production model (JEJL_Ref)", as plain text."""
        model = self.terms(run).model
        return model if run.lower() == "ensemble" and run in self.settings.ensembles else f"{model} ({run})"

    @cached_property
    def catch(self) -> CatchHistory:
        run = self.by_age or self.spatial
        needs_fit = run and needs_model_weights(self.data, self.settings)
        return catch_history(self.data, self.settings, self.result(run) if needs_fit else None)

    def index_label(self, name: str) -> str:
        return self.settings.index(name).label or name

    def fleet_label(self, name: str) -> str:
        return self.settings.fleet(name).label or name

    def source_label(self, name: str) -> str:
        """Of a fleet or an index."""
        return self.settings.fleet(name).label or self.index_label(name)

    @cached_property
    def content_key(self) -> str:
        """Changes with the data, and with any setting but the cover's."""
        settings = self.settings.model_dump_json(exclude={"paper"}) + repr(self.study.assessment.year_labels)
        settings += "".join(output.digest for output in self.study.assessment.outputs.values())
        return hashlib.sha256((settings + self.study.observations.digest).encode()).hexdigest()

    def _labelled(self, caption: str) -> str:
        return f"Simulated data. {caption}" if self.settings.stock.simulated else caption

    def figure(
        self, label: str, caption: str, alt: str, draw: Callable[[], "matplotlib.figure.Figure"]
    ) -> Figure:
        """A figure that is drawn again only when what it shows has changed. Its texts are Markdown."""
        simulated = self.settings.stock.simulated

        def stamped() -> "matplotlib.figure.Figure":
            chart = draw()
            if simulated:  # the files in figures/ travel without their captions
                chart.suptitle("Simulated data", x=0.995, ha="right", fontsize=7, color="#666666")
            return chart

        return Figure(
            label, self._labelled(caption), self._labelled(alt), stamped, fingerprint(stamped, self)
        )

    def table(self, label: str, caption: str, frame: pd.DataFrame, **layout: Any) -> Table:
        """A table; `layout` holds the further arguments of `Table`."""
        return Table(label, self._labelled(caption), frame, **layout)

    def cover(self) -> Cover:
        about, stock = self.settings.paper, self.settings.stock
        what = "Stock assessment" + " and future projections" * (not self.output)
        what = what if self.study.plan else "Catch rates"
        title = about.title or f"{what} of {stock.name} through {self.last_year}"
        whose = f"The estimates are those of {source(self.result(self.output))}." if self.output else None
        return Cover(
            title,
            [(author.name, author.affiliation) for author in about.authors],
            Text(f"*{escape(_binomial(stock.species))}*") if stock.species else None,
            about.meeting,
            about.document_number,
            about.date,
            " ".join(filter(None, (about.notice, whose))) or None,
            stock.simulated,
        )


def _binomial(species: str) -> str:
    """A name of just a genus and a species takes one capital, however it was typed."""
    name = " ".join(species.split())
    return name.capitalize() if re.fullmatch(r"[A-Za-z]+ [A-Za-z]+", name) else name
