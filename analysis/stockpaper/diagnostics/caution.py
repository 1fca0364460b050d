"""One reason not to take a run's results as they stand."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Caution:
    """Its parts are plain text, not Markdown."""

    claim: str
    """A short clause that can follow "In this run,"."""
    evidence: str
    """A sentence for the paper's reader."""
    mend: str = ""
    """A sentence for the analyst."""
    uninformed: bool = False
    """Whether the data say nothing of the status, so that the run can give no advice."""
    plain: str = ""
    """The claim for a manager, where it names a setting."""

    def __str__(self) -> str:
        return f"{self.claim[0].upper()}{self.claim[1:]}. {self.evidence} {self.mend}".strip()
