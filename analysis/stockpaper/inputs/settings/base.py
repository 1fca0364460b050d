"""What all settings have in common."""

import ast
import inspect
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, ConfigDict, GetJsonSchemaHandler, model_validator

from stockpaper.inputs.settings.spelling import respell


class Section(BaseModel):
    """A frozen group of settings that refuses unknown keys. A field's docstring goes into the JSON Schema."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,  # or each class builds the validators of all that it holds, on import
    )

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, tree: Any) -> Any:
        return respell(cls, tree)

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: GetJsonSchemaHandler, /) -> Any:
        """Docstrings are read here: `use_attribute_docstrings` would parse the source in every command."""
        schema = handler(core_schema)
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        for name, field in cls.model_fields.items():
            owner = next(base for base in cls.__mro__ if name in inspect.get_annotations(base))
            text = _docstrings(inspect.getmodule(owner)).get((owner.__name__, name))
            if text and (key := field.alias or name) in properties:
                properties[key].setdefault("description", text)
        return schema

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A pickle of an earlier release lacks the settings that were added since."""
        super().__setstate__(state)
        for name, field in type(self).model_fields.items():
            if name not in vars(self):
                vars(self)[name] = field.get_default(call_default_factory=True)


class ModelSection(Section):
    """The settings of one kind of model."""


@cache
def _docstrings(module: Any) -> dict[tuple[str, str], str]:
    """The strings that follow fields, by class and field."""
    try:
        tree = ast.parse(inspect.getsource(module))
    except (OSError, TypeError):  # a class that was typed at a prompt
        return {}
    found = {}
    for owner in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for pair in pairwise(owner.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[owner.name, name] = inspect.cleandoc(text)
    return found
