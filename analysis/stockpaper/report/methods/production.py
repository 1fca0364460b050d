"""The production model as a run's settings define it: its equations, priors and sampler."""

import pandas as pd

from stockpaper.fitting.production.series import chosen_indices, early_years, section
from stockpaper.inputs.settings.priors import Amount, Prior
from stockpaper.inputs.settings.production import CatchSettings, FittedIndex, ProductionSettings
from stockpaper.models.production.dynamics import MAX_HARVEST
from stockpaper.report.kit import words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.sources import errors_origin
from stockpaper.report.kit.text import Text, escape

_FLETCHER = r"\gamma m \left[ \frac{B}{K} - \left( \frac{B}{K} \right)^n \right]"
_GAMMA = r"$\gamma = n^{n/(n-1)}/(n-1)$"
_PEAK = r"$\phi = B_{\mathrm{MSY}}/K = n^{-1/(n-1)}$"
_JOINED = (
    r"P(B) = \begin{cases} r B \left( 1 - \frac{B}{2 \phi K} \right) & \quad B \le \phi K \\ "
    + _FLETCHER
    + r" & \quad B > \phi K \end{cases}"
)
_JOINED_TERMS = (
    f"The shape $n$ places the peak at {_PEAK}, and {_GAMMA}. Below the peak, the curve of @fletcher1978 is "
    r"replaced by a Schaefer limb, which keeps the growth rate of a small stock finite. The limbs meet at "
    r"MSY, $m = r \phi K/2$, so that $F_{\mathrm{MSY}} = r/2$."
)
# Each curve's name, its equation, and what follows from it.
_CURVES = {
    "schaefer": (
        "Schaefer's",
        r"P(B) = r B \left( 1 - \frac{B}{K} \right)",
        r"MSY is $rK/4$, at $B_{\mathrm{MSY}} = K/2$ and $F_{\mathrm{MSY}} = r/2$.",
    ),
    "fox": (
        "Fox's",
        r"P(B) = r B \ln \frac{K}{B}",
        r"MSY is $rK/e$, at $B_{\mathrm{MSY}} = K/e$ and $F_{\mathrm{MSY}} = r$.",
    ),
    "pella_tomlinson": (
        "Pella and Tomlinson's",
        r"P(B) = \frac{r}{n-1} B \left[ 1 - \left( \frac{B}{K} \right)^{n-1} \right]",
        f"The shape $n$ places the peak at {_PEAK}, where " r"$F_{\mathrm{MSY}} = r/n$.",
    ),
    "fletcher_schaefer": ("the Fletcher–Schaefer curve [@mcallister2006],", _JOINED, _JOINED_TERMS),
    "fletcher": (
        "the curve of @fletcher1978,",
        r"P(B) = r B \left[ 1 - \left( \frac{B}{K} \right)^{n-1} \right]",
        f"The shape $n$ places the peak at {_PEAK}, where " r"$F_{\mathrm{MSY}} = r(n-1)/n$.",
    ),
    "fletcher_schaefer_hybrid": ("a hybrid Fletcher–Schaefer curve [@isc2024],", _JOINED, _JOINED_TERMS),
}
_ABOVE_TWO = (
    r" That holds for $n \le 2$. For larger $n$, Fletcher's curve is used throughout, $r$ is its slope at "
    r"zero, and $F_{\mathrm{MSY}} = r(n-1)/n$."
)
_ADDITIONS = {
    "sd": r"$\sigma_{j,t} = s_{j,t} + \sigma_{A,j}$",
    "variance": r"$\sigma_{j,t}^2 = s_{j,t}^2 + \sigma_{A,j}^2$",
    "proportional": r"$\sigma_{j,t} = s_{j,t} (\bar s_j + \sigma_{A,j}) / \bar s_j$",
}


def _settings(paper: Paper, run: str) -> ProductionSettings:
    return section(paper.run_settings(run))


def _name(paper: Paper, run: str) -> str:
    ensemble = paper.settings.ensembles.get(run)
    return (
        f"{escape(next(iter(ensemble.members)))} (the first member of {escape(run)})"
        if ensemble
        else escape(run)
    )


