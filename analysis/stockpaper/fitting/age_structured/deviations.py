"""Which years have recruitment deviations."""

from stockpaper.inputs.settings.age_biology import Deviations
from stockpaper.inputs.settings.age_parameters import calendar_year


def deviation_years(
    deviations: Deviations, max_age: int, years: range, seen: range
) -> dict[str, tuple[range, int]]:
    """The years and the phase of the `early`, `main` and `late` deviations.

    `seen` are the model's years less any peel. Years before the oldest fish was born are left out.
    """
    earliest = years[0] - max_age

    def inside(year: int | str) -> int:
        return min(max(int(calendar_year(year, seen)), earliest), seen.stop)

    first = inside(deviations.first_year)
    stop = min(max(int(calendar_year(deviations.last_year, seen)) + 1, first), seen.stop)
    early = first if deviations.early_first_year is None else inside(deviations.early_first_year)
    return {
        "early": (range(early, first), deviations.early_phase),
        "main": (range(first, stop), deviations.phase),
        "late": (range(stop, years.stop if deviations.late else stop), deviations.late_phase),
    }
