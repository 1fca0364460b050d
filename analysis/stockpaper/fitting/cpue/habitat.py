"""The statistical habitat model, statHBS (Kleiber et al. 2009; Bigelow et al. 2004).

A set's effective effort is its hooks × Σ over layers of (the layer's share of the hooks × the product of the
preferences for its water).
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from stockpaper.errors import InputError
from stockpaper.fitting.cpue.screening import Sieve
from stockpaper.inference.newton import Objective, Slopes
from stockpaper.inference.regression import Matrix, Rows, objective_of
from stockpaper.inputs.records.table import Records
from stockpaper.inputs.settings.cpue import Habitat
from stockpaper.models.cpue.longline import hook_depths, layer_shares

_MOST_HOOKS = 200
_NOTABLE = 0.02
_GROUP = "(group)"


@dataclass(frozen=True, eq=False)
class Water:
    """An entry is a layer of one set that has hooks in it."""

    sets: np.ndarray
    shares: np.ndarray
    classes: sparse.csr_array
    """(entry, preference): 1 for each preference that applies."""
    about: pd.DataFrame
    """Of each preference: `group`, `property`, `lower` and `upper`."""
    prior_sd: float

    def effective(self, log_preferences: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each set's log effective share of its hooks, and each entry's part of that."""
        parts = self.shares * np.exp(self.classes @ log_preferences)
        totals = np.bincount(self.sets, parts)
        return np.log(totals), parts / totals[self.sets]

    def objective(self, rows: Rows, matrices: Sequence[Matrix]) -> Objective:
        """Of the log preferences, and then the coefficients. The first matrix is the catch rate's."""
        count, precision = self.classes.shape[1], self.prior_sd**-2

        def objective(point: np.ndarray) -> tuple[float, Callable[[], Slopes]]:
            own, rest = point[:count], np.split(point[count:], [matrices[0].width])
            log_share, parts = self.effective(own)
            predictors = [
                matrices[0].values @ rest[0] + log_share,
                *(m.values @ rest[1] for m in matrices[1:]),
            ]
            value, row_slopes = rows(predictors)

            def slopes() -> Slopes:
                by_row = row_slopes()
                summing = sparse.csr_array((parts, (self.sets, np.arange(len(parts)))))
                jacobian = Matrix((summing @ self.classes).tocsc())
                joined = Matrix(sparse.hstack([jacobian.values, matrices[0].values], format="csc"))
                linear = objective_of(lambda _: (value, lambda: by_row), [joined, *matrices[1:]])
                gradient, information = linear(point)[1]()
                # The second derivative of a log of a sum is a covariance over the sum's parts.
                pull = by_row[0][0]
                bend = (self.classes.T @ (self.classes * (pull[self.sets] * parts)[:, None])).toarray()
                information[:count, :count] += (
                    jacobian.cross(pull, jacobian) - bend + precision * np.eye(count)
                )
                gradient[:count] -= precision * own
                return gradient, information

            return value - precision * own @ own / 2, slopes

        return objective

    def table(self, log_preferences: np.ndarray, effort: np.ndarray) -> pd.DataFrame:
        """The classes that had hooks in them, with preferences as shares of their set's highest."""
        hooks = self.classes.T @ (self.shares * effort[self.sets])
        table = self.about.assign(preference=np.exp(log_preferences), hooks=hooks)[hooks > 0]
        sets = table.groupby(["group", "property"])
        table = table.assign(hooks=table["hooks"] / sets["hooks"].transform("sum"))
        # A class that is hardly fished keeps its prior, and would be a poor yardstick.
        fished = table["preference"].where(table["hooks"] >= 0.01)
        highest = fished.groupby([table["group"], table["property"]]).transform("max")
        return table.assign(preference=table["preference"] / highest).reset_index(drop=True)


def _layers(records: Records, pattern: str) -> dict[float, str]:
    before, after = map(re.escape, pattern.split("{depth}"))
    matches = (
        re.fullmatch(rf"{before}(\d+(?:\.\d+)?){after}", each, re.IGNORECASE) for each in records.headings
    )
    layers = {float(found[1]): found[0] for found in matches if found}
    if len(layers) < 2:
        raise InputError(
            f"{records.name} needs two or more columns like {pattern}, each with the depth of the middle of "
            f"its layer in metres, such as {pattern.format(depth=20)}."
        )
    return dict(sorted(layers.items()))


