"""Fit one job of a production model."""

import numpy as np
import pandas as pd

from stockpaper.fitting.draws import Sample, by_year, estimates, projection_table
from stockpaper.fitting.job import Job
from stockpaper.fitting.production import outputs
from stockpaper.fitting.production.bounds import bound_table
from stockpaper.fitting.production.build import Model, build_model
from stockpaper.fitting.production.predictions import predict_indices, replicate_catch
from stockpaper.fitting.production.project import outlook_of
from stockpaper.fitting.production.reweighting import reweight
from stockpaper.fitting.production.sampling import Posterior, explain, sample
from stockpaper.fitting.production.series import section
from stockpaper.fitting.result import Result
from stockpaper.models.production.dynamics import History
from stockpaper.models.production.likelihood import log_likelihoods


def fit(job: Job) -> Result:
    """Sample the posterior and summarise it. A run that did not converge keeps only its diagnostics."""
    rng, tables = np.random.default_rng(job.settings.seed), {}
    if section(job.settings).index_error.method == "reweighted":
        model, posterior, tables["index_reweighting"] = reweight(job.settings, job.data, rng)
    else:
        model = build_model(job.settings, job.data)
        posterior = sample(model, rng)
    diagnostics = {name: float(value) for name, value in posterior.diagnostics.items()}
    if posterior.faults:
        return Result(job.model, False, (explain(model, posterior),), tables=tables, diagnostics=diagnostics)
    return _summarise(job, model, posterior, tables, diagnostics, rng)


def _summarise(
    job: Job,
    model: Model,
    posterior: Posterior,
    tables: dict[str, pd.DataFrame],
    diagnostics: dict[str, float],
    rng: np.random.Generator,
) -> Result:
    chains, count, size = posterior.positions.shape
    sampled = Sample(chains, count, posterior.source_size)
    stock = model.history(posterior.positions.reshape(-1, size))
    series = outputs.yearly_series(stock)
    values = outputs.quantities(job.settings, model, stock, series)
    chosen, chosen_series = outputs.reference_points(job.settings, model, stock, series)
    values, series = values | chosen, series | chosen_series
    draws = {
        name: (each + np.zeros((chains * count, 1))).reshape(chains, count) for name, each in values.items()
    }
    quantities = estimates(draws, sampled)
    tables["index_fit"], replicates = predict_indices(model, stock, job.settings.peel, rng)
    tables["prior_bounds"] = bound_table(model.priors, draws)

    if job.detail == "full":
        paths = outputs.projections(job.settings, model, stock, series, rng)
        tables["projection"] = projection_table(paths, model.years[-1], sampled)
        tables["yield_curve"] = outputs.yield_curve(model, stock, quantities["msy"].estimate)
        yearly = {f"series/{name}": each for name, each in series.items()}
        yearly |= {f"projection/{policy}/{name}": each for (policy, name), each in paths.items()}
        yearly |= {f"predictive/index/{name}": each for name, each in replicates.items()}
        if model.structure.removals == "estimated_f":
            yearly["predictive/catch"] = replicate_catch(model, stock, rng)
        draws |= {name: sampled.thinned(each) for name, each in yearly.items()}
        for name, prior in model.priors.items():
            draws[f"prior/{name}"] = prior.quantile(rng.uniform(size=(chains, count)))

    likelihood = _mean_negative_log_likelihoods(model, stock)
    return Result(
        job.model,
        converged=True,
        objective=sum(likelihood.values()),
        likelihood=likelihood,
        quantities=quantities,
        series={name: by_year(each, model.years) for name, each in series.items()},
        tables=tables,
        draws=draws,
        diagnostics=diagnostics,
        parameters={name: quantities[name].estimate for name in model.priors},
        outlook=outlook_of(job, model, stock, series),
    )


def _mean_negative_log_likelihoods(model: Model, stock: History) -> dict[str, float]:
    components = log_likelihoods(model.structure, model.inputs, stock)
    return {name: 0.0 - float(np.mean(each)) for name, each in components.items()}
