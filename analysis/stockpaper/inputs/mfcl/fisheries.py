"""MULTIFAN-CL's fisheries, as our settings, our parameters' names and our tables."""

from collections.abc import Iterator
from math import cos, log, sin
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockpaper.errors import InputError
from stockpaper.inputs.data import Data, in_order, tidy, yearly_catch
from stockpaper.inputs.mfcl.files import Stream
from stockpaper.inputs.mfcl.par import Stored
from stockpaper.inputs.mfcl.translation import Translation
from stockpaper.inputs.settings.spatial import TURN, WEIGHTS, Selectivity, date_name, month_of

_SHAPES = ("free", "rising", "domed")


def fishery_name(at: int) -> str:
    return f"F{at + 1}"


def _leaders(stored: Stored, number: int) -> list[int]:
    """For each fishery, the first of its group under this flag. A flag that is nowhere set groups none."""
    groups = [flags[number] for flags in stored.fish]
    return [groups.index(group) if group else at for at, group in enumerate(groups)]


def fisheries(made: Translation, blocks: Path | None) -> dict[str, Any]:
    stored = made.stored
    tree: dict[str, dict[str, Any]] = {"fisheries": {}, "data_weights": {}, "selectivity": {}, "trends": {}}
    for at, (flags, region) in enumerate(zip(stored.fish, stored.frq.regions, strict=True)):
        own = tree["fisheries"][fishery_name(at)] = {"region": f"{region + 1}"}
        weights = _weights(stored, at)
        alike = (name for name, other in tree["data_weights"].items() if other == weights)
        own["data_weights"] = next(alike, fishery_name(at))
        tree["data_weights"][own["data_weights"]] = weights
        own |= {"max_f": flags[14] / 10} if flags[14] else {}
    _selectivity(made, tree, blocks)
    _catchability(made, tree)
    _trends(made, tree)
    _effort(made, tree)
    return {**tree, "largest_effort_deviation": stored.par.age[35] or 1}


def _weights(stored: Stored, at: int) -> dict[str, Any]:
    flags = stored.fish[at]
    catch = flags[45] if any(other[45] for other in stored.fish) else stored.par.age[144]
    weights = {"catch": catch / 100, "effort": abs(flags[13]) or 10} | (
        {"by_effort": True} if flags[13] < 0 else {}
    )
    divisors = {"length": flags[49], "weight": flags[50]}
    return weights | {f"{name}s": 1 / (divisors[name] or 10) for name in stored.frq.bins}


def _block_years(stored: Stored, path: Path | None) -> list[list[int]]:
    counts = [flags[71] for flags in stored.fish]
    if not any(counts):
        return [[] for _ in counts]
    if path is None:
        raise InputError(
            f"{stored.par.name}: fish flag 71 gives selectivity time blocks, whose years are in "
            "selblocks.dat. Put that file beside it."
        )
    stream = Stream(path)
    return [stream.whole(count, "the first year of a block", stored.years[0], 9999) for count in counts]


def _selectivity(made: Translation, tree: dict[str, Any], path: Path | None) -> None:
    stored, curves = made.stored, tree["selectivity"]
    blocks = _block_years(stored, path)
    rows = iter(stored.par.numbers("fishery selectivity", sum(len(own) + 1 for own in blocks), -1))
    usual = Selectivity().model_dump()
    for at, (flags, leader) in enumerate(zip(stored.fish, _leaders(stored, 24), strict=True)):
        smooth = tuple(max(flags[number] / 10 or 0.01, 0) * bool(flags[3]) for number in (41, 42))
        given = {
            "flat_from": flags[3] or None,
            "zero_to": flags[75],
            "shape": _SHAPES[flags[16] % len(_SHAPES)],
            "rising_weight": flags[56] or 1e6,
            "smoothness": smooth,
            "blocks": tuple(blocks[at]),
        }
        curve = {"nodes": flags[61]} | {key: value for key, value in given.items() if value != usual[key]}
        name = fishery_name(leader)
        if leader != at and curve == curves[name]:
            tree["fisheries"][fishery_name(at)]["selectivity"] = name
        else:
            curves[fishery_name(at)] = curve | ({"nodes_of": name} if leader != at else {})
        if blocks[at] and flags[16] == 1:
            made.refuse_fishery(at, 16, "selectivity that rises in some of its time blocks")
        for block in ("", *(f".{year}" for year in blocks[at])):
            for node, value in enumerate(next(rows)[: max(flags[61], 0)], 1):
                made.keep(f"selectivity.{name}{block}.{node}", value, stored.fish[leader][48])


