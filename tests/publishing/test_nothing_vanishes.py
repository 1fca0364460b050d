"""Raw LaTeX and HTML, byte-order marks and NumPy's numbers, with each engine and with an older theme."""

import re
import shutil
import subprocess
import zipfile

import pytest
from pypdf import PdfReader

from stockpaper.errors import InputError, StockpaperWarning
from stockpaper.publishing import render

PAPER = """\ufeff```{python}
#| echo: false
import numpy as np

catch, ratio = 430, np.mean([1.0, 2.0])
```

The made-up catch is `{python} catch` t, at `{python} ratio` in `{python} np.int64(2020)`
for `{python} np.array(["all fleets"])[0]`, `{python} ratio > 1`.

{{< include chapters/more.qmd >}}
"""
CHAPTER = r"""# Results

\newcommand{\half}{\frac{1}{2}}

The stock is \textbf{not} overfished, \emph{50\% \textit{of} `{python} ratio`} \ldots and <b>never</b> was.
B<sub>low</sub> is<br>near $\half$. <!-- unseen -->

| A |
|---|
| \textit{Prionace} |

: A \emph{caption}. {#tbl-a}

\newpage

This belongs on a new page. \clearpage And this on a third.

```{=html}
<p>Written <em>in</em> HTML.</p>
```

::: {.one-format}
```{=typst}
Only in the PDF.
```
:::
"""
UNKNOWN = r"""Code such as `\gamma` and $\gamma$ is fine.

It is \textbf{\gamma} in C:\data, where B<Bmsy and F>Fmsy.

\begin{tabular}{l}
not
\end{tabular}

```{=rst}
**not**
```
"""


@pytest.fixture(scope="module", params=["this theme", "a theme without the filter"])
def project(request, new_project):
    def make(paper, chapter):
        folder = new_project(paper)
        (folder / "chapters" / "more.qmd").write_text(chapter, encoding="utf-8-sig")
        if request.param != "this theme":
            theme = folder / "theme" / "paper.lua"
            theme.write_text(re.sub(r'.*use\("raw"\).*', "", theme.read_text()))
            (folder / "theme" / "filter" / "raw.lua").unlink()
        return folder

    return make


def test_what_is_written_is_shown_in_every_format(project, engine):
    folder = project(PAPER, CHAPTER)
    sources = {path: path.read_bytes() for path in folder.rglob("*.qmd")}
    html, pdf, docx = render(folder / "index.qmd", engine=engine)
    page = html.read_text(encoding="utf-8")
    pages = [one.extract_text() for one in PdfReader(pdf).pages]
    with zipfile.ZipFile(docx) as archive:
        word = archive.read("word/document.xml").decode()
    for text in (re.sub("<[^>]*>", "", page), " ".join(pages), re.sub("<[^>]*>", "", word)):
        squeezed = "".join(text.split())
        assert "Themade-upcatchis430t,at1.5in2020forallfleets,True." in squeezed
        assert "Thestockisnotoverfished,50%of1.5…andneverwas.Blowis" in squeezed
        assert (
            "Acaption.APrionace" in squeezed and "WritteninHTML." in squeezed and "#Results" not in squeezed
        )
    assert "is <strong>not</strong> overfished" in page and "… and" in page and "<mfrac>" in page
    assert re.findall(r"<w:b ?/>(?:<[^>]*>)*(not|never)<", word) == ["not", "never"]
    assert word.count('<w:br w:type="page"') == 2 and 'w:val="subscript"' in word
    assert "new page" in pages[-2] and "a third" in pages[-1] and "Only in the PDF" in pages[-1]
    assert {path: path.read_bytes() for path in folder.rglob("*.qmd")} == sources


def test_the_rest_is_refused_with_its_file_and_line(project, engine):
    folder = project("Text.\n\n{{< include chapters/more.qmd >}}\n", UNKNOWN)
    with pytest.raises(InputError) as caught:
        render(folder / "index.qmd", ["html"], engine)
    found = {
        re.match(r"chapters/more.qmd, line (\d+): .*“(.*)”", one).groups() for one in caught.value.problems
    }
    assert found == {
        ("3", r"\gamma"),
        ("3", r"\data"),
        ("3", "<Bmsy and F>"),
        ("5", r"\begin{tabular}{l}"),
        ("10", "**not**"),
    }


def test_latex_that_markdown_reads_as_text_draws_a_warning(new_project):
    paper = r"""\newcommand{\shark}{\textit{Prionace}}

A \shark{} of 1\,250 kg.

Then \(x^2\), but not \[sic\], `1\,2` or $1\,2$.

And \textit{a 20% cut} here.

\begin{equation} Z = M + F \label{eq:z} \end{equation}
"""
    with pytest.warns(StockpaperWarning) as caught:
        [html] = render(new_project(paper) / "index.qmd", ["html"], "builtin")
    found = [re.match(r"index.qmd, line (\d+): “(.*)”", str(one.message)).groups() for one in caught]
    assert found == [("3", r"\,"), ("5", r"\("), ("7", r"\textit{a 20%")]
    page = html.read_text(encoding="utf-8")
    assert "<em>Prionace</em> of" in page and "<mi>Z</mi>" in page


def test_raw_typst_still_renders_and_warns_unless_it_is_marked(new_project):
    block = "```{=typst}\n#pagebreak()\n```\n"
    paper = f"One.\n\n::: {{.one-format}}\n{block}:::\n\nTwo.\n\n{block}\nThree.\n"
    with pytest.warns(StockpaperWarning) as caught:
        html, _, _ = render(new_project(paper) / "index.qmd", engine="builtin")
    assert [str(one.message)[:33] for one in caught] == ["index.qmd, line 11: the raw typst"]
    assert "Three." in html.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not installed")
def test_quarto_alone_gets_past_a_byte_order_mark_or_names_it(new_project):
    def alone(paper):
        folder = new_project(paper)
        (folder / "a.qmd").write_text("## The *end* {#sec-end}\n\nSee @sec-end.\n", encoding="utf-8-sig")
        (folder / "b.qmd").write_text("```{python}\n1\n```\n", encoding="utf-8-sig")
        done = subprocess.run(
            ["quarto", "render", "--to", "html"], cwd=folder, capture_output=True, text=True
        )
        return done.stderr if done.returncode else (folder / "_output/index.html").read_text(encoding="utf-8")

    assert re.search(
        '<h2 id="sec-end">.*The <em>end</em></h2>', alone("\ufeff# A\n\n{{< include a.qmd >}}\n")
    )
    assert "hides the first cell of index.qmd" in alone("\ufeff```{python}\n1\n```\n")
    assert "hides the first cell of b.qmd" in alone("{{< include /b.qmd >}}\n")
