"""The data file's discards and mean body sizes."""

from dataclasses import dataclass, field
from typing import Any

from stockpaper.inputs.ss3.sampling import PARTITIONS, Sampler, table
from stockpaper.inputs.ss3.tokens import Place, Tokens


@dataclass
class Discards:
    kinds: dict[str, tuple[int, int]] = field(default_factory=dict)
    """By fleet, the codes of its units and of its errors."""
    rows: list[dict[str, Any]] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    """Of the rows."""
    degrees_of_freedom: float = 30
    """Of the mean sizes."""
    mean_sizes: list[dict[str, Any]] = field(default_factory=list)


def read_discards(file: Tokens, sampler: Sampler) -> Discards:
    layout, found = sampler.layout, Discards()
    for row in file.rows(
        file.count("fleets with discards", len(layout.fleets)), 3, "a fleet's discard units"
    ):
        units, error = (
            row.place.code(row[1], "the units", (1, 2, 3)),
            row.place.whole(row[2], "the error", -3),
        )
        found.kinds[layout.fleet(row.place, row[0]).name] = units, error
    for row in table(file, layout, 5, "discard") if found.kinds or layout.old_format else ():
        if sample := sampler.sample(row, "discards"):
            if sample.fleet.name not in found.kinds:
                raise row.place.error(
                    f"{sample.fleet.name} has discards, so it needs a row of their units above."
                )
            about = {"value": abs(row[3]), "error": row.place.within(row[4], "the error", 0)}
            found.rows.append(sample.columns(row[4]) | about | {"use": sample.use and row[3] >= 0})
            found.places.append(row.place)
    _read_mean_sizes(file, sampler, found)
    return found


def _read_mean_sizes(file: Tokens, sampler: Sampler, found: Discards) -> None:
    """Those of 3.24 are all weights."""
    old, what = sampler.layout.old_format, "the degrees of freedom of mean body sizes"
    if old:
        count, found.degrees_of_freedom = file.count("mean body weights"), file.number(what)
        rows = file.rows(count, 6, "a mean body weight")
    elif file.flag("the switch for mean body sizes"):
        found.degrees_of_freedom = file.number(what)
        rows = list(file.listed(7, "a mean body size"))
    else:
        return
    for row in rows:
        sample = sampler.sample(row)
        if sample and (sample.use or row[-2] > 0):
            row.place.within(found.degrees_of_freedom, what, 1e-6)
            about = {
                "measure": "weight" if old or row[4] == 2 else "length",
                "partition": PARTITIONS[row.place.code(row[3], "the partition", range(3))],
                "value": row.place.within(row[-2], "the mean size", 1e-12),
                "cv": row.place.within(row[-1], "its CV", 0),
            }
            found.mean_sizes.append(sample.columns() | about)
