"""What the reader makes of each option. Expected values are worked out from Stock Synthesis's definitions."""

import codecs
from functools import reduce

import pytest
from pandas.testing import assert_frame_equal
from ss3_models import line_of, made_up
from ss3_structures import areas, seasons, settling

from stockpaper.inputs.ss3 import is_ss3_folder, read_ss3

TAIL = "0 0 0 0 0 0 0"


def section(assessment):
    return assessment.settings.age_structured.model_dump(exclude_unset=True)


def test_both_versions_give_the_same_assessment(tmp_path):
    new, old = (read_ss3(made_up(tmp_path / version, version=version)) for version in ("330", "324"))
    assert section(new) == section(old)
    for name, table in new.data.tables.items():
        assert_frame_equal(table, old.data.tables[name])
    assert new.warnings == old.warnings == ()
    assert list(new.settings.runs) == ["base"]
    assert set(new.files) == {"starter.ss", "data.ss", "control.ss", "forecast.ss"}


def test_the_tables(tmp_path):
    data = read_ss3(made_up(tmp_path / "model")).data
    net = data.catch[data.catch["fleet"] == "Net"]
    assert net["catch"].tolist() == [0, 0, 0, 9, 12, 0, 7, 0]
    assert set(net["units"]) == {"thousand_fish"}
    assert data.indices["se_log"].tolist() == [0.2, 0.2, 0.25, 0.2, 0.2]
    assert data.indices["cv"][0] == pytest.approx(0.202017, abs=1e-6)
    first = data.lengths[data.lengths["year"] == 2003]
    assert first[first["sex"] == "male"]["frequency"].tolist() == [1, 8, 10, 1]
    assert first["month"].isna().all()
    assert data.lengths[data.lengths["fleet"] == "Net"]["sex"].tolist() == ["combined"] * 4
    assert data.ages["month"].tolist() == [7] * 6
    assert data.size_at_age["mean_length"].tolist() == [36, 52, 68, 35, 50]


