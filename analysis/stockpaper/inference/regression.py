"""The linear algebra of a regression with many rows, most of whose entries are zero."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy import linalg, sparse

from stockpaper.inference.newton import Objective, Slopes

RowSlopes = tuple[Sequence[np.ndarray], Sequence[Sequence[np.ndarray]]]
"""For each row: the first derivative in each predictor; and minus the second, as a lower triangle."""
Rows = Callable[[Sequence[np.ndarray]], tuple[float, Callable[[], RowSlopes]]]
"""From the predictors, to the log likelihood of all rows and a function for their slopes."""
_DENSE = 0.25
_BAND = 50_000
"""Rows that are multiplied at a time. They fit in the processor's cache, which triples the speed."""
_DEPENDENT = 1e-11


@dataclass(frozen=True, eq=False)
class Matrix:
    """A design matrix. Its full columns are multiplied as a dense block, which is several times faster."""

    values: sparse.csc_array

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def _full(self) -> np.ndarray:
        return np.asarray(np.diff(self.values.indptr) > _DENSE * self.values.shape[0])

    @cached_property
    def _bands(self) -> list[tuple[slice, np.ndarray, sparse.csr_array, sparse.csr_array]]:
        """For each run of rows: the full columns, the others, and those transposed."""
        dense = self.values[:, np.flatnonzero(self._full)].toarray()
        rest = self.values[:, np.flatnonzero(~self._full)].tocsr()
        runs = [slice(start, start + _BAND) for start in range(0, len(dense), _BAND)]
        return [(rows, dense[rows], band := rest[rows], band.T.tocsr()) for rows in runs]

    def cross(self, weights: np.ndarray, other: "Matrix") -> np.ndarray:
        """X′ diag(weights) Z."""
        sums: list[Any] = [0, 0, 0, 0]
        for (rows, dense, band, rest), (_, others_dense, others, _) in zip(
            self._bands, other._bands, strict=True
        ):
            own = weights[rows]
            weighted = sparse.csr_array(
                (rest.data * own[rest.indices], rest.indices, rest.indptr), rest.shape
            )
            scaled, others_scaled = dense * own[:, None], others_dense * own[:, None]
            parts = scaled.T @ others_dense, (others.T @ scaled).T, band.T @ others_scaled, weighted @ others
            sums = [total + part for total, part in zip(sums, parts, strict=True)]
        sums[-1] = sums[-1].toarray()
        blocks = np.empty((self.width, other.width))
        for place, block in zip(
            product((self._full, ~self._full), (other._full, ~other._full)), sums, strict=True
        ):
            blocks[np.ix_(*place)] = block
        return blocks


def constant(rows: int) -> Matrix:
    """For a parameter that all rows share, such as a dispersion."""
    return Matrix(sparse.csc_array(np.ones((rows, 1))))


def objective_of(rows: Rows, matrices: Sequence[Matrix]) -> Objective:
    """Of all the coefficients end to end, where each matrix makes one predictor."""
    ends = np.cumsum([matrix.width for matrix in matrices])[:-1]

    def objective(point: np.ndarray) -> tuple[float, Callable[[], Slopes]]:
        parts = zip(matrices, np.split(point, ends), strict=True)
        value, row_slopes = rows([matrix.values @ own for matrix, own in parts])

        def slopes() -> Slopes:
            first, second = row_slopes()
            lower = [
                [matrix.cross(weights, other) for weights, other in zip(row, matrices, strict=False)]
                for row, matrix in zip(second, matrices, strict=True)
            ]
            every = range(len(matrices))
            gradient = [matrix.values.T @ slope for matrix, slope in zip(matrices, first, strict=True)]
            blocks = [[lower[a][b] if b <= a else lower[b][a].T for b in every] for a in every]
            return np.concatenate(gradient), np.block(blocks)

        return value, slopes

    return objective


def dependence(gram: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From X′X: some columns that span all, and a basis of the coefficients that X takes to zero."""
    scale = 1 / np.sqrt(np.where(np.diag(gram) > 0, np.diag(gram), 1))
    factor, order, rank, _ = linalg.lapack.dpstrf(gram * scale * scale[:, None], tol=_DEPENDENT)
    null = np.zeros((len(gram), len(gram) - rank))
    spanned = linalg.solve_triangular(factor[:rank, :rank], factor[:rank, rank:])
    null[order - 1] = np.vstack([-spanned, np.eye(len(gram) - rank)])
    null[np.abs(null) < 1e-6] = 0
    null *= scale[:, None]
    return np.sort(order[:rank] - 1), null / np.abs(null).max(axis=0, initial=0)
