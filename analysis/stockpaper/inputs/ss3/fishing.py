"""The control file's fishing mortality, catchability, variance adjustments and lambdas."""

from dataclasses import dataclass, field
from itertools import product

from stockpaper.inputs.ss3.f_parameters import FParameters, read_f_parameters
from stockpaper.inputs.ss3.observations import EQUILIBRIUM_YEAR, Observations
from stockpaper.inputs.ss3.parameters import Link, Parameter, ParameterReader
from stockpaper.inputs.ss3.sampling import table
from stockpaper.inputs.ss3.tokens import Place, Row

ADDED_SE, ADDED_DISCARD_SE, ADDED_MEAN_SIZE_CV = 1, 2, 3
LENGTH_MULTIPLIER, AGE_MULTIPLIER, SIZE_AT_AGE_MULTIPLIER, SIZE_FREQUENCY_MULTIPLIER = 4, 5, 6, 7
BY_FLEET = {1: "index", 2: "discard", 3: "mean_size", 4: "length", 5: "age", 7: "size_at_age"}
BY_FLEET |= {8: "catch", 9: "equilibrium_catch"}
OVERALL = {10: "recruitment", 11: "priors", 12: "parameter_deviations", 17: "ballpark", 18: "initial_offset"}
DEPLETION = 34
"""An index's units."""


@dataclass
class Fishing:
    max_f: float
    iterations: int
    ballpark: Place | None
    initial_f: dict[str, Parameter] = field(default_factory=dict)
    """By fleet, in the first season."""
    later_initial_f: dict[tuple[int, str], Parameter] = field(default_factory=dict)
    """By season and fleet."""
    ballpark_f: float = 0
    ballpark_year: int = 0
    parameters: FParameters = field(default_factory=FParameters)


@dataclass
class Catchability:
    place: Place
    ln_q: Parameter | None = None
    """None if it is found analytically."""
    extra_sd: Parameter | None = None
    bias_adjusted: bool = False
    mirrors: str | None = None
    """The index whose catchability it takes, with `ln_q` added."""
    offset: Parameter | None = None
    power: Parameter | None = None

    @property
    def floats(self) -> bool:
        return self.ln_q is None and self.mirrors is None


@dataclass
class Weights:
    adjustments: dict[tuple[int, str], float] = field(default_factory=dict)
    lambdas: dict[tuple[str, str], tuple[float, Place]] = field(default_factory=dict)
    """Those of the last phase, by component and fleet; the fleet is "" for a component of the whole model.
    The component of size frequencies is the name of their method."""
    without_log_sd: Place | None = None


def read_fishing(reader: ParameterReader, observations: Observations) -> Fishing:
    file, layout = reader.file, reader.layout
    f, year = file.number("the ballpark F"), file.integer("the ballpark year")
    # In 3.24 it steers the early phases alone, and is no part of the final objective.
    ballpark = file.place if year >= layout.years[0] and not layout.old_format else None
    method, place = file.code("the F method", range(1, 4 if layout.old_format else 5)), file.place
    fishing = Fishing(file.number("the largest F", 0.01, 100), 4, ballpark, ballpark_f=f, ballpark_year=year)
    given: dict[str, tuple[float, int]] = {}
    details: list[Row] = []
    if method == 1:
        file.folder.lacks(place, "Pope's approximation of F (F method 1; method 3 is the hybrid)")
    elif method == 2:
        start = file.number("the starting F", 0), file.integer("the phase of F")
        given = dict.fromkeys((fleet.name for fleet in layout.fisheries), start)
        details = file.rows(file.count("detailed F settings"), 6, "a detailed F setting")
    elif method == 4:
        given = dict.fromkeys((fleet.name for fleet in layout.fisheries), (0.05, 99))
        while (row := file.row(3, "a fleet's F method"))[0] > 0:
            given[layout.fleet(row.place, row[0]).name] = row[1], row.place.whole(row[2], "the phase")
    if method > 2:
        fishing.iterations = file.integer("the number of F iterations", 1, 20)
    if method == 4 and row[0] == -9998:
        details = list(file.listed(6, "a detailed F setting", any_negative=True))
    if given:
        fishing.parameters = read_f_parameters(reader, observations, given, details)
    _read_initial_f(reader, observations, fishing)
    return fishing


