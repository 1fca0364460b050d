"""Choose each worker's next job so that little time goes on compiling."""

from collections import deque
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from stockpaper.fitting.job import Job, shape

Shape = tuple[Hashable, ...]


@dataclass
class _Group:
    waiting: deque[str] = field(default_factory=deque)
    first_seconds: float = 0.0
    """What a worker's first job of this shape took, compilation included."""
    later_seconds: float | None = None


class Schedule:
    """A worker keeps to the shapes it has compiled, then takes one that nobody has, and only then helps."""

    def __init__(self, jobs: Mapping[str, Job]) -> None:
        self.shapes = {key: shape(job) for key, job in jobs.items()}
        self._groups: dict[Shape, _Group] = {}
        for key, kind in self.shapes.items():
            self._groups.setdefault(kind, _Group()).waiting.append(key)

    def take(self, own: set[Shape], others: set[Shape]) -> str | None:
        """A job for a worker that has the shapes `own`, or None if the others would finish sooner alone."""
        models = {kind[0] for kind in own}

        def worthwhile(kind: Shape, group: _Group) -> bool:
            if kind in own or kind not in others or group.later_seconds is None:
                return True
            return len(group.waiting) * group.later_seconds > group.first_seconds / 2

        choices = [
            ((kind in own, kind not in others, kind[0] in models, len(group.waiting)), group)
            for kind, group in self._groups.items()
            if group.waiting and worthwhile(kind, group)
        ]
        return max(choices, key=lambda choice: choice[0])[1].waiting.popleft() if choices else None

    def waiting_shapes(self) -> set[Shape]:
        return {kind for kind, group in self._groups.items() if group.waiting}

    def record(self, key: str, seconds: float, first: bool) -> None:
        """Note how long a job took, and whether it was its worker's first of that shape."""
        group = self._groups[self.shapes[key]]
        if first:
            group.first_seconds = seconds
        else:
            group.later_seconds = 0.8 * (group.later_seconds or seconds) + 0.2 * seconds

    def put_back(self, key: str) -> None:
        self._groups[self.shapes[key]].waiting.appendleft(key)
