"""What the model's settings ask of the tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from stockpaper.inputs.settings.spatial import SPATIAL, WEIGHTS
from stockpaper.inputs.tables.vocabulary import name_key, word

CALLED_BY = {
    "discards": "`age_structured.discards`",
    "mean_sizes": "`age_structured.mean_sizes`",
    "size_frequencies": "`age_structured.size_frequencies`",
    "environment": "a parameter's `link` under `age_structured`",
    "weights_at_age": "`age_structured.weights_at_age: true`",
    "catch_effort": "a `spatial` section",
}
"""The tables that are read only when a setting calls for them: a folder may have any file of such a name."""


@dataclass(frozen=True)
class Needs:
    age_structured: bool = False
    imported: bool = False
    """Whether the tables came from another program's model."""
    seasons: tuple[float, ...] = (12,)
    """The length of each, in months."""
    tables: Mapping[str, bool] = field(default_factory=dict)
    """Those of `CALLED_BY` that are to be read, and whether each must be there."""
    methods: tuple[str, ...] = ()
    """The names of the kinds of size frequency."""
    normal_indices: frozenset[str] = frozenset()
    """The keys of the names of the indices whose errors are not on the log scale."""
    months_apart: bool = False
    """Whether an index's values in one year stay apart, although the model has no seasons."""
    whole_catch: bool = True
    """Whether the table of catch must be there, and gives the years. Not if some catch comes from records."""
    records: frozenset[str] = frozenset()
    """The files of records, in lower case. One may be called effort.csv, and is not that table."""
    spatial: bool = False
    """Whether records and samples are dated by the week, and the records can stand in for the catch."""
    cut_short: bool = False
    """Whether the settings leave out the last years of the data."""

    @property
    def seasonal(self) -> bool:
        return len(self.seasons) > 1


def needs_of(tree: Mapping[str, Any]) -> Needs:
    """From the settings as they are written, so that the tables are checked although a setting is wrong."""
    needs = _of_age_structured(tree)
    if tree.get(SPATIAL) is None:
        return needs
    return replace(
        needs,
        imported=tree.get("imported") is not None,
        tables={"size_frequencies": False, **needs.tables, "catch_effort": True},
        methods=needs.methods or (WEIGHTS,),
        spatial=True,
        cut_short=isinstance(data := tree.get("data"), dict)
        and any(map(data.get, ("terminal_year", "drop_years"))),
    )


def _of_age_structured(tree: Mapping[str, Any]) -> Needs:
    model = tree.get("age_structured")
    if not isinstance(model, dict):
        return Needs()
    sections = [
        name for name in ("discards", "mean_sizes", "size_frequencies") if model.get(name) is not None
    ]
    # An empty list of fleets or methods asks for nothing, but `mean_sizes: {}` takes that table's defaults.
    tables = {name: bool(model[name]) or name == "mean_sizes" for name in sections}
    tables |= {"environment": True} if _has_link(model) else {}
    tables |= {"weights_at_age": True} if word(str(model.get("weights_at_age"))) in _YES else {}
    normal = [
        name_key(str(name))
        for name, index in _entries(model.get("indices")).items()
        if word(str(_entries(index).get("likelihood"))) == "normal"
    ]
    methods = tuple(map(str, _entries(model.get("size_frequencies"))))
    imported = tree.get("imported") is not None
    apart = word(str(_entries(_entries(tree.get("tables")).get("indices")).get("within_a_year"))) == "apart"
    return Needs(True, imported, _seasons(model.get("seasons")), tables, methods, frozenset(normal), apart)


_YES = ("true", "yes", "on", "y", "t", "1")
"""All that the settings take for true."""


def _entries(node: Any) -> dict[Any, Any]:
    return node if isinstance(node, dict) else {}


def _seasons(given: Any) -> tuple[float, ...]:
    if not isinstance(given, list | tuple) or len(given) < 2:
        return (12,)
    sound = all(isinstance(months, int | float) and months > 0 for months in given)
    return tuple(given) if sound else (12 / len(given),) * len(given)


def _has_link(node: Any) -> bool:
    if isinstance(node, dict):
        return node.get("link") is not None or any(map(_has_link, node.values()))
    return isinstance(node, list | tuple) and any(map(_has_link, node))
