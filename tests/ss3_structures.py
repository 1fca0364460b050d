"""The option models of `ss3_options.py` that have seasons, areas, changing parameters or further data.

Nearly each has a shape of its own, and so compiles. Those in `TOGETHER` hold most of the options between
them.
"""

from ss3_lines import changing, forecast, in_net, in_survey_at_age, line, lines, rows, short, shorts

ENVIRONMENT = {
    "environment": rows(
        "2",
        *(f"{2001 + at} 1 {value}" for at, value in enumerate((0.3, -0.5, 0.8, 0.1, -0.9, 0.4, 0, 0.6))),
        "2003 2 4\n2004 2 7\n2007 2 2\n-1 2 0\n-9999 0 0",
    )
}


def seasons(months="3 3 3 3"):
    last = len(months.split())
    return {
        "seasons": last,
        "months": months,
        "more catch": f"2002 {last} 1 30 0.05\n2006 2 1 25 0.05\n2007 2 2 5 0.05\n2008 {last} 1 40 0.05",
        "more indices": "2005 2 3 8.4 0.25\n2007 11.5 3 6.4 0.25",
        "more lengths": "2002 11 1 3 0 20 2 6 9 3 1 8 10 1\n2006 2 3 3 0 20 9 6 4 3 8 8 1 1",
    }


def settling(*settlements, method=3, logs=None):
    """Each is a month, an area and an age. Stock Synthesis's report is true to its model only if the spread
    of length is constant, and with movement only if every area has recruits at every time."""
    return {
        "distribution": f"{method} 1 {len(settlements)} 0",
        "settlement": rows(*(f"1 {each}" for each in settlements)),
        "distribution lines": lines(*(logs or (0, -0.5, 0.3, -0.2)[: len(settlements) * (method == 3)])),
        "female spread young": line(0.01, 1, 0.1),
    }


def areas(*moves, first_age=1):
    """Each move is a season, a source, a destination and two ages."""
    listed = (f"{move[:1]} 1{move[1:]}" for move in moves)
    return settling("1 1 0", "1 2 0") | {
        "areas": "2",
        "fleet 2": "1 -1 2 2 0 Net",
        "movement": rows(str(len(moves)), *[str(first_age)] * bool(moves), *listed),
        "movement lines": lines(*(-1, -2, -0.5, -1.5, -2.5, 0.2)[: 2 * len(moves)]),
    }


def breakpoints(ages, female, male):
    return {
        "mortality kind": f"1\n{len(female)}\n{ages}",
        "female M": lines(*female),
        "male M": lines(*male),
    }


def discarding(units=1, error=-2, option=2, values=(9, 14, 11)):
    curves = {1: (42, 4, 2, 3), 2: (42, 4, 2, 3, 30, 5, 0.4, 2), 4: (42, 4, 2, 3, 75, 6, -4, 30, 5, 0.4, 2)}
    listed = (f"{year} 7 1 {value} 0.3" for year, value in zip((2002, 2005, 2007), values, strict=True))
    return {
        "length pattern 1": f"1 {option} 0 0",
        "retention lines": lines(*curves[option]),
        "discard fleets": rows(f"1\n1 {units} {error}", *listed, "-9999 0 0 0 0"),
        "first lengths": "2003 7 1 3 2 40 2 6 9 3 1 8 10 1\n2004 7 1 3 1 15 9 3 1 0 7 4 0 0",
    }


def size_frequencies(units=2, scale=3, bins="25 38 50 66", switch="1", errors="", months=(7, 7)):
    samples = (
        f"1 {year} {month} {fleet} {sexes} 0 20 2 6 9 3 1 8 10 1"
        for year, month, fleet, sexes in zip((2004, 2005), months, (1, 3), (3, 0), strict=True)
    )
    return {"size frequencies": rows(switch, f"4\n{units}\n{scale}\n0.001\n2", errors, bins, *samples)}


