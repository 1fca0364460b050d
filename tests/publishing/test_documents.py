"""What the sample paper shows in each format, with each engine."""

import csv
import html
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from stockpaper.publishing import render
from stockpaper.report.kit.fonts import family_for

NAMES = (Path(__file__).with_name("sample") / "names.txt").read_text(encoding="utf-8").splitlines()
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
FORMATS = pytest.mark.parametrize("kind", ["html", "pdf", "docx"])


@pytest.fixture(scope="module")
def project(new_project, engine):
    folder = new_project()
    (folder / "papers").mkdir()
    paper = (folder / "index.qmd").rename(folder / "papers" / "sample.qmd")
    written = render(paper, engine=engine)
    assert written == [folder / "_output" / "papers" / f"sample.{kind}" for kind in ("html", "pdf", "docx")]
    return folder


def document(project, kind):
    return project / "_output" / "papers" / f"sample.{kind}"


def squeezed(text):
    return re.sub(r"[\s\u00ad\u2060]", "", text)


def word_part(project, name):
    with zipfile.ZipFile(document(project, "docx")) as archive:
        return ElementTree.fromstring(archive.read(f"word/{name}"))


@pytest.fixture(scope="module")
def pages(project):
    return PdfReader(document(project, "pdf")).pages


@pytest.fixture(scope="module")
def texts(project, pages):
    page = document(project, "html").read_text(encoding="utf-8")
    page = re.sub(r"<(style|details).*?</\1>", "", page, flags=re.DOTALL)
    return {
        "html": squeezed(html.unescape(re.sub(r"<[^>]*>", "", page))),
        "pdf": squeezed("".join(page.extract_text() for page in pages)),
        "docx": squeezed("".join(run.text for run in word_part(project, "document.xml").iter(f"{WORD}t"))),
    }


@FORMATS
@pytest.mark.parametrize("name", NAMES)
def test_names_appear_as_typed(texts, kind, name):
    if kind == "pdf" and not all(map(family_for, name)):
        pytest.skip("no installed font has these characters")
    for phrase in (f"Prose {name} ends.", f"Caption {name} ends.", f"{name} end"):
        assert squeezed(phrase) in texts[kind]
    assert (squeezed(f"Author {name}") in texts[kind]) == (name in NAMES[:4])


@FORMATS
def test_items_are_numbered_by_their_part_of_the_paper(texts, kind):
    for phrase in (
        "See Figure 1E, Table 1, Table 2, Table A1, Equation 1, Appendix A and Section 1.1.",
        "Figure 1E. Lines of",
        "Table A1. Hashes.",
        "See Table 3 and Figure 1.",
        'Type dir "C:\\new", then: stockpaper check stockpaper render',
        "Table 3. A typed table.",
        "Figure 1. A figure from a cell.",
        "1.2 Large tables",
        "Sample Group (2000), and so does this (Sample Group 2000)",
        "A work made up for this test",
    ):
        assert squeezed(phrase) in texts[kind]


@FORMATS
def test_what_does_not_apply_vanishes_and_no_markup_shows(texts, kind):
    assert squeezed("Six times seven is 42. Kept as in Figure 1E.") in texts[kind]
    for absent in ("Absent", "unlike", "nan", "{#", "{.", "@fig", "@tbl", "only_if", "import", "Oneline"):
        assert absent not in texts[kind]


def test_optional_words_leave_one_space_at_each_joint(project):
    text = "".join(run.text for run in word_part(project, "document.xml").iter(f"{WORD}t"))
    assert "Both Table\u00a01 and Figure\u00a01E, but one." in text
    assert "Kept as in Figure\u00a01E." in text


def test_every_page_of_a_simulated_paper_says_so(project, pages, texts):
    assert all("Simulated data" in page.extract_text() for page in pages)
    assert "Simulateddata" in texts["html"]
    first = next(word_part(project, "document.xml").iter(f"{WORD}sectPr"))
    assert [header.get(f"{WORD}type") for header in first.iter(f"{WORD}headerReference")] == ["default"]
    assert "Simulated data" in "".join(word_part(project, "header1.xml").itertext())


def test_a_large_table_fits_the_page_under_its_repeated_header(project, pages, texts):
    holding = [page for page in pages if re.search(r"Row\d", page.extract_text())]
    assert len(holding) > 1
    for page in holding:
        assert page.mediabox.width > page.mediabox.height
        assert "EarlyLateRows" + "".join(f"Column{n}" for n in range(14)) in squeezed(page.extract_text())
        starts = []

        def note(text, transform, matrix, font, size, starts=starts):
            if text.strip():
                starts.append(transform[4] + matrix[4])

        page.extract_text(visitor_text=note)
        assert 600 < max(starts) < page.mediabox.width - 70  # the margin
    assert "W" * 80 in texts["pdf"]
    assert squeezed("Row44 " + " ".join(f"{1850.5 + n:,.1f}" for n in range(14))) in texts["pdf"]
    body = word_part(project, "document.xml")
    assert len(list(list(body.iter(f"{WORD}tbl"))[1].iter(f"{WORD}tblHeader"))) == 2
    assert "landscape" in {size.get(f"{WORD}orient") for size in body.iter(f"{WORD}pgSz")}


def test_the_web_page_needs_no_network_and_folds_its_code(project):
    page = document(project, "html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert all(source.startswith("data:") for source in re.findall(r'\bsrc="([^"]*)"', page))
    assert not re.findall(r'<link[^>]*href="(?!data:)', page)
    assert len(re.findall(r'<details class="code">\s*<summary>\s*Code', page)) == 6
    assert "<math" in page
    assert f"Alt {NAMES[2]}" in map(html.unescape, re.findall(r'alt="([^"]*)"', page))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r'\bid="([^"]+)"', page))


def test_tables_and_figures_are_exported(project):
    tables = project / "_output" / "tables" / "sample"
    assert {path.name for path in tables.iterdir()} == {"tbl-names.csv", "tbl-wide.csv", "tbl-rerun.csv"}
    with (tables / "tbl-names.csv").open(encoding="utf-8-sig", newline="") as stream:
        exported = [row["Name"] for row in csv.DictReader(stream)]
    assert exported == [f"'{name}" if name[0] in "=-" else name for name in NAMES]
    assert {path.name for path in (project / "figures" / "sample").iterdir()} == {
        "fig-lines.svg",
        "fig-lines.png",
    }
    assert {path.name for path in (project / "_output").iterdir()} == {"papers", "tables"}


def test_cells_run_once_and_an_edit_to_the_prose_draws_nothing(project, engine):
    calls = (project / "calls.txt").read_text().split()
    assert calls.count("cells") == (1 if engine == "builtin" else 3)
    paper = project / "papers" / "sample.qmd"
    paper.write_text(paper.read_text(encoding="utf-8") + "\nA new sentence.\n", encoding="utf-8")
    lost = [project / "_output" / name for name in ("tables/sample/tbl-lost.csv", "draws/sample/lost.nc")]
    for path in lost:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    render(paper, ["html"], engine)
    assert "A new sentence." in document(project, "html").read_text(encoding="utf-8")
    assert (project / "calls.txt").read_text().split() == [*calls, "cells"]
    assert not any(path.exists() for path in lost)
