"""Sample a model's posterior, again and for longer if it misses the convergence rule."""

from dataclasses import dataclass
from math import inf

import numpy as np

from stockpaper.errors import FitError
from stockpaper.fitting.production.build import Model
from stockpaper.fitting.production.padding import with_idle_years
from stockpaper.fitting.production.starts import starting_points
from stockpaper.fitting.production.validate import MAX_STORED_VALUES
from stockpaper.inference import importance
from stockpaper.inference.convergence import chain_faults
from stockpaper.inference.evidence import bridge_evidence
from stockpaper.models.production.likelihood import log_posterior

_HOPELESS = 0.02
"""The share of transitions still diverging, with smaller steps, at which no further attempt is made."""


@dataclass(frozen=True)
class Posterior:
    positions: np.ndarray
    """Axes (chain, draw, parameter)."""
    diagnostics: dict[str, float]
    faults: list[str]
    """How the draws miss the convergence rule."""
    source_size: float = inf
    """The effective size of the sample that the draws were resampled from, if they were."""


def sample(model: Model, rng: np.random.Generator) -> Posterior:
    """The first attempt that converges, or else the last."""
    sampler = _nuts if model.settings.sampling_method == "nuts" else _importance
    for attempt in range(model.settings.sampler.attempts):
        posterior = sampler(model, attempt, rng)
        found = posterior.diagnostics
        found["attempts"] = attempt + 1
        hopeless = attempt and found.get("divergences", 0) > _HOPELESS * found["chains"] * found["draws"]
        if hopeless or not posterior.faults:
            break
    return posterior


def explain(model: Model, posterior: Posterior) -> str:
    """Why a run did not converge, and what to try."""
    attempts, nuts = int(posterior.diagnostics["attempts"]), model.settings.sampling_method == "nuts"
    tries = "one attempt" if attempts == 1 else f"{attempts} attempts, each longer than the last"
    more, other = ("draws", "importance") if nuts else ("importance_draws", "nuts")
    return (
        f"{'NUTS' if nuts else 'Importance sampling'} did not converge in {tries}: "
        f"{'; '.join(posterior.faults)}. Look for a conflict between the catch, the indices and the priors, "
        f"raise `production.sampler.{more}`, or set `production.sampler.method` to `{other}`."
    )


def _nuts(model: Model, attempt: int, rng: np.random.Generator) -> Posterior:
    from stockpaper.inference.nuts import sample_nuts

    settings = model.settings.sampler
    room = MAX_STORED_VALUES // (settings.chains * len(model.years))
    draws, warmup = min(settings.draws * 2**attempt, room), settings.warmup * 2**attempt
    inputs, free = with_idle_years(model)
    chains = sample_nuts(
        log_posterior,
        model.structure,
        inputs,
        starting_points(model, settings.chains, rng),
        rng,
        free=free,
        draws=draws,
        warmup=warmup,
        target_acceptance=1 - (1 - settings.target_acceptance) / 2**attempt,
    )
    diagnostics, faults = chain_faults(chains.positions, chains.divergent)
    diagnostics["step_size"] = chains.step_size
    diagnostics |= {"chains": settings.chains, "draws": draws, "warmup": warmup}
    if not faults:
        evidence, error = bridge_evidence(model.log_density, chains.positions, chains.log_density, rng)
        diagnostics |= {"log_marginal_likelihood": evidence, "log_marginal_likelihood_error": error}
    return Posterior(chains.positions, diagnostics, faults)


def _importance(model: Model, attempt: int, rng: np.random.Generator) -> Posterior:
    settings = model.settings.sampler
    starts = starting_points(model, 10 * model.size + 200, rng)
    function = importance.fit_importance_function(
        model.log_density, starts, len(model.priors), rng, refinements=10 * (attempt + 1)
    )
    draws, keep = settings.importance_draws * 3**attempt, settings.chains * settings.draws
    resample = importance.sample_importance(model.log_density, function, rng, draws=draws, keep=keep)
    found = resample.diagnostics
    if not found["draws_retained"]:
        raise FitError(
            f"The stock ran out in every one of {draws:,} importance draws. Check the units of the catch and "
            "of `production.k`, or set `production.sampler.method` to `nuts`."
        )
    faults = importance.weight_faults(found)
    diagnostics = found | {"chains": settings.chains, "draws": settings.draws}
    positions = resample.positions.reshape(settings.chains, settings.draws, -1)
    return Posterior(positions, diagnostics, faults, found["ess"])
