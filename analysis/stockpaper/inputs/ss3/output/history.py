"""The stock and its catch by year, season and area, and the curves that summarise them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockpaper.inputs.ss3.output.definitions import Definitions
from stockpaper.inputs.ss3.output.derived import Derived
from stockpaper.inputs.ss3.output.sections import Sections, Table, is_number

_OF_FLEETS = {"catch_t": "dead(b)", "catch_thousands": "dead(n)", "recorded": "obs_cat"}


@dataclass(frozen=True, eq=False)
class History:
    years: range
    """Of the data. The tables go on through any forecast."""
    areas: pd.DataFrame
    """`year, area, spawning_output, biomass, numbers, recruitment`. Biomass and numbers are those of the
    summary ages, at the start of the year."""
    fleets: pd.DataFrame
    """`year, season, fleet, f, catch_t, catch_thousands, recorded`. The catch is all that is killed, and
    `recorded` is that of the data file, in the fleet's units."""
    unfished: dict[str, float]
    """`biomass` and `numbers`."""
    harvest_rates: bool
    """Whether `f` is the share taken in a season, as in Pope's approximation, and not a yearly rate."""
    spawning_season: int
    sexes: int
    growth_patterns: int


def read_history(report: Sections, definitions: Definitions) -> History:
    whole = report.required("TIME_SERIES", report.table("TIME_SERIES", "area yr era"))
    for era in set(whole.text("era")):
        Table(whole.where, whole.header, [row for row in whole.rows if row[2] == era]).even()
    table, virgin = whole.only(lambda row: row[2] in ("TIME", "FORE")), whole.only(_is_virgin)
    year, season, area = (table.whole(name) for name in ("yr", "seas", "area"))
    past = year[np.array(table.text("era")) == "TIME"]
    if not past.size:
        raise table.damaged("it has no years of data")
    years, seasons = range(past.min(), past.max() + 1), len(definitions.durations)
    stated = [definitions.stated.get(key) for key in ("start_year", "end_year", "n_areas")]
    found = [years[0], years[-1], int(area.max())]
    if len(past) != len(years) * seasons * area.max() or (all(stated) and stated != found):
        raise table.damaged("it lacks some years, seasons or areas")
    if not 1 <= season.min() <= season.max() <= seasons:
        raise table.damaged("it has more seasons than the model")

    def summary(rows: Table) -> dict[str, np.ndarray]:
        counts = sum(rows.numbers(name) for name in rows.names if name.startswith("smrynum"))
        return {"biomass": rows.numbers("bio_smry"), "numbers": counts + np.zeros(len(rows))}

    columns = {"year": year, "area": area, "spawning_output": table.numbers("spawnbio")}
    columns |= {name: np.where(season == 1, values, np.nan) for name, values in summary(table).items()}
    columns["recruitment"] = table.numbers("recruit_0")
    areas = pd.DataFrame(columns).groupby(["year", "area"]).sum(min_count=1).reset_index()

    numbers = [int(name.rpartition("_")[2]) for name in table.names if re.fullmatch(r"dead\(b\):_\d+", name)]
    if not numbers or not set(numbers) <= set(definitions.fleets):
        raise table.damaged("its fleets are not those of DEFINITIONS")
    times, place = np.unique(np.column_stack([year, season]), axis=0, return_inverse=True)

    def over_areas(*labels: str) -> np.ndarray:
        parts = (table.numbers(*(f"{label}:_{fleet}" for label in labels)) for fleet in numbers)
        return np.concatenate([np.bincount(place.ravel(), np.nan_to_num(part)) for part in parts])

    fleets = pd.DataFrame(
        {
            "year": np.tile(times[:, 0], len(numbers)),
            "season": np.tile(times[:, 1], len(numbers)),
            "fleet": np.repeat([definitions.fleets[fleet].name for fleet in numbers], len(times)),
            "f": over_areas("f", "hrate"),
            **{name: over_areas(label) for name, label in _OF_FLEETS.items()},
        }
    )
    return History(
        years,
        areas.astype({"area": "str"}),
        fleets,
        {name: float(values.sum()) for name, values in summary(virgin).items()},
        harvest_rates=table.has(f"hrate:_{numbers[0]}"),
        spawning_season=int(season[np.argmax(np.nan_to_num(table.numbers("spawnbio")))]),
        sexes=1 + any(name.startswith("smrybio_sx:2") for name in table.names),
        growth_patterns=sum(name.startswith("smrybio_sx:1") for name in table.names),
    )


def _is_virgin(row: list[str]) -> bool:
    return row[2:4] == ["VIRG", "1"]