def _curve(settings: ProductionSettings) -> tuple[str, str, str]:
    if settings.curve != "fletcher_schaefer" or settings.shape is None:
        return _CURVES[settings.curve]
    if (settings.shape.bmsy_over_k or 0) > 0.5 or (settings.shape.n and (settings.shape.n.value or 0) > 2):
        return _CURVES["fletcher"]
    name, curve, consequences = _CURVES[settings.curve]
    return name, curve, consequences + _ABOVE_TWO


def _has_process_error(settings: ProductionSettings) -> bool:
    return settings.process_error.value != 0


def mixture(paper: Paper, run: str) -> Text:
    """What an ensemble is made of, and which of its members were left out; nothing for any other run."""
    ensemble = paper.settings.ensembles.get(run)
    if ensemble is None:
        return Text("")
    weights = words.listing(f"{escape(name)} ({weight:g})" for name, weight in ensemble.members.items())
    return Text(
        f"The run {escape(run)} is a weighted mixture of the posteriors of {weights}."
        f"{paper.left_out(ensemble.members)} The equations and priors below are those of the first."
    )


def dynamics(paper: Paper, run: str) -> Group:
    """The state equation and the production curve."""
    settings, stock = _settings(paper, run), paper.terms(run).stock
    name, curve, consequences = _curve(settings)
    step = r"B_t + P(B_t) - C_t"
    if settings.removals.method == "estimated_f":
        step = r"\left[ B_t + P(B_t) \right] e^{-H_t}"
    elif _has_process_error(settings):
        step = rf"\left[ {step} \right]"
    error = ""
    if _has_process_error(settings):
        step += r" \exp \left( \varepsilon_t - \frac{\sigma_P^2}{2} \right)"
        error = (
            r" The process errors $\varepsilon_t$ are independent and normal, with mean zero and standard "
            r"deviation $\sigma_P$. They stand for all that the curve leaves out, such as changes in "
            "recruitment and in the stock's age structure."
        )
    return Group(
        f"The model follows the stock's total {stock}, $B_t$, from the start of one year to the start of "
        "the next:",
        f"$$B_{{t+1}} = {step}$$ {{#eq-production-state}}",
        f"{_removals(paper, run)}{error} In the first year the stock is $K$ times the initial depletion. "
        "Fishing mortality is reported as the harvest rate, $F_t = C_t/B_t$.",
        "Surplus production $P$ depends on the intrinsic rate of increase $r$ and the carrying capacity "
        f"$K$. Its form is {name}",
        f"$${curve}$$ {{#eq-production-curve}}",
        consequences,
    )


def _removals(paper: Paper, run: str) -> str:
    settings = _settings(paper, run)
    removals, text = settings.removals, "The catch $C_t$ of all fleets together is taken as exact."
    if removals.method == "effort":
        text = (
            r"The removals are $C_t = C'_t + (B_t - C'_t) (1 - e^{-H_t})$. Here $H_t$ adds up catchability × "
            "effort over the fleets whose effort is known, with each fleet's largest effort as one, and "
            "$C'_t$ is the catch of the other fleets, which is taken as exact."
        )
    elif removals.method == "estimated_f":
        centre = "the second" if removals.catch_mean == "observed" else "the first"
        text = (
            "Each year's instantaneous fishing rate $H_t$ is estimated, under a half-normal prior with scale "
            r"$\sigma_F$. It implies the removals $C_t = B_{t+1} (e^{H_t} - 1)$. These and the recorded "
            f"catch differ by a lognormal error, whose standard deviation is {removals.catch_error:g} on the "
            f"log scale, and {centre} is the mean of the other."
        )
        text += "" if removals.fit_last_year else " The last year's catch is taken as exact."
    if early := early_years(settings, paper.data):
        text += f" The catch of {words.years(early)} is unknown, and is estimated as one mean."
    if settings.catch.model_copy(update={"early": None}) != CatchSettings():
        text += f" {escape(run)} does not use the catch as recorded: see its setting `production.catch`."
    return text


