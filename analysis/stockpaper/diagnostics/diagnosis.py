"""One run's diagnostics, each fitted when it is first asked for."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from stockpaper.analyses.study import Study
from stockpaper.diagnostics import refits
from stockpaper.diagnostics.hindcast import hindcasts, mase
from stockpaper.diagnostics.jitter import SAME_OBJECTIVE, jitter_outcomes
from stockpaper.diagnostics.output_cautions import LARGE_GRADIENT, is_doubtful
from stockpaper.diagnostics.profile import Profile, likelihood_profile, profile_values
from stockpaper.diagnostics.retrospective import mohns_rho, terminal_year, usable_peels
from stockpaper.diagnostics.status_profile import StatusProfile, status_profile, targets
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import MSY_RATIOS, Result
from stockpaper.inputs.settings.age_parameters import SCALE
from stockpaper.inputs.settings.output import PROGRAMS
from stockpaper.inputs.settings.spatial import SPATIAL

_KINDS = ("peels", "shorter", "jitters", "profile", "aspm", "status")
_REFINEMENTS = 3
"""How many times a profile's steep steps are halved, and its open ends extended."""


def examined_runs(study: Study) -> list[str]:
    """The runs that the settings name, or else the reference runs; of an ensemble, its heaviest member."""
    if study.settings.diagnostics.runs is not None:
        return list(study.settings.diagnostics.runs)
    runs = []
    for run in study.reference_ids:
        if ensemble := study.settings.ensembles.get(run):
            members = study.results(ensemble.members)
            run = max(members, key=lambda name: (members[name].converged, ensemble.members[name]))
        runs.append(run)
    return list(dict.fromkeys(runs))


