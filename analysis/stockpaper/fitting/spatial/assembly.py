"""Turn a run's settings and records into the model's arrays."""

from dataclasses import dataclass
from math import log

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from stockpaper.fitting.spatial.layout import LARGEST_SAMPLE, Layout
from stockpaper.fitting.spatial.ledger import Ledger
from stockpaper.inputs.data import Data
from stockpaper.inputs.settings.run import RunSettings, Window
from stockpaper.inputs.settings.spatial import TURN, WEEKS, Bins, month_of
from stockpaper.inputs.settings.spatial_biology import MortalityPenalties
from stockpaper.models.spatial.structure import (
    Calendar,
    Gears,
    Life,
    Model,
    Options,
    Parameters,
    Penalties,
    Records,
    Recruits,
    Samples,
    Windows,
)

_LEAK = 1e-7


@dataclass(frozen=True, eq=False)
class Problem:
    layout: Layout
    ledger: Ledger
    model: Model
    samples: dict[str, pd.DataFrame]
    """Those of `Layout.samples`, with their `step` and their `column` in the model's arrays."""


def assemble(run: RunSettings, data: Data) -> Problem:
    layout = Layout(run, data)
    ledger, calendar = Ledger(layout), _calendar(layout)
    sampled = {measure: _samples(layout, measure) for measure in layout.sizes}
    model = Model(
        calendar,
        Options(
            layout.settings.recruitment.lag, run.reference_points, layout.settings.initial.form == "multifan"
        ),
        Parameters(**ledger.places),
        _life(layout),
        _recruits(layout, calendar),
        _gears(layout, len(ledger.places["steps"])),
        _records(layout),
        {measure: arrays for measure, (_, arrays) in sampled.items()},
        _penalties(layout, ledger),
        _windows(layout),
    )
    return Problem(layout, ledger, model, {measure: rows for measure, (rows, _) in sampled.items()})


def _calendar(layout: Layout) -> Calendar:
    moving, periods = layout.movement_weeks, layout.step_periods.tolist()
    in_order = sorted(moving)
    own, previous = (
        [
            moving.index(in_order[in_order.index(week) - back]) if week in moving else None
            for week in layout.weeks
        ]
        for back in (0, 1)
    )
    opens = [at for at, row in enumerate(own) if not at or row is not None or periods[at] != periods[at - 1]]
    rows = own if layout.settings.movement.timing == "own" else previous
    # MULTIFAN-CL's initial equilibrium keeps the older timing in every version.
    initial = previous if layout.settings.initial.form == "multifan" else rows
    return Calendar(
        period=tuple(periods),
        movement=tuple(rows),
        slot=tuple((np.searchsorted(opens, range(len(own)), "right") - 1).tolist()),
        slot_period=tuple(periods[at] for at in opens),
        slot_movement=tuple(initial[at] for at in (*opens[1:], 0)),
    )


def _middles(bins: Bins) -> np.ndarray:
    return np.array(bins.edges) + bins.width / 2


def _life(layout: Layout) -> Life:
    settings, length = layout.settings, WEEKS // layout.settings.periods
    # With several periods, MULTIFAN-CL stretches time about the first record's date.
    first = int(layout.records["date"].min()) % length
    spline, maturity = None, settings.maturity
    if maturity.at_length and (bins := layout.bins("length")):
        spline = _middles(bins), CubicSpline(_middles(bins), maturity.at_length, bc_type="clamped").c
    return Life(
        elapsed=(settings.periods * (np.array(layout.weeks) % length - first) + first) / WEEKS,
        sd_by_age=np.array(settings.growth.sd_basis == "age"),
        weight_a=np.array(settings.weight.a, float),
        weight_b=np.array(settings.weight.b, float),
        maturity=np.array(maturity.at_age or (), float),
        maturity_spline=spline,
        mortality_share=layout.mortality_share,
        leak=np.array(_LEAK * (settings.movement.age_slopes is not None)),
    )


def _basis(periods: int, degree: int | None, last: int) -> np.ndarray:
    """Polynomials that are orthogonal, with a mean of zero and a spread of one, from the second period."""
    if not degree:
        return np.eye(periods)
    basis, span = np.zeros((periods, periods)), slice(1, last)
    columns = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, last - 1), degree))[0][:, 1:]
    basis[span, 1 : degree + 1] = columns * np.sign(columns[-1]) * np.sqrt(last - 1)
    return basis


