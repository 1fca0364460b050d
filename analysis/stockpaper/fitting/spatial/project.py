"""Keep what the spatial model's projections start from, and project it under policies."""

from collections.abc import Iterable, Mapping

import jax
import numpy as np
import pandas as pd

from stockpaper.fitting.compiling import compiled
from stockpaper.fitting.frames import crossed
from stockpaper.fitting.job import Job
from stockpaper.fitting.result import LEVEL, POLICIES
from stockpaper.fitting.scenario import Control, Follow, Paths, Scenario
from stockpaper.fitting.spatial.assembly import Problem, assemble
from stockpaper.models.reference_points import trailing_means
from stockpaper.models.spatial.objective import State
from stockpaper.models.spatial.projection import Future, Grounds, Outlook, project

_KEPT, _KEPT_IN_SUMMARY = 500, 8
_DRAWS = 1000
"""Behind the intervals of the decision tables."""
_BATCH = 250

_project_each = compiled(jax.vmap(project, (None, 0, Future(None, 0, 0, 0))))


def outlook_of(job: Job, state: State, centre: Outlook, errors: np.ndarray) -> dict[str, np.ndarray]:
    """The estimates, and random errors of their logs. `errors` are by (independent error, value).

    The log's variance is ln(1 + CV²). CV² would be all but infinite for a selectivity or a share near zero.
    """
    rng, values = (
        np.random.default_rng(job.settings.seed),
        np.concatenate([np.ravel(each) for each in centre]),
    )
    sd = np.sqrt((errors**2).sum(0))
    cv = sd / np.where(values > 1e-100, values, np.inf)
    drawn = rng.standard_normal((_KEPT if job.detail == "full" else _KEPT_IN_SUMMARY, len(errors))) @ errors
    curve = state.curve
    return {
        **{f"centre/{name}": np.asarray(each) for name, each in centre._asdict().items()},
        "logs": (drawn * np.sqrt(np.log1p(cv**2)) / np.where(sd > 0, sd, 1)).astype(np.float32),
        "residuals": np.asarray(curve.residuals),
        "variance": np.asarray(curve.variance),
        "recruits": np.asarray(state.past.starts[..., 0].sum(-1)),
    }


