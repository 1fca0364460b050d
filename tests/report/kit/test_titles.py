"""The long names of other programs' models stay legible."""

from itertools import pairwise

from stockpaper.report.kit import style, words


def test_titles_do_not_run_into_each_other():
    name = "base: S2_JPN_WCNPO_OSDWCOLL_late_Area1"
    with style.styled():
        figure, axes = style.panels(3, columns=3)
        titles = [panel.set_title(text) for panel, text in zip(axes, (name, "Short", name), strict=True)]
        style.part_titles(figure)
        figure.draw_without_rendering()
        boxes = [title.get_window_extent() for title in titles]
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes)) and boxes[-1].x1 <= figure.bbox.x1
    assert "".join(titles[0].get_text().split()) == name.replace(" ", "") and titles[1].get_text() == "Short"


def test_a_knot_keeps_its_decimal_point():
    assert words.parameter_name("Net.values.86.25.blocks.late") == "Net values 86.25 blocks late"
    assert words.parameter_name("ln_f.Net.2001.2") == "ln_f Net 2001 2"