def _read_initial_f(reader: ParameterReader, observations: Observations, fishing: Fishing) -> None:
    """3.30 has a line for each season and fleet with an equilibrium catch, and 3.24 one for every fleet."""
    layout = reader.layout
    for season, fleet in product(range(1, 2 if layout.old_format else layout.seasons + 1), layout.fisheries):
        caught = observations.by_season.get((fleet.name, EQUILIBRIUM_YEAR, season), (0,))[0] > 0
        if not (caught or layout.old_format):
            continue
        initial_f = reader.short("initf", f"the initial F of {fleet.name}")
        if caught and initial_f.value <= 0:
            raise initial_f.place.error(
                f"{fleet.name} has an equilibrium catch, so its initial F must be above 0."
            )
        if not caught and not initial_f.is_fixed_at(0):
            reader.file.lacks(
                "an initial F for a fleet with no equilibrium catch (give it one, with a lambda of 0)"
            )
        elif caught and season == 1:
            fishing.initial_f[fleet.name] = initial_f
        elif caught:
            fishing.later_initial_f[season, fleet.name] = initial_f


def read_catchability(reader: ParameterReader, observations: Observations) -> dict[str, Catchability]:
    if reader.layout.old_format:
        return _read_old_catchability(reader, observations)
    file, layout = reader.file, reader.layout
    rows: dict[str, Row] = {}
    for row in file.listed(6, "a fleet's catchability settings", any_negative=True):
        name = layout.fleet(row.place, row[0]).name
        if name in rows or name not in observations.surveys:
            raise row.place.error(f"{name} has no index, or has two rows of catchability settings.")
        rows[name] = row
    found: dict[str, Catchability] = {}
    first_lines = []
    for name, survey in observations.surveys.items():
        if name not in rows:
            raise file.place.error(f"{name} has an index, so it needs a row of catchability settings above.")
        place, info = rows[name].place, rows[name][2]
        link = place.code(rows[name][1], "the catchability link", range(1, 7))
        extra, adjusted, floats = (
            place.code(value, "a catchability switch", (0, 1)) for value in rows[name].values[3:]
        )
        first, *more = (
            reader.long("qparm", f"the catchability of {name}") for _ in range(1 + (link > 2) + (link > 5))
        )
        found[name] = own = Catchability(
            place, first, reader.long("qparm", f"the extra SD of {name}") if extra else None
        )
        first_lines.append(first)
        if survey.units == DEPLETION:
            first.hold()
            if info == 1:
                file.folder.lacks(place, "an index of depletion that alone is fitted (link_info 1)")
        if floats and survey.units != DEPLETION:
            _float(reader, own, first)
            own.bias_adjusted = bool(adjusted)
        elif link in (2, 4):
            own.mirrors, own.ln_q = _mirrored(reader, place, info, found), next(iter(more), None)
            if first.prior and (first.estimated or layout.starter.priors_of_fixed):
                file.folder.lacks(first.place, "a prior on a mirrored catchability")
        else:
            own.offset, own.power = more[0] if link > 4 else None, more[-1] if link in (3, 6) else None
    reader.read_changes("qparm", first_lines)
    return found


def _float(reader: ParameterReader, own: Catchability, line: Parameter) -> None:
    folder, own.ln_q = reader.file.folder, None
    if line.estimated:
        folder.note(line.place, "an analytic catchability's phase has no effect, as in Stock Synthesis.")
        line.hold()
    if line.prior and reader.layout.starter.priors_of_fixed:
        folder.lacks(own.place, _FLOATING_PRIOR)


def _mirrored(reader: ParameterReader, place: Place, number: float, earlier: dict[str, Catchability]) -> str:
    name = reader.layout.fleet(place, number).name
    if name not in earlier or earlier[name].place == place:
        raise place.error(
            f"catchability can only mirror that of an earlier fleet with an index, unlike {name}."
        )
    if earlier[name].floats:
        reader.file.folder.lacks(place, "a mirror of an analytic catchability")
    return name


_FLOATING_PRIOR = "an analytic catchability that has a prior"


