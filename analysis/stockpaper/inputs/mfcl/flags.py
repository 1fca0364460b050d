"""Which of MULTIFAN-CL's flags we follow. Any other that is set is refused, named here or not."""

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from stockpaper.inputs.findings import spans
from stockpaper.inputs.mfcl.par import Flags, Stored

_ANY, _SWITCH, _SIZE = range(-(10**12), 10**12), (0, 1), range(10**12)


class Followed(NamedTuple):
    name: str
    values: Container[int] = _SIZE


class Family(NamedTuple):
    followed: dict[int, Followed]
    idle: Container[int]
    """These steer only MULTIFAN-CL's own search and reports, or do nothing in a model that we read."""
    others: dict[str, tuple[int | range, ...]]
    """Names for those that we refuse."""

    def name(self, number: int) -> str:
        if number in self.followed:
            return self.followed[number].name
        named = (
            name
            for name, listed in self.others.items()
            if any(number == one or (isinstance(one, range) and number in one) for one in listed)
        )
        return next(named, "an option that we do not have")

    def allows(self, number: int, value: int) -> bool:
        own = self.followed.get(number)
        return value in own.values if own else not value or number in self.idle


PAREST = Family(
    {
        12: Followed("estimate the first mean length"),
        13: Followed("estimate the last mean length"),
        14: Followed("estimate K"),
        15: Followed("estimate the SD of length"),
        16: Followed("estimate the slope of that SD"),
        34: Followed("the form of the SD of length", _SWITCH),
        139: Followed("the likelihood of weight frequencies, of which we have 3", (3,)),
        141: Followed("the likelihood of length frequencies, of which we have 3", (3,)),
        149: Followed("the penalty on recruitment deviations"),
        153: Followed("the penalty on a trend in recruitment", _ANY),
        173: Followed("free mean lengths"),
        182: Followed("the penalty on free mean lengths"),
        184: Followed("estimate free mean lengths"),
        225: Followed("effort weights that are missing"),
        398: Followed("the mean of the last recruitments"),
        400: Followed("the last recruitments that are not estimated"),
    },
    {1, 2, 20, 23, 32, 37, 50, 59, 60, 145, 146, 152, *range(186, 191), 192, *range(194, 197), 198, 200}
    | {223, 224, 229, 230, 246, 351, 352, 384, 387},
    {
        "tags": (33, 101, 111, 177, 249, 305, 306, 325, 326, 358, 360, 372),
        "seasonal growth": (21,),
        "another form of the SD of length": (35,),
        "a further penalty on selectivity": (74, 359),
        "a curve of natural mortality at age": (121, 122),
        "a last period for the data": (142,),
        "a penalty on the last two recruitments": (148,),
        "orthogonal-polynomial recruitment": (155, 183, range(201, 219), 221, 389),
        "density-dependent growth": (range(157, 161), 163, 164),
        "a rescaled growth curve": (range(168, 173), range(174, 177)),
        "Richards's growth curve": (226, 227),
        "simulation or projection": (191, 228, range(231, 240), range(241, 245), 353),
        "age-length data": (240,),
        "another likelihood of size frequencies": (
            *(137, 138, 140, 161, 193, range(280, 301), 310),
            *(range(315, 323), range(330, 343), 354, 355, 370),
        ),
        "tail compression, or a least sample size": (range(301, 304), range(311, 314)),
        "deviations of selectivity": (151, 323),
        "a target for biomass or depletion": (range(346, 349),),
        "the catch-conditioned model": (362, range(373, 380), 382, 383, 388, range(392, 395), 396),
        "a further prior on movement": (395,),
        "a later version's copy of the older timing of movement": (357,),
    },
)
AGE = Family(
    {
        27: Followed("the penalty on movement", _ANY),
        28: Followed("the penalty on movement by age", _ANY),
        30: Followed("estimate recruitment"),
        32: Followed("estimate mean recruitment"),
        33: Followed("estimate natural mortality"),
        34: Followed("estimate effort deviations"),
        35: Followed("the bound of effort deviations", range(51)),
        41: Followed("the form of the penalties on recruitment, of which we have 1", (1,)),
        57: Followed("recruitments a year"),
        68: Followed("estimate movement"),
        70: Followed("estimate regional recruitment"),
        71: Followed("regional recruitment"),
        73: Followed("estimate natural mortality at age"),
        76: Followed("the penalty on the initial ages"),
        **dict.fromkeys(range(77, 81), Followed("a penalty on natural mortality at age")),
        82: Followed("the prior of natural mortality"),
        84: Followed("the weight of the prior of natural mortality"),
        88: Followed("estimate movement by age"),
        89: Followed("movement by age"),
        94: Followed("the initial population, of which we have 2", (2,)),
        95: Followed("the periods behind the initial population", range(2, 10**4)),
        110: Followed("the penalty on regional recruitment"),
        111: Followed("the penalty on changes of recruitment"),
        144: Followed("the weight of the catch"),
        145: Followed("the stock-recruit penalty, without which there is no MSY", {*range(-9, 10**5)} - {0}),
        146: Followed("estimate the stock-recruit curve"),
        147: Followed("the lag of recruitment, which must be 1 or more", range(1, 41)),
        148: Followed("the first period of the recent F"),
        153: Followed("the prior of steepness"),
        154: Followed("the prior of steepness"),
        155: Followed("the last period of the recent F"),
        161: Followed("the bias correction of recruitment"),
        162: Followed("estimate steepness"),
        171: Followed("recruitment without fishing", _SWITCH),
        177: Followed("the scaling of the population, of which we have 1", (1,)),
        178: Followed("the constraint on regional recruitment"),
        188: Followed("maturity from length, of which we have 0 and 2", (0, 2)),
        199: Followed("the first period of the stock-recruit curve"),
        200: Followed("the last period of the stock-recruit curve"),
    },
    {31, 36, 50, 69, 93, 113, 116, 180, 193},
    {
        "tags": (96, 100, 105, range(117, 120), 198),
        "a separate scale of the initial population": (5,),
        "simulation or projection": (20, 21, 26, 183, 186, 187, 190, 191, range(195, 198)),
        "non-linear movement by age": (29, 90, 91),
        "a target for fishing mortality": (37, 39, range(42, 46), 74, 75, 107, 108),
        "other bounds of recruitment": (46, 51),
        "another form of natural mortality at age": (range(47, 50), 81, 83, 85, 109),
        "another form of movement": (53, 114, 184),
        "an environmental effect on recruitment": (72, 101, 102),
        "the catch-conditioned model": (92, 104, 160, 189),
        "a target for biomass or depletion": (range(97, 100), 170, range(172, 177)),
        "yield in numbers": (112, 149),
        "another catch equation": (115, 157),
        "catchability that depends on biomass": (range(125, 128),),
        "another mortality of the initial population": (128,),
        "autocorrelated recruitment": (129, range(134, 137), 179),
        "a target for M/K": (range(130, 134),),
        "yield by region": (140, 141),
        "a Pella-Tomlinson curve": (range(150, 153),),
        "other parameters of the stock-recruit curve": (142, 163),
        "a target for B/Bmsy or F/Fmsy": (range(164, 170),),
        "a yearly stock-recruit curve": (182,),
        "effort deviations in the yield": (194,),
    },
)
FISH = Family(
    {
        1: Followed("estimate catchability"),
        3: Followed("the age from which selectivity is flat"),
        4: Followed("estimate effort deviations"),
        10: Followed("a trend in catchability"),
        13: Followed("the penalty on effort deviations", _ANY),
        14: Followed("the limit on F"),
        15: Followed("the penalty on catchability's steps"),
        16: Followed("the shape of selectivity", (0, 1, 2)),
        23: Followed("the months between catchability's steps"),
        24: Followed("the groups of selectivity"),
        26: Followed("selectivity by length, of which we have 1 and 2", (1, 2)),
        27: Followed("seasonal catchability"),
        28: Followed("the groups of seasonal catchability"),
        29: Followed("the groups of catchability's steps"),
        41: Followed("the smoothing of selectivity", _ANY),
        42: Followed("the smoothing of selectivity", _ANY),
        45: Followed("the weight of the catch"),
        48: Followed("estimate selectivity"),
        49: Followed("the divisor of length samples"),
        50: Followed("the divisor of weight samples"),
        56: Followed("the penalty on falling selectivity"),
        57: Followed("the form of selectivity, of which we have 3, the spline", (3,)),
        60: Followed("the groups of catchability"),
        61: Followed("the nodes of selectivity", range(2, 51)),
        66: Followed("effort weights", _SWITCH),
        71: Followed("time blocks of selectivity"),
        74: Followed("seasons of selectivity", _SWITCH),
        75: Followed("the ages that are not caught"),
    },
    {55},
    {
        "tags": (range(32, 38), 43, 44, 46),
        "a linear trend in catchability": (2,),
        "deviations of selectivity": (range(5, 10), 19, 20),
        "a bias in the first age's length": (11, 22),
        "a penalty on the F of old fish": (17, 18),
        "a Kalman filter": (38, 39),
        "a free seasonal pattern of catchability": (47,),
        "catchability that depends on effort or biomass": (range(51, 55),),
        "nodes to be added to selectivity": (62,),
        "Cauchy effort deviations": (65,),
        "another likelihood of size frequencies": (
            58,
            59,
            range(67, 70),
            range(76, 79),
            80,
            82,
            range(84, 92),
        ),
        "a scaling of F in the yield": (70,),
        "a further penalty on selectivity": (72,),
        "the catch-conditioned model": (73, 81, 93),
        "shared or unpenalised effort deviations": (79, 83),
        "a likelihood of CPUE": (92, 94, 99),
    },
)
_MUST_BE_ZERO = (
    "rec init pop level difference",
    "availability coffs",
    "initial trend in catchability coefficients",
    "seasonal_catchability_pars",
    "selectivity deviation coefficients",
    "sel_dev_coffs",
    "year_flags",
    "season_flags",
    "first length bias parameters",
    "cohort specific growth deviations",
    "the number of mean constraints",
)
"""Sections of the .par file that act whatever the flags are."""


