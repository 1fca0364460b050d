"""Whole fits of other people's Stock Synthesis models, by us and by Stock Synthesis."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

import click

from benchmarks.measure import Scratch, Usage
from stockpaper.inputs.ss3.par import par_files, parse_par
from stockpaper.inputs.ss3.starter import read_starter
from stockpaper.inputs.ss3.tokens import Folder

_OUTPUT = shutil.ignore_patterns("*.par", "*.sso", "*.gz", "*.std")


def folders(reference: Path, names: tuple[str, ...]) -> list[Path]:
    """Those that are named, or else all that their README marks for a refit."""
    root = reference / "ss3-real"
    if not root.is_dir():
        raise FileNotFoundError(root)
    listed = re.findall(r"^\| `(.+?)` \| refit \|", (root / "README.md").read_text(encoding="utf-8"), re.M)
    return [root / name for name in names or listed]


def is_330(folder: Path) -> bool:
    return not read_starter(Folder(folder)).old_format


def _copy(scratch: Scratch, folder: Path) -> None:
    """Its input files alone, set to start from the control file's values."""
    target = shutil.copytree(folder, scratch.folder / "model", ignore=_OUTPUT, copy_function=shutil.copyfile)
    target.chmod(0o700)
    for path in [*target.iterdir()]:
        if path.name.lower() in ("starter.ss", "forecast.ss"):  # Stock Synthesis knows no other case
            path.rename(path.with_name(path.name.lower()))
    if place := read_starter(Folder(target)).par_file_wanted:
        lines = (target / place.file).read_text(encoding="latin-1").splitlines()
        lines[place.line - 1] = "0"
        (target / place.file).write_text("\n".join(lines) + "\n", encoding="latin-1")


def fit(scratch: Scratch, folder: Path) -> tuple[Usage, dict[str, Any]]:
    _copy(scratch, folder)
    usage = scratch.stockpaper("fit", "model", "--json", may_fail=True)
    return usage, json.loads(usage.output)["runs"]["base"]


def fit_by_ss3(scratch: Scratch, folder: Path, program: Path, limit: float) -> tuple[Usage, float | None]:
    """With its Hessian. The largest take hours, so it is stopped after `limit` CPU s, with no objective."""
    _copy(scratch, folder)
    usage = scratch.run([program], inside="model", may_fail=True, limit=limit)
    if usage.stopped:
        return usage, None
    if not (scratch.folder / "model" / "Report.sso").is_file():
        raise click.ClickException(f"{program} wrote no Report.sso for {folder.name}.")
    par = par_files(scratch.folder / "model")[0]
    return usage, parse_par(par.name, par.read_text(encoding="latin-1")).objective