def read_mean_f(report: Sections) -> pd.Series:
    """By year, Z − M over the starter file's ages; empty in the versions that do not list it."""
    table = report.table(
        "EXPLOITATION", "yr seas", skip=lambda row: row[0] in ("INIT", "init_yr") or row[0][-1] == ":"
    )
    if table is None or not table.has("annual_f"):
        return pd.Series(dtype=float)
    table = table.only(lambda row: row[1] == "1")
    return pd.Series(table.numbers("annual_f"), table.whole("yr"))


def read_recruits(report: Sections) -> pd.DataFrame:
    """By year: `spawning_output`, the curve's `expected` recruits, the `recruitment` and its `deviation`."""
    table = report.table(
        "SPAWN_RECRUIT",
        "yr spawnbio",
        "year spawn_bio",
        skip=lambda row: row[0] in ("S/Rcurve", "Virg", "Init"),
        within=3000,
    )
    table = table or Table("", ["yr", "spawnbio", "exp_recr", "pred_recr", "dev"], [])
    columns = {
        "spawning_output": table.numbers("spawnbio", "spawn_bio"),
        "expected": table.numbers("exp_recr"),
        "recruitment": table.numbers("pred_recr"),
        "deviation": table.numbers("dev"),
    }
    frame = pd.DataFrame(columns, table.whole("yr", "year"))
    return frame[~frame.index.duplicated()]


def read_stock_recruit(report: Sections) -> pd.DataFrame | None:
    """`spawning_output, recruitment`, which versions before 3.30.14 do not list."""
    if not (table := report.table("SPAWN_RECR_CURVE", "ssb/ssb_virgin", within=5)):
        return None
    return pd.DataFrame(
        {"spawning_output": table.even().numbers("ssb"), "recruitment": table.numbers("recruitment")}
    )


def read_yield_curve(report: Sections) -> pd.DataFrame | None:
    """`spawning_output, yield, f` in equilibrium."""
    table = report.table("SPR/YPR_Profile", "sprloop", "iter fmult", skip=_is_chatter, within=6, may_end=True)
    if not table:
        return None
    if table.has("sprloop"):  # loop 3 is of the last year's mix of fleets, and not of the reference points'
        table = table.only(lambda row: row[0] != "3")
    columns = {
        "spawning_output": table.numbers("ssb"),
        "yield": table.numbers("tot_catch", "catch"),
        "f": table.numbers("f_std", "f_report"),
    }
    curve = pd.DataFrame(columns).query("spawning_output > 0 and `yield` >= 0")
    return curve.sort_values("spawning_output", ignore_index=True) if len(curve) > 2 else None


def _is_chatter(row: list[str]) -> bool:
    return row[0] == "ready"


def read_spr_target(report: Sections, derived: Derived) -> float:
    """NaN if neither a ratio's label nor the yield curve shows it."""
    labels = " ".join(word for row in report.notes("DERIVED_QUANTITIES", 3) for word in row)
    if found := re.search(r"F(\d+)%SPR|SPR_(\d+)%", labels):
        return int(found[1] or found[2]) / 100
    table = report.table("SPR/YPR_Profile", "sprloop", skip=_is_chatter, within=6, may_end=True)
    if not table or not table.has("spr"):
        return np.nan
    shares = table.numbers("spr")[np.isclose(table.numbers("ssb"), derived["ssb_spr"], rtol=1e-4)]
    return float(shares[0]) if len(shares) and 0 < shares[0] < 1 else np.nan


def read_unfished(report: Sections) -> pd.Series:
    """By year, the spawning output had there been no fishing; empty if the report leaves it out."""
    table = report.table("Spawning_Biomass_Report_1", "xxxx", within=4)
    if not table:
        return pd.Series(dtype=float)
    table = table.even().only(lambda row: row[1] in ("TIME", "FORE"))
    return pd.Series([table.parse(row[2:]).sum() for row in table.rows], table.whole("xxxx"), float)


def read_movement(report: Sections) -> pd.DataFrame | None:
    """`season, source, destination, age, share`, of the first growth pattern's females in the last year."""
    table = report.table("MOVEMENT", "seas", within=3)
    if not table or not (table := table.only(lambda row: is_number(row[0]) and row[1] == "1")):
        return None
    ages, shares = table.after("maxage")
    columns = {"season": table.whole("seas"), "source": np.array(table.text("source_area"))}
    columns["destination"] = np.array(table.text("dest_area"))
    frame = pd.DataFrame({name: np.repeat(values, len(ages)) for name, values in columns.items()})
    frame = frame.assign(age=np.tile(ages, len(table)).astype(int), share=shares.ravel())
    frame = frame.drop_duplicates(["season", "source", "destination", "age"], ignore_index=True)
    return frame if (frame["share"][frame["source"] != frame["destination"]] > 0).any() else None