def _catchability(made: Translation, tree: dict[str, Any]) -> None:
    stored = made.stored
    means = stored.par.numbers("average catchability", stored.fisheries)
    groups = zip(stored.fish, _leaders(stored, 60), _leaders(stored, 28), strict=True)
    for at, (flags, leader, wave) in enumerate(groups):
        own, name = tree["fisheries"][fishery_name(at)], fishery_name(leader if flags[1] else at)
        own |= {"catchability": name} if name != fishery_name(at) else {}
        made.keep(f"catchability.{name}.ln_q", log(max(means[at], 1e-300)), flags[1])
        if flags[27]:
            own["season"] = fishery_name(wave)
            amplitude, phase = stored.fishery_parameters[:2, at]
            made.keep(f"seasons.{own['season']}.sine", amplitude * cos(TURN * phase), True)
            made.keep(f"seasons.{own['season']}.cosine", -amplitude * sin(TURN * phase), True)


def _trends(made: Translation, tree: dict[str, Any]) -> None:
    stored, records, leaders = made.stored, made.stored.frq.records, _leaders(made.stored, 29)
    for at, leader in enumerate(leaders):
        own = tree["fisheries"][fishery_name(at)]
        if fishery_name(leader) != own.get("catchability", fishery_name(at)):
            own["trend"] = fishery_name(leader)
    order = sorted({*leaders}, key=lambda leader: (stored.fish[leader][29], leader))
    group = records["fishery"].map(leaders.__getitem__)
    dates = [sorted({*records[group == at][["year", "week"]].itertuples(index=False)})[1:] for at in order]
    grouped = any(flags[29] for flags in stored.fish)
    heading = "the grouped_catch_dev_coffs$" if grouped else "catchability deviation coefficients"
    for leader, own, steps in zip(order, dates, stored.ragged(heading, list(map(len, dates))), strict=True):
        flags, name = stored.fish[leader], fishery_name(leader)
        if flags[10]:
            tree["trends"][name] = {"months": flags[23], "weight": flags[15] or 50}
            taken = ((date, step) for date, step in zip(own, steps.tolist(), strict=True) if step)
            made.estimates |= {f"trends.{name}.{date_name(*date)}": step for date, step in taken}
        elif steps.any():
            made.refuse_fishery(leader, 10, "steps of catchability that are stored and not estimated")


def _effort(made: Translation, tree: dict[str, Any]) -> None:
    stored, records = made.stored, made.stored.frq.records
    counts = records.groupby("fishery").size().tolist()
    for at, values in enumerate(stored.ragged("effort deviation coefficients", counts)):
        flags, own, name = stored.fish[at], records[records["fishery"] == at], fishery_name(at)
        if flags[66] and own["effort_weight"].isna().any() and not stored.par.parest[225]:
            made.refuse_fishery(at, 66, "effort weights, of which the .frq file lacks some")
        if stored.par.age[34] and flags[4] > 1:
            known = own.assign(value=values).dropna(subset="catch")[["year", "week", "value"]].to_numpy()
            made.estimates |= {
                f"effort.{name}.{date_name(int(year), int(week))}": float(value)
                for year, week, value in known
            }
        elif values.any():
            made.refuse_fishery(at, 4, "effort deviations that are stored and not estimated")
        else:
            tree["fisheries"][name]["effort_deviations"] = False


def tables(stored: Stored) -> Data:
    frq = stored.frq
    rows = frq.records.assign(
        fleet=frq.records["fishery"].map(fishery_name), month=frq.records["week"].map(month_of)
    )
    weighted = rows["fishery"].map(lambda at: bool(stored.fish[at][66]))
    records = tidy(
        "catch_effort",
        rows.assign(
            units=rows["fishery"].map(lambda at: "t" if frq.in_tonnes[at] else "fish"),
            effort_weight=rows["effort_weight"].fillna(0.1).where(weighted),
        ),
    )
    return Data(yearly_catch(records), catch_effort=records, **dict(_samples(stored, rows)))


def _samples(stored: Stored, records: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for measure, samples in stored.frq.samples.items():
        if not samples:
            continue
        rows = records.loc[records.index.isin(list(samples)), ["year", "fleet", "month"]]
        counts, edges = np.array([samples[at] for at in rows.index]), stored.frq.bins[measure].edges
        rows = rows.assign(sample=rows.groupby(["fleet", "year"]).cumcount() + 1, sample_size=counts.sum(1))
        name, edge = ("lengths", "length") if measure == "length" else ("size_frequencies", "size")
        long = rows.loc[rows.index.repeat(len(edges))].assign(
            **{edge: np.tile(edges, len(rows))}, frequency=counts.ravel(), method=WEIGHTS
        )
        yield name, tidy(name, in_order(name, tidy(name, long)))
