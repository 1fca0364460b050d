"""A simulated stock in four regions, fished as Kleiber et al. (2009) describe the North Pacific blue shark's.

It takes that paper's yearly catch by gear. All else is invented, to resemble its estimates. It shares no code
with the spatial model, whose recovery of it is therefore a test.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import interpolate, optimize, stats

from stockpaper.errors import InputError
from stockpaper.inputs.truth import Truth

YEARS, AGES = np.arange(1971, 2003), np.arange(1, 21)
M, K, FIRST_LENGTH, LAST_LENGTH, SD, SD_SLOPE = 0.2, 0.21, 42.0, 196.0, 9.0, 0.4
STEEPNESS, R0 = 0.92, 8.8e6
MATURITY = np.interp(AGES, [4, 5, 6, 7, 8], [0, 0.25, 0.75, 0.99, 1])
EDGES = np.arange(20, 260, 5)
_SHARES = np.array([0.55, 0.2, 0.1, 0.15])
_RATES = {(0, 1): 0.14, (1, 0): 0.12, (0, 2): 0.05, (2, 0): 0.06}
_RATES |= {(1, 3): 0.05, (3, 1): 0.06, (2, 3): 0.05, (3, 2): 0.05}
"""A quarter's, by (source, destination)."""
_CURVES = {
    "S1": (-3.7, -2.0, -0.65, -0.15, 0),
    "S2": (-2.9, -1.35, -0.35, -0.1, 0),
    "S3": (0, -0.3, -1.9, -5, -9),
    "S4": (-1.6, 0, -0.4, -2.8, -9),
    "S5": (-3.2, -1.7, -0.55, -0.15, 0),
    "S6": (-5.5, -3.5, -1.4, -0.3, 0),
    "S7": (-4.4, -2.5, -0.85, -0.2, 0),
    "S8": (-4.8, -2.9, -1.1, -0.25, 0),
}
"""Log selectivity at five lengths, evenly spaced from that of age 1 to that of age 15."""
_ELAPSED = np.array([1, 4, 7, 10]) / 12
"""A quarter's fish have the sizes of the start of its middle month."""
_RECENT = (YEARS >= 1998) & (YEARS <= 2001)


class Fishery(NamedTuple):
    name: str
    gear: str
    catchability: str
    season: int
    selectivity: str
    effort: float
    """Relative to that of the other fisheries of its gear."""
    years: tuple[int, int] = (1971, 2002)

    @property
    def region(self) -> int:
        return int(self.name[2]) - 1


FISHERIES = (
    Fishery("JP1d", "deep", "Cy1", 1, "S1", 0.8),
    Fishery("JP1s", "shallow", "Cy2", 1, "S2", 2.0),
    Fishery("JP2d", "deep", "Cy1", 1, "S5", 0.6),
    Fishery("JP2s", "shallow", "Cy2", 1, "S2", 0.6),
    Fishery("JP3d", "deep", "Cy1", 2, "S6", 1.2),
    Fishery("JP3s", "shallow", "Cy2", 2, "S7", 0.4),
    Fishery("JP4d", "deep", "Cy1", 2, "S6", 1.0),
    Fishery("JP4s", "shallow", "Cy2", 2, "S8", 0.3),
    Fishery("HI1s", "shallow", "Cy3", 3, "S2", 0.02, (1991, 2000)),
    Fishery("HI2d", "deep", "Cy4", 3, "S1", 0.04, (1990, 2002)),
    Fishery("HI2s", "shallow", "Cy3", 3, "S2", 0.2, (1990, 2002)),
    Fishery("HI3s", "shallow", "Cy3", 4, "S2", 0.01, (1992, 1999)),
    Fishery("HI4d", "deep", "Cy4", 4, "S1", 0.12, (1990, 2002)),
    Fishery("HI4s", "shallow", "Cy3", 4, "S2", 0.12, (1990, 2002)),
    Fishery("DF1sm", "driftnet", "Cy5", 5, "S3", 1.0, (1981, 1992)),
    Fishery("DF1lg", "driftnet", "Cy6", 5, "S4", 0.16),
    Fishery("DF2sm", "driftnet", "Cy5", 5, "S3", 1.6, (1981, 1992)),
    Fishery("DF2lg", "driftnet", "Cy6", 5, "S4", 0.08, (1973, 1992)),
    Fishery("DF3lg", "driftnet", "Cy6", 6, "S4", 0.04, (1973, 1992)),
    Fishery("DF4sm", "driftnet", "Cy5", 6, "S3", 0.03, (1981, 1992)),
    Fishery("DF4lg", "driftnet", "Cy7", 6, "S4", 0.03, (1973, 1992)),
    Fishery("Cp1", "deep", "Cy1", 1, "S1", 0.1),
    Fishery("Cp2", "deep", "Cy1", 1, "S5", 0.1),
    Fishery("Cp3", "deep", "Cy1", 2, "S6", 0.4),
    Fishery("Cp4", "deep", "Cy1", 2, "S6", 0.3),
)
"""The paper's Table 3."""
_GEARS = {
    "deep": ["deep longline"],
    "shallow": ["shallow longline", "coastal longline"],
    "driftnet": ["driftnet"],
}
_NAMES = pd.Index([fishery.name for fishery in FISHERIES])
_IS_JAPANESE, _IS_CRYPTIC = _NAMES.str.startswith("JP"), _NAMES.str.startswith("Cp")
_REGIONS = np.array([fishery.region for fishery in FISHERIES])


