"""What the summary may claim, and the small print of its numbers."""

import re
import warnings
from dataclasses import replace

import pytest
from small_stock import SETTINGS, write_stock

from stockpaper import Paper, Study
from stockpaper.errors import StockpaperWarning
from stockpaper.report.advice import status
from stockpaper.report.diagnostics import summary as diagnostics
from stockpaper.report.kit import words
from stockpaper.report.kit.text import plain
from stockpaper.report.kit.unwritten import to_write
from stockpaper.report.overview import summary

PROBABILITY_WORDS = re.compile(r"(?i)virtually certain|likely|probability (?:of|that)[^.]* is \w* ?\d")


def text_of(paper):
    return plain(" ".join(map(str, [*summary.statements(paper), *summary.uncertainty(paper)])))


@pytest.fixture
def paper(tmp_path):
    settings = SETTINGS.replace("simulated: true", "species: Thunnus  Alalunga, simulated: true")
    return Paper(Study.open(write_stock(tmp_path, settings=settings), cache=False, jobs=1))


def test_a_run_without_peels_is_not_tested(paper):
    said = plain(diagnostics.flagged_runs(paper))
    assert "BSP_Ref was not tested on" in said and "no flag" not in said
    assert "were not tested against past years" in text_of(paper)


def test_a_fit_with_a_known_better_optimum_carries_no_probability(paper, monkeypatch):
    assert PROBABILITY_WORDS.search(text_of(paper))
    result = paper.result("BSP_Ref")
    better = {"other_objective": -3.0, "other_b_over_bmsy": 0.6, "other_f_over_fmsy": 1.2}
    spread = {name: replace(value, sd=0.05 * value.estimate) for name, value in result.quantities.items()}
    bettered = replace(result, draws={}, quantities=spread, diagnostics=result.diagnostics | better)
    fresh = Paper(paper.study)
    monkeypatch.setattr(fresh, "result", lambda run: bettered)
    said = text_of(fresh)
    assert "It is uncertain whether the stock was overfished" in said and "No catch can be advised" in said
    assert "puts the stock at 0.60 times" in said
    assert not PROBABILITY_WORDS.search(said + plain(status.of_run(fresh, "BSP_Ref")))


def test_a_species_takes_one_capital(paper):
    assert "*Thunnus alalunga*" in repr(paper.cover())


def test_an_unwritten_place_is_marked_and_listed():
    with warnings.catch_warnings(record=True) as listed:
        warnings.simplefilter("always")
        mark = to_write("stock identity", "Say where_it lives.")
    assert plain(mark) == "[To write: stock identity.] Say where_it lives."
    assert [(one.category, str(one.message)) for one in listed] == [
        (StockpaperWarning, "Still to write: stock identity.")
    ]


def test_small_print():
    assert (words.catch(1.55e-6, 5000), words.catch(15.5, 5000)) == ("0", "15.5")
    limits = (-0.15, 0.2)
    assert [words.beside(rho, limits) for rho in (-0.1504, -0.15, -0.16)] == ["−0.1504", "−0.15", "−0.16"]


def test_interim_catches_and_the_target_are_told(tmp_path):
    settings = f"""{SETTINGS}
advice: {{interim: {{2021: 400, 2022: 600}}}}
reference_points:
  limit: {{biomass: {{basis: b0, fraction: 0.2}}}}
  target: {{biomass: {{basis: b0, fraction: 0.99}}}}
"""
    paper = Paper(Study.open(write_stock(tmp_path, settings=settings), cache=False, jobs=1))
    said = " ".join(text_of(paper).split())
    assert "If, after a mean of 500 t a year in 2021–2022, the catch is held" in said
    assert "constant catch from 2023" in said and "below its target is above 99%" in said