OPTIONS = [
    ({}, "growth.male", {"length_old": 75, "weight_a": 1.1e-5, "weight_b": 3}),
    ({}, "natural_mortality", {"female": 0.3, "male": 0.35}),
    ({}, "fishing.relative_f", {"first_year": "last-2", "last_year": "last"}),
    ({}, "recruitment.deviations.early_first_year", 1998),
    ({}, "recruitment.deviations.late", False),
    ({}, "length_selectivity.Net.offsets", {"sex": "male", "peak": 2, "scale": 0.8}),
    ({}, "length_selectivity.Line.inflection.blocks.2005-last.value", 42),
    ({}, "age_selectivity", {"Survey": {"form": "flat", "first": 1}}),
    ({}, "indices", {"Survey": {"added_se": 0.1, "extra_se": 0.05}}),
    ({}, "lengths.fleets", {"Line": {"multiplier": 0.5}}),
    ({}, "lambdas", {"fleets": {"length": {"Net": 0.25}}}),
    ({"male M": f"0 1 0 0 1 0 -1 {TAIL}"}, "natural_mortality", {"female": 0.3}),
    ({"plus group": "0.25"}, "growth.plus_group", 0.25),
    ({"plus group": "-998"}, "growth.plus_group", "none"),
    ({"spread": "3"}, "growth.spread", "sd_by_age"),
    ({"offsets": "2"}, "offsets", "male"),
    ({"fecundity option": "4"}, "fecundity.form", "length_linear"),
    ({"maturity option": "2"}, "maturity", {"basis": "age", "inflection": 50, "slope": -0.2, "first_age": 1}),
    ({"maturity option": "3\n0.1 0.2 1 1 1 1 1"}, "maturity.values", (0, 0.2, 1, 1, 1, 1, 1)),
    ({"maturity option": "4\n0 0 2 4 6 8 9"}, "fecundity", {"at_age": (0, 0, 2, 4, 6, 8, 9)}),
    ({"F units": "5 2 6"}, "fishing.ages", (2, 4)),
    ({"F units": "1"}, "fishing.basis", "exploitation_biomass"),
    ({"F method": "4", "F iterations": "1 0.1 99\n-9999 1 1\n6"}, "fishing.iterations", 6),
    (
        {"last phase": "2"},
        "length_selectivity.Line.inflection.blocks.2005-last",
        {"value": 42, "first_year": 2005, "last_year": "last"},
    ),
    ({"steepness": f"0.2 1 0.7 0 1 0 0 {TAIL}"}, "recruitment.steepness.phase", 1),
    (
        {"steepness": f"0.2 1 0.7 -0.3 0.2 4 2 {TAIL}"},
        "recruitment.steepness.prior.mean",
        pytest.approx(-0.32),
    ),
    ({"steepness": f"0.2 1 0.7 0.6 0.2 6 -2 {TAIL}"}, "recruitment.steepness", 0.7),
    (
        {"steepness": f"0.2 1 0.7 0.6 0.2 6 -2 {TAIL}", "priors of fixed": "1"},
        "recruitment.steepness.prior.mean",
        0.6,
    ),
    ({"ramp": "0 0 0 0 -3"}, "recruitment.deviations.bias_ramp.max", 0),
    (
        {"ramp": "0 0 0 0 -1"},
        "recruitment.deviations.bias_ramp",
        {"start": 1993, "full_from": 1994, "full_to": "last", "end": "last+1", "max": 1},
    ),
    ({"forecast": "0"}, "recruitment.deviations.late_phase", 4),
    ({"forecast": "0", "late deviations": "-1 1"}, "recruitment.deviations.late", False),
    ({"deviations to read": "1\n2003 0.4"}, "recruitment.deviations.values", {2003: 0.4}),
    (
        {
            "block patterns": "2\n1",
            "blocks": "2005 2008\n2000 2000",
            "regime": "-5 5 0 0 1 0 -1 0 0 0 0 0 2 1",
            "autocorrelation": f"0 0 0 0 1 0 -1 {TAIL}\n-5 5 -0.3 0 1 0 -1",
        },
        "recruitment.initial_offset",
        -0.3,
    ),
    (
        {"autogenerate": "1 1 1 1 0", "block": ""},
        "length_selectivity.Line.inflection.blocks.2005-last.value",
        45,
    ),
    ({"start": f"-999 9 -1003 0 1 0 -1 {TAIL}"}, "length_selectivity.Net.first", 30),
    ({"end": f"-999 9 -1007 0 1 0 -1 {TAIL}"}, "length_selectivity.Net.last", 70),
    (
        {"end": f"-9 9 -2 0 1 0 -1 {TAIL}", "length pattern 2": "2 0 4 0"},
        "length_selectivity.Net.scale_end",
        False,
    ),
    (
        {
            "length pattern 3": "5 0 0 2",
            "male scale": f"0 1 0.8 0 1 0 -1 {TAIL}\n0 9 3 0 1 0 -1 {TAIL}\n0 9 -1 0 1 0 -1 {TAIL}",
        },
        "length_selectivity.Survey",
        {"form": "mirror", "of": "Net", "first": 30},
    ),
    ({"catchability": "3 1 0 1 0 0"}, "indices.Survey.ln_q", 0),
    ({"catchability": "3 1 0 1 1 1"}, "indices.Survey.bias_adjusted", True),
    ({"index units": "3 0 4 0"}, "indices.Survey.degrees_of_freedom", 4),
    ({"lambda": "1 3 1 0 1"}, "fitted_indices", ()),
    ({"lambda": "10 1 1 3 1\n10 1 3 0.5 1"}, "lambdas", {"recruitment": 0.5}),
    ({"length treatment 1": "0.01 0.001 0 0 0 0 1"}, "lengths.fleets.Line.tail_compression", 0.01),
]


@pytest.mark.parametrize(("changes", "path", "expected"), OPTIONS, ids=[option[1] for option in OPTIONS])
def test_option(tmp_path, changes, path, expected):
    found = section(read_ss3(made_up(tmp_path / "model", changes)))
    assert reduce(dict.__getitem__, path.split("."), found) == expected


def test_version_324_takes_lengths_at_mid_year(tmp_path):
    found = read_ss3(made_up(tmp_path / "model", {"timings": "-1 -1 0.25"}, "324"))
    assert set(found.data.indices["month"]) == {4}
    assert section(found)["sampled_lengths"] == {"Survey": "mid_year"}


def test_a_whole_year_sample_is_the_same_whatever_its_month(tmp_path):
    july = read_ss3(made_up(tmp_path / "july"))
    january = read_ss3(made_up(tmp_path / "january", {"first lengths": "2003 1 1 3 0 40 2 6 9 3 1 8 10 1"}))
    assert (section(january), january.data.digest) == (section(july), july.data.digest)


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        ({"ages": "2006 7 3 3 3 1 -1 -1 20 4 4 2 5 3 2"}, "330"),
        ({"steepness": f"0.2 1 0.7 0 0 1 -1 {TAIL}", "priors of fixed": "1"}, "330"),
        ({"steepness": f"0.2 1 0.7 0 0 0.25 -1.5 {TAIL}", "priors of fixed": "1"}, "330"),
        ({"benchmark years": "0 -5 0 0 -2 0 0 -5 0 -5"}, "330"),
        ({"initial offset": "-5 5 0 0 -1.5 1 -1"}, "324"),
    ],
    ids=["partition 3", "beta with an SD of 0", "fractions", "unused years that run backwards", "3.24"],
)
def test_odd_values_that_change_nothing(tmp_path, changes, version):
    plain = {name: value for name, value in changes.items() if name == "priors of fixed"}
    odd, clean = (read_ss3(made_up(tmp_path / str(at), c, version)) for at, c in enumerate((changes, plain)))
    assert (section(odd), odd.data.digest) == (section(clean), clean.data.digest)


