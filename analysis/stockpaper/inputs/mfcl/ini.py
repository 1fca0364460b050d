"""Read the starting values of an .ini file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stockpaper.errors import InputError
from stockpaper.inputs.mfcl.files import Stream
from stockpaper.inputs.mfcl.frq import Frq

_NEWEST = 1007


@dataclass(frozen=True, eq=False)
class Biology:
    """What an .ini file and a .par file both give."""

    mortality: float
    movement: np.ndarray
    """(movement, route)"""
    by_age: np.ndarray
    """MULTIFAN-CL's `age_pars`. Row 1 holds the deviations of M, and row 2 the offsets of length."""
    shares: np.ndarray
    growth: np.ndarray
    """The first length, the last, k, the SD and its slope, each with its two bounds."""
    weight: np.ndarray
    steepness: float


def read_ini(path: Path, frq: Frq, ages: int) -> Biology:
    stream, regions, moves = Stream(path), len(frq.areas), len(frq.movement_weeks)
    first = stream.one("the version or the number of ages", 1, _NEWEST)
    version = max(first - 1000, 0)
    if (own := stream.one("the number of ages", 1, 999) if first >= 1000 else first) != ages:
        raise InputError(f"{stream.where}: there are {own} ages, but the .par file has {ages}. Mend one.")
    if frq.tag_groups:
        each = 10 * (version > 6) + (version > 3)
        rates = 5 * (frq.tag_groups + 1) * len(frq.regions) * (version > 0)
        stream.take(each * frq.tag_groups + rates, "the settings of the tags")
    stream.take(10 * regions * (version > 1) + ages + (version > 5), "maturity at age")
    mortality = float(stream.take(1, "natural mortality")[0])
    stream.whole(moves, "the movement map", 0, moves)
    movement = stream.take(moves * len(frq.routes), "the movement coefficients").reshape(moves, -1)
    by_age = stream.take(10 * ages, "age_pars").reshape(10, ages)
    shares = stream.take(regions, "the shares of recruitment")
    stream.take(frq.bins["length"].count if version > 2 and "length" in frq.bins else 0, "maturity at length")
    curve = stream.take(9 + (version > 4), "the growth curve")[:9]
    weight = stream.take(2, "the length-weight parameters")
    steepness = float(stream.take(1, "steepness")[0]) if version else 0.0
    growth = np.append(curve, stream.take(6, "the SD of length at age")).reshape(5, 3)
    constraints = stream.one("the number of constraints on mean length", 0, 10_000)
    if (stream.left and not constraints) or not (growth[:, 1] <= growth[:, 2]).all():
        raise InputError(
            f"{stream.name} does not have the values that its version and {frq.name} call for. Is it of "
            "another model? Mend it, or move it away to start from the .par file."
        )
    return Biology(mortality, movement, by_age, shares, growth, weight, steepness)
