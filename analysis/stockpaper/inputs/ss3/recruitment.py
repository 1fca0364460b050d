"""The control file's stock–recruit curve and recruitment deviations."""

from dataclasses import dataclass, field

from stockpaper.forms.recruitment import BY_CODE, FORMS
from stockpaper.inputs.ss3.parameters import Parameter, ParameterReader
from stockpaper.inputs.ss3.tokens import Place

BEVERTON_HOLT, LOW_FECUNDITY = FORMS["beverton_holt"].ss3, FORMS["low_fecundity"].ss3
_OTHER_CURVES = {
    1: "function 1 (now 6) for",
    4: "constant (CAGEAN-like)",
    5: "hockey-stick",
    8: "Shepherd",
    9: "Ricker power",
    10: "alpha-beta Beverton–Holt",
}


@dataclass
class Deviations:
    place: Place
    sum_to_zero: bool
    main: range
    phase: int
    ramp: list[float]
    """The four years of the bias ramp, and its height."""
    early: range = range(0)
    early_phase: int = -1
    late_phase: int = 0
    """Zero for after all the others."""
    late_lambda: float = 1
    bounds: tuple[float, float] = (-5, 5)
    values: dict[int, float] = field(default_factory=dict)
    """Starting values by year, where they are not zero."""
    listed: set[int] = field(default_factory=set)
    """The years that the control file gives a value. They get a bias adjustment even if they are fixed."""
    adjusted: set[str] = field(default_factory=set)
    """Which of `early`, `main` and `late` have a phase that is not negative, and so get a bias adjustment
    even if the starter file stops before that phase."""
    future: dict[int, float] = field(default_factory=dict)
    """Values after the model's years."""


@dataclass
class Recruitment:
    curve: int
    ln_r0: Parameter
    shape: list[Parameter]
    sigma: Parameter
    initial_offset: Parameter | None
    steepness_in_equilibrium: Place | None
    deviations: Deviations | None = None
    place: Place | None = None
    first_late_year: int = 9999
    """The year after the main deviations, which the file gives even if it switches them off."""
    has_penalty: bool = False
    """Whether the initial offset is penalised, as it is with any deviations, even early ones alone."""
    regime: Parameter | None = None
    """If it does more than the initial offset."""
    autocorrelation: Parameter | None = None
    changes: bool = False
    """Whether any of its parameters changes through time."""


def read_recruitment(reader: ParameterReader) -> Recruitment:
    file, layout = reader.file, reader.layout
    curve = file.code("the stock-recruit function", range(1, 9 if layout.old_format else 11))
    place = file.place
    if curve not in BY_CODE:
        file.lacks(f"{_OTHER_CURVES[curve]} recruitment")
    steepness_in_equilibrium = None
    if not layout.old_format:
        steepness_in_equilibrium = (
            file.place if file.flag("the switch for steepness in the equilibrium") else None
        )
        file.integer("the unused recruitment option")
    line = reader.short if layout.old_format else reader.long
    shapes = 3 if curve == 10 else 2 if curve in (5, 7, 8, 9) else 1
    names = [
        "ln R0",
        *["the curve's shape"] * shapes,
        "sigma R",
        *["the environmental link"] * layout.old_format,
    ]
    parameters = [line("srparm", name) for name in [*names, "the regime or R1 offset", "autocorrelation"]]
    ln_r0, *shape, sigma = parameters[: shapes + 2]
    regime, autocorrelation = parameters[-2:]
    found = Recruitment(curve, ln_r0, shape, sigma, regime, steepness_in_equilibrium, place=place)
    found.autocorrelation = None if autocorrelation.is_fixed_at(0) else autocorrelation
    if layout.old_format:
        variable, target = file.integer("the environmental variable", 0), file.integer("its target", 0, 3)
        if variable and target:
            file.lacks("recruitment linked to the environment, in version 3.24")
    else:
        reader.read_changes("srparm", [ln_r0, *shape, regime])
        found.changes = any(line.changes for line in (ln_r0, *shape, regime))
        _read_regime(reader, regime, found)
    _read_deviations(reader, found)
    return found


