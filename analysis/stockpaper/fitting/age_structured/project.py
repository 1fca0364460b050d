"""Keep what the age-structured model's projections start from, and project it under a scenario."""

import zlib
from typing import Any

import jax
import numpy as np

from stockpaper.fitting.age_structured.assembly.problem import Problem, assemble
from stockpaper.fitting.age_structured.programs import Expansion, follow_each, threshold_shifts
from stockpaper.fitting.job import Job
from stockpaper.fitting.scenario import Control, Follow, Paths, Scenario
from stockpaper.forms.recruitment import FURTHER, PARAMETERS
from stockpaper.inference.delta import spread
from stockpaper.models.age_structured.projection import Years
from stockpaper.models.age_structured.quantities import Background, Derived, Outlook
from stockpaper.models.age_structured.recruitment import StockRecruit
from stockpaper.models.age_structured.stock import Stock
from stockpaper.models.age_structured.structure import Model
from stockpaper.models.reference_points import trailing_means

_KEPT, _KEPT_IN_SUMMARY = 2000, 16


def outlook_of_draws(job: Job, derived: Derived) -> dict[str, np.ndarray]:
    """From a posterior's draws, which are the first axis. What does not vary is kept once."""
    stored = {}
    for number, values in enumerate(jax.tree.leaves((derived.outlook, derived.background))):
        stored[f"centre/{number}"] = values[0]
        if (values != values[0]).any():
            most = _KEPT if job.detail == "full" else _KEPT_IN_SUMMARY
            kept = np.linspace(0, len(values) - 1, min(most, len(values))).astype(int)
            stored[f"draws/{number}"] = values[kept].astype(np.float32)
    return stored