def weights_at_age():
    """Those of 2004 and later are heavier."""
    table = (
        f"{year} 1 {sex} 1 1 {fleet} "
        + " ".join(
            f"{(fleet != -2 or age > 1) * (age + 0.5 + fleet / 20) * scale / (0.9 + sex / 9):.4f}"
            for age in range(7)
        )
        for year, scale in ((-2001, 0.6), (-2004, 0.7), (2008, 0.66))
        for sex in (1, 2)
        for fleet in range(-2, 4)
    )
    return {
        **in_net("0 0 0 0"),
        **dict.fromkeys(["inflection", "width", "block"], ""),
        "length pattern 1": "0 0 0 0",
        "age pattern 1": "12 0 0 0",
        "age lines": lines(1.5, 2),
        "wtatage": "1",
        "maturity option": "5",
        "wtatage.ss": rows("6", *table, "-9999" + " 0" * 12, ""),
        "benchmark years": "-5 0 0 0 -2 0 0 0 0 0",
    }


def in_index(units, error=0, link="1 0 0 0 0", q=(-1,), values=(1.2, 0.8, 0.9), fleet=2):
    """A second index, of the fishery with nets."""
    listed = (f"{year} 7 {fleet} {value} 0.3" for year, value in zip((2004, 2005, 2007), values, strict=True))
    return (in_net("0 0 0 0") if units >= 30 else {}) | {
        "Net index units": f"2 {units} {error} 0",
        "last index": rows("2008 7 3 6.6 0.2", *listed),
        "catchability": f"2 {link}\n3 1 0 1 0 1",
        "ln q": lines(*q, 0),
    }


def walking(kind):
    """The values come from the .par file, and so are zero. `tests/examples` has real ones."""
    return {
        "width": changing(1, 40, 12, deviations=f"{kind} 2002 2006 3"),
        "selectivity changes": shorts(0.3, 0.5),
    }


MOVES = ("1 1 2 2 4", "1 2 1 1 5")
SPLINE = (0, 0.1, -0.02, 25, 45, 70, -2, 0, -0.6)
RICHARDS = {"growth model": "2", "female shape": lines(0.6), "male shape": lines(1.4)}
M_BLOCK = {"female M": line(0.05, 1, 0.3, blocks="1 2"), "biology changes": shorts(0.4)}
K_BLOCK = {"female k": line(0.05, 1, 0.35, blocks="1 2"), "biology changes": shorts(0.5)}
GROWTH_LINKS = ENVIRONMENT | {
    "female young": changing(5, 40, 22, link=201),
    "female old": changing(50, 120, 80, link=202),
    "biology changes": shorts(4, 5),
    "benchmark years": "-4 0 0 0 -2 0 0 0 0 0",
}
DIRICHLET = {"length treatment 1": "-1 0.001 0 0 1 1 1", "dispersion lines": lines(0.7)}
MULTIPLIER = {"fleet 1": "1 -1 1 1 1 Line", "multiplier lines": line(0.1, 5, 0.8)}
MEAN_SIZES = {"mean body size": "1 12\n2004 7 1 0 2 2.1 0.2\n2006 7 3 0 1 55 0.1\n-9999 0 0 0 0 0 0"}
DOG_LEG = in_net("1 0 1 0", lines(40, 9, 50, -0.3, 0.2, -0.9))
SUPER_PERIOD = {
    "first lengths": "2002 -7 -1 3 0 1 1 1 1 1 1 1 1 1\n2003 7 1 3 0 40 2 6 9 3 1 8 10 1\n"
    "2004 -7 -1 3 0 2 1 1 1 1 1 1 1 1"
}
LATE = {"forecast": forecast(), "deviations to read": "4\n2002 0.3\n2003 -0.3\n2007 0.3\n2008 -0.2"}

