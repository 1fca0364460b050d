"""Peels, jitters, the profile and the ASPM of real fits to the simulated shark."""

from dataclasses import replace

import numpy as np
import pytest

from stockpaper.analyses.simulation import operating_job
from stockpaper.diagnostics import refits
from stockpaper.diagnostics.checklist import checklist
from stockpaper.diagnostics.diagnosis import Diagnosis
from stockpaper.diagnostics.retrospective import failed_peels, peel_ends
from stockpaper.errors import InputError

PRODUCTION = {
    "production": {
        "r": {"distribution": "lognormal", "median": 0.2, "sd_log": 0.3},
        "k": {"distribution": "lognormal", "median": 180_000, "sd_log": 0.5, "units": "t"},
        "process_error": 0.05,
    },
    "runs.BSP": {"model": "production"},
    "runs.SS_Ref.model": "age_structured",
    "runs.SS_MI.model": "age_structured",
    "runs.SS_Unweighted.model": "age_structured",
}


@pytest.fixture(scope="module")
def diagnosis(variant):
    return Diagnosis(variant({"diagnostics.jitters": 3, "diagnostics.profile_points": 7}), "SS_Ref")


@pytest.fixture(scope="module", params=["age_structured", "production"])
def peeled(request, diagnosis, variant):
    if request.param == "age_structured":
        return diagnosis
    return Diagnosis(variant(PRODUCTION | {"diagnostics.peels": 3}), "BSP")


def fitted_years(result):
    fit = result.tables["index_fit"]
    return fit[fit["used"]].groupby("index")["year"].agg(list).to_dict()


def test_a_one_year_peel_leaves_alone_an_index_that_ends_two_years_before_the_catch(peeled):
    full = fitted_years(peeled.result)
    assert (peeled.study.data.years[-1], full["Longline_CPUE"][-1], full["Survey"][-1]) == (2022, 2022, 2020)
    assert fitted_years(peeled.peels[1]) == {
        "Longline_CPUE": full["Longline_CPUE"][:-1],
        "Survey": full["Survey"],
    }
    assert fitted_years(peeled.peels[2])["Survey"] == full["Survey"]
    assert fitted_years(peeled.peels[3])["Survey"] == full["Survey"][:-1]


def test_peel_one_of_a_model_ending_in_2022_is_compared_at_2021(peeled):
    first = peel_ends(peeled.result, peeled.peels, "b_over_bmsy").iloc[0]
    part, whole = (
        fit.series["b_over_bmsy"].loc[2021, "estimate"] for fit in (peeled.peels[1], peeled.result)
    )
    assert (first["peel"], first["year"], first["relative_error"]) == (
        1,
        2021,
        pytest.approx(part / whole - 1),
    )
    assert part != whole


def test_a_hindcast_cannot_see_what_it_predicts(peeled):
    job = refits.peel_jobs(peeled.study, peeled.run, 1)[1]
    indices, lengths = job.data.indices, job.data.lengths
    altered = replace(
        job.data,
        indices=indices.assign(value=indices["value"].mask(indices["year"] == 2022, 50)),
        lengths=lengths.assign(frequency=lengths["frequency"].mask(lengths["year"] == 2022, 1)),
    )
    (again,) = peeled.study.fit([replace(job, data=altered)]).values()
    expected = peeled.peels[1].tables["index_fit"]["expected"]
    assert again.tables["index_fit"]["expected"].tolist() == pytest.approx(expected.tolist(), rel=1e-6)
    assert 2022 in peeled.hindcasts["year"].tolist()


def test_refits_compile_nothing(peeled, variant):
    import jax

    few = {"peels": 2, "jitters": 1, "profile_points": 3, "profile_range": [7.1, 7.3]}
    fresh, events = Diagnosis(variant(PRODUCTION | {"diagnostics": few}), peeled.run), []

    def listen(event, seconds, **about):
        events.append(event)

    jax.monitoring.register_event_duration_secs_listener(listen)
    try:
        assert len(checklist(fresh)) > 5 and fresh.peels
        assert not [event for event in events if "backend_compile" in event]
        jax.jit(lambda x: x + 1)(1.0)
        assert [event for event in events if "backend_compile" in event]
    finally:
        jax.monitoring.unregister_event_duration_listener(listen)


def test_a_peel_keeps_the_catch_unless_told_not_to(simulated):
    kept, dropped = (refits.peel_jobs(simulated, "SS_Ref", 2, keep)[2].data for keep in (True, False))
    assert (kept.years[-1], dropped.years[-1], dropped.lengths["year"].max()) == (2022, 2020, 2020)
    assert len(refits.peel_jobs(simulated, "SS_Unweighted", 100)) == len(kept.years) - 3


@pytest.mark.slow
def test_both_kinds_of_peel_estimate_the_same_stock(variant, diagnosis):
    study = variant({"diagnostics.peels": 1, "diagnostics.keep_catch": False})
    shorter = Diagnosis(study, "SS_Ref").peels[1].series["spawning_output"]
    kept = diagnosis.peels[1].series["spawning_output"].loc[:2021]
    assert shorter["estimate"].tolist() == pytest.approx(kept["estimate"].tolist(), rel=1e-3)