def _fitted(paper: Paper, settings: ProductionSettings) -> dict[str, FittedIndex]:
    """The fitted indices, by their labels in Markdown."""
    chosen = chosen_indices(settings, paper.data)
    return {
        escape(paper.index_label(name)): chosen[name] for name in chosen if name in paper.data.index_names
    }


def _errors(paper: Paper, run: str) -> str:
    """Where the standard deviations of the indices come from."""
    settings = _settings(paper, run)
    errors = settings.index_error
    if errors.method == "estimated":
        return r"One standard deviation $\sigma_j$ is estimated for each index, and holds in all years."
    if errors.method == "reweighted":
        return (
            r"Each index has one standard deviation $\sigma_j$ for all years. The model is refitted until it "
            f"is from {errors.ratio[0]:g} to {errors.ratio[1]:g} times the root mean square of the residuals."
        )
    chosen = _fitted(paper, settings)
    constant = [f"{own.cv:g} for {name}" for name, own in chosen.items() if own.cv]
    floors = [f"{own.min_mean_cv:g} for {name}" for name, own in chosen.items() if own.min_mean_cv]
    parts = [f"The CV is constant, at {words.listing(constant)}."] if constant else []
    if len(constant) < len(chosen):
        smoothed = paper.run_settings(run).weighting.indices != "none"
        parts.append(
            f"The {'other ' * bool(constant)}CVs are those {errors_origin(paper)}"
            f"{', raised where a smoother leaves more scatter than they allow' * smoothed}."
        )
    if floors:
        how = "scaled up" if errors.addition == "proportional" else "raised by a constant"
        parts.append(f"They are {how} if their mean is below {words.listing(floors)}.")
    symbol = "s_{j,t}" if errors.method == "added" else r"\sigma_{j,t}"
    value = r"\mathrm{CV}_{j,t}" if errors.cv_as_se_log else r"\sqrt{\ln (1 + \mathrm{CV}_{j,t}^2)}"
    parts.append(f"The standard deviations are ${symbol} = {value}$.")
    if errors.method == "added":
        parts.append(
            rf"An error $\sigma_{{A,j}}$ is estimated for each index, and {_ADDITIONS[errors.addition]}."
        )
    return " ".join(parts)


def observation(paper: Paper, run: str) -> Group:
    """The likelihood of the indices."""
    settings = _settings(paper, run)
    if settings.prior_only or not paper.data.index_names:
        return Group("No index is fitted, so the results show only what the priors and the catch imply.")
    errors = settings.index_error
    mean = r"\ln (q_j B_t)" + (r" - \sigma_{j,t}^2/2" if errors.bias_correction else "")
    residual = r"\ln (I_{j,t}/B_t)" + (r" + \sigma_{j,t}^2/2" if errors.bias_correction else "")
    weights = r"$w_{j,t} = 1/\sigma_{j,t}^2$" if errors.weighted_catchability else "equal weights $w_{j,t}$"
    return Group(
        f"{_name(paper, run)} is fitted to {words.listing(_fitted(paper, settings))}. Index $j$ is "
        "proportional to the stock at the start of the year, with lognormal error:",
        rf"$$\ln I_{{j,t}} \sim \mathrm{{Normal}} \left( {mean}, \quad \sigma_{{j,t}}^2 \right)$$ "
        "{#eq-production-index}",
        f"{_errors(paper, run)} Catchability is not sampled. For each trajectory it is set to",
        rf"$$\ln q_j = \frac{{\sum_t w_{{j,t}} \left[ {residual} \right]}}{{\sum_t w_{{j,t}}}}$$ "
        "{#eq-production-catchability}",
        f"with {weights}.",
    )