def gather(sieve: Sieve, habitat: Habitat) -> Water:
    """The water around each set's hooks. Sets of which it is not known are dropped from `sieve`."""
    layers = {name: _layers(sieve.records, each.columns) for name, each in habitat.preferences.items()}
    if len(depths := {tuple(each) for each in layers.values()}) > 1:
        raise InputError(f"{sieve.records.name}: give {' and '.join(layers)} at the same depths.")
    middles, column = np.array(depths.pop()), habitat.gear.hooks_between_floats
    sieve.arrays[column] = hooks = np.round(sieve.records.numbers(column))
    if (wrong := (hooks < 1) | (hooks > _MOST_HOOKS)).any():
        raise InputError(
            f"{sieve.records.at(wrong)}: {column} must be from 1 to {_MOST_HOOKS}. Mend it, or leave it "
            "empty."
        )
    sieve.drop(np.isnan(hooks), f"No {column}")
    if habitat.by:
        if sieve.records.is_private(habitat.by):
            raise InputError("`habitat.by` tells vessels apart. Name a column of areas.")
        sieve.arrays[_GROUP] = groups = sieve.records.levels(habitat.by)
        sieve.drop(groups.codes < 0, f"No {habitat.by}")
    gear = habitat.gear.model_dump(exclude={"hooks_between_floats"})
    by_count = np.array([layer_shares(hook_depths(n, **gear), middles) for n in range(1, _MOST_HOOKS + 1)])

    def shares() -> np.ndarray:
        return np.asarray(by_count[sieve[column].astype(int) - 1])

    def profile(name: str) -> np.ndarray:
        return np.column_stack([sieve[heading] for heading in layers[name].values()])

    for name in layers:
        sieve.arrays |= {heading: sieve.records.numbers(heading) for heading in layers[name].values()}
        sieve.drop((np.isnan(profile(name)) & (shares() > 0)).any(axis=1), f"No {name} at the hooks' depth")
    floor = 1.5 * middles[-1] - 0.5 * middles[-2]
    counts = sieve[column].astype(int)
    below = {count: np.mean(hook_depths(count, **gear) > floor) for count in np.unique(counts).tolist()}
    if (too_deep := pd.Series(counts).map(below).mean()) > _NOTABLE:
        sieve.records.warn(
            f"{too_deep:.0%} of the hooks hang below the last layer, which ends at {floor:g} m, and were "
            "given its water. Add deeper layers, or check `gear`."
        )
    sets, deep = np.nonzero(shares())
    groups = pd.Categorical(sieve.arrays.get(_GROUP, [""] * len(sieve.records))).remove_unused_categories()
    about, places = list[tuple[str, str, float, float]](), []
    for name, each in habitat.preferences.items():
        found = np.floor(np.round((profile(name)[sets, deep] - each.lowest) / each.step, 9))
        places.append(
            len(about) + groups.codes[sets].astype(int) * each.classes + found.clip(0, each.classes - 1)
        )
        if (beyond := np.mean((found < 0) | (found > each.classes))) > _NOTABLE:
            sieve.records.warn(
                f"{beyond:.0%} of the hooks' layers have a {name} beyond {each.lowest:g} to "
                f"{each.highest:g}, and were "
                "put in the end classes. Check its units, or widen `lowest` and `highest`."
            )
        edges = each.lowest + each.step * np.arange(each.classes)
        about += [(group, name, edge, edge + each.step) for group in groups.categories for edge in edges]
    entries = np.tile(np.arange(len(sets)), len(places)), np.concatenate(places).astype(int)
    classes = sparse.csr_array((np.ones(len(entries[0])), entries), (len(sets), len(about)))
    table = pd.DataFrame(about, columns=["group", "property", "lower", "upper"])
    return Water(sets, shares()[sets, deep], classes, table, habitat.prior_sd)
