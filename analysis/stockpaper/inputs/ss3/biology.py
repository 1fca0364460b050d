"""The control file's first part: the stock's structure, mortality, growth, maturity and fecundity."""

from dataclasses import dataclass, field

from stockpaper.forms.growth import BY_CODE, FORMS
from stockpaper.inputs.ss3.layout import PREDATOR, Layout
from stockpaper.inputs.ss3.observations import Observations
from stockpaper.inputs.ss3.parameters import NO_PRIOR, Parameter, ParameterReader
from stockpaper.inputs.ss3.places import Places, read_places
from stockpaper.inputs.ss3.tokens import Tokens

GROWTH = ("length_young", "length_old", "k", "spread_young", "spread_old")
REPRODUCTION = ("maturity_50", "maturity_slope", "fecundity_a", "fecundity_b")


@dataclass
class Biology:
    """Options are in Stock Synthesis's codes."""

    mortality_at_age: list[list[float]] = field(default_factory=list)
    age_young: float = 0
    age_old: float = 999
    plus_group_decay: float = -999
    added_sd: float = 0
    spread: int = 0
    maturity: int = 1
    maturity_values: list[float] = field(default_factory=list)
    first_mature_age: int = 0
    fecundity: int = 1
    offsets: int = 1
    sexes: list[dict[str, Parameter]] = field(default_factory=list)
    """The parameters of females and then males."""
    fraction_female: Parameter | float = 0.5
    growth: int = 1
    mortality: int = 0
    mortality_ages: list[float] = field(default_factory=list)
    """Of its breakpoints, or of Lorenzen's reference."""
    places: Places = field(default_factory=Places)
    catch_multipliers: dict[str, Parameter] = field(default_factory=dict)
    cohort_growth: Parameter | None = None
    """If it changes through time."""
    changes: bool = False
    """Whether any of these parameters changes through time."""


def read_biology(reader: ParameterReader, observations: Observations) -> Biology:
    file, layout, biology = reader.file, reader.layout, Biology()
    places = biology.places = read_places(file, layout)
    patterns = places.patterns
    reader.read_block_patterns()
    if layout.old_format:
        biology.fraction_female = file.number("the fraction female", 0, 1)
    else:
        file.code("the bound check of time-varying parameters", (1, 2, 3))
        reader.autogenerate = [file.code("an autogenerate switch", range(3)) for _ in range(5)]
    mortality = _read_mortality(file, layout, patterns, biology)
    growth = _read_growth(file, layout, biology)
    _read_reproduction(file, layout, patterns, len(observations.compositions.population_bins), biology)
    hermaphrodite = file.code("the hermaphroditism option", (-1, 0, 1))
    if hermaphrodite:
        file.lacks("hermaphroditism")
        file.numbers(2, "a setting of hermaphroditism")
    biology.offsets = file.code("the parameter offset method", (1, 2, 3))
    if layout.old_format:
        adjustment = file.code("the adjustment method of time-varying biology", (1, 2, 3)), file.place

    read: list[Parameter] = []

    def lines_of(names: list[str], of: str = "") -> list[Parameter]:
        read.extend(reader.long("mgparm", f"{of}{name.replace('_', ' ')}") for name in names)
        return read[len(read) - len(names) :]

    def take(names: list[str], of: str = "") -> dict[str, Parameter]:
        return dict(zip(names, lines_of(names, of), strict=True))

    # 3.30 finishes one sex before the other. 3.24 has both sexes' mortality and growth, and then the rest.
    sexes, life = ("female ", "male ")[: layout.sexes], mortality + growth
    rest = {sex: ["weight_a", "weight_b"] + [*REPRODUCTION] * (sex == "female ") for sex in sexes}
    for sex in sexes:
        names = life if layout.old_format else life + rest[sex]
        biology.sexes.append(take(names, sex))
        take(names * (patterns - 1), sex)
    for sex, lines in zip(sexes, biology.sexes, strict=True) if layout.old_format else ():
        lines |= take(rest[sex], sex)
    take(["hermaphroditism"] * 3 * bool(hermaphrodite))
    places.distribution = lines_of(["recruitment distribution"] * places.distribution_count)
    cohort = take(["cohort growth"])["cohort growth"]  # it acts only if it varies through time
    if cohort.given_value == 0 or cohort.low == cohort.high:
        cohort.hold()
        cohort.prior = NO_PRIOR
    places.move_lines = lines_of(["movement"] * 2 * len(places.moves))
    take(
        ["platoons or ageing error"]
        * (places.platoon_lines + 7 * observations.compositions.estimated_ageing_error)
    )
    multiplied = [fleet.name for fleet in layout.fleets if fleet.catch_multiplier]
    biology.catch_multipliers = take(multiplied, "the catch multiplier of ")
    if not layout.old_format:
        biology.fraction_female = take(["the fraction female"] * patterns)["the fraction female"]
        predators = sum(fleet.kind == PREDATOR for fleet in layout.fleets)
        take(["predation"] * predators * (1 + layout.seasons * (layout.seasons > 1)))
    _read_changes(reader, read)
    biology.changes = any(line.changes for line in read)
    if layout.old_format and adjustment[0] == 2 and not all(line.only_replaced for line in read):
        file.folder.lacks(adjustment[1], "time-varying biology on a logistic scale (adjustment method 2)")
    biology.cohort_growth = cohort if cohort.changes else None
    for line in (cohort, *(lines[name] for lines in biology.sexes for name in growth)):
        if line.changes and biology.growth != 1:
            file.folder.lacks(line.place, "growth that changes through time, other than von Bertalanffy's")
    growing = cohort.changes or any(lines[name].changes for lines in biology.sexes for name in growth)
    for line in (lines["mortality"] for lines in biology.sexes if growing and biology.mortality in (2, 6)):
        if line.changes:
            file.folder.lacks(line.place, "Lorenzen's mortality with both M and growth changing through time")
    for line in (lines[name] for lines in biology.sexes for name in GROWTH[3:]):
        if line.changes:
            file.folder.lacks(line.place, "a spread of length that changes through time")
    return biology