def flag(stored: Stored, family: str, number: int, value: int, about: str) -> str:
    return f"{stored.par.name}: {family} flag {number} = {value} ({about})"


def of_fisheries(fisheries: list[int]) -> str:
    """They count from 0."""
    return f"in {'fisheries' if fisheries[1:] else 'fishery'} {spans(at + 1 for at in fisheries)}"


def unfollowed(stored: Stored) -> Iterator[str]:
    """Each flag, and each stored parameter, that would change the model in a way that we do not have."""
    par, sampled = stored.par, stored.frq.samples
    unused = {number for number, measure in ((139, "weight"), (141, "length")) if not sampled.get(measure)}
    yearly = {182} if stored.frq.periods == 1 else set()
    for name, family, flags, spared in (
        ("parest", PAREST, par.parest, unused),
        ("age", AGE, par.age, yearly),
    ):
        for number in _refused(family, flags):
            if number not in spared:
                yield flag(stored, name, number, flags[number], family.name(number))
    found: dict[int, list[int]] = {}
    for fishery, flags in enumerate(stored.fish):
        for number in _refused(FISH, flags):
            found.setdefault(number, []).append(fishery)
    for number, fisheries in sorted(found.items()):
        about = f"{FISH.name(number)}, {of_fisheries(fisheries)}"
        yield flag(stored, "fish", number, stored.fish[fisheries[0]][number], about)
    for row in np.flatnonzero(stored.region[1:].any(1)) + 1:
        about = "a penalty on regional recruitment, or its grouping"
        yield flag(stored, "region", int(row) + 1, max(stored.region[row], key=abs), about)
    for heading in _MUST_BE_ZERO:
        if (place := par.find(heading)) is not None and par.at(place).any():
            yield f"{par.name}, line {par.blocks[place].line}: a value other than zero under “{heading}”"


def _refused(family: Family, flags: Flags) -> list[int]:
    numbers = {*(np.flatnonzero(flags.values) + 1).tolist(), *family.followed}
    return [number for number in sorted(numbers) if not family.allows(number, flags[number])]
