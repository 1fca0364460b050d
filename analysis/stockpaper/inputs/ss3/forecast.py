"""forecast.ss: how reference points are found, and whether there is a forecast."""

from dataclasses import dataclass

from stockpaper.inputs.ss3.layout import Layout
from stockpaper.inputs.ss3.tokens import MAX_ROWS, Folder, Place, Tokens

_RELATIVE_F, _RECRUITMENT = 11, 12
"""The numbers of these factors in the forecast's list of years."""


@dataclass
class Forecast:
    selectivity_years: range
    """Whose mean selectivity the reference points use."""
    relative_f_years: range
    """Whose mean F by fleet the reference points use."""
    late_deviations: bool = False
    """Recruitment deviations after the main ones are estimated only in a model with a forecast."""
    years: int = 0
    recruitment: int = 0
    """What those deviations multiply: the curve (0), a multiple of it (1) or of R0 (2), or of a mean (4)."""
    recruitment_multiplier: float = 1
    recruitment_years: range = range(0)
    """Of that mean."""
    relative_f_place: Place | None = None
    biology_years: range = range(0)
    distribution_years: range = range(0)
    proxy: tuple[str, float] | None = None
    """What stands for Fmsy, as the settings name it, and its fraction. That of F0.1 is the SPR target."""


def read_forecast(folder: Folder, layout: Layout) -> Forecast:
    """The SPR and biomass targets are read only as proxies for Fmsy."""
    file = folder.open("forecast.ss")
    benchmarks = file.code("the benchmark switch", range(4))
    msy, msy_place = file.code("the MSY basis", range(6)), file.place
    if msy == 5:
        file.integer("the MSY units")
        list(file.listed(4, "a fleet's cost and price"))
    targets, targets_place = (
        file.numbers(3 if benchmarks == 3 else 2, "the SPR, biomass or limit target"),
        file.place,
    )
    biology, biology_place = [file.integer("a benchmark year") for _ in range(2)], file.place
    forecast = Forecast(_span(file, layout, "benchmark"), _span(file, layout, "benchmark"))
    forecast.relative_f_place = file.place
    forecast.biology_years = forecast.distribution_years = _between(biology, layout)
    if not layout.old_format:  # the last two years are the curve's, which Stock Synthesis does not use
        forecast.distribution_years = _between(
            [file.integer("a benchmark year") for _ in range(4)][:2], layout
        )
    basis, basis_place = file.code("the basis of the benchmarks' relative F", range(3)), file.place
    if basis == 0:  # a year that has slipped here would read the same
        file.end_line()
        if all(0 < year < 100 < layout.years[0] for year in biology):
            raise biology_place.error("expected the benchmark years. A line is missing above this one.")
    kind = file.code("the kind of forecast", range(-1, 6))
    if (benchmarks or 1 <= kind <= 3) and msy > 3:
        folder.lacks(msy_place, "Fmsy at a given F, or maximum economic yield (set the MSY basis to 2)")
    elif (benchmarks or 1 <= kind <= 3) and msy != 2:
        name, target = (
            ("spr", targets[0])
            if msy < 2
            else ("f01", targets[0])
            if benchmarks == 2
            else ("depletion", targets[1])
        )
        forecast.proxy = name, targets_place.within(target, "the target", 1e-6, 1 - 1e-6)
    forecast.late_deviations = kind > 0 or (kind == 0 and not layout.old_format)
    forecast.years = int(forecast.late_deviations)
    if kind > 0:
        _read_rest(file, layout, forecast, like_forecast=basis != 1)
    elif basis == 2:
        raise basis_place.error("the benchmarks take their relative F from a forecast, but there is none.")
    elif basis == 0:  # the forecast's too, and one that is not described takes the last year
        forecast.relative_f_years = layout.years[-1:]
    return forecast


def _read_rest(file: Tokens, layout: Layout, forecast: Forecast, like_forecast: bool) -> None:
    file.note(
        "the forecast's F, control rule, recruitment, caps and fixed catches are not used for projections, "
        "which follow stockpaper's seven policies."
    )
    forecast.years = file.integer("the number of forecast years", 0, 1000)
    file.number("the forecast's F multiplier")
    relative_f_years, forecast.recruitment_years = _forecast_years(file, layout)
    place = file.place
    _skip_control_rule(file, layout)
    _read_recruitment(file, layout, forecast)
    file.numbers(2, "the first year of caps, or the implementation error")
    file.numbers(3, "a rebuilder setting")
    basis = file.code("the basis of the forecast's relative F", range(3))
    if like_forecast:
        forecast.relative_f_years, forecast.relative_f_place = relative_f_years, place
        if basis != 1:
            file.lacks("reference points at a listed relative F by fleet")
    file.integer("the basis of the forecast's catch")
    (_skip_old_allocations if layout.old_format else _skip_allocations)(file, layout, basis == 2)
    file.end()


