"""A weighted mixture of several runs' posteriors, as one `Result`."""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.fitting.result import LEVEL, Estimate, Result, Z

MAX_DRAWS = 20_000
"""A mixture of this many draws gives a probability to within about a third of a point."""

_QUANTILES = (0.5, 0.5 - LEVEL / 2, 0.5 + LEVEL / 2)
_PAIRED = ("series/", "projection/", "predictive/")
_SCORES = np.array([NormalDist().inv_cdf((step + 0.5) / 400) for step in range(400)])


def combine(members: Mapping[str, Result], weights: Mapping[str, float], seed: int) -> Result:
    """Mix the members that converged, in proportion to their weights.

    The result has the quantities and series that all of those members have. Its draws have one chain and are
    paired: position i of every quantity, series and projection is one draw of one member, whose row in
    `tables["members"]` is `draws["member"][0, i]`. That table names each member that was left out, and why.
    """
    roster, model = _roster(members, weights), members[next(iter(weights))].model
    left_out = tuple(
        f"{row.member} is left out: {row.problem}" for row in roster[~roster["used"]].itertuples()
    )
    used = roster[roster["used"]]
    if used.empty:
        return Result(model, False, ("No member can be used.", *left_out), tables={"members": roster})
    fits, shares = [members[name] for name in used["member"]], used["share"].to_numpy()
    counts = apportion(shares, np.array([_kept(fit) for fit in fits]))
    draws = _mix(fits, counts, np.random.default_rng(seed))
    draws["member"] = np.repeat(used.index.to_numpy(), counts)[None]
    # Shuffled, so that any part of the draws, such as every tenth, is a sample of the whole mixture.
    order = np.random.default_rng([seed, 1]).permutation(counts.sum())
    draws = {name: values[:, order] for name, values in draws.items()}
    independent = np.minimum(counts, [fit.diagnostics.get("ess", np.inf) for fit in fits])
    size = float(counts.sum() ** 2 / np.sum(counts**2 / np.maximum(independent, 1)))
    names = [name for name in fits[0].quantities if name in draws]
    years = {name: table.index for name, table in fits[0].series.items() if f"series/{name}" in draws}
    tables = {
        "members": roster,
        "index_fit": _index_fit(fits, shares),
        "projection": _projection(draws, int(years["b_over_bmsy"][-1]), size),
        "yield_curve": _yield_curve(fits, shares),
    }
    return Result(
        model,
        converged=True,
        problems=left_out,
        quantities={name: _estimate(draws[name][0], size) for name in names},
        series={name: _series(draws[f"series/{name}"][0], index) for name, index in years.items()},
        tables={name: table for name, table in tables.items() if not table.empty},
        draws=draws,
        diagnostics=_worst(fits)
        | {"members": len(roster), "members_used": len(used), "chains": 1, "draws": int(counts.sum())},
    )


def apportion(shares: np.ndarray, available: np.ndarray, most: int = MAX_DRAWS) -> np.ndarray:
    """How many draws each member gives: the most that keep the shares and use no draw twice."""
    total = min(int(np.min(available / shares) + 1e-6), most)
    exact = total * shares
    counts = np.floor(exact + 1e-9).astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return np.minimum(counts, available)


def _roster(members: Mapping[str, Result], weights: Mapping[str, float]) -> pd.DataFrame:
    """`member, weight, share, used, problem`, where the shares of the members that are used add to one."""
    if wrong := [name for name, weight in weights.items() if not weight > 0]:
        raise InputError(
            f"assessment.yml, ensembles: the weight of {name!r} is {weights[name]:g}. Give it a weight above "
            "zero, or take it out of the members."
            for name in wrong
        )
    problems = {name: _problem(members[name]) for name in weights}
    usable = [name for name, problem in problems.items() if not problem]
    spans = {name: members[name].series["b_over_bmsy"].index for name in usable}
    if odd := [name for name in usable if not spans[name].equals(spans[usable[0]])]:
        raise InputError(
            f"assessment.yml, ensembles: {odd[0]!r} does not cover the same years as {usable[0]!r}, so their "
            "status cannot be mixed. Give all members the same `data` settings."
        )
    roster = pd.DataFrame({"member": list(weights), "weight": [float(value) for value in weights.values()]})
    used = roster["member"].isin(usable)
    share = roster["weight"].where(used, 0) / (roster["weight"][used].sum() or 1)
    return roster.assign(share=share, used=used, problem=list(problems.values()))


def _problem(result: Result) -> str:
    if not result.converged:
        return " ".join(result.problems) or "It did not converge."
    if "series/b_over_bmsy" not in result.draws:
        return "It keeps only a summary, as a grid's cell does. Make it a named run."
    return ""


def _kept(result: Result) -> int:
    return int(np.prod(result.draws["series/b_over_bmsy"].shape[:2]))