TIME_AND_PLACE = {
    "four seasons": seasons(),
    "seasons of unequal length": seasons("2 7 3") | {"subseasons": "4"},
    "seasons with an equilibrium catch in two": seasons()
    | {
        "equilibrium catch": "-999 1 1 30 0.05\n-999 3 1 20 0.05\n-999 4 2 3 0.1",
        "initial F": rows(short(0, 1, 0.08, 1), short(0, 1, 0.05), short(0, 1, 0.03)),
    },
    "a catch spread over the seasons": seasons("6 6") | {"first catch": "2001 0 1 60 0.05"},
    **{
        f"seasons with F units {code}": seasons() | {"F units": code} for code in ("1", "2", "4 1 3", "5 0 4")
    },
    "a quarter as the year": {"months": "3", "more catch": "2003 1 2 4 0.05"},
    "spawning in mid-year": {"spawning month": "6"} | settling("1 1 1", method=4),
    "settlement after spawning": settling("5 1 0", method=4),
    "settlement in the next year": {"spawning month": "9.5"} | settling("2 1 1", method=4),
    "settlement at age 1": settling("1 1 1", method=4),
    "two settlements in one season": settling("1 1 0", "7 1 0"),
    "spawning in the third season": seasons() | {"spawning month": "7"} | settling("7 1 0", method=4),
    "spawning within a season, and three settlements": seasons()
    | {"spawning month": "5"}
    | settling("8 1 0", "10 1 0", "3 1 1"),
    "seasons with a plus group that decays": seasons() | {"plus group": "0.25", "growth ages": "1.2 5"},
    "seasons with M at age": seasons()
    | {"mortality kind": "4\n0.6 0.4 0.3 0.3 0.25 0.25 0.3\n0.7 0.45 0.35 0.3 0.3 0.3 0.35"}
    | {"female M": "", "male M": ""}
    | settling("1 1 0", "8 1 0"),
    "two areas": areas(),
    "two areas by main effects": areas()
    | settling("1 1 0", "1 2 0", "6 1 0", "6 2 0", method=2, logs=(0, 0, -0.4, 0, -0.7)),
    "movement": areas(*MOVES),
    "movement from age 0": areas(*MOVES, first_age=0) | {"fleet 3": "3 1 2 2 0 Survey", "F units": "4 1 3"},
    "movement with a rate of staying": areas(*MOVES, "1 1 1 1 3") | {"steepness in equilibrium": "1"},
    "movement into an area of few recruits": areas(*MOVES) | settling("1 1 0", "1 2 0", logs=(0, -30)),
    "movement by season": seasons() | areas("2 1 2 2 4", "4 2 1 1 5", "4 1 2 0 3", first_age=0.5),
    "movement of recruits that settle late": seasons()
    | areas("1 1 2 0 4", "4 2 1 0 5", "2 1 2 0 3", first_age=0)
    | {"spawning month": "2"}
    | settling("7 1 0", "7 2 0", "1 1 1", "1 2 1"),
    "movement with a block": areas(*MOVES)
    | {
        "movement lines": rows(line(-9, 9, -1, blocks="1 1"), lines(-2, -0.5, -1.5)),
        "biology changes": shorts(0.8),
        "benchmark years": "0 0 0 0 -2 0 -5 -2 0 0",
    },
    "a distribution with a link": areas(*MOVES)
    | ENVIRONMENT
    | {
        "distribution lines": rows(lines(0), changing(-9, 9, -0.5, link=201)),
        "biology changes": shorts(0.8),
        "benchmark years": "0 0 0 0 -2 0 -5 0 0 0",
    },
}

