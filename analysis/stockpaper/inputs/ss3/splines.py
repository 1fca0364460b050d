"""The knots, and perhaps the other lines, that Stock Synthesis generates for a spline from a fleet's
samples."""

import numpy as np

from stockpaper.inputs.ss3.observations import Observations
from stockpaper.inputs.ss3.parameters import NO_PRIOR, SYMMETRIC_BETA, Parameter, ParameterReader

_TAIL = 0.025
_LEAST_KNOTS = 3


def generate_spline(
    reader: ParameterReader, observations: Observations, fleet: str, basis: str, lines: list[Parameter]
) -> None:
    """Rewrite the `lines`, which begin with the code, if that asks for it. A .par file's values stand."""
    code, first_slope, last_slope, *rest = lines
    if (kind := code.place.code(int(code.given_value), "the spline's code", (0, 1, 2, 10, 11, 12)) % 10) == 0:
        return
    count, found = len(rest) // 2, observations.compositions
    bins, rows = (
        (found.length_bins, found.rows["lengths"])
        if basis == "length"
        else (found.age_bins, found.rows["ages"])
    )
    if count < _LEAST_KNOTS or not any(row["fleet"] == fleet for row in rows):
        raise code.place.error(
            f"to generate a spline, give it three knots or more, and {fleet} some {basis}s."
        )

    def rewrite(
        line: Parameter, value: float, bounds: tuple[float, float] | None = None, phase: int = -1
    ) -> None:
        line.given_value, line.value = value, value if reader.saved is None else line.value
        if bounds:
            line.low, line.high, line.given_phase, line.phase = *bounds, phase, reader.phase(phase)
            line.prior, line.prior_sd = SYMMETRIC_BETA if phase > 0 else NO_PRIOR, 0.001

    shares = np.linspace(_TAIL, 1 - _TAIL, count)
    for line, knot in zip(
        rest, np.interp(shares, _cumulative(observations, fleet, basis, bins), bins), strict=False
    ):
        rewrite(line, round(float(knot), 9), (bins[0], bins[-1]) if kind == 2 else None)
    if kind == 2:
        rewrite(code, code.given_value, (0, 2))
        rewrite(first_slope, 0.1, (-0.001, 1), 3)
        rewrite(last_slope, -0.001, (-1, 0.001), 3)
        held = count // 2
        for number, line in enumerate(rest[count:]):
            rewrite(
                line, -5 + 4 * number / held if number <= held else 0, (-9, 7), -1 if number == held else 2
            )


def _cumulative(observations: Observations, fleet: str, basis: str, bins: list[float]) -> np.ndarray:
    """The mean over the seasons of the share of the fleet's fish in each bin or below it."""
    layout, found = observations.sampler.layout, observations.compositions
    treatment = found.treatments[f"{basis}s"][fleet]
    samples: dict[tuple[int, int, int], dict[str, list[float]]] = {}
    for row in found.rows[f"{basis}s"]:
        if row["fleet"] == fleet:
            season = layout.season_of(row["month"], row["season"])
            samples.setdefault((season, row["year"], row["sample"]), {}).setdefault(row["sex"], []).append(
                row["frequency"]
            )
    seasons = np.zeros((layout.seasons, len(bins)))
    for (season, *_), sexes in samples.items():
        shares = np.array(list(sexes.values()))
        compressed = sum(
            _compressed(each, treatment.tail, treatment.constant) for each in shares / shares.sum()
        )
        seasons[season - 1] += compressed / np.sum(compressed)
    seasons[~seasons.any(1)] = basis == "length"
    return (seasons / np.maximum(seasons.sum(1, keepdims=True), 1e-300)).cumsum(1).mean(0)


def _compressed(shares: np.ndarray, tail: float, constant: float) -> np.ndarray:
    bins, first, last = np.arange(len(shares)), 0, len(shares) - 1
    if (shares > 0).sum() > 1:
        first = min(int((shares.cumsum() <= tail).sum()), last)
        last = max(last - int((shares[::-1].cumsum() <= tail).sum()), first)
    return np.bincount(np.clip(bins, first, last), shares, len(bins)) + constant * (
        (bins >= first) & (bins <= last)
    )
