"""How an assessment's years are written."""

from dataclasses import dataclass


@dataclass(frozen=True)
class YearLabels:
    """Calendar years, or split years such as 2011/12, which the models know by their first year."""

    mark: str = ""
    """What stands between the two years; "" for calendar years."""
    digits: int = 2
    """Of the second year."""

    @property
    def split(self) -> bool:
        return bool(self.mark)

    def __call__(self, year: float) -> str:
        first = int(year)
        return f"{first}{self.mark}{str(first + 1)[-self.digits :]}" if self.split else str(first)