LIFE = {
    "Richards growth": RICHARDS,
    "Richards growth by season": RICHARDS | seasons() | {"growth ages": "1.2 5", "plus group": "0.2"},
    "growth that ceases": {
        "growth model": "8",
        "female k": line(0, 99, 25),
        "female shape": lines(1.5),
        "male shape": lines(1.2),
    },
    "breakpoints of M": breakpoints("1 2.5 5", (0.5, 0.3, 0.2), (0.6, 0.35, 0.3)),
    "breakpoints of M by season, as offsets": breakpoints("0.8 4", (0.5, -0.4), (0.1, -0.2))
    | seasons()
    | {"offsets": "3", "female spread old": lines(-0.4), "male old": lines(-0.1)},
    "Lorenzen": {"mortality kind": "2\n3"},
    "Lorenzen by season": {"mortality kind": "2\n3"} | seasons() | settling("4 1 0", method=4),
    "Lorenzen over a range of ages": {
        "mortality kind": "6\n2 5",
        "female young": line(5, 40, 30),
        "ss_summary.sso": "#V3.30.25.00;_fast(opt)\nLabel logL*Lambda\nTOTAL 0\n",
    },
    "M with a block": M_BLOCK,
    "M with a block, averaged": M_BLOCK | {"benchmark years": "-6 0 0 0 -2 0 0 0 0 0", "F units": "4 1 3"},
    "M with a link": ENVIRONMENT
    | {"female M": changing(0.05, 1, 0.3, link=101), "biology changes": shorts(0.3)},
    "maturity and weight with blocks": {
        "female weight a": line(0, 1, 1e-5, blocks="1 2"),
        "maturity inflection": line(20, 80, 50, blocks="1 1"),
        "biology changes": shorts(1.2e-5, -6),
    },
    "fecundity and the fraction female with blocks": {
        "fecundity a": line(0, 3, 1, blocks="1 2"),
        "fraction female": line(0.01, 0.99, 0.5, blocks="1 2"),
        "biology changes": shorts(1.3, 0.4),
    },
    "k with a block": K_BLOCK,
    "k with a block, and Lorenzen": K_BLOCK | {"mortality kind": "2\n3"},
    "k with a block, and a plus group that does not grow": K_BLOCK | {"plus group": "-998", "spread": "1"},
    "lengths with links": GROWTH_LINKS,
    "lengths with links, by season": GROWTH_LINKS | seasons() | {"growth ages": "1.2 5"},
    "lengths with links, from age 0": GROWTH_LINKS | {"growth ages": "0 999"} | settling("5 1 0", method=4),
    "lengths with links, in two areas": GROWTH_LINKS | areas(*MOVES) | {"F units": "1"},
    "an asymptote that falls below the oldest fish": {
        "female old": line(0, 120, 80, blocks="1 2"),
        "biology changes": shorts(62),
        "spread": "2",
        "female spread young": line(0, 9, 3),
        "female spread old": line(0, 9, 7),
    },
    "cohort growth with a link": ENVIRONMENT
    | {"cohort growth": changing(0.1, 10, 1, link=101), "biology changes": shorts(0.4)},
    "weights at age": weights_at_age(),
    "weights at age, with exploitation": weights_at_age() | {"F units": "1", "index units": "3 1 0 0"},
    "flat top": {
        "recruitment curve": "6",
        "deviation kind": "2",
        "deviations to read": "2\n2001 1.5\n1999 1.5",
    },
    "Ricker": {"recruitment curve": "2", "steepness": line(0, 3, 1.8), "steepness in equilibrium": "1"},
    "autocorrelation": {"autocorrelation": line(-1, 1, 0.4)},
    "autocorrelation with late deviations": LATE
    | {"late deviations": "-1 1", "autocorrelation": line(-1, 1, 0.4)},
    "a regime": {"regime": line(-5, 5, 0, blocks="1 1"), "recruitment changes": shorts(-0.4)},
    "a regime with a link": ENVIRONMENT
    | {"regime": changing(-5, 5, 0.1, link=202), "recruitment changes": shorts(0.3)},
    "R0 with a block": {"ln R0": line(3, 12, 6.5, 1, blocks="1 1"), "recruitment changes": shorts(0.3)},
    "steepness with a block": {
        "steepness": line(0.2, 1, 0.7, blocks="1 2"),
        "recruitment changes": shorts(0.5),
    },
}

