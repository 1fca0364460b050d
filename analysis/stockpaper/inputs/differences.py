"""How two versions of an assessment's data and settings differ."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
from pydantic import ValidationError

from stockpaper.inputs.data import LATER_COLUMNS, OWNERS, Data
from stockpaper.inputs.settings.assessment import Settings
from stockpaper.inputs.settings.run import Fleet, Index
from stockpaper.inputs.tables.layout import SERIES

Listing = dict[str, dict[str, dict[str, str]]]
"""For each table, series and year: the observation as a short text."""
_WORDING = {"label", "group", "description", "nation", "listed"}
_ABOUT_THE_PAPER = {"format", "stock", "paper", "tables", "changes", "imported"}


@dataclass(frozen=True)
class DataChange:
    table: str
    series: str
    """The fleet or index."""
    year: int
    old: str | None
    new: str | None

    @property
    def kind(self) -> Literal["added", "removed", "revised"]:
        return "added" if self.old is None else "removed" if self.new is None else "revised"

    @property
    def relative_size(self) -> float:
        """By what share of the larger of the two a series' value was revised."""
        if self.table not in SERIES or self.old is None or self.new is None:
            return 0.0
        old, new = ([float(each.split()[0]) for each in text.split("; ")] for text in (self.old, self.new))
        if len(old) != len(new):
            return 1.0
        return max(abs(b - a) / (max(abs(a), abs(b)) or 1) for a, b in zip(old, new, strict=True))


@dataclass(frozen=True)
class SettingChange:
    path: str
    old: str
    new: str


def list_data(data: Data) -> Listing:
    """A series' values in full, and a hash of each year's samples. Frozen records store this form."""
    listing: Listing = {}
    tables = data.tables
    seasons: dict[tuple[str, int], list[str]] = {}
    for row in tables.pop("seasonal_catch").to_dict("records"):
        text = f"season {row['season']}: {_observation(row | {'season': 1}, 'catch')}"
        seasons.setdefault((row["fleet"], row["year"]), []).append(text)
    for name, table in tables.items():
        years: dict[tuple[str, int], list[dict[Any, Any]]] = {}
        for row in table.to_dict("records"):
            years.setdefault((row[OWNERS[name]], row["year"]), []).append(row)
        for (owner, year), rows in years.items():
            if name in SERIES:
                text = "; ".join(_observation(row, SERIES[name][1]) for row in rows)
                text += f" ({', '.join(seasons[owner, year])})" if name == "catch" and seasons else ""
            else:
                text = _samples(rows)
            listing.setdefault(name, {}).setdefault(owner, {})[str(year)] = text
    return listing


def _observation(row: Mapping[str, Any], value: str) -> str:
    parts = [" ".join(filter(None, (f"{row[value]:.15g}", row.get("units"))))]
    # Fewer digits here: one kind of error is worked out from the other, and processors round differently.
    parts += [f"{key} {row[key]:.7g}" for key in ("se_log", "month") if pd.notna(row.get(key))]
    return " ".join(parts + _unusual(row) + ["unused"] * (not row.get("use", True)))


def _unusual(row: Mapping[str, Any]) -> list[str]:
    """The later columns count only away from their defaults, so that older records still hold."""
    return [
        f"{key} {_cell(row[key])}" for key, usual in LATER_COLUMNS.items() if row.get(key, usual) != usual
    ]


def _cell(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _samples(rows: list[dict[Any, Any]]) -> str:
    lines = sorted(
        ",".join([_cell(cell) for key, cell in row.items() if key not in LATER_COLUMNS] + _unusual(row))
        for row in rows
    )
    return f"hash {hashlib.sha256(';'.join(lines).encode()).hexdigest()[:12]}"


def data_changes(old: Listing, new: Listing) -> list[DataChange]:
    changes = []
    for table in {**new, **old}:
        before, after = old.get(table, {}), new.get(table, {})
        for series in {**after, **before}:
            then, now = before.get(series, {}), after.get(series, {})
            changes += [
                DataChange(table, series, int(year), then.get(year), now.get(year))
                for year in sorted({*then, *now}, key=int)
                if then.get(year) != now.get(year)
            ]
    return changes


def list_settings(settings: Settings) -> dict[str, Any]:
    """The settings that the files give."""
    return settings.model_dump(mode="json", exclude_unset=True)


def setting_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[SettingChange]:
    """The changes that can move a result. Names, labels and the choice of years are not among them."""
    # With today's defaults filled in on both sides, writing out a default is no change, nor is a new key.
    with suppress(ValidationError):
        old, new = (Settings.model_validate(tree).model_dump(mode="json") for tree in (old, new))
    return list(_walk(_substance(old), _substance(new), ()))


def _substance(tree: Mapping[str, Any]) -> dict[str, Any]:
    def unworded(node: Any) -> Any:
        if not isinstance(node, Mapping):
            return node
        # A run or a fleet may itself be called "group", but then it holds keys of its own.
        kept = {
            key: value for key, value in node.items() if key not in _WORDING or isinstance(value, Mapping)
        }
        return {key: unworded(value) for key, value in kept.items()}

    tree = {key: unworded(value) for key, value in tree.items() if key not in _ABOUT_THE_PAPER}
    for key, kind in (("fleets", Fleet), ("indices", Index)):  # an entry with only a label sets nothing
        if isinstance(entries := tree.get(key), Mapping):
            plain = unworded(kind().model_dump(mode="json"))
            tree[key] = {name: entry for name, entry in entries.items() if entry != plain}
    if isinstance(choice := tree.get("data"), Mapping):  # the data themselves show which years are used
        tree["data"] = {
            key: value for key, value in choice.items() if key not in ("terminal_year", "drop_years")
        }
    return tree


def _walk(old: Any, new: Any, path: tuple[str, ...]) -> Iterator[SettingChange]:
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for key in {**new, **old}:
            yield from _walk(old.get(key), new.get(key), (*path, key))
    elif old != new:
        yield SettingChange(".".join(path), _shown(old), _shown(new))


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        value = {key: item for key, item in value.items() if item not in (None, {}, [])}
    text = "not set" if value is None else json.dumps(value, ensure_ascii=False).replace('"', "")
    return text if len(text) <= 70 else f"{text[:67]}…"