class Diagnosis:
    """The diagnostics of a converged run. One that is turned off, or does not apply, is empty or None."""

    def __init__(self, study: Study, run: str) -> None:
        self.study, self.run = study, run
        self.settings = study.settings.diagnostics.for_run(run)
        self.result = study.result(run)
        self.reported = study.model_of(run) in PROGRAMS
        """Whether it is another program's, so that only the peels which that program made can test it."""
        self.age_structured = study.model_of(run) in ("age_structured", SPATIAL) or self.reported
        self.optimised = self.age_structured and not self.result.draws and not self.reported
        """Whether it is a search's optimum, which jitters, a profile and the ASPM can test."""
        self._fits: dict[str, dict[Any, Result]] = {}

    @property
    def retrospective_series(self) -> tuple[str, ...]:
        """The series whose Mohn's rho is reported: the stock's size first, then its status."""
        return ("spawning_output" if self.age_structured else "biomass", "b_over_bmsy", "f_over_fmsy")

    @cached_property
    def nothing_to_peel(self) -> bool:
        """Whether peels are asked for, but would take away nothing that the run is fitted to."""
        if self.reported:
            return False
        last_kept = terminal_year(self.result) - self.study.job(self.run).settings.peel - self.settings.peels
        observed = refits.last_observed_year(self.study, self.run)
        return bool(self.settings.peels) and observed <= last_kept

    @cached_property
    def peels(self) -> dict[int, Result]:
        return self.hindcast_peels if self.settings.keep_catch or self.reported else self._fitted("shorter")

    @property
    def doubtful_peels(self) -> str:
        """A sentence if another program's peels are used although their searches are in doubt."""
        doubtful = [
            str(peel) for peel, fit in usable_peels(self.peels).items() if self.reported and is_doubtful(fit)
        ]
        return (
            f"{'Peels' if doubtful[1:] else 'Peel'} {', '.join(doubtful)} of {self.run} had no search, "
            "or ended "
            f"with a gradient above {LARGE_GRADIENT:g}, and may not be at an optimum."
        ) * bool(doubtful)

    @cached_property
    def rho(self) -> dict[str, float]:
        """NaN if no peel converged, or there was nothing to peel."""
        names = self.retrospective_series if self.peels or self.nothing_to_peel else ()
        return {name: mohns_rho(self.result, self.peels, name) for name in names}

    @property
    def hindcast_peels(self) -> dict[int, Result]:
        """The peels that keep their catch, without which they could predict nothing."""
        return self._fitted("peels")

    @cached_property
    def hindcasts(self) -> pd.DataFrame:
        return hindcasts(self.result, self.hindcast_peels)

    @cached_property
    def mase(self) -> dict[str, float]:
        """For each index that has observations in the peeled years."""
        predicted = dict(list(self.hindcasts.groupby("index")))
        names = self.result.tables["index_fit"]["index"].unique()
        return {str(name): mase(predicted[name], self.settings.mase) for name in names if name in predicted}

    @cached_property
    def jitters(self) -> pd.DataFrame | None:
        """The table that `jitter_outcomes` describes."""
        return jitter_outcomes(self.result, fits) if (fits := self._fitted("jitters")) else None

    @cached_property
    def profile(self) -> Profile | None:
        """None if ln R0 is not estimated. Where it dips, the optimum nearby is found and added to it."""
        study, run, description = self.study, self.run, f"Profiling {self.run}"
        if not (points := dict(self._fitted("profile"))):
            return None
        for _ in range(_REFINEMENTS):
            profile = likelihood_profile(self.result, points)
            values = profile.gaps + ([] if self.settings.profile_range else profile.extensions)
            points |= refits.fit_all(study, refits.profile_jobs(study, run, values), description)
        dips = {at: points[at] for at in likelihood_profile(self.result, points).dips}
        for fit in refits.fit_all(study, refits.release_jobs(study, run, dips), description).values():
            if fit.converged and abs((fit.objective or 0) - (self.result.objective or 0)) > SAME_OBJECTIVE:
                points[fit.quantities["ln_r0"].estimate] = fit
        return likelihood_profile(self.result, points)

    @cached_property
    def status_profiles(self) -> dict[str, StatusProfile]:
        """Of B/Bmsy and of F/Fmsy, for a spatial run."""
        fits = self._fitted("status")
        return {
            name: status_profile(
                self.result, name, {at: fit for (own, at), fit in fits.items() if own == name}
            )
            for name in (MSY_RATIOS if fits else ())
        }

    @property
    def bettered_by(self) -> float:
        """How much lower an objective the run's second search, its profile or a random start has found."""
        falls = [
            0.0,
            -self.result.diagnostics.get("other_objective", 0),
            self.profile.improvement if self.profile else 0,
            *(profile.improvement for profile in self.status_profiles.values()),
        ]
        if self.jitters is not None:
            falls.append(-self.jitters["difference"].fillna(0).min())
        return float(max(falls))

    @property
    def aspm(self) -> Result | None:
        """Converged or not."""
        return self._fitted("aspm").get("aspm")

    def _fitted(self, kind: str) -> dict[Any, Result]:
        fit_together([self], [kind])
        return self._fits[kind]

    def _jobs(self, kind: str) -> dict[Any, Job]:
        study, run, settings = self.study, self.run, self.settings
        if self.reported:
            return refits.reported_peel_jobs(study, run) if kind == "peels" else {}
        if kind == "peels" and not self.nothing_to_peel:
            return refits.peel_jobs(study, run, settings.peels)
        if kind == "shorter" and not settings.keep_catch:
            return refits.peel_jobs(study, run, settings.peels, keep_catch=False)
        if not self.optimised:
            return {}
        if kind == "jitters" and self.result.parameters:
            return refits.jitter_jobs(study, run, settings.jitters, settings.jitter_fraction)
        if study.model_of(run) == SPATIAL:
            ratios = MSY_RATIOS if kind == "status" else ()
            points = {name: targets(self.result.quantities[name], settings.profile_points) for name in ratios}
            return {
                key: job
                for name in ratios
                for key, job in refits.status_jobs(study, run, name, points[name]).items()
            }
        if kind == "profile" and settings.profile_points and SCALE in self.result.parameters:
            values = profile_values(self.result, settings.profile_points, settings.profile_range)
            own = self.result.parameters[SCALE]
            return refits.profile_jobs(study, run, [at for at in values if abs(at - own) > 1e-4])
        return {"aspm": refits.aspm_job(study, run)} if kind == "aspm" and settings.aspm else {}


def fit_together(diagnoses: Sequence[Diagnosis], kinds: Sequence[str] = _KINDS) -> None:
    """Make the refits of one study's diagnoses in a single batch, which keeps every worker busy."""
    wanted = {(one, kind): one._jobs(kind) for kind in kinds for one in diagnoses if kind not in one._fits}
    if wanted:
        jobs = {job.id: job for batch in wanted.values() for job in batch.values()}
        results = refits.fit_all(diagnoses[0].study, jobs, "Fitting the diagnostics")
        for (one, kind), batch in wanted.items():
            one._fits[kind] = {key: results[job.id] for key, job in batch.items()}
