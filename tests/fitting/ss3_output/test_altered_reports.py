"""Reports of other kinds, and damaged ones, made by altering a scratch copy of a small one."""

import gzip
import math
import re

import numpy as np
import pytest
from ss3_outputs import altered, read, study_of, text_of

from stockpaper import InputError, status
from stockpaper.diagnostics import output_notes
from stockpaper.diagnostics.cautions import cautions

F, FMSY = 0.226617, 0.197529
"""In 2022, and at MSY."""
BASIS = r"^(F_std_report_basis:) .*"


@pytest.fixture(scope="module")
def small(reference):
    return reference / "ss3" / "simple-small"


@pytest.fixture(scope="module")
def plain(small):
    return read(small)


def rewritten_f(change):
    """Changes each year's F and its error, given all the years' F."""
    values = {}

    def line(found):
        values[int(found[1])] = float(found[2])
        return "F_{} {:.6g} {:.6g}".format(found[1], *change(values, int(found[1]), float(found[3])))

    return r"^F_(\d{4}) (\S+) (\S+)", line


def test_f_as_the_log_of_a_ratio(small, plain, tmp_path):
    logged = rewritten_f(lambda f, year, sd: (math.log(f[year] / FMSY), 0.19))
    result = read(altered(small, tmp_path, logged, (BASIS, r"\1 (F)/(Fmsy);_with_F=sum(full_Fs);log")))
    assert np.allclose(result.series["f"]["estimate"], plain.series["f"]["estimate"], rtol=1e-4)
    ratio = result.quantities["f_over_fmsy"]
    assert (ratio.estimate, ratio.sd / ratio.estimate) == pytest.approx((F / FMSY, 0.19), rel=1e-4)


def test_f_as_a_running_mean(small, plain, tmp_path):
    def mean(f, year, sd):
        years = range(max(year - 2, 2012), year + 1) if 2011 < year <= 2022 else [year]
        return np.mean([f[at] for at in years]), sd

    result = read(
        altered(small, tmp_path, rewritten_f(mean), (BASIS, r"\1 _abs_F;_with_F=sum(full_Fs);multi:3"))
    )
    assert np.allclose(result.series["f"]["estimate"], plain.series["f"]["estimate"], rtol=1e-4)
    assert result.quantities["f_over_fmsy"].estimate == pytest.approx(1.585, rel=1e-3)  # as SS3 itself gives
    assert (
        result.quantities["f"].sd == pytest.approx(plain.quantities["f"].sd)
        and result.series["f"]["sd"].isna().all()
    )


def test_years_that_the_derived_quantities_leave_out_come_from_the_time_series(small, plain, tmp_path):
    result = read(altered(small, tmp_path, (r"^(SSB|Recr|F|Bratio)_(201[1-7]|2022) .*\n", "")))
    for name in ("spawning_output", "recruitment", "f_over_fmsy"):
        assert np.allclose(result.series[name]["estimate"], plain.series[name]["estimate"], rtol=1e-4)
    assert not status(result).has_probabilities and "starter.ss must ask" in output_notes.uncertainty(result)


def test_an_unknown_basis_of_f_gives_no_f(small, tmp_path):
    result = read(altered(small, tmp_path, (BASIS, r"\1 (F)/(Fnew);_with_F=sum(full_Fs)")))
    assert math.isnan(result.quantities["f_over_fmsy"].estimate) and output_notes.no_status(result)


def test_a_brief_report_takes_its_proxy_from_the_forecast_file(small, tmp_path):
    folder = altered(small, tmp_path, (r"^Kobe_Plot", "Gone"))
    assert "too brief to say" in output_notes.no_basis(read(folder))
    (folder / "Forecast.SS").write_text("# a comment\n1 # benchmarks\n4 # MSY\n0.4\n")
    assert read(folder).diagnostics["fmsy_proxy"] == 4


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        ((r"^(Convergence_Level:) \S+", r"\1 12.5"), "search may not have converged"),
        ((r"^(Convergence_Level:) \S+", r"\1 0"), "does not show that the best fit was searched for"),
        ((r"^Hessian: .*", "Hessian: -1 is ln(determinant). Hessian is not positive definite"), "optimum"),
        ((r"^Retro_year: 2022", "Retro_year: 2019"), "retrospective"),
        ((r"^Crash_Pen 0", "Crash_Pen 3"), "too small to give"),
        ((r"^SSB_MSY \S+", "SSB_MSY 30"), "poorly defined"),
        ((r"(SR_LN\(R0\) \S+ \d+ \d+ \S+) 12", r"\1 8.9275"), "a bound sets SR_LN(R0)"),
    ],
)
def test_a_doubtful_run_has_a_caution(small, tmp_path, change, claim):
    assert not cautions(study_of(small), "base")
    (found,) = cautions(study_of(altered(small, tmp_path, change)), "base")
    assert claim in found.claim