def _recruits(layout: Layout, calendar: Calendar) -> Recruits:
    settings, about, count = layout.settings, layout.settings.recruitment, layout.periods
    at, last, early = np.arange(count), count - about.terminal_periods, settings.initial_periods
    initial = (at % settings.periods == np.arange(settings.periods)[:, None]) & (at > 0) & (at < early)
    years, steps = layout.shape[:2]
    in_slot = np.eye(len(calendar.slot_period))[:, list(calendar.slot)]
    weights = (
        in_slot[:, None] * (np.arange(years) < early // settings.periods)[:, None] * settings.periods / early
    )
    initial_m = np.tensordot(weights, layout.mortality_share, 2)
    if settings.initial.first_year_f == "first_step":
        opening = layout.step_periods == 0
        weights[:, 0, opening] = weights[:, 0, :1]
    first, dropped = about.curve_leaves_out
    return Recruits(
        basis=_basis(count, about.polynomial, last),
        estimated=((at > 0) & (at < last)).astype(float),
        terminal=(at >= last) & (about.terminal_mean == "arithmetic"),
        regional=(at < count - 1).astype(float),
        keeps_total=np.array(about.regional_total == "kept"),
        on_curve=((at >= first) & (at < count - dropped))[: -about.lag].astype(float),
        bias_correction=np.array(float(about.bias_correction)),
        adjusts_unfished=np.array(about.unfished == "adjusted"),
        initial=initial / initial.sum(1, keepdims=True),
        initial_f=weights.reshape(-1, years * steps),
        initial_m=initial_m,
    )


def _gears(layout: Layout, room: int) -> Gears:
    settings, rows = layout.settings, layout.records
    curves = [settings.curve(gear.fishery) for gear in layout.gears]
    most = max(curve.nodes for curve in curves)
    nodes, spline = np.zeros((len(curves), most)), np.zeros((len(curves), most - 1, 4, most))
    for at, curve in enumerate(curves):
        count = curve.nodes
        nodes[at, :count] = 1 / count
        cubics = CubicSpline(np.arange(count), np.eye(count), bc_type="clamped").c
        spline[at, : count - 1, :, :count] = cubics.swapaxes(0, 1)
    walks, level = np.zeros((1 + room, room)), np.zeros(len(rows), int)
    for at, step in enumerate(layout.steps):
        walks[1 + at, : 1 + at] = [other.trend == step.trend for other in layout.steps[: 1 + at]]
        level[(rows["trend"] == step.trend) & (rows["date"] >= step.date)] = 1 + at
    first = rows.drop_duplicates("fleet").set_index("fleet").loc[[gear.fishery for gear in layout.gears]]
    angles = TURN * np.floor([month_of(week) for week in layout.weeks]) / 12
    return Gears(
        region=np.eye(len(layout.regions))[first["region"]],
        in_tonnes=(first["units"] == "t").to_numpy(),
        nodes=nodes,
        spline=spline,
        intervals=np.array([curve.nodes - 1.0 for curve in curves]),
        zero_to=np.array([curve.zero_to for curve in curves], float),
        flat_from=np.array([curve.flat_from or settings.ages for curve in curves], float),
        wave=np.column_stack([np.sin(angles), np.cos(angles)]),
        walks=walks,
        # A fishery's first record takes no steps, even if its group has taken some.
        level=layout.dense(level * rows["fleet"].duplicated(), int),
    )


def _records(layout: Layout) -> Records:
    rows = layout.records
    columns = (
        1,
        np.log(rows["relative_effort"]),
        np.log1p(rows["catch"].fillna(0)),
        rows["catch_given"] * rows["catch"].notna(),
        rows["penalty"] * rows["seen"],
        rows["seen"],
    )
    return Records(*map(layout.dense, columns))


def _samples(layout: Layout, measure: str) -> tuple[pd.DataFrame, Samples]:
    (rows, observed), bins, weight = layout.samples(measure), layout.bins(measure), layout.settings.weight
    assert bins is not None
    rows = rows.join(layout.records[["row", "step", "gear", "region", f"{measure}s_given"]], on="record")
    rows = rows.assign(
        column=rows.groupby("step").cumcount(),
        size=rows["sample_size"].clip(upper=LARGEST_SAMPLE) * rows[f"{measure}s_given"],
        used=rows["use"] & (rows["year"] <= layout.last_seen) & (rows["sample_size"] > 0),
    )

    def padded(values: object, fill: float = 0, *more: int) -> np.ndarray:
        array = np.full((len(layout.weeks), rows["column"].max() + 1, *more), fill)
        array[rows["step"], rows["column"]] = values
        return array

    lengths = _middles(bins) if measure == "length" else (_middles(bins) / weight.a) ** (1 / weight.b)
    arrays = Samples(
        padded(rows["row"]),
        padded(rows["region"]),
        padded(rows["gear"]),
        observed=padded(observed, 0.0, bins.count),
        size=padded(rows["size"].where(rows["size"] > 0, 1), 1.0),
        used=padded(rows["used"], 0.0),
        lengths=lengths,
        # MULTIFAN-CL takes weight to go as the cube of length here.
        density=lengths ** (0.0 if measure == "length" else -2.0),
    )
    return rows, arrays


def _penalties(layout: Layout, ledger: Ledger) -> Penalties:
    settings = layout.settings
    about, movement, mortality = settings.recruitment, settings.movement, settings.natural_mortality
    regional = about.regional_weight if layout.regions[1:] else None
    by_age = mortality.estimate_deviations or dict.fromkeys(MortalityPenalties.model_fields, 0).items()
    weights = {
        "curve": about.curve_weight,
        "regional": regional or 0,
        "balance": (100 if about.regional_total == "kept" else 1) * bool(regional),
        "change": about.change_weight,
        "trend": about.trend_weight,
        "spread": about.spread_weight,
        "shares": 100 * about.estimate_shares,
        "initial": settings.initial.curvature_weight,
        "movement": movement.weight * movement.estimate,
        "movement_slopes": movement.age_slope_weight * (movement.age_slopes is not None),
        "offsets": settings.growth.offset_weight,
        "m_prior": mortality.prior.weight if mortality.prior else 0,
        **{f"m_{name}": value for name, value in by_age},
    }
    steepness, offsets = np.zeros(3), len(settings.growth.offsets)
    if prior := about.steepness_prior:
        grid = np.linspace(0, 1, 101)[(prior.a < 1) * 1 : 101 - (prior.b < 1)]
        area = (grid ** (prior.a - 1) * (1 - grid) ** (prior.b - 1)).sum()
        steepness[:] = prior.a - 1, prior.b - 1, log(area) + (prior.a + prior.b - 1) * log(0.8)
    steps = np.zeros(len(ledger.places["steps"]))
    steps[: len(layout.steps)] = [step.weight for step in layout.steps]
    gears = pd.DataFrame(_gear_weights(layout, gear.fishery, gear.block == 0) for gear in layout.gears)
    return Penalties(
        weights={name: np.array(value, float) for name, value in weights.items()},
        movement_prior=ledger.by_route(movement.priors),
        offsets=(np.arange(settings.ages) < offsets + bool(offsets)).astype(float),
        steepness=steepness,
        mortality=np.array(log(mortality.prior.value) if mortality.prior else 0.0),
        steps=steps,
        gears={str(name): gears[name].to_numpy(float) for name in gears},
    )


def _gear_weights(layout: Layout, fishery: str, first: bool) -> dict[str, float]:
    """Most count once for a fishery, in its first block."""
    own, curve = layout.fisheries[fishery], layout.settings.curve(fishery)
    return {
        "season": 0.1 * first,
        "second": curve.smoothness[0] * first,
        "third": curve.smoothness[1] * first,
        "rising": curve.rising_weight * (curve.shape == "rising"),
        "domed": 100 * (curve.shape == "domed") * first,
        "ln_max_f": log(own.max_f) if own.max_f else 1e3,
    }


def _windows(layout: Layout) -> Windows:
    run, years = layout.run, layout.years

    def weights(window: Window) -> np.ndarray:
        inside = np.isin(years, window.span(years))
        return inside / inside.sum()

    owners = [list(layout.fisheries).index(gear.fishery) for gear in layout.gears]
    return Windows(
        biomass=weights(run.status.biomass),
        biomass_end=weights(Window(lag=run.status.biomass.lag)),
        fishing=weights(run.status.fishing),
        status_quo=weights(run.projection.status_quo),
        gear=np.eye(len(layout.fisheries))[owners],
        last_gear=np.array([layout.gear_in(name, years[-1]) for name in layout.fisheries]),
    )
