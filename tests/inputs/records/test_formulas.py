"""A formula or a condition is data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from logbooks import draw, fitted

from stockpaper.errors import InputError
from stockpaper.inputs.findings import Findings
from stockpaper.inputs.records.expressions import Expression
from stockpaper.inputs.records.formula import parse_formula
from stockpaper.inputs.records.headings import is_private
from stockpaper.inputs.records.table import Records
from stockpaper.inputs.settings.cpue import Standardise


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    path = tmp_path_factory.mktemp("records") / "sets.csv"
    path.write_text(
        "year,x,class,set.depth,Hooks per float\n2001,1,A,10,5\n2001,2,b,,6\n2001,4,,30,7\n2002,0,a,40,8\n"
    )
    model = Standardise(records="sets.csv", formula="x ~ year", effort="x", family="poisson")
    return Records.read(path, model.records, model, ["x"], Findings())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 * x^2 + 1", [3, 9, 33, 1]),
        ("center(x)", [-0.75, 0.25, 2.25, -1.75]),
        ("-x^2", [-1, -4, -16, 0]),
        ("`Hooks per float` %% 2 + hooks_per_float %/% 2", [3, 3, 4, 4]),
        ("class == 'a'", [1, 0, np.nan, 1]),
        ("class not in ['A']", [0, 1, np.nan, 0]),
        ("!(x %in% c(1, 2)) & year == 2001", [0, 0, 1, 0]),
        ("x %in% 1:3", [1, 1, 0, 0]),
        ("0 < x <= 2", [1, 1, 0, 0]),
        ("set.depth > 20 | x == 2", [0, 1, 1, 1]),
        ("set.depth > 20 and x == 2", [0, np.nan, 0, 0]),
        ("is.na(set.depth)", [0, 1, 0, 0]),
        ("cut(x, c(0, 2, Inf))", ["(0, 2]", "(0, 2]", "(2, inf]", None]),
        ("cut(x, [0, 2, 4], right=FALSE)", ["[0, 2)", "[2, 4)", None, "[0, 2)"]),
        ("cell(x, set.depth, 20)", ["0, 0", None, "0, 20", "0, 40"]),
        ("cut(x, seq(0, 4, by=2))", ["(0, 2]", "(0, 2]", "(2, 4]", None]),
        ("cut(x, 2)", ["(-0.004, 2]", "(-0.004, 2]", "(2, 4.004]", "(-0.004, 2]"]),
        ("ifelse(set.depth > 20, 'deep', 'shallow')", ["shallow", None, "deep", "deep"]),
        ("ifelse(x > 1, x, 0)", [0, 2, 4, 0]),
        ("interaction(year, relevel(class, ref='b'))", ["2001, A", "2001, b", None, "2002, A"]),
        ("decile(x)", ["1", "4", "7", "1"]),
    ],
)
def test_expressions_in_either_spelling(records, text, expected):
    found = Expression.parse(text).on(records)
    if isinstance(found, pd.Categorical):
        assert [None if pd.isna(each) else each for each in found] == expected
    else:
        np.testing.assert_array_equal(found, expected)


def test_operators_expand_as_in_r():
    formula = parse_formula("y ~ (a + b + C(c))^2 - a:b + d/e - 1 | a")
    expected = ["a", "b", "C(c)", "a:C(c)", "b:C(c)", "d", "d:e"]
    assert parse_formula("y ~ {x**2}").mean == (("I(x**2)",),)
    assert sorted(map(":".join, formula.mean)) == sorted(expected) and formula.zero == (("a",),)


@pytest.mark.parametrize(
    "term",
    [
        "I(open('{mark}', 'w'))",
        "__import__('pathlib').Path('{mark}').touch()",
        "{{open('{mark}', 'w')}}",
        "C(area, open('{mark}', 'w'))",
        "I([open('{mark}', 'w') for x in [1]])",
        "I((lambda: open('{mark}', 'w'))())",
        "np.save('{mark}', sst)",
        "sst.to_csv('{mark}')",
        "`open('{mark}', 'w')`",
        "I(log(sst)('{mark}'))",
        "I(sst[0])",
        "I(sst.__class__)",
    ],
)
def test_no_python_is_run(tmp_path, term):
    term = term.format(mark=(tmp_path / "mark").as_posix())
    for where in ({"formula": f"shark ~ year + {term}"}, {"formula": f"{term} ~ year"}, {"keep": term}):
        with pytest.raises(InputError):
            fitted(draw(rows=60), tmp_path, **where)
    assert [path.name for path in tmp_path.iterdir()] == ["sets.csv"]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("shark", "needs the catch, one ~"),
        ("shark ~ year + (1 | vessel)", "random effect"),
        ("shark ~ year + s(sst)", r"Write ns\(x, 4\)"),
        ("shark ~ year + ns(sst)", "degrees of freedom"),
        ("shark ~ year + ns(sst, 3", "never closed"),
        ("shark ~ .", "Name each column"),
        ("log(shark + 1) ~ year", "the catch itself"),
        ("shark / hooks ~ year", "the catch itself"),
        ("shark ~ year + log(vessel)", "can only be a factor"),
    ],
)
def test_what_a_formula_cannot_be_is_explained(tmp_path, formula, message):
    with pytest.raises(InputError, match=message):
        fitted(draw(rows=60), tmp_path, formula=formula)


PIECES = [
    "x",
    "class",
    "year",
    "1",
    "0.5",
    "'a'",
    "C(",
    "ns(",
    "cut(",
    "c(",
    "I(",
    *"()[],+-*/:^|=<!",
    "==",
    " in ",
]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=7).map("".join))
def test_any_text_is_a_value_or_a_plain_error(records, text):
    for read in (lambda: [Expression.parse(text)], lambda: parse_formula(f"x ~ {text}").variables.values()):
        try:
            assert all(len(each.on(records)) == 4 for each in read())
        except InputError as error:
            assert str(error).endswith((".", "?"))


def test_the_headings_that_give_a_vessel_away():
    private = "Vessel,VesselName,boat_id,Name of vessel,IRCS,trip_no,船名,Buque,Vessel name (English),vname"
    assert all(map(is_private, [*private.split(","), "fishing_vessel"]))
    others = "vessel_type,Vessel length,vessels,flag,trip_days,sets_per_trip,length_of_vessel"
    assert not any(map(is_private, others.split(",")))
