"""Read a setting that has a fixed set of choices in any letter case: "Pella-Tomlinson" is pella_tomlinson."""

import re
from collections.abc import Iterator
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel


def branches(kind: Any) -> Iterator[Any]:
    """The types that an annotation allows, other than None."""
    if get_origin(kind) is Annotated:
        yield from branches(get_args(kind)[0])
    elif get_origin(kind) in (Union, UnionType):
        for argument in get_args(kind):
            yield from branches(argument)
    elif kind is not NoneType:
        yield kind


def respell(model: type[BaseModel], tree: Any) -> Any:
    """The keys and values of one section, with each choice spelt as the section has it."""
    if not isinstance(tree, dict) or not (kinds := _with_choices(model)):
        return tree
    return {key: _spelt(kinds[key], value) if key in kinds else value for key, value in tree.items()}


@cache
def _with_choices(model: type[BaseModel]) -> dict[str, list[Any]]:
    fields = {
        field.alias or name: list(branches(field.annotation)) for name, field in model.model_fields.items()
    }
    return {name: kinds for name, kinds in fields.items() if _has_choices(kinds)}


def _models(kinds: list[Any]) -> list[type[BaseModel]]:
    return [
        kind
        for kind in kinds
        if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)
    ]


def _has_choices(kinds: list[Any]) -> bool:
    inner = (list(branches(argument)) for kind in kinds for argument in get_args(kind))
    return (
        len(_models(kinds)) > 1
        or any(get_origin(kind) is Literal for kind in kinds)
        or any(map(_has_choices, inner))
    )


def _key(text: str) -> str:
    return re.sub(r"[-–\s]+", "_", text.strip().casefold())


def _spelt(kinds: list[Any], value: Any) -> Any:
    if isinstance(value, str):
        choices = [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
        if str in kinds or value in choices:
            return value
        return next(
            (choice for choice in choices if isinstance(choice, str) and _key(choice) == _key(value)), value
        )
    for kind in kinds:
        arguments = [list(branches(argument)) for argument in get_args(kind)]
        if isinstance(value, dict) and get_origin(kind) is dict:
            spelt = {_spelt(arguments[0], key): _spelt(arguments[1], item) for key, item in value.items()}
            return spelt if len(spelt) == len(value) else value
        if isinstance(value, list | tuple) and get_origin(kind) in (list, tuple):
            return [_spelt([each for argument in arguments for each in argument], item) for item in value]
    if len(models := _models(kinds)) > 1:  # the union reads its tag before any of its members sees it
        for model in models:
            value = respell(model, value)
    return value
