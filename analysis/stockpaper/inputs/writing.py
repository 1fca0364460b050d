"""Write data as tidy CSV and settings as YAML, in forms that people can read and that read back exactly."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
import yaml

from stockpaper.inputs import limits
from stockpaper.inputs.data import Data, tidy, yearly_catch
from stockpaper.inputs.tables.layout import BINNED
from stockpaper.inputs.years import YearLabels

_PLAIN_TEXT = re.compile(r"[A-Za-z_][\w .+-]*")
_WIDTH = 108
_ALWAYS = ("year", "units", "age", "value", "error")
_WIDE = ("size_frequencies", "weights_at_age")
"""With a row for each bin, those of real models would pass the limits of a table."""


def table_files(data: Data, labels: YearLabels | None = None) -> dict[str, str]:
    """Each table that has rows, by file name, less the columns that say nothing."""
    files, tables = {}, data.tables
    if len(seasonal := tables.pop("seasonal_catch")):
        units = data.catch.drop_duplicates("fleet").set_index("fleet")["units"]
        tables["catch"] = seasonal.assign(units=seasonal["fleet"].map(units))[
            ["year", "season", "fleet", "catch", "units", "se_log"]
        ]
    if len(data.catch_effort) and data.catch.equals(yearly_catch(data.catch_effort)):
        del tables["catch"]
    for name, table in tables.items():
        if table.empty:
            continue
        defaults = tidy(name, table[["year", "age"] if name == "weights_at_age" else ["year"]])
        needed = [*_ALWAYS, *["cv"] * (name == "mean_sizes"), *["catch", "effort"] * (name == "catch_effort")]
        if len(seasonal) and ("month" not in table or table["month"].isna().any()):
            needed.append("season")
        idle = [key for key in defaults if key not in needed and table[key].equals(defaults[key])]
        if name == "indices" and table["se_log"].notna().all():
            idle.append("cv")
        if labels and labels.split:
            table = table.assign(year=table["year"].map(labels))
        table = table.drop(columns=idle)
        if name == "indices" and "cv" in table:  # reading works out again the CV of a huge `se_log`
            table = table.assign(cv=table["cv"].replace(np.inf, np.nan))
        many = len(table) > limits.ROWS // 2 or len(data.catch_effort)
        if name in _WIDE or (name in ("lengths", "ages") and many):
            table = _wide(table, *BINNED[name])
        files[f"{name}.csv"] = table.to_csv(
            index=False, lineterminator="\n", float_format=lambda value: str(_number(float(value)))
        )
    return files


def _wide(table: pd.DataFrame, edge: str, value: str) -> pd.DataFrame:
    """A column for each bin, with an empty cell where a row has no such bin."""
    shared = table.drop(columns=[edge, value])
    row = shared.groupby(list(shared), sort=False, dropna=False).ngroup().to_numpy()
    edges, column = np.unique(table[edge].to_numpy(float), return_inverse=True)
    grid = np.full((row.max() + 1, len(edges)), np.nan)
    grid[row, column] = table[value]
    bins = pd.DataFrame(grid, columns=[np.format_float_positional(each, trim="-") for each in edges])
    return pd.concat([shared.iloc[np.unique(row, return_index=True)[1]].reset_index(drop=True), bins], axis=1)


def yaml_text(tree: dict[str, Any], comment: str = "") -> str:
    """Small groups stand on one line, and a blank line sets off each larger section."""
    sections = [
        yaml.dump({key: value}, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=_WIDTH)
        for key, value in tree.items()
    ]
    spaced = "".join(f"\n{text}\n" if text.count("\n") > 1 else text for text in sections)
    heading = "".join(f"# {line}\n" for line in comment.splitlines())
    return heading + spaced.replace("\n\n\n", "\n\n").strip() + "\n"


def _number(value: float) -> float:
    return int(value) if math.isfinite(value) and value == int(value) and abs(value) < 1e15 else value


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_data(self, data: Any) -> yaml.Node:
        self._depth = getattr(self, "_depth", 0) + 1
        node = super().represent_data(_number(data) if isinstance(data, float) else data)
        self._depth -= 1
        if isinstance(node, yaml.SequenceNode):
            node.flow_style = True
        elif isinstance(node, yaml.MappingNode):
            nested = any(isinstance(value, dict) for value in data.values())
            node.flow_style = self._depth > 1 and ("value" in data or not nested) and len(str(data)) < _WIDTH
        elif isinstance(data, str) and isinstance(node, yaml.ScalarNode) and not _PLAIN_TEXT.fullmatch(data):
            node.style = '"'
        return node