def test_peels_that_would_hide_nothing_are_no_test(variant, simulated):
    data = simulated.data
    early = replace(
        data, **{name: data.tables[name].query("year <= 2019") for name in ("indices", "lengths")}
    )
    settings = {"diagnostics.jitters": 0, "diagnostics.profile_points": 0, "diagnostics.aspm": False}
    blind = Diagnosis(variant(PRODUCTION | settings | {"diagnostics.peels": 3}, early), "BSP")
    assert not blind.peels
    assert {check.verdict for check in checklist(blind) if check.statistic == "rho"} == {"untested"}
    assert not Diagnosis(variant(PRODUCTION | {"diagnostics.peels": 4}, early), "BSP").nothing_to_peel


def test_a_peel_that_its_settings_do_not_allow_fails_alone(simulated):
    jobs = refits.peel_jobs(simulated, "SS_Ref", 1)
    jobs[2] = simulated.job("SS_Ref", {"age_structured.fitted_indices": ["Absent"]}, id="broken")
    peels = refits.fit_all(simulated, jobs, "Peeling")
    assert failed_peels(peels) == [2] and "Absent" in peels[2].problems[0]


def test_refits_keep_the_weights_of_their_run(simulated, diagnosis):
    at = diagnosis.result.quantities["ln_r0"].estimate
    point = refits.fit_all(simulated, refits.profile_jobs(simulated, "SS_Ref", [at]), "Profiling")[at]
    assert point.objective == pytest.approx(diagnosis.result.objective, abs=1e-6)


def test_the_profile_interval_is_near_that_of_the_hessian(diagnosis):
    ln_r0, (low, high) = diagnosis.result.quantities["ln_r0"], diagnosis.profile.interval
    assert low < ln_r0.estimate < high
    assert high - low == pytest.approx(2 * 1.96 * ln_r0.sd, rel=0.05)


def test_a_fixed_scale_has_no_profile(variant):
    study = variant({"age_structured.fixed": {"recruitment.ln_r0": 7}})
    assert Diagnosis(study, "SS_Unweighted").profile is None


def test_jitters_differ_in_their_starts_and_repeat_with_the_seed(simulated, diagnosis):
    first, again = (refits.jitter_jobs(simulated, "SS_Ref", count, 0.1) for count in (2, 3))
    assert first[1].settings != first[2].settings == again[2].settings
    fits = refits.fit_all(simulated, first, "Jittering")
    assert fits[1].parameters != fits[2].parameters
    assert (diagnosis.jitters["outcome"] == "same").mean() > 0.5


def test_the_aspm_recovers_a_stock_with_no_deviations_from_exact_indices(simulated, variant):
    from stockpaper.fitting.age_structured.fit import evaluate

    steady = {"age_structured.recruitment.deviations.estimate": False}
    truth = evaluate(operating_job(variant(steady)))
    rows = simulated.data.indices
    exact = rows.merge(truth.tables["index_fit"], on=["year", "index"], how="left")["expected"]
    job = refits.aspm_job(simulated, "SS_Ref")
    assert not any(name.startswith("recruitment.") for name in job.settings.age_structured.fixed)
    held = {name: truth.parameters[name] for name in job.settings.age_structured.fixed}
    model = job.settings.age_structured.model_copy(update={"fixed": held})
    data = replace(job.data, indices=job.data.indices.assign(value=exact))
    job = replace(job, settings=job.settings.model_copy(update={"age_structured": model}), data=data)
    (aspm,) = simulated.fit([job]).values()
    assert aspm.parameters == {"recruitment.ln_r0": pytest.approx(7.2, abs=1e-4)}
    assert aspm.likelihood.get("length", 0) == 0


def test_the_checklist_flags_a_catchability_that_creeps(simulated, diagnosis, variant):
    rows = simulated.data.indices
    fitted = rows.merge(diagnosis.result.tables["index_fit"], on=["year", "index"], how="left")["expected"]
    steady = fitted * np.exp(0.02 * (-1) ** rows["year"])
    creep = np.where(rows["index"] == "Longline_CPUE", 1.12 ** (rows["year"] - 2012).clip(lower=0), 1)

    def flagged(values):
        settings = {"diagnostics": {"jitters": 0, "profile_points": 0, "aspm": False}}
        study = variant(settings, replace(simulated.data, indices=rows.assign(value=values, se_log=0.2)))
        examined = Diagnosis(study, "SS_Ref")
        return {(check.statistic, check.subject) for check in checklist(examined) if check.verdict == "flag"}

    symptoms = {("index_runs_p", "Longline_CPUE"), ("mase", "Longline_CPUE")}
    assert symptoms <= flagged(steady * creep)
    assert not symptoms & flagged(steady)


def test_an_unknown_run_in_the_settings_is_refused(variant):
    with pytest.raises(InputError, match=r"diagnostics\.runs.*Did you mean 'SS_Ref'"):
        variant({"diagnostics.runs": ["SS_ref"]})