FISHING = {
    "a ballpark F": {"ballpark": "0.3 2004", "lambda": "17 1 1 2 1"},
    "a ballpark F by ages": {"ballpark": "0.3 2004", "F units": "4 1 3"},
    "a ballpark F by season": seasons() | {"ballpark": "0.3 2006", "F units": "5 2 4"},
    "F as parameters": {"F method": "2", "F iterations": "0.1 -1 0"},
    "F as parameters, with details": seasons("6 6")
    | {"F method": "2", "F iterations": "0.1 -1 2\n1 2003 1 0.25 0.2 -1\n2 2005 1 0.15 0.1 -1"},
    "F as parameters for one fleet": {"F method": "4", "F iterations": "2 0.06 -1\n-9999 1 1\n4"},
    "a catch multiplier": MULTIPLIER,
    "a catch multiplier with a block": MULTIPLIER
    | {"multiplier lines": line(0.1, 5, 0.8, blocks="1 2"), "biology changes": shorts(1.3)},
    "SPR for Fmsy": {"MSY basis": "1", "targets": "0.45 0.3"},
    "a depletion for Fmsy": {"MSY basis": "3", "targets": "0.45 0.3"},
    "F0.1 for Fmsy": {"MSY basis": "3", "benchmarks": "2"},
    "F0.1 for Fmsy, by season": seasons() | {"MSY basis": "3", "benchmarks": "2"},
    "a spline": in_net("27 0 0 3", lines(*SPLINE)),
    "a spline with free ends": in_net("27 0 0 3", lines(0, 1e30, 1e30, *SPLINE[3:]).replace("2000", "1e30")),
    "a spline with knots from the data": in_net("27 0 0 3", lines(1, *SPLINE[1:])),
    "a spline scaled over a range": in_net("42 0 0 3", lines(3, 5, *SPLINE)),
    "a spline at age": in_survey_at_age(27, lines(0, 1, -0.1, 0, 2, 5, -2, 0, -0.6), special=3),
    "logits at age": in_survey_at_age(14, lines(-3, -1, 2, 4, -999, 1, 0)),
    "a random walk at age": in_survey_at_age(17, lines(-1000, 0, 0.8, 0.3, -999, -0.4, -0.1)),
    "a random walk to an age": in_survey_at_age(17, lines(0, 0.9, 0.4, -0.2), special=3),
    "a random walk that ends": in_survey_at_age(17, lines(0, 0.9, 0.4, -0.2), special=-3),
    "a random walk scaled over a range": in_survey_at_age(41, lines(1, 3, 0, 0.9, 0.4, -0.2), special=3),
    "a dog-leg": DOG_LEG,
    "a dog-leg of females, at age": in_survey_at_age(12, lines(1.5, 2, 3, 0.3, -0.2, 0.5), male=2),
    **{
        f"a link of kind {code}": ENVIRONMENT
        | {"width": changing(1, 40, 12, link=code), "selectivity changes": shorts(*slopes)}
        for code, slopes in ((101, [0.4]), (202, [3]), (301, [0.8]), (401, [0.2, 1.5]))
    },
    **{f"deviations of kind {kind}": walking(kind) for kind in (1, 4, 5, 6, 23)},
    "discards": discarding(),
    "discards that all die, in normal errors": discarding(error=-1, option=1),
    "discards as a fraction": discarding(2, -3, values=(0.1, 0.2, 0.15)),
    "discards in numbers, with a dome": discarding(3, 8, 4) | {"F units": "2"},
    "discards by season, with a block": seasons()
    | discarding(error=0)
    | {"discard fleets": "1\n1 1 0\n2002 11 1 4 0.3\n2005 2 1 9 0.3\n-9999 0 0 0 0"}
    | {
        "retention lines": rows(line(0, 99, 42, blocks="1 2"), lines(4, 2, 3, 30, 5, 0.4, 2)),
        "selectivity changes": shorts(48),
        "benchmark years": "0 0 -6 0 -2 0 0 0 0 0",
    },
    "discards with another fleet's retention": discarding() | {"length pattern 2": "24 -1 3 0"},
    "discards by age": discarding()
    | dict.fromkeys(["inflection", "width", "retention lines", "block"], "")
    | {"length pattern 1": "0 0 0 0", "age pattern 1": "12 2 0 0"}
    | {"age lines": lines(1.5, 2, 2, 0.5, 2, 0.3, 1, 0.5, 0.4, 0)},
}

