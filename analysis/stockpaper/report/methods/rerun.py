"""What a reviewer needs to run the paper again."""

import platform
from importlib.metadata import version

import pandas as pd

from stockpaper import __version__
from stockpaper.analyses import cpue
from stockpaper.diagnostics.output_notes import facts
from stockpaper.report.kit import exports, words
from stockpaper.report.kit.elements import Group, Table
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.text import Text, escape
from stockpaper.runs.cache import library_versions


def folder(paper: Paper) -> Text:
    """The assessment's folder, with nothing of the machine that it is on."""
    path = paper.study.assessment.folder
    return escape("/".join(path.resolve().parts[-2:]) if path.is_absolute() else path.as_posix())


def size(paper: Paper) -> Text:
    counts = {"run": len(paper.study.plan), "CPUE model": len(paper.study.every_series)}
    return Text(words.listing(words.count(count, name) for name, count in counts.items() if count))


def seeds(paper: Paper) -> Text:
    """The seed, and the runs that set their own."""
    own = {
        run.id: dict(run.overrides)["seed"]
        for run in paper.study.plan.values()
        if "seed" in dict(run.overrides)
    }
    listed = words.listing(f"{escape(run)} ({seed})" for run, seed in own.items())
    others = f", except in {listed}" if own else ""
    return Text(f"All random numbers derive from the seed {paper.settings.seed}{others}.")


def inputs(paper: Paper, label: str) -> Table:
    files = paper.study.files
    # In groups of sixteen, so that a line can break.
    grouped = [" ".join(digest[at : at + 16] for at in range(0, 64, 16)) for digest in files.values()]
    frame = pd.DataFrame({"File": list(files), "SHA-256": grouped})
    return paper.table(label, "The input files of this paper, and their hashes.", frame)


def software(paper: Paper, label: str) -> Table:
    versions = {"stockpaper": __version__, "Python": platform.python_version(), **library_versions()}
    if paper.output:  # nothing that fits is loaded
        versions = {name: versions[name] for name in ("stockpaper", "Python", "numpy", "pandas")}
        versions[paper.program] = facts(paper.result(paper.output))["version"] or "not stated"
    versions |= {name: version(name) for name in cpue.LIBRARIES if paper.study.every_series}
    versions["matplotlib"] = version("matplotlib")
    frame = pd.DataFrame({"Software": list(versions), "Version": list(versions.values())})
    return paper.table(label, "The software that made this paper.", frame)


def commands(paper: Paper) -> Group:
    """The two commands that build the paper that is being rendered."""
    source = exports.source()
    ours = "stockpaper render" + f" {source}" * (source not in (None, "index.qmd"))
    # Quarto itself gives the project's options only to the papers in its render list.
    quarto = "quarto render" if source in (None, "index.qmd") else f"{ours} --engine quarto"
    return Group(f"```\n{ours}\n{quarto}\n```")
