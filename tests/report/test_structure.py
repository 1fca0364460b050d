"""The figures of areas, seasons, discards and change through time, drawn from real reports."""

import pytest
from ss3_outputs import study_of

from stockpaper import Paper
from stockpaper.report.data import catch, indices
from stockpaper.report.kit.style import styled
from stockpaper.report.methods import selectivity
from stockpaper.report.results import other_fits, structure


@pytest.fixture
def paper(reference):
    return lambda name: Paper(study_of(reference / "ss3-real" / name))


@pytest.fixture(autouse=True)
def in_style():
    with styled():
        yield


def titles(group):
    return [
        axes.get_title("left") for figure in group for axes in figure.draw().axes if axes.get_title("left")
    ]


def test_areas_and_movement(paper):
    spatial = paper("swo-io-2020")
    assert "In 2018, Area 2 held the largest share of the spawning biomass, 39%" in structure.area_text(
        spatial, "base"
    )
    shares = structure.areas(spatial, "base", "fig-a").draw().axes[1].lines
    assert len(shares) == 4 and sum(line.get_ydata()[-1] for line in shares) == pytest.approx(1)
    assert titles(structure.movement(spatial, "base", "fig-m")) == [f"From Area {area}" for area in "1234"]
    assert titles(structure.varying(spatial, "base", "fig-v")) == [f"RecrDist_Area_{area}" for area in "234"]


def test_seasons(paper):
    seasonal = paper("alb-io-2019")
    legend = structure.seasons(seasonal, "base", "fig-s").draw().axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == [f"Season {season}" for season in "1234"]
    observed = indices.fits(seasonal, "base", "fig-f").draw().axes[0].lines[0]
    assert len(observed.get_xdata()) == 156 and observed.get_xdata()[0] % 1 != 0


def test_discards(paper):
    discarding = paper("ex-simple-with-discard")
    assert titles(other_fits.discards(discarding, "base", "fig-d")) == ["FISHERY"]
    assert titles(other_fits.mean_sizes(discarding, "base", "fig-w")) == [
        "FISHERY (retained)",
        "FISHERY (discarded)",
    ]
    assert titles(selectivity.retention(discarding, "base", "fig-r"))[0] == "FISHERY\nretained"
    assert "differ from it for FISHERY" in catch.removals(discarding)


def test_an_index_of_one_year_has_a_short_axis(paper):
    fit, residuals, *_ = indices.fits(paper("ex-simple-with-discard"), "base", "fig-fits").draw().axes
    assert fit.get_xlim() == residuals.get_xlim() == (1998, 2002)
