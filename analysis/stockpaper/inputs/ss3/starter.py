"""starter.ss: the other files' names, the version, and how to estimate and report."""

from dataclasses import dataclass

from stockpaper.inputs.ss3.tokens import Folder, Place, Tokens


@dataclass(frozen=True)
class Starter:
    data_file: tuple[str, Place]
    control_file: tuple[str, Place]
    par_file_wanted: Place | None
    """Where it says to take the parameters' values from the .par file, if it does."""
    priors_of_fixed: bool
    soft_bounds: bool
    last_phase: int
    retrospective_years: int
    summary_age: int
    f_units: int
    f_ages: tuple[int, ...]
    old_format: bool
    """True for 3.24, and false for 3.30."""
    f_basis: float = 0
    """What the F of its report is divided by."""
    curve_follows_biology: bool = True
    """Whether the reference points' stock–recruit curve takes the biology of their years."""


def read_starter(folder: Folder) -> Starter:
    """Settings of the screen, of output files, and of ratios that we do not report are passed over."""
    file = folder.open("starter.ss")
    data_file = (file.word("the data file's name"), file.place)
    control_file = (file.word("the control file's name"), file.place)
    par_file_wanted = file.place if file.flag("the source of starting values") else None
    file.integer("the screen detail")
    if file.integer("the report detail") == 3:
        while file.integer("the -999 that ends the list of reports") != -999:
            pass
    for what in ("the checkup switch", "the parameter trace switch", "the cumulative report switch"):
        file.integer(what)
    priors_of_fixed = file.flag("the switch for priors of fixed parameters")
    soft_bounds = file.flag("the switch for soft bounds")
    file.integer("the number of bootstrap files")
    last_phase = file.integer("the last phase")
    if last_phase < 1:
        file.lacks("a run with no estimation (a last phase below 1)")
    file.integer("the MCMC burn-in")
    file.integer("the MCMC thinning")
    if file.number("the jitter fraction", 0):
        file.note("the fit starts from the values as written, with no jitter. The diagnostics do their own.")
    file.integer("the first year of standard errors")
    file.integer("the last year of standard errors")
    file.numbers(file.count("further years of standard errors", 1000), "a year of standard errors")
    file.number("the convergence criterion", 0)
    # The file's end has optional values, so its length cannot show a slip among these. Their lines must.
    retrospective_years = -file.integer("the retrospective year", -1000, 0)
    file.end_line()
    if retrospective_years:
        file.note("this is a retrospective run: observations of the last years are predicted but not fitted.")
    summary_age = file.integer("the first age of summary biomass", 0, 1000)
    file.end_line()
    file.row(1, "the depletion basis", 0)
    file.row(1, "the depletion fraction")
    file.code("the SPR basis", range(6))
    file.end_line()
    f_units = file.code("the units of F", range(6))
    f_ages = tuple(file.integer("an age of the F report") for _ in range(2 * (f_units >= 4)))
    file.end_line()
    f_basis = file.number("the basis of F", 0)
    if f_basis >= 20:
        file.note(
            f"its report averages F over {int(f_basis) // 10} years. Ours is that of each year, and is not "
            "checked against it; in an imported project, the `status` settings can give a mean."
        )
    old_format, follows_biology = _read_end(file)
    return Starter(
        data_file,
        control_file,
        par_file_wanted,
        priors_of_fixed,
        soft_bounds,
        last_phase,
        retrospective_years,
        summary_age,
        f_units,
        f_ages,
        old_format,
        f_basis,
        follows_biology,
    )


def _read_end(file: Tokens) -> tuple[bool, bool]:
    """Whether it is of 3.24, and `curve_follows_biology`.

    3.24 closes here with 999. 3.30 has from two to four more values, and closes with 3.30.
    """
    closing = "the closing value (999 for version 3.24, or 3.30)"
    if file.number(closing) == 999:
        return True, True
    if file.number("the tolerance of the age-length key", 0, 0.1) != 0:
        file.note("the age-length key is computed in full, with no tolerance, as in newer Stock Synthesis.")
    optional: list[float] = []  # a seed, and then the switch
    for _ in range(3):
        if (value := file.number(closing)) == 3.3:
            return False, not any(optional[1:])
        optional.append(value)
    raise file.place.error(f"expected {closing}. A value is missing or extra above this line.")
