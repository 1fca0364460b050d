"""The likelihood and the derived quantities in Report.sso or ss_summary.sso, of version 3.24 or 3.30."""

import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path

from stockpaper.errors import InputError
from stockpaper.inputs.ss3.tokens import find_file

REPORT_FILES = ("Report.sso", "Report.sso.gz", "ss_summary.sso", "ss_summary.sso.gz")
_MOST_LINES = 200_000
"""Both tables stand near the top."""
_VERSION = re.compile(r"V(3\.\d\d[\w.]*)")
_COMPONENTS = {
    "total": "total",
    "total_logl": "total",
    "catch": "catch",
    "equil_catch": "equilibrium_catch",
    "survey": "index",
    "length_comp": "length",
    "age_comp": "age",
    "size_at_age": "size_at_age",
    "discard": "discard",
    "mean_body_wt": "mean_size",
    "sizefreq": "size_frequency",
    "parm_devs": "parameter_deviations",
    "f_ballpark": "ballpark",
    "recruitment": "recruitment",
    "initeq_regime": "initial_offset",
    "forecast_recruitment": "late_recruitment",
    "parm_priors": "priors",
    "parm_softbounds": "soft_bounds",
    "crash_pen": "crash_penalty",
}
_OLD_LABELS = {"spb_": "ssb_", "totyield_msy": "dead_catch_msy", "fstd_": "annf_", "_sprtgt": "_spr"}


@dataclass
class Report:
    name: str
    version: str | None = None
    likelihood: dict[str, float] = field(default_factory=dict)
    """Each component after its lambda, by our name for it, and the `total`."""
    derived: dict[str, float] = field(default_factory=dict)
    """By the labels of 3.30 in lower case, such as ssb_1990 and dead_catch_msy."""

    def is_before(self, release: int) -> bool:
        """Whether it comes from a version of 3.30 before this one, such as 19 for 3.30.19."""
        found = re.match(r"3\.30\.(\d+)", self.version or "")
        return found is not None and int(found[1]) < release


def find_report(folder: Path) -> tuple[Report | None, list[str]]:
    """The first that can be read, and a warning for each that cannot."""
    warnings: list[str] = []
    for path in _report_files(folder):
        try:
            return read_report(path), warnings
        except InputError as error:
            warnings.append(f"{error.problems[0]} It is passed over, for any other output.")
    return None, warnings


def _report_files(folder: Path) -> list[Path]:
    """Stock Synthesis writes into a folder named sso, if there is one."""
    return [
        path for within in ("", "sso/") for name in REPORT_FILES if (path := find_file(folder, within + name))
    ]


def read_report(path: Path) -> Report:
    report, section = Report(path.name), ""
    for number, words in enumerate(_lines(path)):
        label = words[0].lower() if words else ""
        if number < 3 and not report.version and (version := _VERSION.search(" ".join(words))):
            report.version = None if "xx" in version[1] else version[1]
        if [word.lower() for word in words[1:2]] == ["logl*lambda"]:
            section = "likelihood"
        elif label == "#_derived_quantities" or (label == "derived_quantities" and report.likelihood):
            section = "derived"
        elif section == "derived" and label.startswith("mgparm_by_year"):
            break
        elif section == "likelihood" and label in ("", "_", "fleet:", "#_parameters"):
            section = ""
        elif section and len(words) > 1:
            _note(report, section, label, words[1])
    if "total" not in report.likelihood:
        raise InputError(f"{path.name} has no table of the likelihood.")
    return report


def _note(report: Report, section: str, label: str, word: str) -> None:
    with suppress(ValueError):
        if not isfinite(value := float(word)):
            return
        if section == "derived":
            for old, new in _OLD_LABELS.items():
                label = label.replace(old, new)
            report.derived.setdefault(label, value)
        elif label in _COMPONENTS:
            report.likelihood[_COMPONENTS[label]] = value


def _lines(path: Path) -> Iterator[list[str]]:
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    try:
        with opener(path, "rt", encoding="latin-1") as stream:
            for _ in range(_MOST_LINES):
                if not (line := stream.readline(100_000)):
                    return
                yield line.split(maxsplit=3)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{path.name} cannot be read ({getattr(error, 'strerror', None) or error})."
        ) from None