class _Draws:
    """Jointly lognormal around the estimates, in opposite pairs."""

    def __init__(self, problem: Problem, stored: Mapping[str, np.ndarray], logs: np.ndarray) -> None:
        self.problem, self.stored, self.count = problem, stored, len(logs)
        centre = [np.asarray(stored[f"centre/{name}"]) for name in Outlook._fields]
        parts = np.split(np.exp(logs.astype(float)), np.cumsum([each.size for each in centre])[:-1], axis=1)
        now = Outlook(
            *(each * part.reshape(-1, *each.shape) for each, part in zip(centre, parts, strict=True))
        )
        self.now = now._replace(
            moves=now.moves / now.moves.sum(2, keepdims=True),
            settling=now.settling / now.settling.sum(2).mean(1)[:, None, None],
            worth=now.worth / (now.f_at_msy.sum(1) * now.worth).sum(1, keepdims=True),
        )
        model = problem.model
        regions = model.gears.region[model.windows.last_gear]
        self._grounds = Grounds(model.calendar, regions, model.life.mortality_share[-1])

    @staticmethod
    def logs(stored: Mapping[str, np.ndarray], count: int, rng: np.random.Generator) -> np.ndarray:
        half = stored["logs"][np.resize(rng.permutation(len(stored["logs"])), -(-count // 2))]
        return np.vstack([half, -half])[:count]

    def drawn_deviations(self, years: int, rng: np.random.Generator) -> np.ndarray:
        """Multipliers with a mean of one, by (draw, year, period of the year)."""
        sigma = np.sqrt(self.stored["variance"])
        scores = rng.standard_normal((self.count, years, self.problem.layout.settings.periods))
        return np.asarray(np.exp(sigma * scores - sigma**2 / 2))

    def run(self, future: Future, now: Outlook | None = None) -> np.ndarray:
        """(3, draw, year), as `project` has them. One size of batch means one compilation."""
        size = min(_BATCH, -(-self.count // 8) * 8) if self.count < 64 else _BATCH
        order = np.resize(np.arange(self.count), -(-self.count // size) * size).reshape(-1, size)
        made = [
            _project_each(
                self._grounds,
                Outlook(*(each[rows] for each in now or self.now)),
                Future(future.by_catch, *(each[rows] for each in future[1:])),
            )
            for rows in order
        ]
        return np.concatenate(made)[: self.count].swapaxes(0, 1)


def projection_table(problem: Problem, stored: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """The estimate follows the curve from the optimum. Its limits are percentiles of the draws."""
    settings, rng = problem.layout.run.projection, np.random.default_rng(problem.layout.run.seed)
    logs = _Draws.logs(stored, _DRAWS, rng)
    logs[0] = 0
    draws, years = _Draws(problem, stored, logs), max(settings.horizons)
    now, multipliers = draws.now, draws.drawn_deviations(years, rng)
    multipliers[0] = 1
    catch = np.broadcast_to(now.status_quo_catch[0], now.status_quo_f.shape)
    shares = (1, 1 + settings.change, 1 - settings.change)
    levels = [*(share * each for each in (catch, now.status_quo_f) for share in shares), now.f_at_msy]
    paths = []
    for policy, level in zip(POLICIES, levels, strict=True):
        by_catch, repeated = np.full(years, policy.startswith("catch")), np.repeat(level[:, None], years, 1)
        taken, spawning, f = draws.run(Future(by_catch, repeated, multipliers, 0 * multipliers))
        paths.append([taken, spawning, spawning / now.ssb_msy[:, None], f])
    values: np.ndarray = np.moveaxis(np.array(paths), (2, 3), (0, 2))  # (draw, policy, year, quantity)
    above = (values[1:, ..., 2:3] >= 1).mean(0)
    lower, upper = np.quantile(values[1:], [0.5 - LEVEL / 2, 0.5 + LEVEL / 2], axis=0)
    columns = {"estimate": values[0], "lower": lower, "upper": upper}
    error = np.sqrt((above * (1 - above) + 1 / _DRAWS) / _DRAWS)
    axes: dict[str, Iterable[object]] = {
        "policy": POLICIES,
        "year": problem.layout.years.stop + np.arange(years),
        "quantity": ("catch", "biomass", "b_over_bmsy", "f_over_fmsy", "p_above_bmsy"),
    }
    made = {name: np.concatenate([each, above], -1) for name, each in columns.items()}
    return crossed(axes, made | {"mc_error": np.concatenate([0 * values[0], error], -1)})


def projector(job: Job, scenario: Scenario) -> Follow:
    problem, rng = assemble(job.settings, job.data), np.random.default_rng(scenario.seed)
    draws = _Draws(problem, job.outlook, _Draws.logs(job.outlook, scenario.draws, rng))
    now, (multipliers, recruits) = draws.now, _recruitment(draws, scenario, rng)
    interim, shares = _catches(problem, scenario, job.outlook["centre/status_quo_catch"])
    later = np.arange(scenario.years) >= len(scenario.interim)
    b_threshold, point = now.b_threshold[:, None], job.settings.reference_points.biomass.get("threshold")
    if point and point.basis == "dynamic_b0":
        idle = Future(later & False, np.zeros((scenario.draws, *interim.shape)), multipliers, recruits)
        future = draws.run(idle, now._replace(numbers=now.unfished_numbers, parents=now.unfished_parents))[1]
        unfished = np.hstack([now.unfished, future])
        means = unfished @ trailing_means(unfished.shape[1], point.years, point.lag)
        b_threshold = point.fraction * means[:, -scenario.years :]

    def follow(control: Control, level: np.ndarray) -> Paths:
        unit = shares if control == "catch" else now.status_quo_f[:, None]
        levels = interim + (later * level[:, None])[..., None, None] * unit
        taken, spawning, f = draws.run(Future(~later | (control == "catch"), levels, multipliers, recruits))
        return Paths(taken, spawning / b_threshold, f / now.f_threshold[:, None])

    return follow


def _recruitment(
    draws: _Draws, scenario: Scenario, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The `multipliers` and the `recruits` of `Future`, by draw."""
    stored, method, layout = draws.stored, scenario.recruitment.method, draws.problem.layout
    zeros = np.zeros((scenario.draws, scenario.years, layout.settings.periods))
    if method in ("curve", "drawn"):
        return draws.drawn_deviations(scenario.years, rng) if method == "drawn" else zeros + 1, zeros
    picks, about = scenario.past_years(layout.years, rng), layout.settings.recruitment
    if method == "recruits":
        return zeros, stored["recruits"][picks]
    # They are about the curve itself, and the outlook's has any bias correction.
    residuals = np.append(np.zeros(about.lag), stored["residuals"]).reshape(len(layout.years), -1)
    return np.exp(residuals[picks] - about.bias_correction * stored["variance"] / 2), zeros


def _catches(problem: Problem, scenario: Scenario, status_quo: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The interim catches by (year, step, fishery), and the shares of a total by (step, fishery).

    A fishery's listed catch is spread over the steps as in the status quo, or evenly if it had none.
    """
    spread = (status_quo + 1e-100) / (status_quo + 1e-100).sum(0)

    def listed(by_fleet: dict[str, float]) -> np.ndarray:
        return np.asarray(spread * [by_fleet.get(name, 0.0) for name in problem.layout.fisheries])

    shares = listed(scenario.fleet_shares) if scenario.fleet_shares else status_quo
    shares, interim = shares / shares.sum(), np.zeros((scenario.years, *status_quo.shape))
    for year, given in enumerate(scenario.interim):
        if isinstance(given, dict):
            interim[year] = listed(given)
        else:
            interim[year] = status_quo if isinstance(given, str) else given * shares
    return interim, shares