def _read_old_catchability(reader: ParameterReader, observations: Observations) -> dict[str, Catchability]:
    """All the powers come first, then links, extra SDs, and each fleet's q with its deviations."""
    file = reader.file
    rows = {fleet.name: file.row(4, "a fleet's catchability settings") for fleet in reader.layout.fleets}
    kinds = {
        name: row.place.whole(row[3], "the kind of catchability", -len(rows), 5) for name, row in rows.items()
    }
    by_observation = bool({3, 4} & {*kinds.values()}) and file.flag(
        "the switch for a line for each deviation"
    )
    powers, slopes, extras = (
        {
            name: reader.short("qparm", f"the catchability or extra SD of {name}")
            for name, row in rows.items()
            if row.place.whole(row[column], "a catchability switch", -1e9 if column == 1 else 0)
        }
        for column in range(3)
    )
    found: dict[str, Catchability] = {}
    for name, kind in kinds.items():
        place = rows[name].place
        found[name] = own = Catchability(
            place, None, extras.get(name), kind in (1, 5), power=powers.get(name)
        )
        if kind < 0:
            own.mirrors = _mirrored(reader, place, -kind, found)
        if kind >= 2:
            own.ln_q = reader.short("qparm", f"the catchability of {name}")
        if own.ln_q and name in slopes and rows[name][1] > 0:
            own.ln_q.link = Link(2, int(rows[name][1]), [slopes[name]])
        elif name in slopes or (own.power and own.floats):
            file.folder.lacks(place, "a power or a link on an analytic catchability, or an additive link")
        if kind == 5:
            file.folder.lacks(place, _FLOATING_PRIOR)
        if kind in (3, 4):
            file.folder.lacks(place, "yearly deviations of catchability, in version 3.24")
            values = sum(row["index"] == name for row in observations.indices)
            file.rows(values - (kind == 4) if by_observation else 1, 7, "a deviation of catchability")
    return {name: found[name] for name in observations.surveys}


def read_weights(reader: ParameterReader, final_phase: int) -> Weights:
    """Weights of what we refuse, such as tags and Pope's crash penalty, are passed over."""
    file, layout, weights = reader.file, reader.layout, Weights()
    if not layout.old_format:
        for row in file.listed(3, "a variance adjustment"):
            factor = row.place.code(row[0], "the kind of variance adjustment", range(1, 8))
            value = row.place.within(row[2], "the adjustment", 0 if factor >= LENGTH_MULTIPLIER else -10)
            weights.adjustments[factor, layout.fleet(row.place, row[1]).name] = value
    elif file.flag("the switch for variance adjustments"):
        for factor in range(1, 7):
            row = file.row(
                len(layout.fleets), "a row of variance adjustments", 0 if factor >= LENGTH_MULTIPLIER else -10
            )
            weights.adjustments |= {
                (factor, f.name): v for f, v in zip(layout.fleets, row.values, strict=True)
            }
    phases = max(file.integer("the last phase of lambdas", 0, 1000), 1)
    weights.without_log_sd = None if file.flag("the switch for the log of standard errors") else file.place
    for row in table(file, layout, 5, "lambda"):
        component = row.place.whole(row[0], "the likelihood component", 0)
        phase, value = row.place.whole(row[2], "the phase", 1), row.place.within(row[3], "the lambda", 0)
        if not 1 <= component <= 18 or (component <= 9 and row[1] > len(layout.fleets)):
            file.folder.note(row.place, "a lambda of no known component or fleet is not used.")
        elif phase > phases:
            file.folder.note(row.place, "a lambda for a phase after the last phase of lambdas is not used.")
        elif phase > final_phase:
            file.folder.note(row.place, "a lambda for a phase that the model never reaches is not used.")
        elif component in OVERALL:
            weights.lambdas[OVERALL[component], ""] = (value, row.place)
            if component == 10 and layout.old_format:  # there the initial offset's penalty is part of it
                weights.lambdas["initial_offset", ""] = (value, row.place)
        elif component == 9 and layout.old_format:
            weights.lambdas |= {(BY_FLEET[9], fleet.name): (value, row.place) for fleet in layout.fisheries}
        elif component == 6:
            weights.lambdas[f"method_{row[4]:g}", layout.fleet(row.place, row[1]).name] = (value, row.place)
        elif component in BY_FLEET:
            weights.lambdas[BY_FLEET[component], layout.fleet(row.place, row[1]).name] = (value, row.place)
    return weights


def skip_tags(reader: ParameterReader, observations: Observations) -> None:
    if reader.file.flag("the switch for tag parameters") and observations.tag_groups:
        count = 3 * observations.tag_groups + 2 * len(reader.layout.fisheries)
        reader.file.rows(count, 14, "the parameter line of a tag")


def skip_extra_reports(reader: ParameterReader) -> None:
    """Requests for more standard errors."""
    file, what = reader.file, "a setting of the extra standard errors"
    if kind := file.code("the switch for extra standard errors", range(2 if reader.layout.old_format else 3)):
        asked = [file.integer(what, -9999, 9999) for _ in range(9 if kind == 1 else 13)]
        wanted = [(asked[0] > 0, asked[3]), (asked[4] > 0, asked[5]), (asked[6] != 0, asked[8])]
        wanted += [(asked[9] > 0, asked[10])] if kind == 2 else []
        file.numbers(sum(max(count, 0) for on, count in wanted if on or reader.layout.old_format), what)
