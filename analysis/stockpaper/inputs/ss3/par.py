"""A .par file: the value of every parameter when Stock Synthesis stopped."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from stockpaper.inputs.ss3.tokens import Place, find_file

PAR_FILES = ("ss3.par", "ss.par")
_LABEL = re.compile(r"#\s*([A-Za-z_]{1,30})\d{0,3}(\[\d+\])?:\s*")
_OBJECTIVE = re.compile(r"Objective function value\s*=\s*([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)")


@dataclass(frozen=True)
class Par:
    name: str
    objective: float | None
    groups: dict[str, list[tuple[Place, float]]]
    """The values under each label, which loses its letter case, its underscores and its number."""

    def values(self, group: str) -> list[float]:
        return [value for _, value in self.groups.get(group, [])]


def par_files(folder: Path) -> list[Path]:
    """Those of the usual names; or else any, since it is named after the program, which users rename."""
    usual = [path for name in PAR_FILES if (path := find_file(folder, name))]
    return usual or sorted(
        path for path in folder.iterdir() if path.suffix.lower() == ".par" and path.is_file()
    )


def parse_par(name: str, text: str) -> Par:
    groups: dict[str, list[tuple[Place, float]]] = defaultdict(list)
    label = ""
    for number, line in enumerate(re.split(r"\r\n?|\n", text), start=1):
        if match := _LABEL.fullmatch(line):
            label = match[1].lower().replace("_", "")
        place = Place(name, number)
        groups[label] += [
            (place, place.number(word, "a parameter")) for word in line.partition("#")[0].split()
        ]
    objective = _OBJECTIVE.search(text[:500])
    return Par(name, float(objective[1]) or None if objective else None, dict(groups))
