"""Read a .par file: the flags, and every parameter."""

from functools import cached_property
from pathlib import Path

import numpy as np

from stockpaper.inputs.mfcl.files import Headed
from stockpaper.inputs.mfcl.frq import Frq
from stockpaper.inputs.mfcl.ini import Biology


class Flags:
    """Numbered from 1, as in the user's guide."""

    def __init__(self, values: np.ndarray) -> None:
        self.values = values.astype(int)

    def __getitem__(self, number: int) -> int:
        return int(self.values[number - 1]) if number <= len(self.values) else 0


class Par(Headed):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.parest = Flags(self.numbers("the parest_flags", -1))
        self.age = Flags(self.numbers("age flags", -1))
        self.ages = int(self.numbers("the number of age classes", 1)[0])
        self.version = self.parest[200]

    @property
    def objective(self) -> float | None:
        """What was minimised: the file has it with the other sign."""
        stored = self.optional("objective function value")
        return -float(stored[0]) if len(stored) and np.isfinite(stored[0]) and stored[0] else None

    @property
    def gradient(self) -> float | None:
        stored = self.optional("maximum magnitude gradient")
        return abs(float(stored[0])) if len(stored) and np.isfinite(stored[0]) else None


class Stored:
    """A .par file's parameters, in the shapes that its .frq file gives them."""

    def __init__(self, par: Par, frq: Frq) -> None:
        self.par, self.frq = par, frq
        self.fisheries, self.regions, self.moves = len(frq.regions), len(frq.areas), len(frq.movement_weeks)
        self.years = range(frq.records["year"].min(), frq.records["year"].max() + 1)
        self.periods = len(self.years) * frq.periods
        self.fish = [Flags(row) for row in par.numbers("fish flags", self.fisheries, 100)]
        self.region = par.numbers("region control flags", 10, self.regions).astype(int)

    def by_route(self, heading: str, *also: str) -> np.ndarray:
        if not self.frq.routes or self.par.find(heading, *also) is None:
            return np.zeros((self.moves, len(self.frq.routes)))
        return self.par.numbers(heading, self.moves, len(self.frq.routes), also=also)

    @cached_property
    def assorted(self) -> np.ndarray:
        """MULTIFAN-CL's `sv`, numbered from 1."""
        return np.concatenate([[0], self.par.numbers("seasonal growth parameters", -1), np.zeros(30)])

    @cached_property
    def biology(self) -> Biology:
        par = self.par
        curve, spread = par.numbers("the von bertalanffy", 3, 3), par.numbers("variance parameters", 2, 3)
        return Biology(
            mortality=float(par.numbers("natural mortality coefficient", 1)[0]),
            movement=self.by_route("diff_coffs movement coefficients$", "movement coefficients$"),
            by_age=par.numbers("age-class related parameters", 10, par.ages),
            shares=par.numbers("region parameters", -1, self.regions)[0],
            growth=np.vstack([curve, spread]),
            weight=self.assorted[27:29],
            steepness=float(self.assorted[29]),
        )

    @cached_property
    def fishery_parameters(self) -> np.ndarray:
        return self.par.numbers("extra fishery parameters", -1, self.fisheries)

    def ragged(self, heading: str, counts: list[int]) -> list[np.ndarray]:
        return np.split(self.par.numbers(heading, sum(counts)), np.cumsum(counts)[:-1])