def test_observations_that_are_switched_off(tmp_path):
    changes = {"first index": "2001 7 -3 10.2 0.2\n-2002 7 3 5 0.2", "retrospective": "-1"}
    indices = read_ss3(made_up(tmp_path / "model", changes)).data.indices
    assert indices["year"].tolist() == [2001, 2003, 2005, 2006, 2008]
    assert indices["use"].tolist() == [False, True, True, True, False]


def test_mean_sizes_are_by_sex_whatever_the_sex_code(tmp_path):
    row = "2006 7 3 0 0 1 0 36 52 68 35 50 0 4 4 2 0 3 0"
    sizes = read_ss3(made_up(tmp_path / "model", {"size at age": row})).data.size_at_age
    assert sizes["sex"].tolist() == ["female"] * 3 + ["male"]


def test_ages_conditional_on_length(tmp_path):
    ages = read_ss3(made_up(tmp_path / "model", {"ages": "2006 7 3 1 0 1 3 4 9 4 4 1 0 0 0"})).data.ages
    assert ages[["sex", "length_min", "length_max"]].drop_duplicates().to_numpy().tolist() == [
        ["female", 30, 40]
    ]


@pytest.mark.parametrize(
    ("comment", "values", "words"),
    [
        ("jitter", "0.1", "no jitter"),
        ("ALK tolerance", "0.0001", "computed in full"),
        ("last index", "2009 7 3 6.6 0.2", "outside the model's years"),
        ("first catch", "2000 1 1 60 0.05", "outside the model's years"),
        ("combined lengths", "2005 7 2 0 0 25 12 9 4 0 1 1 0 0", "male columns"),
        ("peak", f"20 80 15 0 1 0 2 {TAIL}", "moved to the nearer"),
        ("ln q", f"-20 20 0 0 1 0 2 {TAIL}", "no effect"),
        ("steepness", f"0 1 0.7 -0.3 0.2 3 2 {TAIL}", "lognormal prior"),
        ("lambda", "4 2 4 0.25 1", "is not used"),
        ("lambda", "4 9 1 0.25 1", "no known component or fleet"),
        ("index units", "2 0 0 0", "by their order"),
        ("size at age", "2006 9 3 3 0 1 0 36 52 68 35 50 0 4 4 2 5 3 0", "month of the first"),
    ],
)
def test_what_is_left_out_draws_a_warning(tmp_path, comment, values, words):
    folder = made_up(tmp_path / "model", {comment: values})
    (warning,) = read_ss3(folder).warnings
    assert warning.startswith(f"{line_of(folder, comment)}: ")
    assert words in warning


def test_low_fecundity_with_no_output_says_which_rule_is_used(tmp_path):
    changes = {"recruitment curve": "7", "steepness": f"0 1 0.6 0 1 0 -1 {TAIL}\n0 5 2 0 1 0 -1 {TAIL}"}
    (warning,) = read_ss3(made_up(tmp_path / "model", changes)).warnings
    assert "exact equilibrium" in warning and "--low-fecundity-rule before_2026" in warning


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\t\t\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: ("# année\r" + text.replace("\n", "\r")).encode("cp1252"),
    ],
)
def test_files_as_people_keep_them(tmp_path, encode):
    clean, folder = read_ss3(made_up(tmp_path / "clean")), made_up(tmp_path / "kept")
    for path in list(folder.iterdir()):
        path.write_bytes(encode(path.read_text(encoding="utf-8")))
        path.rename(path.with_name(path.name.upper()))
    assert is_ss3_folder(folder)
    assert not is_ss3_folder(tmp_path)
    kept = read_ss3(folder)
    assert (section(kept), kept.data.digest) == (section(clean), clean.data.digest)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (settling("1 1 1", method=4), None),
        (seasons() | settling("7 1 0", method=4), None),
        (seasons() | settling("1 1 1", method=4), "at age 1"),
        (areas("1 1 2 0 4") | settling("1 1 0", method=4), "only some areas"),
    ],
)
def test_the_fault_in_stock_synthesis_s_equilibria_is_warned_of(tmp_path, changes, cause):
    found = [text for text in read_ss3(made_up(tmp_path / "model", changes)).warnings if "nowhere" in text]
    assert [cause in text for text in found] == [True] * bool(cause)
