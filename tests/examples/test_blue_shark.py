"""The real paper, rendered as `make report` renders it.

To save time, `make test` keeps two axes of its grid, and does not peel the posterior.
`make test-slow` renders it whole.
"""

import html
import re
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
from pypdf import PdfReader
from small_stock import edit

from stockpaper.workflows.project import write_example

FORMATS = pytest.mark.parametrize("kind", ["html", "pdf", "docx"])


@pytest.fixture(scope="module", params=[10, pytest.param(540, marks=pytest.mark.slow)])
def cells(request):
    return request.param


@pytest.fixture(scope="module")
def output(tmp_path_factory, cells):
    project = tmp_path_factory.mktemp("paper")
    write_example(project, "np-blue-shark")
    if cells == 10:
        grids = project / "data" / "np-blue-shark" / "grids.yml"
        grids.write_bytes(grids.read_bytes().partition(b"    recruitment:")[0])
        edit(grids.with_name("assessment.yml"), "    SS_Posterior:\n", "    SS_Posterior: {peels: 0}\n")
    subprocess.run(
        [sys.executable, "-m", "stockpaper", "render", "--engine", "builtin"], cwd=project, check=True
    )
    return project / "_output"


@pytest.fixture(scope="module")
def page(output):
    return (output / "index.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def texts(output, page):
    with zipfile.ZipFile(output / "index.docx") as archive:
        word = archive.read("word/document.xml").decode()
    prose = re.sub(r"(?s)<(style|script|pre|annotation|svg)\b.*?</\1>", "", page)
    found = {
        "html": html.unescape(re.sub(r"<[^>]+>", "", re.sub(r"</(td|th|p)>", " ", prose))),
        "pdf": " ".join(leaf.extract_text() for leaf in PdfReader(output / "index.pdf").pages),
        "docx": html.unescape(re.sub(r"<[^>]+>", "", word.replace("</w:p>", " "))),
    }
    return {kind: " ".join(re.sub("[\u00ad\u2060]", "", text).split()) for kind, text in found.items()}


def table(output, label):
    return pd.read_csv(output / "tables" / "index" / f"tbl-{label}.csv")


@FORMATS
def test_it_has_the_parts_of_the_2014_paper(texts, kind):
    items = [f"Table {number}E." for number in range(1, 5)] + [
        f"Figure {number}E." for number in range(1, 14)
    ]
    sections = ["Executive summary", "Background", "Diagnostics", "Limitations", "References", "How to rerun"]
    cover = ["North Pacific blue shark through 2020", "STOCKPAPER-EX/BSH-01", "not a document of the ISC"]
    assert [part for part in (*items, *sections, *cover, "The data differ") if part not in texts[kind]] == []
    assert "Table 5E" not in texts[kind] and "Figure 14E" not in texts[kind]


@FORMATS
def test_no_markup_or_missing_number_shows(texts, kind):
    faults = (
        r"\b(?:nan|NaN|inf|None)\b|\{python\}|\{\{<|@(?:fig|tbl|sec|eq)-|\?\?|\*\*|:::|~MSY~|\\frac|\{\.\w"
    )
    assert re.findall(faults, texts[kind]) == []


@FORMATS
def test_the_summary_is_plain_and_in_doubt(texts, kind):
    summary = texts[kind].rpartition("This paper assesses")[2].partition("Table 1E.")[0]
    assert "It is uncertain whether the stock was overfished in 2020." in summary
    assert (
        "The data fit two very different histories" in summary and "The projections are unproven" in summary
    )
    assert re.findall(r"_Ref|SS_|posterior|optimum|objective|R-hat|virtually certain", summary) == []


def test_the_summary_fits_on_a_page(output):
    pages = (" ".join(leaf.extract_text().split()) for leaf in PdfReader(output / "index.pdf").pages)
    page = next(text for text in pages if "This paper assesses" in text)
    assert "Executive summary" in page and "gives the probabilities for other catches" in page


@FORMATS
def test_it_has_the_parts_that_a_commission_asks_for(texts, kind):
    parts = ["Kobe II strategy matrix", "Management quantities over", "The last ten years", "Stock identity"]
    parts += ["Evidence on each index", "Research needs", "Acknowledgements", "What the data since 2015"]
    assert [part for part in (*parts, "Prionace glauca, in the northwest") if part not in texts[kind]] == []
    assert (
        re.findall(r"(?i)reference (?:run|case)|last assessment|To write|thousand pups\)", texts[kind]) == []
    )


def test_the_optimum_of_stock_synthesis_keeps_its_numbers_and_fails_the_jitter_check(output):
    # Stock Synthesis gives an MSY of 80,163 t, SSB/SSBmsy of 433,463 / 269,982, and F/Fmsy of 0.2305.
    (path,) = (output / "tables" / "index").glob("tbl-age-structured-1-*.csv")
    found = pd.read_csv(path, index_col="Variable")["SS_Ref"]
    assert list(found[["MSY (thousand t)", "SSB2020/SSBMSY", "F2020/FMSY"]]) == pytest.approx(
        [80.163, 1.6055, 0.2305], rel=1e-3
    )
    assert list(
        table(output, "diagnostics").query("Run == 'SS_Ref' and Diagnostic == 'Jitter'")["Result"]
    ) == ["Flag"]


def test_the_status_comes_from_the_posterior_and_the_matrices_are_shaded(output, page):
    status = table(output, "status").set_index("Run")
    assert "SS_Ref" not in status.index and 35 < int(status.loc["SS_Posterior", "Overfished"][:-1]) < 50
    assert (
        page.count("background: #7fbf7b") > 50 and (output / "draws" / "index" / "SS_Posterior.nc").is_file()
    )
    with zipfile.ZipFile(output / "index.docx") as archive:
        word = archive.read("word/document.xml").decode()
    shaded = [cell for cell in word.split("<w:tc>") if 'w:fill="7fbf7b"' in cell]
    assert len(shaded) > 50 and not any("<w:p />" in cell.partition("</w:tc>")[0] for cell in shaded)


def test_the_decision_tables_have_17_columns_and_seven_policies(output):
    for model in ("production", "age"):
        decisions = table(output, f"decisions-{model}")
        assert decisions.shape == (7, 17)
        catch, stock = decisions["2025 catch"], decisions["2040 b_over_bmsy"]
        assert catch[1] == pytest.approx(1.2 * catch[0], rel=0.01)
        assert catch[2] == pytest.approx(0.8 * catch[0], rel=0.01)
        assert stock[1] < stock[0] < stock[2] and stock[4] < stock[3] < stock[5]
        assert decisions["2040 f_over_fmsy"][6] == pytest.approx(1, abs=1e-3)


def test_every_run_is_accounted_for(output, texts, cells):
    sampled = table(output, "production-convergence")
    failed = sampled.query("Converged == 'no'")["Run"]  # another processor gives other draws
    assert len(sampled) == 8 + 4 * 19 + 5 and len(failed) <= 2
    assert all(re.search(rf"{run}[^.]* did not converge", texts["html"]) for run in failed)
    used = table(output, "grid-options-1-grid")["Runs"][0]
    failures = output / "tables" / "index" / "tbl-grid-failures-1-grid.csv"
    assert used + (len(pd.read_csv(failures)) if failures.exists() else 0) == cells


def test_the_retrospective_pattern_is_reported(output, texts):
    # Stock Synthesis gives SSB2011/SSBmsy of 0.59 with the data cut at 2012, and 1.50 with all years.
    row = table(output, "published").query("Quantity == 'SSB2011/SSBMSY'").iloc[0]
    assert row["This paper, same years"] == pytest.approx(0.59, abs=0.01)
    assert row["This paper, all years"] == pytest.approx(1.50, abs=0.01)
    assert "strong retrospective pattern" in texts["html"]


def test_the_web_page_stands_alone_and_describes_its_figures(page):
    assert not re.search(r"""<(script|link|img)\b[^>]*\b(src|href)=["'](?!data:)""", page)
    assert "@import" not in page
    images = re.findall(r"<img\b[^>]*>", page)
    assert len(images) > 30 and all(re.search(r'alt="[^"]{20,}"', image) for image in images)
    targets = set(re.findall(r'\bid="([^"]+)"', page))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= targets