DATA = {
    "an index of effort": in_index(2, q=[2]),
    **{
        f"index units {units}": in_index(units, q=[q]) for units, q in ((30, -6), (31, 0), (32, -6), (33, -6))
    },
    "an index of depletion": in_index(34, q=[0], values=(0.6, 0.5, 0.4)),
    "an index of the deviations": in_index(36, -1, q=[0.8], values=(-0.2, 0.1, 0.05)),
    "an index of recruits, by season": seasons()
    | in_index(33, link="1 0 0 0 1")
    | settling("4 1 0", "9 1 0"),
    "an index of one area's spawning": areas(*MOVES) | in_index(30, link="1 0 0 0 1"),
    "an index with normal errors": in_index(1, -1, q=[0.005]),
    "an index whose mean is fitted": in_index(1, 1, q=[-5]),
    "catchability with a power": in_index(1, link="3 0 0 0 0", q=(-7, 0.3)),
    "catchability with an offset and a power": in_index(1, link="6 0 0 0 0", q=(-7, 20, 0.3)),
    **{
        f"mirrored catchability, link {link}": in_index(0)
        | {"catchability": f"2 1 0 0 0 0\n3 {link} 2 1 0 0", "ln q": lines(-4.5, *q)}
        for link, q in ((2, [0]), (4, [0, 0.4]))
    },
    "catchability with a block and a link": ENVIRONMENT
    | {
        "catchability": "3 1 0 1 0 0",
        "ln q": changing(-20, 20, -4.2, link=201, blocks="1 1"),
        "catchability changes": shorts(0.2, -0.3),
    },
    "a super-period of an index": {"first index": "2001 -7 3 10.2 0.2\n2002 -7 -3 1 2"},
    "a super-period of lengths": SUPER_PERIOD,
    "a super-period of ages": {
        "ages": "2005 -7 -3 3 0 1 -1 -1 0.5 4 4 2 5 3 2\n2006 -7 3 3 0 1 -1 -1 20 4 4 2 5 3 2"
    },
    "a super-period of discards": discarding()
    | {"discard fleets": "1\n1 1 -2\n2002 -7 1 9 0.3\n2003 7 -1 1 2\n2004 -7 -1 1 1\n-9999 0 0 0 0"},
    "mean sizes": MEAN_SIZES | {"added SE": "3 1 0.05", "lambda": "3 3 1 0.5 1"},
    "mean sizes of discards": discarding()
    | {"mean body size": "1 12\n2004 7 1 1 2 0.8 0.2\n2006 7 1 2 1 60 0.1\n-9999 0 0 0 0 0 0"},
    "Dirichlet-multinomial": DIRICHLET,
    "Dirichlet-multinomial that saturates, for ages too": DIRICHLET
    | {"age treatment 3": "-1 0.001 0 0 2 2 1", "dispersion lines": lines(0.7, 3)},
    "size frequencies in cm": size_frequencies() | {"lambda": "6 1 1 0.5 1", "added SE": "7 3 0.6"},
    "size frequencies in inches, without the smallest": size_frequencies(scale=4, bins="-12 16 21 27"),
    "size frequencies in kg": size_frequencies(scale=1, bins="0.2 0.7 1.5 3"),
    "size frequencies of weight, in pounds": size_frequencies(1, 2, "0.5 1.5 3 7"),
    "size frequencies by season": seasons() | size_frequencies(months=(2, 11)),
    "size frequencies with a dispersion": size_frequencies(switch="-1\n1", errors="1\n1")
    | {"dispersion lines": lines(0.7)},
    "beta and gamma priors": {
        "steepness": line(0.2, 1, 0.7, 2, "0.8 0.1 2"),
        "sigma R": line(0, 2, 0.4, 3, "0.6 0.2 5"),
    },
}

TOGETHER = {
    "seasons, areas, discards and links together": seasons()
    | areas("2 1 2 2 4", "4 2 1 1 5")
    | settling("1 1 0", "1 2 0", "3 1 0", "3 2 0")
    | discarding()
    | {"discard fleets": "1\n1 1 0\n2002 11 1 4 0.3\n2005 2 1 9 0.3\n-9999 0 0 0 0"}
    | breakpoints("1 2.5 5", (0.5, 0.3, 0.2), (0.6, 0.35, 0.3))
    | FISHING["a link of kind 301"]
    | DOG_LEG
    | SUPER_PERIOD,
    "Lorenzen, Ricker, a regime and sizes together": LIFE["Lorenzen"]
    | DATA["beta and gamma priors"]
    | LIFE["Ricker"]
    | LIFE["a regime"]
    | LIFE["autocorrelation"]
    | LIFE["fecundity and the fraction female with blocks"]
    | FISHING["a random walk at age"]
    | FISHING["F as parameters for one fleet"]
    | FISHING["SPR for Fmsy"]
    | DATA["size frequencies of weight, in pounds"]
    | DATA["catchability with an offset and a power"]
    | MEAN_SIZES,
    "changing growth, a spline and a dispersion together": GROWTH_LINKS
    | seasons("6 6")
    | FISHING["a spline"]
    | DIRICHLET,
}

UNSOUND_MSY = {"movement of recruits that settle late"}
"""Here Stock Synthesis's yield depends on the F that it tried before, since it leaves an array uncleared."""

STRUCTURES = TOGETHER | TIME_AND_PLACE | LIFE | FISHING | DATA
