"""The words that people write in headers and cells, and what they mean."""

import re
import unicodedata
from functools import lru_cache

Cell = str | float
"""A workbook's numbers are floats; all else is text, and an empty cell is ""."""


def meanings(**spellings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in [meaning, *words.split()]}


SERIES = {"catch": ("fleet", "catch"), "indices": ("index", "value"), "effort": ("fleet", "effort")}
"""The columns of a series' name and of its values."""
_YEAR = "yr years año ano année annee jahr 年 年度"
_FLEET = "fleets fishery fleet_name flota flotte flottille frota pesquería pêcherie pescaria 漁業 漁業種類"
_COMMON = meanings(year=_YEAR, fleet=_FLEET)
_ERROR = meanings(se_log="log_se selog logse sd_log log_sd", cv="c_v")
_SAMPLE = _COMMON | meanings(sample="", sex="gender", sample_size="nsamp n", month="", use="")
_FREQUENCY = meanings(frequency="freq count number proportion")
SEASON_HEADERS = meanings(season="seas", quarter="qtr trimestre 四半期")
SUPER_HEADERS = meanings(super_period="superperiod super_periods", super_weight="superweight super_weights")
DATE_HEADERS = meanings(month="mes mois 月", quarter="qtr trimestre 四半期", week="semana semaine")
"""Of the spatial model's records and samples."""
_WHEN = SEASON_HEADERS | meanings(month="", use="")
HEADERS = {
    "catch": _COMMON
    | meanings(
        catch="catches removals value",
        units="unit unidad unidades unité unités unidade 単位",
        se_log="log_se catch_se",
    ),
    "indices": _ERROR
    | meanings(
        year=_YEAR,
        index="indices index_name series survey fleet índice indice",
        value="cpue",
        month="",
        use="",
    ),
    "lengths": _SAMPLE | _FREQUENCY | meanings(length="bin length_bin length_cm"),
    "ages": _SAMPLE | _FREQUENCY | meanings(age="bin", ageing_error="", length_min="", length_max=""),
    "size_at_age": _SAMPLE | meanings(age="", mean_length="", ageing_error=""),
    "effort": _COMMON | meanings(effort="value"),
    "catch_effort": _COMMON
    | DATE_HEADERS
    | meanings(catch="catches", units="unit", effort="", effort_weight="effort_penalty penalty"),
    "discards": _COMMON | _WHEN | SUPER_HEADERS | meanings(value="discard discards", error=""),
    "mean_sizes": _COMMON | _WHEN | meanings(measure="", partition="", value="mean", cv="c_v"),
    "size_frequencies": _SAMPLE
    | _FREQUENCY
    | _WHEN
    | SUPER_HEADERS
    | meanings(method="", size="bin size_bin", partition=""),
    "environment": meanings(year=_YEAR, variable="name series", value=""),
    "weights_at_age": SEASON_HEADERS
    | meanings(year=_YEAR, sex="gender", series="fleet", age="", value="weight weight_kg"),
}
REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "source", "notas", "fuente", "備考"}
PERIODS = meanings(
    month="months mon mo mes mois 月",
    quarter="quarters qtr qrt qr q trimestre trim 四半期",
    season="seas semester semestre half period periodo periode week semana semaine "
    "date fecha temporada saison",
)
"""Headings for a part of the year, without their accents."""
GROUPINGS = meanings(
    name="gear gear_type geargrp method metier sector flag country nation name type category "
    "variable area region zone arte engin pais pays bandera pavillon nombre nom 漁法 国"
)
"""Headings that may name the series of a long table."""
UNITS = meanings(
    t="mt tonne tonnes metric_ton metric_tons metric_tonnes",
    kg="kgs kilogram kilograms",
    fish="number numbers individuals number_of_fish",
    thousand_fish="thousands thousands_of_fish 1000_fish 1000s 1000s_of_fish",
)
SEXES = meanings(combined="c both all u unsexed unknown", female="f females", male="m males")
PARTITIONS = meanings(whole="", discarded="discard discards", retained="")
MEASURES = meanings(weight="weight_kg", length="length_cm")
SWITCHES = meanings(true="t yes y 1 1_0", false="f no n 0 0_0")

_MISSING = re.compile(r"|na|n/a|n\.a\.|#n/a|<na>|nan|null|none|\.|[-–—−]+|[-–−]9999?([.,]0*)?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand_|sub_?)?(totals?|sum|合計|計)(_catch|_all_fleets)?|all_fleets")
_SUMMARY = re.compile(
    r"(^|_)((sub)?totals?|sum|suma|soma|somme|mean|average|promedio|moyenne|m[eé]dia|[合小総]?計|平均)(_|$)"
)
_WHOLE_YEAR = ("all", "annual", "year", "anual", "annuel", "年間", "年計")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060"))


def clean(text: str) -> str:
    """A cell without stray spaces and invisible marks."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE).replace("\xa0", " ")
    return text.strip()


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@lru_cache(maxsize=4096)
def word(cell: Cell) -> str:
    """A header or keyword in lower case, with underscores for its spaces and punctuation."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", as_text(cell)).casefold()).strip("_")


def name_key(name: str) -> str:
    """What two spellings of one fleet's name have in common."""
    return " ".join(unicodedata.normalize("NFKC", clean(name)).casefold().split())


def is_missing(cell: Cell) -> bool:
    return bool(_MISSING.fullmatch(as_text(cell)))


def is_total(cell: Cell) -> bool:
    return bool(_TOTAL.fullmatch(word(cell)))


def is_summary(cell: Cell) -> bool:
    """Whether this labels a row of totals or means."""
    return bool(_SUMMARY.search(word(cell)))


def is_whole_year(cell: Cell) -> bool:
    """Whether this, in a column of quarters or months, labels the year's total."""
    return is_summary(cell) or word(cell) in _WHOLE_YEAR


@lru_cache(maxsize=4096)
def as_year(cell: Cell) -> int | None:
    """2011, 2011.0 or 2,011."""
    text = unicodedata.normalize("NFKC", as_text(cell))
    if grouped := re.fullmatch(r"([12])[., '’]([0-9]{3})(?:[.,]0+)?", text):
        return int(grouped[1] + grouped[2])
    plain = re.fullmatch(r"\+?([0-9]{1,4})(?:[.,]0*)?", text)
    return int(plain[1]) if plain else None


def split_units(header: str) -> tuple[str, str | None]:
    """A header such as "Longline (kg)" as the name and its units, if they are among `UNITS`."""
    match = re.fullmatch(r"(.+?)\s*[(\[](?:in )?([^()\[\]]+)[)\]]", header[:500])
    return (match[1], match[2]) if match and word(match[2]) in UNITS else (header, None)
