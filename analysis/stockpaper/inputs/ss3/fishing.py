"""The control file's fishing mortality, catchability, variance adjustments and lambdas."""

from dataclasses import dataclass, field

from stockpaper.inputs.ss3.observations import Observations
from stockpaper.inputs.ss3.parameters import Parameter, ParameterReader
from stockpaper.inputs.ss3.sampling import table
from stockpaper.inputs.ss3.tokens import Place, Row

ADDED_SE, LENGTH_MULTIPLIER, AGE_MULTIPLIER, SIZE_AT_AGE_MULTIPLIER = 1, 4, 5, 6
BY_FLEET = {1: "index", 4: "length", 5: "age", 7: "size_at_age", 8: "catch", 9: "equilibrium_catch"}
OVERALL = {10: "recruitment", 11: "priors", 17: "ballpark", 18: "initial_offset"}


@dataclass
class Fishing:
    max_f: float
    iterations: int
    ballpark: Place | None
    initial_f: dict[str, Parameter] = field(default_factory=dict)


@dataclass
class Catchability:
    place: Place
    ln_q: Parameter | None = None
    """None if it is found analytically."""
    extra_sd: Parameter | None = None
    bias_adjusted: bool = False


@dataclass
class Weights:
    adjustments: dict[tuple[int, str], float] = field(default_factory=dict)
    lambdas: dict[tuple[str, str], tuple[float, Place]] = field(default_factory=dict)
    """Those of the last phase, by component and fleet; the fleet is "" for a component of the whole model."""
    without_log_sd: Place | None = None


def read_fishing(reader: ParameterReader, observations: Observations) -> Fishing:
    file, layout = reader.file, reader.layout
    file.number("the ballpark F")
    ballpark = file.place if file.integer("the ballpark year") >= layout.years[0] else None
    method, place = file.code("the F method", range(1, 4 if layout.old_format else 5)), file.place
    fishing = Fishing(file.number("the largest F", 0.01, 100), 4, ballpark)
    if method == 1:
        file.folder.lacks(place, "Pope's approximation of F (F method 1; method 3 is the hybrid)")
    elif method == 2:
        file.folder.lacks(place, _F_PARAMETERS)
        file.numbers(2, "the starting F or its phase")
        file.rows(file.count("detailed F settings"), 6, "a detailed F setting")
    elif method == 4:
        while (row := file.row(3, "a fleet's F method"))[0] > 0:
            layout.fleet(row.place, row[0])
            if row[2] != 99:
                file.folder.lacks(row.place, _F_PARAMETERS)
    if method > 2:
        fishing.iterations = file.integer("the number of F iterations", 1, 20)
    if method == 4 and row[0] == -9998:
        for row in file.listed(6, "a detailed F setting", any_negative=True):
            file.folder.lacks(row.place, _F_PARAMETERS)
    for fleet in layout.fisheries:
        caught = observations.equilibrium_catch(fleet.name)[0] > 0
        for _ in range(1 if layout.old_format else observations.equilibrium_seasons[fleet.name]):
            initial_f = reader.short("initf", f"the initial F of {fleet.name}")
            if caught and initial_f.value <= 0:
                raise initial_f.place.error(
                    f"{fleet.name} has an equilibrium catch, so its initial F must be above 0."
                )
            if caught:
                fishing.initial_f[fleet.name] = initial_f
            elif not initial_f.is_fixed_at(0):
                file.lacks(
                    "an initial F for a fleet with no equilibrium catch (give it one, with a lambda of 0)"
                )
    return fishing


_F_PARAMETERS = "F as parameters (F method 2 or 4; method 3 is the hybrid)"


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
    found, parameters = {}, []
    for name in observations.surveys:
        if name not in rows:
            raise file.place.error(f"{name} has an index, so it needs a row of catchability settings above.")
        place = rows[name].place
        link = place.code(rows[name][1], "the catchability link", range(1, 7))
        extra, adjusted, floats = (
            place.code(value, "a catchability switch", (0, 1)) for value in rows[name].values[3:]
        )
        if link != 1:
            file.folder.lacks(place, "mirrored catchability" if link in (2, 4) else _NONLINEAR)
        lines = [
            reader.long("qparm", f"the catchability of {name}") for _ in range(1 + (link > 2) + (link > 5))
        ]
        extra_sd = reader.long("qparm", f"the extra SD of {name}") if extra else None
        if floats and lines[0].estimated:
            file.folder.note(
                lines[0].place, "an analytic catchability's phase has no effect, as in Stock Synthesis."
            )
            lines[0].hold()
        if floats and lines[0].prior and layout.starter.priors_of_fixed:
            file.folder.lacks(place, _FLOATING_PRIOR)
        found[name] = Catchability(place, None if floats else lines[0], extra_sd, bool(adjusted and floats))
        parameters.append(lines[0])
    reader.read_changes("qparm", parameters)
    for parameter in parameters:
        if parameter.blocks:
            file.folder.lacks(parameter.place, "time blocks in catchability")
    return found


_FLOATING_PRIOR = "an analytic catchability that has a prior"
_NONLINEAR = "catchability with a power or an offset"


def _read_old_catchability(reader: ParameterReader, observations: Observations) -> dict[str, Catchability]:
    """All the powers come first, then links, extra SDs, and each fleet's q with its deviations."""
    file = reader.file
    rows = {fleet.name: file.row(4, "a fleet's catchability settings") for fleet in reader.layout.fleets}
    kinds = {
        name: row.place.whole(row[3], "the kind of catchability", -len(rows), 5) for name, row in rows.items()
    }
    found = {name: Catchability(row.place, bias_adjusted=kinds[name] in (1, 5)) for name, row in rows.items()}
    by_observation = bool({3, 4} & {*kinds.values()}) and file.flag(
        "the switch for a line for each deviation"
    )
    for column, option in (
        (0, _NONLINEAR),
        (1, "a parameter linked to the environment or to density"),
        (2, ""),
    ):
        for name, row in rows.items():
            if row.place.whole(row[column], "a catchability switch", -1e9 if column == 1 else 0):
                found[name].extra_sd = reader.short("qparm", f"the catchability or extra SD of {name}")
                if option:
                    file.folder.lacks(row.place, option)
    for name, kind in kinds.items():
        if kind < 0:
            file.folder.lacks(rows[name].place, "mirrored catchability")
        if kind >= 2:
            found[name].ln_q = reader.short("qparm", f"the catchability of {name}")
        if kind == 5:
            file.folder.lacks(rows[name].place, _FLOATING_PRIOR)
        if kind in (3, 4):
            file.folder.lacks(rows[name].place, "yearly deviations of a parameter")
            values = sum(row["index"] == name for row in observations.indices)
            file.rows(values - (kind == 4) if by_observation else 1, 7, "a deviation of catchability")
    return {name: found[name] for name in observations.surveys}


def read_weights(reader: ParameterReader, final_phase: int) -> Weights:
    """Weights of what we refuse, such as discards, tags and Pope's crash penalty, are passed over."""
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