def _sizes(elapsed: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By age: the mean and the SD of length, and the mean weight in tonnes."""
    grown = np.expm1(-K * (AGES - 1 + elapsed)) / np.expm1(-K * (AGES[-1] - 1))
    length, sd = FIRST_LENGTH + (LAST_LENGTH - FIRST_LENGTH) * grown, SD * np.exp(SD_SLOPE * (2 * grown - 1))
    scores, weights = np.polynomial.hermite_e.hermegauss(9)
    return length, sd, 4.3e-9 * (length[:, None] + sd[:, None] * scores) ** 3.1 @ weights / weights.sum()


def _selectivity(name: str) -> np.ndarray:
    """With a mean of one at the nodes: the scale on which MULTIFAN-CL's fisheries share a catchability."""
    length = _sizes(0)[0][np.minimum(AGES, 15) - 1]
    spline = interpolate.CubicSpline(np.linspace(length[0], length[-1], 5), _CURVES[name], bc_type="clamped")
    return np.asarray(np.exp(spline(length)) / np.exp(_CURVES[name]).mean())


def _moves(quarter: int) -> np.ndarray:
    """(destination, source). Fish go south in the winter."""
    shares = np.zeros((4, 4))
    for (source, destination), rate in _RATES.items():
        southward = np.sign(destination // 2 - source // 2)
        shares[destination, source] = rate * (1 + 0.5 * southward * np.cos(np.pi * quarter / 2))
    return shares + np.diag(1 - shares.sum(0))


_SELECTIVITY = np.array([_selectivity(fishery.selectivity) for fishery in FISHERIES])
_MOVES, _WEIGHT = [_moves(quarter) for quarter in range(4)], _sizes(0)[2]


def _year(numbers: np.ndarray, f: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From (region, age) and the F of (quarter, fishery): the survivors, aged, and the catch at age."""
    caught = []
    for moves, own in zip(_MOVES, f, strict=True):
        numbers, fishing = moves @ numbers, own[:, None] * _SELECTIVITY
        z = M / 4 + np.eye(4)[:, _REGIONS] @ fishing
        caught.append(fishing * (numbers * -np.expm1(-z) / z)[_REGIONS])
        numbers = numbers * np.exp(-z)
    aged = np.column_stack([np.zeros(4), numbers[:, :-2], numbers[:, -2:].sum(1)])
    return aged, np.array(caught)


def _per_recruit(f: np.ndarray) -> np.ndarray:
    alive = np.exp(-np.cumsum(np.append(0, M + f[:-1])))
    return np.asarray(alive / np.append(np.ones(len(f) - 1), -np.expm1(-M - f[-1])))


_UNFISHED = R0 * _per_recruit(0 * AGES) @ (MATURITY * _WEIGHT)
_ALPHA, _BETA = np.array([4 * STEEPNESS * R0, _UNFISHED * (1 - STEEPNESS)]) / (5 * STEEPNESS - 1)


@dataclass(frozen=True, eq=False)
class _History:
    numbers: np.ndarray
    """(year, region, age)"""
    scales: np.ndarray
    """(year, fishery): what its F, and so its effort, was multiplied by to give its gear's catch."""
    caught: np.ndarray
    """(year, quarter, fishery, age)"""


def _history(catch: np.ndarray, f: np.ndarray, recruits: np.ndarray) -> _History:
    """`catch` is by (year, gear). `recruits` are by (year, region), relative to the curve's.

    The first year's stock is in equilibrium with the first five years, which are found by repeating them.
    """
    gear = np.array([list(_GEARS).index(fishery.gear) for fishery in FISHERIES])
    early_f, early_recruits = np.full(f.shape[1:], 0.005), R0 * _SHARES
    for years in (*[5] * 12, len(YEARS)):
        numbers = np.zeros((4, len(AGES)))
        for _ in range(80):
            numbers = _year(numbers, early_f)[0]
            numbers[:, 0] = early_recruits
        past = []
        for year in range(years):
            scale = np.full(len(_GEARS), 0.01)
            for _ in range(40):
                taken = np.bincount(gear, _year(numbers, f[year] * scale[gear])[1].sum((0, 2)))
                scale *= catch[year] / np.maximum(taken, 1e-9)
                if scale.max() > 1000:
                    raise InputError(
                        f"This draw's stock cannot give the catch of {YEARS[year]}. Try another seed."
                    )
            following, caught = _year(numbers, f[year] * scale[gear])
            past.append((numbers, scale[gear], caught))
            spawning, numbers = numbers.sum(0) @ (MATURITY * _WEIGHT), following
            numbers[:, 0] = _ALPHA * spawning / (_BETA + spawning) * recruits[(year + 1) % len(YEARS)]
        found = _History(*map(np.array, zip(*past, strict=True)))
        early_f, early_recruits = (f[:5] * found.scales[:5, None]).mean(0), found.numbers[1:5, :, 0].mean(0)
    return found


def _nominal_effort(rng: np.random.Generator) -> np.ndarray:
    """(year, quarter, fishery), before each gear's is scaled to its catch."""
    shape = len(YEARS), 4, len(FISHERIES)
    first, last = np.array([fishery.years for fishery in FISHERIES]).T
    active = (YEARS[:, None, None] >= first) & (YEARS[:, None, None] <= last)
    effort = active * [fishery.effort for fishery in FISHERIES] * np.exp(rng.normal(0, 0.25, shape))
    effort[:, 0, _NAMES.str.endswith("sm")] = 0
    effort[..., _IS_CRYPTIC] *= np.interp(YEARS, [1975, 1990, 2002], [0.4, 1, 2.2])[:, None, None]
    effort[-2:, :, _NAMES == "Cp4"] *= 2.5
    return np.asarray(effort)


def _catchability(rng: np.random.Generator) -> np.ndarray:
    """(year, quarter, fishery), with its season, its random walk and the effort deviations."""
    groups = pd.factorize(pd.Index([fishery.catchability for fishery in FISHERIES]))[0]
    walks = rng.normal(0, 0.08, (len(YEARS) // 2, groups.max() + 1)).cumsum(0).repeat(2, 0)[:, None, groups]
    season = np.array([fishery.season for fishery in FISHERIES])
    wave = (0.35 - 0.04 * season) * np.sin(np.pi * np.arange(4)[:, None] / 2 + season)
    noise = rng.normal(0, np.where(_IS_JAPANESE, 0.1, 0.22), (len(YEARS), 4, len(FISHERIES)))
    return np.asarray(np.exp(wave + walks * ~(_IS_JAPANESE | _IS_CRYPTIC) + noise * ~_IS_CRYPTIC))


def _lengths(records: pd.DataFrame, caught: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """In the years of the paper's samples. Fish come in schools, so that ten are worth about one."""
    year, fleet, rows = records["year"], records["fleet"].str[:2], []
    sampled = (fleet == "JP") & ~year.between(1974, 1991) | (fleet == "HI") & (year >= 1994)
    sampled |= (fleet == "DF") & year.between(1978, 1985)
    for at, own in records[sampled & (rng.random(len(records)) < 0.45)].iterrows():
        length, sd, _ = _sizes(_ELAPSED[own["quarter"] - 1])
        shares = caught[at] @ np.diff(stats.norm.cdf(np.append(EDGES, 260), length[:, None], sd[:, None]))
        fish = int(rng.integers(200, 1000))
        counts = rng.multinomial(fish, rng.dirichlet(fish / 9 * shares / shares.sum() + 1e-9))
        sample = pd.DataFrame({"length": EDGES, "frequency": counts})[counts > 0]
        rows.append(sample.assign(**own[["year", "quarter", "fleet"]], sample_size=fish))
    return pd.concat(rows)[["year", "quarter", "fleet", "sample_size", "length", "frequency"]]


def _truth(past: _History, f: np.ndarray, variance: float) -> Truth:
    """Reference points as MULTIFAN-CL defines them, from the F of 1998 to 2001."""
    fishing = (f * past.scales[:, None]).sum(1)[..., None] * _SELECTIVITY
    recent = ((fishing * past.numbers[:, _REGIONS]).sum(1) / past.numbers.sum(1))[_RECENT].mean(0)

    def steady(multiplier: float) -> np.ndarray:
        """Yield, spawning biomass and biomass."""
        own = multiplier * recent
        mass = _per_recruit(own) * _WEIGHT
        recruits = _ALPHA * np.exp(variance / 2) - _BETA / (mass @ MATURITY)
        shares = [own / (own + M) * -np.expm1(-own - M), MATURITY, np.ones(len(AGES))]
        return np.asarray(recruits * np.array(shares) @ mass)

    multiplier = optimize.minimize_scalar(lambda at: -steady(at)[0], bounds=(0, 8), options={"xatol": 1e-8}).x
    (msy, at_msy, mass_at_msy), mass = steady(multiplier), past.numbers.sum(1) * _WEIGHT
    tonnes = np.einsum("yqfa,qa->y", past.caught, [_sizes(elapsed)[2] for elapsed in _ELAPSED])
    series = {
        "spawning_output": mass @ MATURITY,
        "biomass": mass.sum(1),
        "recruitment": past.numbers[..., 0].sum(1) / 1000,
        "depletion": mass @ MATURITY / steady(0)[1],
        "b_over_bmsy": mass @ MATURITY / at_msy,
        "f_over_fmsy": tonnes / mass.sum(1) / (msy / mass_at_msy),
    }
    growth = {
        "first_length": FIRST_LENGTH,
        "last_length": LAST_LENGTH,
        "k": K,
        "sd": SD,
        "sd_slope": SD_SLOPE,
    }
    values: list[tuple[object, ...]] = [
        ("parameter", f"growth.{name}", None, value) for name, value in growth.items()
    ]
    values += [("parameter", "recruitment.steepness", None, STEEPNESS)]
    values += [("quantity", "msy", None, msy), ("quantity", "f_over_fmsy", None, 1 / multiplier)]
    values += [("series", name, *row) for name, own in series.items() for row in zip(YEARS, own, strict=True)]
    curves = {fishery.selectivity: at for at, fishery in reversed(list(enumerate(FISHERIES)))}
    selectivity = pd.concat(
        pd.DataFrame(
            {"fleet": _NAMES[at], "bin": AGES, "selectivity": _SELECTIVITY[at] / _SELECTIVITY[at].max()}
        )
        for _, at in sorted(curves.items())
    )
    table = pd.DataFrame(values, columns=["kind", "name", "year", "value"])
    return Truth(table, selectivity.assign(sex="combined", basis="age"))


def draw_files(catch: pd.DataFrame, seed: int) -> dict[str, str]:
    """The text of each file. `catch` has `year, fleet, catch` in fish, as the paper's Table 7 gives it."""
    rng, by_fleet = np.random.default_rng(seed), catch.pivot(index="year", columns="fleet", values="catch")
    totals = np.column_stack([by_fleet[names].reindex(YEARS).sum(axis=1) for names in _GEARS.values()])
    deviations = rng.normal(0, 0.2, len(YEARS)) + np.interp(YEARS, [1990, 1996], [0, 0.25])
    deviations -= deviations[1:].mean()
    shares = _SHARES * np.exp(rng.normal(0, 0.2, (len(YEARS), 4)))
    nominal = _nominal_effort(rng)
    f = nominal * _catchability(rng)
    past = _history(totals, f, np.exp(deviations)[:, None] * shares / shares.sum(1, keepdims=True))
    year, quarter, fishery = fished = np.nonzero(nominal * past.scales[:, None])
    records = pd.DataFrame({"year": YEARS[year], "quarter": quarter + 1, "fleet": _NAMES[fishery]})
    # Each record has an error, but a gear's yearly total stays that of the paper.
    true = pd.Series(past.caught[fished].sum(1))
    noisy, keys = (
        true * np.exp(rng.normal(0, 0.07, len(true))),
        [year, [FISHERIES[at].gear for at in fishery]],
    )
    noisy *= true.groupby(keys).transform("sum") / noisy.groupby(keys).transform("sum")
    records = records.assign(
        catch=noisy.round().mask(_IS_CRYPTIC[fishery]).astype("Int64"),
        units="fish",
        effort=(1e5 * nominal * past.scales[:, None])[fished],
    )
    tables = {
        "catch_effort.csv": records,
        "lengths.csv": _lengths(records, past.caught[fished], rng),
        "indices.csv": _indices(records),
    }
    files = {
        name: each.to_csv(index=False, lineterminator="\n", float_format="%.4g")
        for name, each in tables.items()
    }
    return files | _truth(past, f, float(np.mean(deviations[1:] ** 2))).files()


def _indices(records: pd.DataFrame) -> pd.DataFrame:
    """The mean CPUE of the Japanese longlines' regions and quarters, relative to its own mean."""
    own = records[records["fleet"].str.startswith("JP")]
    names = own["fleet"].str[-1].map({"d": "Deep", "s": "Shallow"}).rename("index")
    cpue = (own["catch"].astype(float) / own["effort"]).groupby([names, own["year"]]).mean()
    table = (cpue / cpue.groupby("index").transform("mean")).rename("value").reset_index()
    return table[["year", "index", "value"]].assign(se_log=0.2)


def write(folder: Path, seed: int) -> None:
    """Beside the folder's catch.csv."""
    for name, text in draw_files(pd.read_csv(folder / "catch.csv"), seed).items():
        (folder / name).write_text(text, encoding="utf-8")
