"""Lines of Stock Synthesis's files, from which to make changes to `made-up-330`."""


def short(low, high, value, phase=-1, prior="0 1 0"):
    """`prior` is the mean, the standard deviation and the type."""
    return f"{low} {high} {value} {prior} {phase}"


def line(low, high, value, phase=-1, prior="0 1 0", blocks="0 0"):
    return f"{short(low, high, value, phase, prior)} 0 0 0 0 0 {blocks}"


def rows(*texts):
    return "\n".join(texts)


def listed(values):
    return rows(str(len(values)), *(f"{year} {value}" for year, value in values.items()))


def forecast(base="0 0", years="0 0 -3 -1 -999 2005", kind=2, basis=1, rule="1 0.4 0.1 1"):
    """From the kind of forecast to the file's end. `base` is the base recruitment and its multiplier."""
    years += "\n0" * (not years.startswith("-12345"))
    tail = rows(*["-9999 0"] * 3, "2", "-9999 0 0 0", "999")
    return rows(f"{kind} 3 1", years, rule, f"3 3 {base} 0", f"2020 0 0 2001 2008 {basis} 2", tail)


def in_survey_at_age(pattern, *lines, special=0, male=0):
    """A selectivity at age for the survey, whose lines come after those at length."""
    return {"age pattern 3": f"{pattern} 0 {male} {special}", "male scale": rows(line(0, 1, 0.8), *lines)}


def in_net(pattern, *lines):
    """Another selectivity at length for the second fishery."""
    gone = ["top", "ascending", "descending", "start", "end", "male peak", "male ascending"]
    gone += ["male descending", "male end", "male scale"]
    return dict.fromkeys(gone, "") | {"length pattern 2": pattern, "peak": rows(*lines)}


def changing(low, high, value, link=0, deviations="0 0 0 0", blocks="0 0", phase=-1):
    """`deviations` is their kind, first and last year, and phase."""
    return f"{short(low, high, value, phase)} {link} {deviations} {blocks}"


def lines(*values):
    """Fixed, with wide bounds."""
    return rows(*(line(-2000, 2000, value) for value in values))


def shorts(*values):
    return rows(*(short(-2000, 2000, value) for value in values))
