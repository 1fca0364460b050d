"""The control file's first part: the stock's structure, mortality, growth, maturity and fecundity."""

from dataclasses import dataclass, field

from stockpaper.forms.growth import BY_CODE, FORMS
from stockpaper.inputs.ss3.layout import PREDATOR, Layout
from stockpaper.inputs.ss3.observations import Observations
from stockpaper.inputs.ss3.parameters import NO_PRIOR, Parameter, ParameterReader
from stockpaper.inputs.ss3.tokens import Tokens

GROWTH = ("length_young", "length_old", "k", "spread_young", "spread_old")
REPRODUCTION = ("maturity_50", "maturity_slope", "fecundity_a", "fecundity_b")
_MORTALITY = {
    1: "with breakpoints",
    2: "of Lorenzen's form",
    5: "linked to maturity",
    6: "of Lorenzen's form",
}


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


def read_biology(reader: ParameterReader, observations: Observations) -> Biology:
    file, layout, biology = reader.file, reader.layout, Biology()
    patterns, distribution, later = _read_structure(file, layout)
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
        file.code("the adjustment method of time-varying biology", (1, 2, 3))

    read: list[Parameter] = []

    def take(names: list[str], of: str = "") -> dict[str, Parameter]:
        read.extend(reader.long("mgparm", f"{of}{name.replace('_', ' ')}") for name in names)
        return dict(zip(names, read[len(read) - len(names) :], strict=True))

    # 3.30 finishes one sex before the other. 3.24 has both sexes' mortality and growth, and then the rest.
    sexes, life = ("female ", "male ")[: layout.sexes], ["mortality"] * mortality + growth
    rest = {sex: ["weight_a", "weight_b"] + [*REPRODUCTION] * (sex == "female ") for sex in sexes}
    for sex in sexes:
        names = life if layout.old_format else life + rest[sex]
        biology.sexes.append(take(names, sex))
        take(names * (patterns - 1), sex)
    for sex, lines in zip(sexes, biology.sexes, strict=True) if layout.old_format else ():
        lines |= take(rest[sex], sex)
    take(["hermaphroditism"] * 3 * bool(hermaphrodite) + ["recruitment distribution"] * distribution)
    cohort = take(["cohort growth"])["cohort growth"]  # it acts only if it varies through time
    if cohort.given_value == 0 or cohort.low == cohort.high:
        cohort.hold()
        cohort.prior = NO_PRIOR
    later += 7 * observations.compositions.estimated_ageing_error
    take(
        ["movement, platoons, ageing error or catch"]
        * (later + sum(f.catch_multiplier for f in layout.fleets))
    )
    if not layout.old_format:
        biology.fraction_female = take(["the fraction female"] * patterns)["the fraction female"]
        predators = sum(fleet.kind == PREDATOR for fleet in layout.fleets)
        take(["predation"] * predators * (1 + layout.seasons * (layout.seasons > 1)))
    _read_changes(reader, read)
    return biology


def _read_structure(file: Tokens, layout: Layout) -> tuple[int, int, int]:
    """The numbers of growth patterns, of recruitment distribution lines, and of lines that come later."""
    if not layout.old_format and file.flag("the switch for wtatage.ss"):
        file.lacks("empirical weight at age (wtatage.ss)")
    patterns = file.integer("the number of growth patterns", 1, 20)
    if patterns > 1:
        file.lacks("more than one growth pattern")
    platoons, later = file.code("the number of platoons", (1, 3, 5)), 0
    if platoons > 1:
        file.lacks("platoons")
        later += file.number("the platoons' ratio") < 0 and not layout.old_format
        file.numbers(platoons, "a platoon's share")
    if layout.old_format:
        distribution = patterns + layout.areas + layout.seasons
        if patterns * layout.areas * layout.seasons > 1:
            settlements = file.count("recruitment assignments", 1000)
            distribution += file.flag("the interaction switch") * patterns * layout.areas * layout.seasons
            file.numbers(3 * settlements, "a recruitment assignment")
    else:
        method = file.code("the recruitment distribution method", (2, 3, 4))
        file.integer("the spawner-recruit area option")
        count = file.count("settlements", 1000)
        file.integer("the unused settlement option")
        rows = file.rows(count, 4, "a settlement")
        if count > 1:
            file.lacks("more than one settlement of recruits")
        for row in rows:
            if (row[1], row[3]) != (1, 0):
                file.folder.lacks(row.place, "recruits that settle later than January at age 0")
        timings = len({(row[1], row[3]) for row in rows}) or 1
        distribution = {2: patterns + layout.areas + timings, 3: count, 4: 0}[method]
    if layout.areas > 1 and (moves := file.count("movements", 1000)):
        file.lacks("movement between areas")
        file.number("the first age that moves")
        file.rows(moves, 6, "a movement")
        later += 2 * moves
    return patterns, distribution, later


def _read_mortality(file: Tokens, layout: Layout, patterns: int, biology: Biology) -> int:
    """The number of parameters. With one season, interpolating M between seasons (type 4) changes nothing."""
    kind = file.code("the kind of natural mortality", range(5 if layout.old_format else 7))
    if kind in _MORTALITY:
        file.lacks(f"natural mortality {_MORTALITY[kind]}")
    if kind == 1:
        return len(file.numbers(file.integer("the number of breakpoints", 1, 100), "a breakpoint's age"))
    if kind in (3, 4):
        rows = [
            file.row(layout.max_age + 1, "natural mortality at age", 0, 20)
            for _ in range(layout.sexes * patterns)
        ]
        biology.mortality_at_age = [row.values for row in rows[::patterns]]
        return 0
    if kind == 5:
        return 6 if file.code("the option of mortality linked to maturity", (1, 2, 3)) == 3 else 4
    file.numbers({0: 0, 2: 1, 6: 2}[kind], "a reference age of Lorenzen's mortality")
    return 1


def _read_growth(file: Tokens, layout: Layout, biology: Biology) -> list[str]:
    """The names of the parameters."""
    kind = biology.growth = file.code(
        "the growth model", (1, 2, 3) if layout.old_format else (1, 2, 3, 4, 5, 8)
    )
    if kind not in BY_CODE:
        file.lacks({2: "Richards growth", 8: "growth cessation"}.get(kind, "age-specific K"))
    biology.age_young = file.number("the age at the first length", high=layout.max_age)
    if biology.age_young < 0:
        file.lacks("a first length at a negative age")
    biology.age_old = file.number("the age at the second length", biology.age_young + 1e-6, 1e5)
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
    if biology.maturity == 5:
        file.lacks("empirical weight at age (wtatage.ss)")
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
    for parameter in parameters:
        if parameter.blocks:
            file.folder.lacks(parameter.place, "time blocks in biology")
    seasonal = file.row(10, "the seasonal effects on biology", 0)
    for _ in range(layout.seasons * sum(map(bool, seasonal.values))):
        reader.short("mgparm", "a seasonal effect")
        file.folder.lacks(seasonal.place, "seasonal effects on biology")
    if layout.old_format and any(parameter.links[1] > 0 for parameter in parameters):
        file.integer("the phase of biology's deviations")
