"""A paper's grids, fitted, with the labels of their axes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import pandas as pd

from stockpaper.advice.grid import (
    cell_table,
    ensemble_status,
)
from stockpaper.advice.status import Status
from stockpaper.fitting.result import Result
from stockpaper.report.kit import words
from stockpaper.report.kit.paper import Paper
from stockpaper.report.kit.terms import Terms
from stockpaper.report.kit.text import escape
from stockpaper.runs.plan import PlannedRun


@dataclass(frozen=True, eq=False)
class FittedGrid:
    """One grid of a paper, fitted. `only` keeps the cells that have one option of one axis."""

    paper: Paper
    name: str
    only: tuple[str, str] | None = None

    @property
    def base(self) -> str:
        return self.paper.settings.grids[self.name].base

    @property
    def terms(self) -> Terms:
        return self.paper.terms(self.base)

    @cached_property
    def cells(self) -> list[PlannedRun]:
        cells = self.paper.study.members(self.name)
        return [cell for cell in cells if self.only is None or self.only in cell.options.items()]

    @cached_property
    def results(self) -> dict[str, Result]:
        return self.paper.study.results(cell.id for cell in self.cells)

    @cached_property
    def failed(self) -> list[Result]:
        return [result for result in self.results.values() if not result.converged]

    @cached_property
    def table(self) -> pd.DataFrame:
        return cell_table(self.cells, self.results)

    @cached_property
    def status(self) -> Status:
        return ensemble_status(self.table, self.results)

    @cached_property
    def axes(self) -> list[str]:
        return [
            axis for axis in self.paper.settings.grids[self.name].axes if axis != (self.only or [None])[0]
        ]

    @property
    def is_list(self) -> bool:
        """Whether it is only a list of reports, so that each option is one run."""
        settings = self.paper.settings.grids[self.name]
        return bool(settings.folders) and len(settings.axes) == 1

    def axis_label(self, axis: str) -> str:
        return self.paper.settings.grids[self.name].axes[axis].label or axis

    def option_label(self, axis: str, option: str) -> str:
        return self.paper.settings.grids[self.name].axes[axis].options[option].label or option

    def by_option(self, axis: str) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each option's label, and the rows of `table` that have it."""
        chosen = pd.Series({cell.id: cell.options[axis] for cell in self.cells})[self.table.index]
        for option in self.paper.settings.grids[self.name].axes[axis].options:
            yield self.option_label(axis, option), self.table[chosen == option]

    @property
    def about(self) -> str:
        runs = (
            f"the {words.count(len(self.table), 'run' if self.paper.output else 'converged run')} of the grid"
        )
        return runs + (f" that use {escape(self.option_label(*self.only))}" if self.only else "")


@lru_cache(maxsize=4)
def fitted_grids(paper: Paper) -> tuple[FittedGrid, ...]:
    """The same objects for every chapter, so that each grid's table and mixture are worked out once."""
    return tuple(FittedGrid(paper, name) for name in paper.settings.grids if paper.has_status)
