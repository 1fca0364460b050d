"""Growth, mortality and reproduction in the last year, of the first growth pattern and its middle platoon."""

import numpy as np
import pandas as pd

from stockpaper.inputs.ss3.output.sections import Sections, Table

_AS_WEIGHT = (
    {"eggs/kg_inter": 1, "eggs/kg_slope_wt": 0},
    {"eggs_scalar": 1, "eggs_exp_wt": 1},
    {"eggs_intercept": 0, "eggs_slope_wt": 1},
)
"""The parameters with which a female's fecundity is her weight."""


def sex_names(codes: np.ndarray, sexes: int) -> np.ndarray:
    return np.where(codes == 2, "male", "female" if sexes == 2 else "combined")


def read_at_age(
    report: Sections, sexes: int, spawning_season: int, fecundity_listed: bool
) -> pd.DataFrame | None:
    """The table `at_age`: size at the start of the year, and reproduction in the season of spawning."""
    if not (table := report.table("Biology_at_age_in_endyr", "seas morph", within=4)):
        return None
    pattern, settlement = table.even().place("bio_pattern"), table.place("settlement", "birthseas")
    platoon, first = table.place("platoon", "submorph"), table.rows[0]
    platoons = sorted({row[platoon] for row in table.rows})
    wanted = [first[pattern], first[settlement], platoons[len(platoons) // 2]]

    def in_season(season: int) -> Table:
        return table.only(
            lambda row: row[0] == str(season) and [row[pattern], row[settlement], row[platoon]] == wanted
        )

    start, spawning = in_season(1), in_season(spawning_season)
    if not start or len(spawning) != len(start):
        return None
    sex = start.whole("sex", "gender")
    by_age = spawning.numbers("age_mat")  # −1 if maturity is listed by length
    maturity = spawning.numbers("len_mat") * np.where(by_age < 0, 1, by_age)
    maturity[spawning.numbers("mat*fecund") == 0] = 0  # below the first mature age
    if (
        fecundity_listed or (maturity[sex == 1] > 1.001).any()
    ):  # the list then stands in the place of maturity
        maturity *= np.nan
    return pd.DataFrame(
        {
            "sex": sex_names(sex, sexes),
            "age": start.whole("int_age", "age"),
            "length": start.numbers("len_beg"),
            "length_sd": start.numbers("sd_beg"),
            "weight": start.numbers("wt_beg"),
            "natural_mortality": start.numbers("m"),
            "maturity": np.where(sex == 2, 0, maturity),
            "fecundity": np.where(sex == 2, 0, spawning.numbers("mat*fecund")),
        }
    )


def read_at_length(report: Sections, sexes: int) -> pd.DataFrame | None:
    """The table `at_length`."""
    table = report.table("BIOLOGY", "gp bin", within=4)
    if not table or not (table := table.even().only(lambda row: row[0] == "1")):
        return None
    females = pd.DataFrame(
        {
            "sex": sex_names(np.ones(len(table)), sexes),
            "length": table.numbers("len_mean", "mean_size"),
            "weight": table.numbers("wt_f", "wt_len_f", "wt_len", "wt"),
            "maturity": table.numbers("mat", "mat_len"),
            "fecundity": table.numbers("mat*fec", "spawn"),
        }
    )
    if sexes == 1:
        return females
    males = females.assign(sex="male", weight=table.numbers("wt_m", "wt_len_m"), maturity=0.0, fecundity=0.0)
    return pd.concat([females, males], ignore_index=True)


def spawns_in_tonnes(parameters: pd.DataFrame, stated: dict[str, float], at_age: pd.DataFrame | None) -> bool:
    """Whether spawning output is known to be a biomass."""
    if stated.get("empirical_wt_at_age") or stated.get("maturity") in (4, 5):
        return False
    values: dict[str, float] = {}
    for name, value in zip(parameters["name"], parameters["estimate"], strict=True):
        values.setdefault(name.lower().partition("_fem")[0], value)
    if not any(all(values.get(key) == value for key, value in form.items()) for form in _AS_WEIGHT):
        return False
    if at_age is None or "maturity" in stated:
        return True
    # Older versions do not say when fecundity is listed by age, and those parameters are idle.
    oldest = at_age[at_age["sex"] != "male"].iloc[-1]
    return bool(0.5 < oldest["fecundity"] / ((oldest["weight"] * oldest["maturity"]) or np.nan) < 1.5)
