"""Options that we lack, and mistakes, are named with their file and line."""

import pytest
from ss3_models import line_of, made_up
from ss3_options import OPTIONS, forecast
from ss3_reports import at_estimates

from stockpaper import Study
from stockpaper.errors import InputError
from stockpaper.inputs.ss3 import read_ss3

TAIL = "0 0 0 0 0 0 0"
LONG, SHORT = f"0 9 1 0 1 0 -1 {TAIL}", "0 9 1 0 1 0 -1"

# The comment of the line at fault, the changes, and words of the message.
LACKING = [
    ("MSY basis", {"MSY basis": "4"}, "Fmsy at a given F"),
    (
        "hermaphroditism",
        {"hermaphroditism": "1 -1 1", "cohort growth": "\n".join([LONG] * 4)},
        "hermaphroditism",
    ),
    ("spread", {"spread": "4"}, "lognormal length"),
    ("settlement", {"settlement": "1 7 1 2"}, "settle after"),
    ("recruitment curve", {"recruitment curve": "4"}, "recruitment"),
    ("deviation kind", {"deviation kind": "3"}, "deviations from R0"),
    ("index units", {"index units": "3 35 0 0"}, "a parameter's deviations"),
    ("width", {"width": "1 40 12 0 1 0 -1 -101 0 0 0 0 0 0", "selectivity changes": SHORT}, "density"),
    (
        "female spread old",
        {"female spread old": "0 1 0.1 0 1 0 -1 0 0 0 0 0 1 2", "biology changes": SHORT},
        "a spread of length that changes",
    ),
    ("length pattern 2", {"length pattern 2": "23 0 0 0"}, "pattern 23"),
]


def problems(folder):
    with pytest.raises(InputError) as caught:
        read_ss3(folder)
    return caught.value.problems


@pytest.mark.parametrize(("comment", "changes", "words"), LACKING, ids=[case[2] for case in LACKING])
def test_an_option_that_we_lack(tmp_path, comment, changes, words):
    folder = made_up(tmp_path / "model", changes)
    first = problems(folder)[0]
    assert first.startswith(f"{line_of(folder, comment)}: the model uses ")
    assert words in first


@pytest.mark.parametrize(
    ("comment", "changes", "words"),
    [
        ("length bins", {"length bins": "20 42 46 70"}, "finer than the population's"),
        ("growth ages", {"growth ages": "-0.5 999"}, "negative age"),
        ("MSY basis", {"benchmarks": "0", "MSY basis": "4", "forecast": forecast()}, "at a given F"),
        ("female k", OPTIONS["k with a block"] | OPTIONS["Richards growth"], "other than von Bertalanffy"),
        (
            "female M",
            OPTIONS["k with a block, and Lorenzen"]
            | OPTIONS["M with a block"]
            | {"biology changes": f"{SHORT}\n{SHORT}"},
            "both M and growth",
        ),
        (
            "inflection",
            {"block count": "2", "blocks": "2002 2005 2005 2008", "block": f"{SHORT}\n{SHORT}"},
            "overlap",
        ),
        (
            "recruitment curve",
            {"forecast": forecast("4 1", "0 0 0 0 0 0")},
            "mean recruitment over years after",
        ),
        (
            "first lengths",
            OPTIONS["treatments in a list"]
            | {"length treatment 2": "1 2 -1 0.02 0 0 0 0 1"}
            | OPTIONS["retained lengths with no retention"],
            "differ by partition",
        ),
    ],
)
def test_a_rarer_option_that_we_lack(tmp_path, comment, changes, words):
    folder = made_up(tmp_path / "model", changes)
    assert any(text.startswith(line_of(folder, comment)) and words in text for text in problems(folder))


def test_a_refused_model_is_told_of_its_own_output(tmp_path):
    found = problems(made_up(tmp_path / "model", {"spread": "4", "deviation kind": "3"}))
    assert ["--use-output" in problem for problem in found] == [False, True]


def test_so_is_one_that_is_read_but_cannot_be_fitted(tmp_path):
    folder = made_up(tmp_path / "model", {"female old": f"0 120 10 0 1 0 -1 {TAIL}"})
    with pytest.raises(InputError, match=r"must be greater than .* --use-output"):
        Study.open(folder, cache=False, jobs=1).check()


def test_one_message_lists_them_all(tmp_path):
    cases = LACKING[:-1]
    changes = {comment: values for _, changed, _ in cases for comment, values in changed.items()}
    found = problems(made_up(tmp_path / "model", changes))
    assert len(found) == len(cases)
    assert all(any(words in problem for problem in found) for _, _, words in cases)


def test_data_that_we_lack_are_read_past(tmp_path):
    changes = {
        "tags": "1 1 1 0 5\n1 1 2003 1 999 0 3 100\n1 2004 1 1 7",
        "morphs": "1 1 2 0.001\n2004 7 1 0 10 4 6",
        "F method": "1",
        "F iterations": "",
    }
    found = problems(made_up(tmp_path / "model", changes))
    wanted = ["tagging", "morph", "Pope"]
    assert [words in problem for words, problem in zip(wanted, found, strict=True)] == [True] * 3


@pytest.mark.parametrize(
    ("comment", "values", "words"),
    [
        ("first catch", "2001 1 1 6O 0.05", "found '6O'"),
        ("first catch", "2001 1 1 60,5 0.05", "found '60,5'"),
        ("first catch", "2001 1 1 nan 0.05", "found 'nan'"),
        ("first catch", "2001 1 1 -60 0.05", "at least 0"),
        ("first catch", "2001 1 4 60 0.05", "from 1 to 3"),
        ("first catch", "2001 1 1 60", "needs 5 values, but this line has 4"),
        ("first index", "2001 7 3 0 0.2", "above zero"),
        ("length bins", "20 50 40 70", "must rise"),
        ("fleet 2", "1 -1 1 2 0 Line", "name of its own"),
        ("oldest age", "1e9", "from 2 to 200"),
        ("peak", f"80 20 38 0 1 0 2 {TAIL}", "Swap them"),
        ("ln R0", f"3 12 6.5 7 0 6 1 {TAIL}", "standard deviation"),
        ("ln R0", f"3 12 6.5 7 1e-300 6 1 {TAIL}", "standard deviation"),
        ("summary age", "1 1", "a value too many"),
        ("ALK tolerance", "-1", "from 0 to 0.1"),
        ("length pattern 3", "15 0 0 3", "comes before it"),
    ],
)
def test_a_mistake_is_found_on_its_line(tmp_path, comment, values, words):
    folder = made_up(tmp_path / "model", {comment: values})
    (problem,) = problems(folder)
    assert problem.startswith(f"{line_of(folder, comment)}: ")
    assert words in problem


def test_a_missing_file_is_named(tmp_path):
    folder = made_up(tmp_path / "model")
    (folder / "control.ss").unlink()
    assert problems(folder)[0].startswith("starter.ss, line 3: there is no file 'control.ss'")


def test_a_par_file_from_another_model_is_refused(tmp_path, reference):
    folder = at_estimates(reference / "ss3" / "np-blue-shark-fixed", tmp_path / "model")
    control = folder / "control.ss"
    control.write_text(control.read_text().replace("\n1990\n", "\n1992\n", 1))
    assert "29 recruitment deviations for 1992–2018" in problems(folder)[0]
