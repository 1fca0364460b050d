import json
import random
import string

import numpy as np
import pandas as pd
import pypandoc
import pytest

from stockpaper.errors import RenderError, StockpaperWarning
from stockpaper.report.kit import fonts, style
from stockpaper.report.kit.elements import Figure, Group, Table, layout
from stockpaper.report.kit.text import Text, escape, plain, plot_text


def random_names(count):
    chance = random.Random(1)
    pieces = [
        *string.punctuation * 2,
        *"aiA1 1  é",
        "--",
        "...",
        "1. ",
        "(a) ",
        "&amp;",
        "<b>",
        "{{< x >}}",
        ":::",
    ]
    names = ("".join(chance.choices(pieces, k=chance.randint(1, 6))) for _ in range(count))
    return [" ".join(name.split()) for name in names if name.strip()]


def test_pandoc_reads_any_escaped_name_as_its_characters():
    names = random_names(4000)
    markdown = "\n\n".join(["First.", *map(escape, names)])
    blocks = json.loads(pypandoc.convert_text(markdown, "json", "markdown"))["blocks"][1:]
    for name, block in zip(names, blocks, strict=False):
        assert block["t"] == "Para", name
        assert [word["c"] for word in block["c"] if word["t"] != "Space"] == name.split()
        assert plain(escape(name)) == name
    assert len(blocks) == len(names)


def test_markdown_is_not_escaped_twice_and_line_breaks_become_spaces():
    assert escape(escape("a*b")) == r"a\*b"
    assert escape("a\r\n\nb\x00") == "a b "


def test_a_legend_shows_any_name_as_typed():
    names = ["_first", "$5 or $6", r"\$ \alpha", r"$\frac$"]

    def draw():
        chart, (axes,) = style.panels()
        for name in names:
            axes.plot([0, 1], label=plot_text(name))
        legend = axes.legend()
        shown = [text._preprocess_math(text.get_text()) for text in legend.get_texts()]
        assert [(text.lstrip("\u200b"), is_math) for text, is_math in shown] == [
            (name, False) for name in names
        ]
        return chart

    images = Figure("fig-a", "A.", "A.", draw).images()
    assert images["png"].startswith(b"\x89PNG") and b"<svg" in images["svg"]


@pytest.mark.parametrize("show", [escape, plot_text])
def test_a_character_that_no_font_has_draws_a_warning(show):
    with pytest.warns(StockpaperWarning, match=r"No installed font can show U\+10FFFD in \"Fleet"):
        show("Fleet \U0010fffd")


@pytest.mark.skipif(not fonts.family_for("鮫"), reason="no Japanese font is installed")
def test_a_figure_finds_a_font_for_japanese():
    def draw():
        chart, (axes,) = style.panels()
        axes.set_title(plot_text("鮫"))
        return chart

    assert b"LastResort" not in Figure("fig-a", "A.", "A.", draw).images()["svg"]


def test_a_figure_is_drawn_again_when_its_key_changes_or_its_copy_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("QUARTO_PROJECT_DIR", str(tmp_path))
    monkeypatch.setenv("QUARTO_DOCUMENT_FILE", "index.qmd")
    drawn = []

    def show(key):
        Figure("fig-a", "A.", "A.", lambda: drawn.append(key) or style.panels(height=1)[0], key).markdown()

    for key in ("a", "a", "b", None):
        show(key)
    (store,) = tmp_path.glob(".stockpaper/figures/index/*")
    store.write_bytes(store.read_bytes()[:-100])
    show("b")
    assert drawn == ["a", "b", None, "b"]


def test_cells_are_formatted_and_never_show_nan():
    values = [-0.001, -2.5, np.nan, None, pd.NA, np.inf, "a|b", Text("*F*")]
    frame = pd.DataFrame({"a": values, "b": [1971, 25000, 1234.5, -0.01234, True, 0.0, 3, 4]}, dtype=object)
    table = Table("tbl-a", "A.", frame, formats={"a": ".2f"})
    assert table.cells("a") == ["0.00", "−2.50", "–", "–", "–", "∞", r"a\|b", "*F*"]
    assert table.cells("b")[:6] == ["1971", "25,000", "1,230", "−0.0123", "yes", "0"]


def test_the_csv_file_is_unrounded_and_holds_no_formula():
    frame = pd.DataFrame(
        {"=a": ["=1+1", " @x", "+A1", "-2", Text("*F*~MSY~")], "b": [1 / 3, -1, np.nan, 0, 0]}
    )
    assert Table("tbl-a", "A.", frame).csv().splitlines() == [
        "'=a,b",
        "'=1+1,0.3333333333333333",
        "' @x,-1.0",
        "'+A1,",
        "-2,0.0",
        "FMSY,0.0",
    ]


def test_any_table_fits_its_page_with_every_column_wide_enough():
    chance = random.Random(2)
    for _ in range(300):
        columns = [
            layout.Column.measure("Head " * chance.randint(1, 4), ["cell " * chance.randint(1, 30)], False)
            if chance.random() < 0.2
            else layout.Column.measure("Head", ["1" * chance.randint(1, 9)], True)
            for _ in range(chance.randint(1, 60))
        ]
        fitted = layout.fit(columns)
        room = (layout.LANDSCAPE if fitted.landscape else layout.PORTRAIT) / fitted.size
        assert [i for part in fitted.parts for i in part if i] == list(range(1, len(columns)))
        for part in fitted.parts:
            assert 0 in part and sum(part.values()) <= 1 + 1e-9
            assert all(share * room >= columns[i].least - 1e-9 for i, share in part.items())


def test_a_group_skips_what_is_absent():
    assert Group("a", None, "", [], ["b", Group("c")]).markdown() == "a\n\nb\n\nc\n"


@pytest.mark.parametrize("label", ["catch", "tbl-", "tbl-a/b", "tbl-a b", "fig-a"])
def test_a_label_must_suit_a_reference_and_a_file(label):
    with pytest.raises(RenderError, match='must start with "tbl-"'):
        Table(label, "A.", pd.DataFrame())