def paired_draws(result: Result) -> dict[str, np.ndarray]:
    """A posterior's quantities, series and projections, with one first axis of the draws that all share."""
    kept = result.draws["series/b_over_bmsy"].shape[1]
    paired = {}
    for name, values in result.draws.items():
        if name in result.quantities:
            values = values[:, :: values.shape[1] // kept][:, :kept]
        elif not name.startswith(_PAIRED):
            continue
        paired[name] = values.reshape(-1, *values.shape[2:])
    return paired


def _mix(fits: list[Result], counts: np.ndarray, random: np.random.Generator) -> dict[str, np.ndarray]:
    parts = []
    for fit, count in zip(fits, counts, strict=True):
        chosen = random.choice(_kept(fit), count, replace=False)
        part = {name: values[chosen] for name, values in paired_draws(fit).items()}
        priors = {name: values.ravel() for name, values in fit.draws.items() if name.startswith("prior/")}
        parts.append(part | {name: random.choice(values, count) for name, values in priors.items()})
    shared = [
        name
        for name, values in parts[0].items()
        if all(name in part and part[name].shape[1:] == values.shape[1:] for part in parts)
    ]
    return {name: np.concatenate([part[name] for part in parts])[None] for name in shared}


def _median_error(values: np.ndarray, size: float) -> np.ndarray:
    """The Monte Carlo error of the median of `size` independent draws, along the first axis."""
    step = min(0.5 / np.sqrt(size), 0.5)
    return np.asarray(np.diff(np.quantile(values, [0.5 - step, 0.5 + step], axis=0), axis=0)[0] / 2)


def _estimate(values: np.ndarray, size: float) -> Estimate:
    median, lower, upper = np.quantile(values, _QUANTILES).tolist()
    error = float(_median_error(values, size))
    return Estimate(median, float(values.std()), lower, upper, float(values.mean()), error)


def _series(values: np.ndarray, years: pd.Index) -> pd.DataFrame:
    median, lower, upper = np.quantile(values, _QUANTILES, axis=0)
    columns = {"estimate": median, "sd": values.std(axis=0), "lower": lower, "upper": upper}
    return pd.DataFrame(columns, index=years, dtype=float)


def _projection(draws: Mapping[str, np.ndarray], last_year: int, size: float) -> pd.DataFrame:
    parts = []
    for name in [name for name in draws if name.startswith("projection/")]:
        (_, policy, quantity), values = name.split("/"), draws[name][0]
        about = {"policy": policy, "year": last_year + 1 + np.arange(values.shape[1])}
        limits = dict(
            zip(("estimate", "lower", "upper"), np.quantile(values, _QUANTILES, axis=0), strict=True)
        )
        parts.append({**about, "quantity": quantity, **limits, "mc_error": _median_error(values, size)})
        if quantity == "b_over_bmsy":
            chance = (values > 1).mean(axis=0)
            limits = dict.fromkeys(("estimate", "lower", "upper"), chance)
            error = np.sqrt(chance * (1 - chance) / size)
            parts.append({**about, "quantity": "p_above_bmsy", **limits, "mc_error": error})
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True) if parts else pd.DataFrame()


def _index_fit(fits: list[Result], shares: np.ndarray) -> pd.DataFrame:
    """Each observation's fit, mixed over the members that fit it, or else over those that predict it.

    Members keep limits of the expected index and no draws of it, so each is taken as lognormal on either
    side of its median.
    """
    tables = [
        fit.tables["index_fit"].assign(share=share)
        for fit, share in zip(fits, shares, strict=True)
        if len(fit.tables.get("index_fit", ()))
    ]
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, ignore_index=True)
    table = table[table["used"] | ~table.groupby(["index", "year"])["used"].transform("any")]
    columns = {name: table[name].to_numpy() for name in table}
    rows = []
    for positions in table.groupby(["index", "year"], sort=False).indices.values():
        part = {name: values[positions] for name, values in columns.items()}
        row = {name: part[name][0] for name in ("year", "index", "observed", "used")}
        row["se_log"] = np.average(part["se_log"], weights=part["share"])
        row["expected"], row["lower"], row["upper"] = _mixed_limits(part, "")
        _, row["predictive_lower"], row["predictive_upper"] = _mixed_limits(part, "predictive_")
        rows.append(row | {"residual": np.log(row["observed"] / row["expected"])})
    return pd.DataFrame(rows)[[name for name in tables[0] if name in rows[0] or name == "residual"]]


def _mixed_limits(part: Mapping[str, np.ndarray], prefix: str) -> np.ndarray:
    centre, lower, upper = (
        np.log(part[name])[:, None] for name in ("expected", f"{prefix}lower", f"{prefix}upper")
    )
    values = centre + _SCORES / Z * np.where(_SCORES < 0, centre - lower, upper - centre)
    order = np.argsort(values, axis=None)
    mass = np.repeat(part["share"], len(_SCORES))[order]
    return np.exp(np.interp(_QUANTILES, (mass.cumsum() - mass / 2) / mass.sum(), values.ravel()[order]))


def _yield_curve(fits: list[Result], shares: np.ndarray) -> pd.DataFrame:
    """The weighted mean of the members' curves."""
    if not all("yield_curve" in fit.tables for fit in fits):
        return pd.DataFrame()
    curves = [fit.tables["yield_curve"].sort_values("depletion") for fit in fits]
    depletion = curves[0]["depletion"].to_numpy()
    yields = [np.interp(depletion, curve["depletion"], curve["yield"]) for curve in curves]
    return pd.DataFrame({"depletion": depletion, "yield": shares @ np.array(yields)})


def _worst(fits: list[Result]) -> dict[str, float]:
    """The worst of each measure of convergence among the members that are used."""
    rules = {"r_hat": max, "ess": min, "divergences": sum, "max_weight": max, "pareto_k": max}
    found = {name: [fit.diagnostics[name] for fit in fits if name in fit.diagnostics] for name in rules}
    return {name: float(rules[name](values)) for name, values in found.items() if values}  # type: ignore[operator]