def _read_mortality(file: Tokens, layout: Layout, patterns: int, biology: Biology) -> list[str]:
    """The names of the parameters."""
    kind = biology.mortality = file.code(
        "the kind of natural mortality", range(5 if layout.old_format else 7)
    )
    if kind == 1:
        count = file.integer("the number of breakpoints", 1, 100)
        biology.mortality_ages = file.numbers(count, "a breakpoint's age")
        if biology.mortality_ages != sorted(biology.mortality_ages):
            raise file.place.error("the ages of the breakpoints must not fall from one to the next.")
        return [mortality_name(number) for number in range(count)]
    if kind in (3, 4):
        rows = [
            file.row(layout.max_age + 1, "natural mortality at age", 0, 20)
            for _ in range(layout.sexes * patterns)
        ]
        biology.mortality_at_age = [row.values for row in rows[::patterns]]
        return []
    if kind == 5:
        file.lacks("natural mortality linked to maturity")
        return ["mortality"] * (
            6 if file.code("the option of mortality linked to maturity", (1, 2, 3)) == 3 else 4
        )
    biology.mortality_ages = file.numbers(
        {0: 0, 2: 1, 6: 2}[kind], "a reference age of Lorenzen's mortality", 0
    )
    if max(biology.mortality_ages, default=0) > layout.max_age:
        file.lacks("a reference age of Lorenzen's mortality beyond the oldest age")
    return ["mortality"]


def mortality_name(number: int) -> str:
    """Of the parameter at a breakpoint, counted from 0."""
    return f"mortality_{number + 1}" if number else "mortality"


def _read_growth(file: Tokens, layout: Layout, biology: Biology) -> list[str]:
    """The names of the parameters."""
    kind = biology.growth = file.code(
        "the growth model", (1, 2, 3) if layout.old_format else (1, 2, 3, 4, 5, 8)
    )
    if kind not in BY_CODE:
        file.lacks("age-specific K")
    biology.age_young = file.number("the age at the first length", high=layout.max_age)
    if biology.age_young < 0:
        file.lacks("a first length at a negative age")
    biology.age_old = file.number("the age at the second length", biology.age_young + 1e-6, 1e5)
    if BY_CODE.get(kind) == "cessation":  # Stock Synthesis sets both ages
        biology.age_young, biology.age_old = 0, 999
    if not layout.old_format:
        biology.plus_group_decay = file.number("the decay within the plus group")
        file.number("the placeholder for growth")
    extra = int(kind != 1)
    if kind in (3, 4, 5):
        extra = len(file.numbers(file.count("age-specific K", layout.max_age + 1), "an age of K"))
    biology.added_sd = file.number("the constant added to the SD of length", 0)
    biology.spread = file.code("the pattern of the spread of length", range(5))
    if biology.spread == 4:
        file.lacks("lognormal length at age")
    own = FORMS[BY_CODE[kind]].parameters if kind in BY_CODE else ["growth"] * extra
    return [*GROWTH[:3], *own, *GROWTH[3:]]


def _read_reproduction(file: Tokens, layout: Layout, patterns: int, lengths: int, biology: Biology) -> None:
    biology.maturity = file.code("the maturity option", range(1, 7))
    if biology.maturity == 5 and layout.old_format:
        biology.places.weights_at_age = file.place
    elif biology.maturity == 5 and not biology.places.weights_at_age:
        raise file.place.error(
            "maturity option 5 takes fecundity from wtatage.ss. Switch that file on above."
        )
    width = {3: layout.max_age + 1, 4: layout.max_age + 1, 6: lengths}.get(biology.maturity, 0)
    for _ in range(patterns):
        biology.maturity_values = file.row(width, "maturity or fecundity by age or length", 0).values
        if biology.maturity != 4 and max(biology.maturity_values, default=0) > 1:
            file.lacks("a listed maturity above 1 (maturity option 4 takes fecundity at age)")
    biology.first_mature_age = file.integer("the first mature age", 0, layout.max_age)
    biology.fecundity = file.code("the fecundity option", range(1, 6))


def _read_changes(reader: ParameterReader, parameters: list[Parameter]) -> None:
    file, layout = reader.file, reader.layout
    (reader.read_old_changes if layout.old_format else reader.read_changes)("mgparm", parameters)
    seasonal = file.row(10, "the seasonal effects on biology", 0)
    for _ in range(layout.seasons * sum(map(bool, seasonal.values))):
        reader.short("mgparm", "a seasonal effect")
        file.folder.lacks(seasonal.place, "seasonal effects on biology")
    if layout.old_format:
        reader.read_old_walks("mgparm", parameters)
