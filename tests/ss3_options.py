"""A small model for each option that we support, and Stock Synthesis's figures for it.

Each model is `made-up-330` with some lines changed. `python tests/ss3_options.py PATH/TO/ss3` runs Stock
Synthesis on every one, with no search, and writes its figures to `inputs/ss3/options.json`.
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from ss3_lines import forecast, in_net, in_survey_at_age, line, listed, rows, short
from ss3_models import FOLDER, made_up
from ss3_reports import Report
from ss3_structures import STRUCTURES

RECORD = FOLDER / "options.json"
YEARS = range(2001, 2009)


def low_fecundity(beta=2):
    return {
        "recruitment curve": "7",
        "steepness": rows(line(0, 1, 0.6), line(0.2, 5, beta)),
        "fecundity option": "4",
        "fecundity a": line(-99, 99, -12),
        "fecundity b": line(0, 3, 0.4),
    }


def initial_offset(function=1):
    return {
        "block patterns": "2\n1",
        "blocks": "2005 2008\n2000 2000",
        "regime": line(-5, 5, 0, blocks=f"2 {function}"),
        "autocorrelation": rows(line(0, 0, 0), short(-5, 5, -0.3, 2)),
    }


def as_offsets(method):
    males = {"M": 0.1, "young": -0.05, "old": -0.1, "k": 0.2, "spread young": 0.1, "spread old": -0.2}
    lines = {f"male {name}": line(-3, 3, value) for name, value in males.items()}
    return {"offsets": method, **lines} | ({"female spread old": line(-3, 3, -0.4)} if method == 3 else {})


def one_sex(code):
    males = ["M", "young", "old", "k", "spread young", "spread old", "weight a", "weight b"]
    males += ["peak", "ascending", "descending", "end", "scale"]
    return {f"male {name}": "" for name in males} | {
        "sexes": code,
        "length pattern 2": "24 0 0 0",
        "first lengths": "2003 7 1 0 0 40 2 6 9 3",
        "second lengths": "2007 7 1 1 0 30 3 5 6 1",
        "combined lengths": "2005 7 2 3 0 25 12 9 4 0",
        "end of lengths": "-9999" + " 0" * 9,
        "ages": "2006 7 3 0 0 1 -1 -1 20 4 4 2",
        "end of ages": "-9999" + " 0" * 11,
        "size at age": "2006 7 3 0 0 1 0 36 52 68 4 4 2",
        "end of sizes": "-9999" + " 0" * 12,
        "fraction female": line(0.01, 0.99, 0.4),
    }


DEVIATIONS = {1999: 0.2, 2000: -0.1, 2001: 0.3, 2002: -0.2, 2003: 0.1, 2004: -0.4, 2005: 0.25, 2006: -0.05}
LATE = DEVIATIONS | {2007: 0.3, 2008: -0.2}
BASE = {"deviations to read": listed(DEVIATIONS), "initial F": short(0, 1, 0.035, 1)}
WITH_LATE = {"deviations to read": listed(LATE), "forecast": forecast(), "ramp": "1996 2002 2005 2011 0.6"}
M_AT_AGE = {"female M": "", "male M": ""}
M_ROWS = "0.6 0.4 0.3 0.3 0.25 0.25 0.3\n0.7 0.45 0.35 0.3 0.3 0.3 0.35"
NORMAL_AT_AGE = [line(0, 6, 2), line(-9, 9, -2), line(-9, 9, 0.5), line(-9, 9, 1)]
FREE = line(-999, 9, -999)
TREATMENT = "-1 0.001 0 0 0 0 1"
FINE_BINS = {
    "length bin count": "7",
    "length bins": "20 30 40 50 60 70 80",
    "first lengths": "2003 7 1 3 0 40 0 1 6 9 5 1 0 1 0 8 10 4 0.2 0.1",
    "second lengths": "2007 7 1 2 0 30 0 0 0 0 0 0 0 0 0 4 6 5 0 0",
    "combined lengths": "2005 7 2 0 0 25 0 12 0 0 0 0 0" + " 0" * 7,
    "end of lengths": "-9999" + " 0" * 19,
}

OPTIONS = {
    "base": {},
    # Structure and biology
    "one sex": one_sex(1),
    "one sex, of which only females spawn": one_sex(-1),
    "fraction female": {"fraction female": line(0.01, 0.99, 0.35)},
    "M at age": {"mortality kind": f"3\n{M_ROWS}", **M_AT_AGE},
    "M at age, interpolated": {"mortality kind": f"4\n{M_ROWS}", **M_AT_AGE},
    "male M is the female's": {"male M": line(-1, 1, -0.5)},
    "male offsets": as_offsets(2),
    "male and old offsets": as_offsets(3),
    "male growth of its own": {"male k": line(0, 1, 0.5), "male spread old": line(0, 1, 0.06)},
    "first length at age 0": {"growth ages": "0 999"},
    "first length between ages, and a second": {"growth ages": "1.2 5"},
    "first length after mid-year": {"growth ages": "1.75 6"},
    "plus group that decays": {"plus group": "0.25"},
    "plus group that does not grow": {"plus group": "-998"},
    "added SD of length": {"added SD": "0.8"},
    "CV by age": {"spread": "1", "growth ages": "1 4"},
    **{
        f"SD by {name}": {
            "spread": code,
            "female spread young": line(0, 9, 3),
            "female spread old": line(0, 9, 7),
        }
        for name, code in (("length", 2), ("age", 3))
    },
    "cohort growth that never varies": {"cohort growth": line(0.1, 10, 1.5)},
    "maturity at age": {
        "maturity option": "2",
        "maturity inflection": line(0, 9, 2.5),
        "maturity slope": line(-9, 0, -1.5),
    },
    "maturity listed by age": {"maturity option": "3\n0.1 0.2 0.5 0.9 1 1 1", "first mature age": "2"},
    "fecundity listed by age": {"maturity option": "4\n0 0.5 2 4 6 8 9", "first mature age": "2"},
    "maturity listed by length": {"maturity option": "6\n0 0 0.1 0.4 0.7 0.9 1 1 1"},
    "mature from age 0": {"first mature age": "0", "maturity inflection": line(0, 80, 25)},
    "eggs per kg": {"fecundity b": line(0, 3, 0.2)},
    **{
        f"fecundity option {code}": {
            "fecundity option": code,
            "fecundity a": line(-99, 99, a),
            "fecundity b": line(0, 9, b),
        }
        for code, a, b in ((2, 0.001, 2.2), (3, 2, 1.3), (4, -12, 0.4), (5, -1, 3))
    },
    # Recruitment
    "steepness of 1": {"steepness": line(0.2, 1, 1), "targets": "0.2 0.2"},
    "steepness in the equilibrium": {"steepness in equilibrium": "1"},
    "low fecundity": low_fecundity(),
    "low fecundity in the equilibrium": low_fecundity(0.8) | {"steepness in equilibrium": "1"},
    "low fecundity ignores the base recruitment": low_fecundity()
    | WITH_LATE
    | {"forecast": forecast("2 0.5")},
    "initial offset": initial_offset(),
    "initial offset on the curve": initial_offset(2) | {"steepness in equilibrium": "1"},
    "initial offset with no deviations": initial_offset()
    | {"deviation kind": "0", "deviations to read": "0", "early deviations": "0 3"},
    "initial offset with early deviations alone": initial_offset()
    | {"deviation kind": "0", "deviations to read": "0"},
    "initial offset with a lambda": initial_offset() | {"lambda": "18 1 1 0.3 1\n10 1 1 2 1"},
    "deviations that need not sum to zero": {"deviation kind": "2", "deviations to read": "1\n2003 0.4"},
    "main deviations before the first year": {
        "main years": "1990 2006",
        "early deviations": "0 3",
        "deviation kind": "2",
    },
    "early deviations from a year": {"early deviations": "1997 3"},
    "no advanced options": dict.fromkeys(
        ["early deviations", "late deviations", "ramp", "cycles", "deviation bounds", "deviations to read"],
        "",
    )
    | {"advanced": "0", "forecast": "0"},
    "fixed deviations, listed": {"deviation phase": "-2", "early deviations": "-3 -3"},
    "fixed deviations, listed as zero": {
        "deviation phase": "-2",
        "deviations to read": "2\n2003 0\n2004 0.2",
    },
    "fixed deviations, not listed": {"deviation phase": "-2", "deviations to read": "0"},
    "deviations beyond the last phase": {"last phase": "1", "deviations to read": "0", "lambda": ""},
    "late deviations": WITH_LATE | {"late deviations": "0 0.5"},
    "late deviations, fixed": WITH_LATE
    | {"late deviations": "-1 1", "deviations to read": listed(DEVIATIONS | {2008: 0.3, 2010: 0.4})},
    "late deviations beyond the last phase": WITH_LATE
    | {"late deviations": "8 1", "last phase": "5", "deviations to read": listed(DEVIATIONS)},
    "late deviations with a forecast of 0": WITH_LATE | {"forecast": "0"},
    **{f"bias code {code}": WITH_LATE | {"ramp": f"0 0 0 0 {code}"} for code in (-1, -2, -3)},
    "bias ramp between years": {"ramp": "1997.4 2002.6 2003.2 2007.7 0.85"},
    "bias ramp out of order": {"ramp": "1997 2004.5 2002 2007 0.85"},
    "bias ramp that ends before it is full": {"ramp": "2002 1999 2005 2003 0.85"},
    "base recruitment from the curve": WITH_LATE | {"forecast": forecast("1 0.6")},
    "base recruitment from R0": WITH_LATE | {"forecast": forecast("2 0.5")},
    "base recruitment from a mean": WITH_LATE | {"forecast": forecast("3 5")},
    "base recruitment from a multiple of a mean": WITH_LATE
    | {"forecast": forecast("4 1.3", rows("-12345", "11 1 -1 0", "12 1 2003 -3", "-9999 0 0 0"))},
    "base recruitment that is switched off": WITH_LATE | {"forecast": forecast("-1 0.3")},
    # Fishing and reference points
    "no equilibrium catch": {"equilibrium catch": "", "initial F": ""},
    "equilibrium catch in numbers": {
        "equilibrium catch": "-999 1 1 50 0.05\n-999 1 2 6 0.1",
        "initial F": rows(short(0, 1, 0.035, 1), short(0, 1, 0.02)),
    },
    "two catches in a year": {"first catch": "2001 1 1 25 0.2\n2001 1 1 35 0.1"},
    "catch that the stock cannot give": {"last catch": "2008 0 1 3000 0.3", "largest F": "1.2"},
    "Fmsy above the largest F": {"largest F": "0.2"},
    "F method 4": {"F method": "4", "F iterations": "1 0.1 99\n-9999 1 1\n2"},
    **{f"F units {code}": {"F units": code} for code in ("1", "2", "4 1 3", "5 2 6")},
    "exploitation of all ages": {"F units": "1", "summary age": "0"},
    "benchmarks over time blocks": {"benchmark years": "0 0 2003 2006 -999 2005 0 0 0 0"},
    "benchmarks over blocks at length and at age": {
        "benchmark years": "0 0 -999 0 -2 0 0 0 0 0",
        "age pattern 1": "12 0 0 0",
        "male scale": rows(line(0, 1, 0.8), line(0, 6, 1, blocks="1 2"), line(0, 6, 1)),
        "block": rows(short(20, 80, 65, 3), short(0, 6, 3.5)),
    },
    "relative F of the forecast": {"relative F basis": "2", "forecast": forecast()},
    "relative F basis 0": {"relative F basis": "0", "forecast": forecast()},
    "relative F basis 0, with a forecast of 0": {"relative F basis": "0", "forecast": "0"},
    "a control rule with a protection level": {"forecast": forecast(rule="1 0.4 -0.1 0.05 1")},
    # Selectivity
    "flat at length": in_net("0 0 0 0"),
    "flat over a range of lengths": in_net("11 0 0 0", line(0, 9, 3, 2), line(0, 99, 6, prior="1 1 6"))
    | {"priors of fixed": "1"},
    "logistic with male offsets": in_net(
        "1 0 3 0", line(20, 80, 40), line(1, 40, 9), line(-9, 9, 4), line(-9, 9, 2), line(0, 1, 0.7)
    ),
    "logistic with female offsets": in_net(
        "1 0 4 0", line(20, 80, 40), line(1, 40, 9), line(-9, 9, 4), line(-9, 9, 2), line(0, 1, 0.7)
    ),
    **{
        f"double logistic{name}": in_net(
            "9 0 0 0", *(line(0, 99, x) for x in (35, 0.2, fall, 0.1, first, on))
        )
        for name, fall, first, on in (("", 60, 1, 0), (" as an offset, from a bin", 25, 3, 1))
    },
    "double normal with ends": {
        "start": line(-9, 9, -3),
        "end": line(-9, 9, -1),
        "male end": line(-9, 9, 0.7),
    },
    "double normal of pattern 2": {"end": line(-9, 9, -1), "length pattern 2": "2 0 4 0"},
    "double normal with bins cut off": {"start": line(-1999, 9, -1003), "end": line(-1999, 9, -1006)},
    "double normal with all offsets": {
        "male ascending": line(-9, 9, 0.5),
        "male descending": line(-9, 9, -1),
    },
    "mirror over a range": {
        "length pattern 3": "5 0 0 2",
        "male scale": rows(line(0, 1, 0.8), line(0, 9, 3), line(0, 9, -1)),
    },
    "all ages": {"age pattern 3": "0 0 0 0"},
    "a range of ages": in_survey_at_age(11, line(0, 9, 2.4), line(0, 99, 4)),
    "logistic at age": in_survey_at_age(12, line(0, 9, 1.5), line(0, 9, 2)),
    "double logistic at age": in_survey_at_age(19, *(line(0, 9, x) for x in (1.5, 2, 3, 1, 1, 1))),
    "double normal at age": in_survey_at_age(20, *NORMAL_AT_AGE, FREE, FREE),
    "double normal at age with ends and offsets": in_survey_at_age(
        20, *NORMAL_AT_AGE, *(line(-9, 9, x) for x in (-2, -1, 0.5, 0.2, -0.3, 0.6, 0.7)), male=3
    ),
    "double normal at age with ages cut off": in_survey_at_age(
        20, *NORMAL_AT_AGE, line(-1999, 9, -1001), line(-1999, 9, -1005)
    ),
    "mirror at age": in_survey_at_age(15, line(0, 9, 1.5), line(0, 9, 2), special=2)
    | {"age pattern 2": "12 0 0 0"},
    **{
        f"block function {function}": {
            "block count": "2",
            "blocks": "2003 2004 2006 -1",
            "inflection": line(20, 80, 45, 2, blocks=f"1 {function}"),
            "block": rows(short(-99, 99, first, 3), short(-99, 99, second)),
        }
        for function, first, second in ((0, 0.1, -0.2), (1, 4, -6), (2, 50, 39), (3, 4, -9))
    },
    "a block from before the first year": {"blocks": "1950 2004"},
    "a block into the forecast": {"blocks": "2004 -2", "forecast": forecast()},
    **{
        f"generated block of function {function}": {
            "autogenerate": f"1 1 1 1 {mode}",
            "inflection": line(20, 80, 45, 2, "40 5 6", f"1 {function}"),
            "block": "-12345 0 0 0 0 0 0" * (mode == 2),
        }
        for function, mode in ((0, 0), (1, 2), (2, 0))
    },
    # Indices and timing
    "index of biomass": {"index units": "3 1 0 0"},
    "Student's t": {"index units": "3 0 4 0"},
    "catchability as a parameter": {"catchability": "3 1 0 1 0 0", "ln q": line(-20, 20, -4.2, 1, "-4 1 6")},
    "mean-unbiased catchability": {"catchability": "3 1 0 1 1 1"},
    "an index value that is not fitted": {"first index": "2001 7 -3 30 0.2\n-2002 7 3 5 0.2"},
    "index errors of zero": {"first index": "2001 7 3 10.2 0"},
    "index errors adjusted below zero": {"added SE": "1 3 -0.22"},
    "a survey in spring": {"first index": "2001 4.5 3 10.2 0.2", "last index": "2008 11 3 6.6 0.2"},
    "a fishery's index of the whole year": {
        "first index": "2001 7 3 10.2 0.2\n2002 1 1 4 0.2\n2004 12 1 3 0.2\n2006 1003 1 2.5 0.2",
        "catchability": "1 1 0 0 0 1\n3 1 0 1 0 1",
        "ln q": rows(line(-20, 20, 0), line(-20, 20, 0)),
    },
    "whole-year lengths dated January": {"combined lengths": "2005 1 2 0 0 25 12 9 4 0 0 0 0 0"},
    "a fishery's lengths in one month": {"combined lengths": "2005 1003 2 0 0 25 12 9 4 0 0 0 0 0"},
    "a fishery with a survey's timing": {"fleet 1": "1 1 1 1 0 Line"},
    "samples that share a subseason": {
        "ages": "2006 11 3 3 0 1 -1 -1 20 4 4 2 5 3 2\n2002 2 3 3 0 1 -1 -1 20 4 4 2 5 3 2",
        "size at age": "2002 6 3 3 0 1 0 30 48 66 31 47 0 4 4 2 5 3 0",
    },
    "a whole-year sample after one of a month": {
        "first lengths": "2003 1012 1 3 0 40 2 6 9 3 1 8 10 1\n2003 2 1 3 0 90 2 6 9 3 1 8 10 1"
    },
    "a month set by a mean weight that is not fitted": {
        "mean body size": "1 30\n2005 1012 -2 0 2 3.1 0.2\n-9999 0 0 0 0 0 0"
    },
    "four subseasons": {"subseasons": "4", "last index": "2008 9 3 6.6 0.2"},
    "retrospective": WITH_LATE | {"retrospective": "-3", "deviation kind": "2"},
    # Compositions
    "population bins are the data's": {
        "bin method": "1",
        "population bins": "",
        "female young": line(5, 40, 25),
    },
    "listed population bins": {"bin method": "3 10", "population bins": "10 20 25 30 40 50 55 70 80 95"},
    "population bins from zero": {"population bins": "10 0 90"},
    "population bins that straddle the data's": {"population bins": "7 9 93"},
    "tail compression": FINE_BINS | {"length treatment 1": "0.03 0.001 0 0 0 0 1"},
    "tail compression of zeros": FINE_BINS
    | dict.fromkeys(["length treatment 1", "length treatment 2"], "0 0.0001 0 0 0 0 1"),
    "combined and compressed bins": FINE_BINS | {"length treatment 1": "0.001 0.001 2 3 0 0 1"},
    "smallest sample size": {"length treatment 1": "-1 0.01 0 0 0 0 18"},
    "treatments in a list": {
        "length switch": "2",
        "length treatment 1": f"-1 0 {TREATMENT}",
        "length treatment 2": "2 0 -1 0.02 0 1 0 0 1",
        "length treatment 3": "-9999" + " 0" * 8,
    },
    "retained lengths with no retention": {"first lengths": "2003 7 1 3 2 40 2 6 9 3 1 8 10 1"},
    "lengths of females, and some not fitted": {
        "first lengths": "2003 7 1 1 0 40 2 6 9 3 1 8 10 1\n2004 7 -1 3 0 40 2 6 9 3 1 8 10 1"
    },
    "treatment of ages": {"age treatment 3": "0.2 0.01 1 0 0 0 25"},
    "biased ageing": {"ageing bias": "0.5 1.4 2.3 3.2 4 4.8 5.5"},
    "ages of both sexes together": {"ages": "2006 7 3 0 0 1 -1 -1 20 4 4 2 0 0 0"},
    **{
        f"ages conditional on length, method {method}": {
            "length method of ages": method,
            "ages": rows(f"2006 7 3 1 0 1 {low} 9 4 4 1 0 0 0", f"2006 7 3 2 0 1 {high} 6 0 0 0 1 2 3"),
        }
        for method, low, high in ((1, "3 4", "6 -1"), (2, "1 2", "3 3"), (3, "30 40", "60 60"))
    },
    "mean sizes with any sex code": {"size at age": "2006 7 3 0 0 1 0 36 52 68 35 50 0 4 4 2 0 3 0"},
    "variance adjustments": {"length multiplier": "4 1 0.5\n5 3 0.3\n6 3 2.5\n4 2 0"},
    # Priors and weights
    "lognormal priors": {
        "steepness": line(0.2, 1, 0.7, 2, "-0.2 0.2 3"),
        "sigma R": line(0.1, 2, 0.4, 3, "-0.6 0.2 4"),
    },
    "a lognormal prior from zero": {"steepness": line(0, 1, 0.7, 2, "-0.2 0.2 3")},
    "a fractional prior type": {"steepness": line(0.2, 1, 0.7, 2, "0.5 0.1 0.25")},
    "priors of fixed parameters": {
        "priors of fixed": "1",
        "lambda": "11 1 1 0.5 1",
        "female M": line(0.05, 1, 0.3, -1, "0.2 0.05 6"),
        "male k": line(-1, 1, 0, -1, "0.2 0.1 6"),
        "steepness": line(0.2, 1, 0.7, -1, "0.8 0.1 2"),
        "sigma R": line(0, 2, 0.4, -1, "0.6 0.2 5"),
        "cohort growth": line(0.1, 10, 1, -1, "1 2 1"),
        "start": line(-999, 9, -999, -1, "-900 50 6"),
    },
    "soft bounds of a phase that is never reached": {"last phase": "2", "block": short(41.99, 900, 42, 3)},
    "no soft bounds": {"soft bounds": "0"},
    "no log of standard errors": {"log SE": "0"},
    "lambdas": {"lambda": rows(*(f"{kind} {fleet} 1 0.3 1" for kind in (1, 5, 7, 9) for fleet in (1, 3)))},
    "lambda of the catch": {"lambda": "8 1 1 0.1 1", "F iterations": "1"},
    "lambdas by phase": {"lambda phases": "6", "lambda": "4 1 1 3 1\n4 1 3 2 1\n4 1 4 0.1 1\n5 3 5 0 1"},
    "lambdas of the late deviations' phase": WITH_LATE
    | {"lambda phases": "6", "lambda": "4 1 4 0.1 1\n5 3 5 0 1"},
    "lambdas of phases that nothing has": {
        "lambda phases": "9",
        "lambda": "4 1 5 0.1 1",
        "ln q": line(-20, 20, 0, 7),
        "late deviations": "8 1",
    },
    "lambdas of no fleet": {"lambda": "4 9 1 0.1 1\n25 1 1 0 1"},
}
OPTIONS |= STRUCTURES


def model(name, target):
    return made_up(target, BASE | OPTIONS[name])


def figures(folder, program):
    """What Stock Synthesis reports at the control file's values."""
    subprocess.run([program, "-maxfn", "0", "-nohess"], cwd=folder, capture_output=True, check=True)
    report = Report(folder)
    derived = report.derived["value"]
    return {
        "likelihood": {name: value for name, value in report.likelihood.items() if value},
        "msy": derived["Dead_Catch_MSY"],
        "ssb_msy": derived["SSB_MSY"],
        "fmsy": derived["annF_MSY"],
        **{name: report.series(label, YEARS)["value"].tolist() for name, label in SERIES.items()},
    }


SERIES = {"spawning_output": "SSB", "recruitment": "Recr", "f": "F"}

if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        found = {
            name: figures(model(name, Path(scratch) / str(number)), Path(sys.argv[1]).resolve())
            for number, name in enumerate(OPTIONS)
        }
    lines = (f"{json.dumps(name)}: {json.dumps(values)}" for name, values in found.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