def outlook_of_optimum(job: Job, found: Expansion, root: np.ndarray) -> dict[str, np.ndarray]:
    """The estimates, and independent errors of their logs. A summary keeps a few random sums of those."""
    if job.detail != "full":
        rng = np.random.default_rng(zlib.crc32(job.settings.model_dump_json(exclude_defaults=True).encode()))
        root = rng.standard_normal((_KEPT_IN_SUMMARY // 2, len(root))) @ root
    stored = {}
    leaves = (jax.tree.leaves((each.outlook, each.background)) for each in (found.derived, found.slopes))
    for number, (value, slopes) in enumerate(zip(*leaves, strict=True)):
        stored[f"centre/{number}"] = value
        if slopes.any():
            errors = spread(root, slopes) / np.where(value > 0, value, np.inf)
            stored[f"{'errors' if job.detail == 'full' else 'sums'}/{number}"] = errors.astype(np.float32)
    return stored


def projector(job: Job, scenario: Scenario) -> Follow:
    problem, rng = assemble(job.settings, job.data), np.random.default_rng(scenario.seed)
    outlook, background = _draws(job, problem.model, scenario.draws, rng)
    multipliers, recruits = _recruitment(problem, scenario, background, rng)
    interim, shares = _catches(problem, scenario, outlook.status_quo_catch)
    model = jax.device_put(jax.tree.map(np.asarray, problem.model))
    later = (np.arange(scenario.years) >= len(scenario.interim))[:, None]

    def run(start: Outlook, by_catch: np.ndarray, catch: np.ndarray, f: np.ndarray) -> np.ndarray:
        years = Years(np.broadcast_to(by_catch, recruits.shape), catch, f, multipliers, recruits)
        return np.moveaxis(follow_each(model, start, years), -1, 0)

    b_threshold, point = (
        background.b_threshold[:, None],
        job.settings.reference_points.biomass.get("threshold"),
    )
    if point and point.basis == "dynamic_b0":
        future = run(
            outlook._replace(numbers=background.unfished_numbers), np.array(False), 0 * interim, 0 * interim
        )[1]
        unfished = np.hstack([background.unfished[:, : len(problem.years)], future])
        means = unfished @ trailing_means(unfished.shape[1], point.years, point.lag)
        b_threshold = point.fraction * means[:, -scenario.years :]

    # A threshold holds for one mix of fleets. Listed shares have their own, from the year that they apply.
    shifts = np.ones((scenario.draws, scenario.years, 2))
    if scenario.fleet_shares:
        shifts = np.where(later, threshold_shifts(model, outlook, shares)[:, None], 1)

    def follow(control: Control, level: np.ndarray) -> Paths:
        levels = later * level[:, None, None]
        by_catch, catch = ~later[:, 0] | (control == "catch"), interim + levels * shares[:, None]
        taken, spawning_output, f = run(outlook, by_catch, catch, levels * outlook.status_quo_f[:, None])
        b_shift, f_shift = np.moveaxis(shifts, -1, 0) if control == "catch" else (1, 1)
        return Paths(
            taken, spawning_output / (b_shift * b_threshold), f / (f_shift * background.f_threshold[:, None])
        )

    return follow


def _tree(model: Model) -> Any:
    """The structure of a model's `Outlook` and `Background`."""

    def leaf(part: Any) -> int | None:
        return None if part is None else 0

    curve = StockRecruit(0, 0, 0, 0, 0, 0, 0, dict.fromkeys(FURTHER, 0), model.options.curves)
    stock = Stock(0, 0, 0, 0, curve, model.options.frame, leaf(model.settlement), leaf(model.moves))
    return jax.tree.structure(
        (Outlook(stock, *[0] * 7), Background(0, 0, 0, 0, 0, 0, 0, leaf(model.recruits.persistence)))
    )


def _draws(job: Job, model: Model, count: int, rng: np.random.Generator) -> tuple[Outlook, Background]:
    """Around an optimum they are jointly lognormal, as in the delta method, and in opposite pairs."""
    stored = {tuple(name.split("/")): values for name, values in job.outlook.items()}
    kind, size = next(
        ((kind, len(values)) for (kind, _), values in stored.items() if kind != "centre"), ("", 1)
    )
    half = -(-count // 2)
    chosen = np.resize(rng.permutation(size), count)
    scores = rng.standard_normal((half, size)) if kind == "errors" else np.eye(size)[chosen[:half]]
    leaves, tree = [], _tree(model)
    for number in map(str, range(tree.num_leaves)):
        centre, varied = np.asarray(stored["centre", number]), stored.get((kind, number))
        if varied is None:
            leaves.append(np.broadcast_to(centre, (count, *centre.shape)))
        elif kind == "draws":
            leaves.append(varied[chosen].astype(float))
        else:
            logs = np.clip(np.tensordot(np.vstack([scores, -scores])[:count], varied, 1), -10, 10)
            leaves.append(centre * np.exp(logs))
    outlook, background = tree.unflatten(leaves)
    curve, term = outlook.stock.curve, PARAMETERS["steepness"]
    curve = curve._replace(steepness=np.clip(curve.steepness, term.low + 1e-6, term.high))
    movement = outlook.stock.movement
    movement = None if movement is None else movement / movement.sum(-2, keepdims=True)
    return outlook._replace(stock=outlook.stock._replace(curve=curve, movement=movement)), background


def persisting(steps: np.ndarray, persistence: np.ndarray | None) -> np.ndarray:
    """Independent `steps` by (..., year), as deviations of the same variance with their autocorrelation."""
    if persistence is None:
        return steps
    correlation, made = np.clip(persistence - 1, -0.999, 0.999), steps.copy()
    for year in range(1, steps.shape[-1]):
        made[..., year] = correlation * made[..., year - 1] + np.sqrt(1 - correlation**2) * steps[..., year]
    return made


def future_deviations(
    problem: Problem,
    sigma_r: np.ndarray,
    years: int,
    rng: np.random.Generator,
    persistence: np.ndarray | None = None,
) -> np.ndarray:
    """(draw, year), with the full bias correction; zero in a model that has no deviations."""
    deviations = problem.settings.recruitment.deviations
    sigma = sigma_r[:, None] * (deviations is not None and deviations.estimate)
    return sigma * persisting(rng.standard_normal((len(sigma), years)), persistence) - sigma**2 / 2


def _recruitment(
    problem: Problem, scenario: Scenario, background: Background, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The `multiplier` and the `recruits` of `Years`, by draw."""
    method, zeros = scenario.recruitment.method, np.zeros((scenario.draws, scenario.years))
    if method == "curve":
        return zeros + 1, zeros
    if method == "drawn":
        drawn = future_deviations(problem, background.sigma_r, scenario.years, rng, background.persistence)
        return np.exp(drawn), zeros
    picks = scenario.past_years(problem.years, rng)
    if method == "deviations":
        return np.take_along_axis(background.multipliers, picks, axis=1), zeros
    return zeros + 1, np.take_along_axis(background.recruits, picks, axis=1)


def _catches(problem: Problem, scenario: Scenario, status_quo: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The interim catches by (draw, year, season × fleet), and the shares of a total by (draw, season ×
    fleet).

    A fleet's listed catch is spread over the seasons as in the status quo, or evenly if it had none.
    """
    seasons = len(problem.settings.seasons)
    spread = (status_quo + 1e-100) / np.tile(problem.by_fleet(status_quo + 1e-100), seasons)

    def listed(by_fleet: dict[str, float]) -> np.ndarray:
        return spread * np.tile([by_fleet.get(name, 0.0) for name in problem.fleets], seasons)

    shares = listed(scenario.fleet_shares) if scenario.fleet_shares else status_quo
    shares = shares / shares.sum(1, keepdims=True)
    interim = np.zeros((scenario.draws, scenario.years, status_quo.shape[1]))
    for year, given in enumerate(scenario.interim):
        if isinstance(given, dict):
            interim[:, year] = listed(given)
        else:
            interim[:, year] = status_quo if isinstance(given, str) else given * shares
    return interim, shares
