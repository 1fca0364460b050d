"""Choose among the files that a run of MULTIFAN-CL leaves in its folder."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from stockpaper.errors import InputError
from stockpaper.inputs.mfcl.files import bare_name, ending_in, named_in, plot_files, text_of
from stockpaper.inputs.outputs import OutputFile

_LAST_WORDS = ("final", "out")


@dataclass
class Folder:
    path: Path
    named: Path | None = None
    """A file in it that the user gave."""
    notes: list[str] = field(default_factory=list)
    digests: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, source: Path) -> "Folder":
        return cls(source.parent, source) if source.is_file() else cls(source)

    def _given(self, ending: str) -> Path | None:
        return self.named if self.named and bare_name(self.named).endswith(ending) else None

    def note(self, path: Path | None) -> Path | None:
        """Record that a file is read."""
        if path:
            self.digests[path.name] = OutputFile.of(path.name, path).digest
        return path

    def exactly(self, name: str) -> Path | None:
        return next((path for path in ending_in(self.path, name) if bare_name(path) == name), None)

    def last(self, paths: list[Path], kind: str) -> Path:
        """Of the files of successive phases: one that is called final, or else the highest number."""
        final = [path for path in paths if any(word in bare_name(path) for word in _LAST_WORDS)]
        numbered = [path for path in paths if re.search(r"\d", path.name)]
        chosen = (final or numbered or paths)[-1]
        if len(paths) > 1:
            self.notes.append(
                f"{self.path} has {len(paths)} {kind} files, and {chosen.name} is taken as the last. To read "
                "another, give its path in place of the folder's."
            )
        return chosen

    def plot(self) -> Path:
        if given := self._given(".rep"):
            return given
        plots = plot_files(self.path)
        if par := self._given(".par"):
            plots = [path for path in plots if named_in(path, "output par") == bare_name(par)]
        if not plots:
            raise InputError(
                f"{self.path} has no plot file{f' of {par.name}' if par else ''}, such as plot-09.par.rep. "
                "Run MULTIFAN-CL with parest flag 190 set to write one."
            )
        return self.last(plots, ".rep")

    def par(self) -> Path:
        if given := self._given(".par"):
            return given
        if (plot := self._given(".rep")) and (own := self.exactly(named_in(plot, "output par"))):
            return own
        if not (pars := ending_in(self.path, ".par")):
            raise InputError(
                f"{self.path} has no .par file, which holds the flags that define a MULTIFAN-CL model. Add "
                "that of its last phase."
            )
        return self.last(pars, ".par")

    def plot_of(self, par: Path) -> Path | None:
        """The plot file that says that it is of this .par file; or the only one, beside the only .par."""
        plots = plot_files(self.path)
        own = [path for path in plots if named_in(path, "output par") == bare_name(par)]
        own = own or [path for path in plots if bare_name(path) == f"plot-{bare_name(par)}.rep"]
        own = own or plots * (len(plots) == len(ending_in(self.path, ".par")) == 1)
        if plots and not own:
            self.notes.append(f"No .rep file there is that of {par.name}, so only its objective is checked.")
        return own[0] if own else None

    def frq(self, plot: Path | None) -> Path:
        paths = ending_in(self.path, ".frq")
        own = self._given(".frq") or (plot and self.exactly(named_in(plot, "frq")))
        if not own and len(paths) != 1:
            names = " and ".join(path.name for path in paths)
            cause = f"has {names}. Give the path of the one to read" if paths else "has no .frq file. Add it"
            raise InputError(f"{self.path} {cause}.")
        return own or paths[0]

    def ini(self, frq: Path) -> Path | None:
        paths = ending_in(self.path, ".ini")
        paths = [path for path in paths if bare_name(path) != "desktop.ini"]
        own = self._given(".ini") or self.exactly(bare_name(frq).removesuffix(".frq") + ".ini")
        return own or (paths[0] if len(paths) == 1 else None)


def read_labels(path: Path | None, fisheries: int) -> list[str]:
    """The fisheries' names in labels.tmp, if it has a different one for each."""
    lines = [" ".join(line.split()) for line in (text_of(path) if path else "").split("\n")]
    lines = [line for line in lines if line and line.lower() != "summary"]
    labels = [re.sub(r"^\d+ ?[.:)] ?(?=\S)", "", line)[:60] for line in lines]
    return labels if len({*labels}) == len(labels) == fisheries and "".join(labels).isprintable() else []