def test_msy_is_checked_against_the_yield_curve(small, plain, tmp_path):
    curve = plain.tables["yield_curve"]
    beside = np.interp(30000 / plain.quantities["ssb_virgin"].estimate, curve["depletion"], curve["yield"])
    moved = (r"^SSB_MSY \S+", "SSB_MSY 30000")
    assert "yield_curve" not in read(altered(small, tmp_path / "off", moved)).tables
    on_curve = altered(small, tmp_path / "on", moved, (r"^(Dead_Catch_MSY) \S+", rf"\1 {beside:.0f}"))
    assert "of the peak of its own yield curve" in cautions(study_of(on_curve), "base")[0].evidence


def test_names_in_any_case_gzipped_in_an_sso_folder_with_windows_line_ends(small, plain, tmp_path):
    (tmp_path / "SSO").mkdir()
    for name, saved in (("Report.sso", "REPORT.SSO.GZ"), ("CompReport.sso", "compreport.sso.gz")):
        text = re.sub(r"\r?\n", "\r\n", text_of(small, name))
        (tmp_path / "SSO" / saved).write_bytes(gzip.compress(text.encode(), 1))
    result = read(tmp_path)
    assert result.quantities["msy"] == plain.quantities["msy"]
    assert result.tables["length_fit"].equals(plain.tables["length_fit"])


def test_a_report_saved_by_a_spreadsheet_with_tabs_in_utf_16(small, plain, tmp_path):
    (tmp_path / "Report.sso").write_bytes(re.sub(" +", "\t", text_of(small, "Report.sso")).encode("utf-16"))
    result = read(tmp_path)
    assert result.quantities["msy"] == plain.quantities["msy"]
    assert result.diagnostics["max_gradient"] == plain.diagnostics["max_gradient"]


def test_compositions_of_another_run_are_left_out(small, tmp_path):
    study = study_of(altered(small, tmp_path, (r"^StartTime: ", "StartTime: x"), beside=["CompReport.sso"]))
    assert "another run" in study.assessment.warnings[0] and "length_fit" not in study.result("base").tables


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ((r"(?s)\A.*", ""), "is empty"),
        ((r"\A#V3\.30", "#V3.21"), "3.24 or 3.30"),
        ((r"^(1 2015 TIME 1) \S+", r"\1"), "TIME_SERIES, is damaged: the row that starts '1 2015 TIME 1'"),
        ((r"^(1 2015 TIME 1 \S+ \S+) \S+", r"\1 1x2"), "'1x2' stands where a number should"),
        ((r"^1 2015 TIME .*\n", ""), "lacks some years"),
        ((r"^1 (2015 TIME)", r"x \1"), "a row starts with 'x'"),
        ((r"^SSB_Virgin .*\n", ""), "lacks the unfished stock"),
        ((r"^TOTAL \S+", "TOTAL many"), "LIKELIHOOD, is damaged"),
        ((r"^Season_Durations.*\n", ""), "DEFINITIONS, is damaged"),
        ((r"^TIME_SERIES", "Gone"), "has no table TIME_SERIES"),
    ],
)
def test_a_damaged_report_is_refused(small, tmp_path, change, message):
    with pytest.raises(InputError, match=r"Report\.sso") as raised:
        read(altered(small, tmp_path, change))
    assert message in str(raised.value) and "Stock Synthesis" in str(raised.value)


def test_files_that_are_cut_short_are_refused(reference, small, tmp_path):
    text = text_of(small)
    end = text.index("\nSpawning_Biomass_Report_1")
    for cut in np.linspace(200, end, 12, dtype=int):
        for kept in (text[:cut], text[: text.rindex("\n", 0, cut) + 1]):
            (tmp_path / "Report.sso").write_bytes(kept.encode())
            with pytest.raises(InputError, match="cut short"):
                read(tmp_path)
    (tmp_path / "Report.sso").write_bytes(gzip.compress(text.encode(), 1)[:-500])
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path)
    source = reference / "ss3-real" / "bsh-swpo-2022"
    for name in ("CompReport.sso", "covar.sso"):
        folder, text = altered(source, tmp_path / name[:4]), text_of(source, name)
        (folder / name).write_bytes(text[: text.rindex("\n", 0, len(text) // 2) + 1].encode())
        with pytest.raises(InputError, match=f"{name} is.* cut short"):
            read(folder)