def _read_recruitment(file: Tokens, layout: Layout, forecast: Forecast) -> None:
    """The third and fourth loop controls. They act from the end of the main deviations, so on the model's own
    last years too. In 3.24 they are placeholders."""
    file.numbers(2, "a forecast loop control")
    option = int(file.number("the forecast's base recruitment"))
    multiplier = file.number("the multiplier of the forecast's base recruitment")
    if 1 <= option <= 4 and not layout.old_format:
        forecast.recruitment = 4 if option == 3 else option
        forecast.recruitment_multiplier = 1 if option == 3 else multiplier
    file.number("a forecast loop control")


def _skip_years(file: Tokens, count: int) -> None:
    for _ in range(count):
        file.integer("a year of the benchmarks or the forecast")


def _year(value: int, layout: Layout) -> int:
    first, last = layout.years[0], layout.years[-1]
    return min(max(last + value if value <= 0 else value, first), last)


def _between(ends: list[int], layout: Layout) -> range:
    first, last = (_year(end, layout) for end in ends)
    return range(min(first, last), last + 1)


def _span(file: Tokens, layout: Layout, what: str) -> range:
    first, last = (_year(file.integer(f"a {what} year"), layout) for _ in range(2))
    if last < first:
        raise file.place.error(f"a range of {what} years runs backwards, from {first} to {last}.")
    return range(first, last + 1)


def _forecast_years(file: Tokens, layout: Layout) -> tuple[range, range]:
    """The years of the forecast's relative F, and of its mean recruitment."""
    if file.integer("a forecast year") == -12345:
        years = {_RELATIVE_F: layout.years[-1:], _RECRUITMENT: layout.years[-1:]}
        for row in file.listed(4, "a forecast factor's years"):
            start, end = (_year(row.place.whole(value, "a year"), layout) for value in row.values[2:])
            years[int(row[0])] = range(start, max(start, layout.years[-1] if row[3] == -999 else end) + 1)
        return years[_RELATIVE_F], years[_RECRUITMENT]
    _skip_years(file, 1)
    relative_f = _span(file, layout, "forecast")
    if layout.old_format:
        return relative_f, layout.years
    recruitment = _span(file, layout, "forecast")
    file.integer("the forecast's selectivity switch")
    return relative_f, recruitment


def _skip_control_rule(file: Tokens, layout: Layout) -> None:
    file.integer("the control rule")
    file.number("the control rule's inflection")
    if file.number("the control rule's cutoff") < 0 and not layout.old_format:
        file.number("the control rule's protection level")
    if file.number("the control rule's buffer") < 0 and not layout.old_format:
        list(file.listed(2, "a year's buffer", any_negative=True))


def _skip_allocations(file: Tokens, layout: Layout, listed_f: bool) -> None:
    if listed_f:
        list(file.listed(3, "a fleet's relative F"))
    list(file.listed(2, "a fleet's catch cap"))
    list(file.listed(2, "an area's catch cap"))
    rows = file.listed(2, "a fleet's allocation group")
    groups = max((row.place.whole(row[1], "a group", 0, len(layout.fleets)) for row in rows), default=0)
    if groups:
        list(file.listed(groups + 1, "a year's allocation"))
    basis = file.integer("the basis of fixed catches")
    list(file.listed(5 if basis == -1 else 4, "a fixed catch"))


def _skip_old_allocations(file: Tokens, layout: Layout, listed_f: bool) -> None:
    fleets = len(layout.fisheries)
    file.numbers(listed_f * layout.seasons * fleets, "a fleet's relative F")
    file.numbers(fleets + layout.areas, "a catch cap")
    groups = max(file.integer("an allocation group", 0, fleets) for _ in range(fleets))
    file.numbers(groups, "a group's allocation")
    count = file.count("fixed catches", MAX_ROWS)
    file.rows(count, 5 if file.integer("the basis of fixed catches") == -1 else 4, "a fixed catch")
