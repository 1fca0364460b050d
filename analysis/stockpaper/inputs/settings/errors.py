"""Turn pydantic's errors into sentences that name the key, the cause and the mend."""

import re
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from stockpaper.inputs.settings.spelling import branches

KeyPath = tuple[str | int, ...]
_WANTED = {
    "model_type": "a group of `key: value` lines",
    "model_attributes_type": "a group of `key: value` lines",
    "dict_type": "a group of `key: value` lines",
    "tuple_type": "a list, such as [1, 2]",
    "list_type": "a list, such as [1, 2]",
    "float_parsing": "a number",
    "float_type": "a number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text (put it in quotes)",
}


def explain(
    error: ValidationError, model: type[BaseModel], where: str | Callable[[KeyPath], str]
) -> list[str]:
    """One sentence for each mistake. `where` names the file, or gives the file and line of a path of keys."""
    found = [(*_follow(model, item["loc"]), item) for item in error.errors(include_url=False)]
    meant = {
        (*path[:-1], _closest(str(path[-1]), keys))
        for path, keys, item in found
        if item["type"] == "extra_forbidden"
    }
    # Each branch of a union reports the same value. The branch that got furthest is the one that was meant.
    parents = {path[:depth] for path, _, _ in found for depth in range(len(path))}
    grouped: dict[KeyPath, tuple[list[str], list[ErrorDetails]]] = {}
    for path, keys, item in found:
        wrong_branch = path in parents and (item["type"] in _WANTED or item["type"] == "literal_error")
        emptied = path in parents and item["type"] == "too_short"
        if not (wrong_branch or emptied or (item["type"] == "missing" and path in meant)):
            grouped.setdefault(path, (keys, []))[1].append(item)
    problems = []
    for path, (keys, items) in grouped.items():
        place = where if isinstance(where, str) else where(path)
        name = "".join(f"[{key + 1}]" if isinstance(key, int) and key < 1000 else f".{key}" for key in path)
        problems.append(f"{place}{', ' if name else ''}{name.removeprefix('.')}: {_cause(path, keys, items)}")
    return problems


def suggest(word: str, known: Iterable[str], what: str) -> str:
    """The mend for a misspelt name: the nearest known one, or else a list of them."""
    names = list(known)
    if nearest := _closest(word, names):
        return f"Did you mean {nearest!r}?"
    more = f" and {len(names) - 15} more" if len(names) > 15 else ""
    return f"The {what} are {', '.join(names[:15])}{more}." if names else f"There are no {what}."


def _closest(word: str, names: list[str]) -> str | None:
    folded = {name.casefold(): name for name in names}
    nearest = get_close_matches(word.casefold(), folded, n=1)
    return folded[nearest[0]] if nearest else None


def _cause(path: KeyPath, keys: list[str], items: list[ErrorDetails]) -> str:
    kind, value = items[0]["type"], items[0]["input"]
    if kind == "extra_forbidden":
        if value is None and str(path[-1]).isdigit():
            return "a comma has split a number. Write it with a decimal point, and no other marks."
        return f"unknown key. {suggest(str(path[-1]), keys, 'keys here')}"
    if kind == "missing":
        return "this is required. Add it."
    if path == ("format",) and isinstance(value, int) and value > 1:
        return f"format {value} is newer than this stockpaper reads. Upgrade stockpaper."
    for item in items:
        if item["type"] in ("value_error", "assertion_error"):
            return re.sub("^(Value error|Assertion failed), ", "", item["msg"]).rstrip(".") + "."
    limits = [item for item in items if item["type"] not in _WANTED and item["type"] != "literal_error"]
    if limits and not limits[0]["msg"].startswith("Input should be "):
        return limits[0]["msg"].replace(" after validation", "").replace("Tuple", "The list") + "."
    wanted = [_WANTED.get(i["type"]) or i["msg"].removeprefix("Input should be ") for i in limits or items]
    mend = ""
    if isinstance(value, str) and re.fullmatch(r"[-+]?\d[\d.' ]*,[\d,.]+", value):
        mend = " Write a number with a decimal point, and no other marks."
    return f"should be {' or '.join(dict.fromkeys(wanted))}, not {_shown(value)}.{mend}"


def _shown(value: Any) -> str:
    if value is None:
        return "empty"
    if isinstance(value, Mapping | list | tuple):
        return "a group of keys" if isinstance(value, Mapping) else "a list"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) < 60 else f"{text[:56]}…"


def _follow(model: type[BaseModel], location: KeyPath) -> tuple[KeyPath, list[str]]:
    """The keys that the user wrote, less the names of union branches, and those allowed beside the last."""
    path: list[str | int] = []
    keys: list[str] = []
    kinds: list[Any] = [model]
    for position, step in enumerate(location):
        if step == "[key]":
            continue
        if len(kinds) > 1:
            named = [kind for kind in kinds if getattr(kind, "__name__", None) == step]
            known = any(step in _fields(kind) for kind in kinds)
            if named or not known:
                kinds = named or _branch(kinds, str(step), location[position + 1 :])
                continue
        path.append(step)
        keys = [key for kind in kinds for key in _fields(kind)]
        kinds = [branch for kind in kinds for child in _child(kind, step) for branch in branches(child)]
    return tuple(path), keys


def _branch(kinds: list[Any], tag: str, rest: KeyPath) -> list[Any]:
    """The member of a union that pydantic calls `tag`."""

    def score(kind: Any) -> tuple[bool, bool, bool]:
        fields = _fields(kind)
        name = getattr(get_origin(kind) or kind, "__name__", "?")
        tagged = any(tag in get_args(annotation) for annotation in fields.values())
        return tagged or tag.startswith(name), name in tag, bool(rest and _child(kind, rest[0]))

    return [max(kinds, key=score)]


def _fields(kind: Any) -> dict[str, Any]:
    if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
        return {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    return {}


def _child(kind: Any, step: str | int) -> list[Any]:
    if fields := _fields(kind):
        return [fields[str(step)]] if step in fields else []
    arguments = [argument for argument in get_args(kind) if argument is not Ellipsis]
    if get_origin(kind) in (dict, Mapping):
        return arguments[1:]
    if get_origin(kind) in (tuple, list) and isinstance(step, int):
        return arguments[step : step + 1] or arguments[:1]
    return []
