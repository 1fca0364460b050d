"""The prose follows the data."""

import numpy as np
import pytest
from small_stock import SETTINGS, write_stock

from stockpaper import Paper, Study
from stockpaper.report.advice import projections, status
from stockpaper.report.kit import words
from stockpaper.report.kit.text import plain
from stockpaper.report.overview import limitations


def said(folder):
    paper = Paper(Study.open(folder, cache=False, jobs=1))
    run = paper.production
    parts = [status.headline(paper), status.conservation(paper)]
    parts += [tell(paper, run) for tell in (status.of_run, status.history, projections.outlook)]
    return plain(" ".join(parts))


def test_a_healthy_stock(tmp_path):
    text = said(write_stock(tmp_path))
    assert "in 2020 the stock was not overfished, and overfishing was not occurring" in text
    assert "does not show a need to reduce fishing" in text and "above BMSY under all six policies" in text


def test_a_run_that_dissents_is_named_beside_the_verdict(tmp_path):
    def caution(runs):
        folder = write_stock(tmp_path, settings=f"{SETTINGS}runs: {{Base: {{reference: true}}, {runs}}}\n")
        return plain(limitations.caution(Paper(Study.open(folder, cache=False, jobs=1))))

    assert caution("Same: {}") == ""
    # Until 2013 the catch was 1,200 t, and MSY is 750 t.
    assert "According to Early, the stock was not overfished, but overfishing was occurring" in caution(
        "Early: {set: {status.fishing.lag: 8}}"
    )


def test_a_depleted_stock(tmp_path):
    """The same dynamics, with MSY 750 t and Bmsy 5,000 t, fished at twice Fmsy."""
    biomass, catch, indices = 9000.0, ["year,fleet,catch,units"], ["year,index,value,cv"]
    for year in range(2006, 2021):
        catch.append(f"{year},Longline,{0.3 * biomass:.0f},t")
        indices.append(f"{year},Survey,{biomass / 1000:.2f},0.1")
        biomass -= 0.3 * biomass**2 / 10_000
    assert biomass < 2000
    for name, lines in (("catch.csv", catch), ("indices.csv", indices), ("assessment.yml", [SETTINGS])):
        (tmp_path / name).write_text("\n".join(lines))
    text = said(tmp_path)
    assert "in 2020 the stock was overfished, and overfishing was occurring" in text
    assert "virtually certain that the stock was overfished" in text
    assert "needs to be reduced" in text and "below BMSY under all six policies" in text
    assert "not overfished" not in text and "never below" not in text


@pytest.mark.parametrize(
    ("value", "text"),
    [(80163.2, "80,200"), (999.7, "1,000"), (0.033749, "0.0337"), (-2.5, "−2.50"), (float("nan"), "–")],
)
def test_three_significant_figures(value, text):
    assert words.number(value) == text


def test_rounding_never_hides_the_side_of_one_or_claims_certainty():
    random = np.random.default_rng(1)
    for value in 1 + random.choice([-1, 1], 200) * 10 ** random.uniform(-4, -0.5, 200):
        assert np.sign(float(words.ratio(value)) - 1) == np.sign(value - 1)
    assert not {words.probability(chance) for chance in np.linspace(0, 1, 1001)} & {"0%", "100%"}