def _read_regime(reader: ParameterReader, regime: Parameter, found: Recruitment) -> None:
    """3.30 writes the initial offset as a block of the regime, in the year before the first. That is all of a
    regime that acts on the low-fecundity curve."""
    before, found.initial_offset = reader.layout.years[0] - 1, None
    acting = [
        (years, line) for years, line in regime.blocks if found.curve != LOW_FECUNDITY or before in years
    ]
    plain = not (regime.value or regime.estimated or regime.link or regime.walk)
    if plain and (
        found.curve == LOW_FECUNDITY or all(years == range(before, before + 1) for years, _ in acting)
    ):
        found.initial_offset = acting[-1][1] if acting and regime.links[3] else None
    elif found.curve != LOW_FECUNDITY:
        found.regime = regime
    elif regime.changes:
        reader.file.folder.lacks(regime.place, "a changing regime, other than by blocks, with low fecundity")


def _read_deviations(reader: ParameterReader, recruitment: Recruitment) -> None:
    file, layout = reader.file, reader.layout
    kind, place = file.code("the kind of recruitment deviations", range(5)), file.place
    if kind > 2:
        file.lacks("recruitment deviations from R0, rather than from the curve")
    earliest, end = layout.years[0] - layout.max_age, layout.years[-1]
    first = file.integer("the first year of the main deviations")
    last = file.integer("the last year of the main deviations")
    main = range(max(first, earliest), min(last, layout.last_fitted_year) + 1)
    if kind and not main:
        raise file.place.error(f"the main deviations, {first} to {last}, cover none of the model's years.")
    phases = {"main": file.integer("the phase of the main deviations"), "early": -1, "late": 0}
    ramp: list[float] = [layout.years[0] - 1000, earliest, last, end + 1, 1]
    found = Deviations(place, kind == 1, main, reader.phase(phases["main"]), ramp)
    given = {}
    if file.flag("the switch for advanced recruitment options"):
        start = file.integer("the first year of the early deviations", -1e9, first - 1 if kind else 1e9)
        found.early = (
            range(max(start + main.start * (start < 0), earliest), main.start) if start else range(0)
        )
        phases |= {era: file.integer(f"the phase of the {era} deviations") for era in ("early", "late")}
        found.early_phase = reader.phase(phases["early"])
        found.late_phase = phases["late"] and reader.phase(phases["late"])
        found.late_lambda = file.number("the lambda of the late deviations", 0)
        found.ramp = [
            *file.numbers(4, "a year of the bias ramp"),
            file.number("the largest bias adjustment", -3),
        ]
        if cycles := file.count("years in a recruitment cycle", 100):
            file.lacks("recruitment cycles")
        found.bounds = (
            file.number("the lowest deviation", -1e3, -1e-9),
            file.number("the highest deviation", 1e-9),
        )
        count = file.count("deviations to read", 1000)
        file.rows(cycles, 14, "the parameter line of a recruitment cycle")
        given = {row.place.whole(row[0], "the year"): row[1] for row in file.rows(count, 2, "a deviation")}
    found.listed, found.adjusted = set(given), {era for era, phase in phases.items() if phase >= 0}
    if reader.saved is not None and kind:
        given = reader.saved_deviations("recdevearly", found.early) | reader.saved_deviations("recdev", main)
        if "fcastrecruitments" in reader.saved:
            given |= reader.saved_deviations("fcastrecruitments", range(main.stop, end + 1), or_more=True)
            given |= enumerate((value for _, value in reader.saved["fcastrecruitments"]), start=main.stop)
    found.values = {
        year: value for year, value in given.items() if value and (found.early or main).start <= year <= end
    }
    found.future = {year: value for year, value in given.items() if year > end}
    if not kind and any(year in found.early for year in found.values):
        file.folder.lacks(place, "values of early recruitment deviations, with the main ones switched off")
    recruitment.deviations = found if kind else None
    recruitment.first_late_year, recruitment.has_penalty = main.stop, bool(kind or found.early)