def describe(prior: Prior) -> str:
    """A prior in words."""

    def show(value: float | None) -> str:
        rounded = float(f"{value or 0:.4g}") if (value or 0) % 1 else value or 0
        return f"{rounded:,.12f}".rstrip("0").rstrip(".")

    text = {
        "fixed": f"Fixed at {show(prior.value)}",
        "uniform": "Uniform",
        "log_uniform": "Uniform on the log scale",
        "normal": f"Normal, mean {show(prior.mean)}, SD {show(prior.sd)}",
        "half_normal": f"Half-normal, scale {show(prior.sd)}",
        "lognormal": f"Lognormal, median {show(prior.lognormal_median)}, SD of log {show(prior.sd_log)}",
        "gamma": f"Gamma, mean {show(prior.mean)}, SD {show(prior.sd)}",
        "beta": f"Beta, mean {show(prior.mean)}, SD {show(prior.sd)}",
        "inverse_gamma": f"Inverse gamma, shape {show(prior.shape)}, scale {show(prior.scale)}",
        "inverse_gamma_variance": (
            f"Its square is inverse gamma, shape {show(prior.shape)}, scale {show(prior.scale)}"
        ),
    }[prior.distribution]
    if prior.max is not None:
        return f"{text}, from {show(prior.min)} to {show(prior.max)}"
    return f"{text}, above {show(prior.min)}" if prior.min else text


def priors(settings: ProductionSettings) -> dict[str, Prior]:
    """The priors that a model uses, by their names in Markdown."""
    shape, removals, errors = settings.shape, settings.removals, settings.index_error
    fitted = None if settings.prior_only else errors.method
    found = {
        "Intrinsic rate of increase, *r* (per year)": settings.r,
        "Carrying capacity, *K*": settings.k,
        "Initial depletion, *B*/*K* in the first year": settings.initial_depletion,
        "Shape, *n*": shape and shape.n,
        "Shape, as *B*~MSY~/*K*": shape and shape.bmsy_over_k and Prior(value=shape.bmsy_over_k),
        "SD of process error, *σ*~P~": settings.process_error,
        "SD of each index": fitted == "estimated" and errors.prior,
        "Error added to each index, *σ*~A~": fitted == "added" and errors.prior,
        "Catchability of effort": removals.method == "effort" and removals.catchability,
        "Scale of the fishing rates, *σ*~F~": removals.method == "estimated_f" and removals.f_sd,
        "Mean early catch": settings.catch.early and settings.catch.early.mean,
    }
    return {
        name + (f" ({prior.units.replace('_', ' ')})" if isinstance(prior, Amount) else ""): prior
        for name, prior in found.items()
        if isinstance(prior, Prior)
    }


def prior_table(paper: Paper, run: str, label: str) -> Table:
    frame = pd.DataFrame(
        {"Parameter": name, "Prior": describe(prior)} for name, prior in priors(_settings(paper, run)).items()
    )
    return paper.table(label, f"The priors of {_name(paper, run)}.", frame, formats={"Parameter": Text})


def sampler(paper: Paper, run: str) -> Text:
    """The sampler, and the rule by which a run counts as converged."""
    model = _settings(paper, run)
    settings = model.sampler
    if model.sampling_method == "importance":
        text = (
            "The posterior is sampled by sampling-importance-resampling: "
            f"{settings.importance_draws:,} draws from a mixture of *t* distributions are weighted, and "
            f"{settings.chains * settings.draws:,} are resampled. A run counts as converged if no draw has "
            "more than 1% of the weight, the weights' Pareto *k* is at most 0.7, and their effective sample "
            "size is above 500."
        )
    else:
        text = (
            "The posterior is sampled with the no-U-turn sampler [@hoffman2014], in "
            f"{words.count(settings.chains, 'chain')} of {settings.draws:,} draws after {settings.warmup:,} "
            "of warm-up. A run counts as converged if every rank-normalised R-hat [@vehtari2021] is below "
            "1.01, every effective sample size is above 500, and no transition diverged."
        )
    again = "is sampled again for longer; if it still misses it, it " * (settings.attempts > 1)
    return Text(f"{text} One that misses this rule {again}is named and not used.")


def projection(paper: Paper, run: str) -> Text:
    settings = _settings(paper, run)
    error = {
        "simulated": "with new process errors",
        "resampled": "with process errors resampled from its own past",
        "none": "without process error",
    }[settings.future_process_error if _has_process_error(settings) else "none"]
    return Text(
        f"For projections, each posterior draw is carried forward {error}. No year's catch may take more "
        f"than {MAX_HARVEST:.0%} of the stock."
    )
