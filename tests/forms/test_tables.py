"""A mistake in a table's entry is an error, and never another curve."""

from dataclasses import replace

import age_stock
import pytest

from stockpaper.fitting.age_structured import validate
from stockpaper.forms import recruitment, selectivity
from stockpaper.forms.terms import Term, by_code
from stockpaper.models.age_structured.recruitment import StockRecruit


def test_two_forms_cannot_share_a_code_but_may_have_none():
    assert by_code([(3, "one"), (None, "two"), (None, "three")]) == {3: "one"}
    with pytest.raises(ValueError, match="one and two"):
        by_code([(3, "one"), (3, "two")])


def test_a_recruitment_parameter_needs_an_idle_value():
    with pytest.raises(ValueError, match="slope needs an `idle`"):
        replace(recruitment.FORMS["beverton_holt"], parameters={"slope": Term()})


def test_a_recruitment_curve_cannot_read_a_parameter_that_it_does_not_list(monkeypatch):
    curve = StockRecruit(0.0, 100.0, 1000.0, 0.7, 1.0, 1.0)
    assert curve.recruits(199.9) == pytest.approx(70)
    monkeypatch.setitem(
        recruitment.FORMS, "careless", replace(recruitment.FORMS["beverton_holt"], parameters={})
    )
    with pytest.raises(AttributeError, match="steepness"):
        curve.recruits(199.9)


def test_the_limits_of_a_selectivity_parameter_are_checked(monkeypatch):
    monkeypatch.setitem(selectivity.FORMS["logistic"].parameters, "width", Term(low=0))
    job = age_stock.job({"age_selectivity.Line.width": -2})
    assert validate.problems(job.settings, job.data) == [
        "age_structured.age_selectivity.Line.width: -2 is not possible. It must be above 0."
    ]
