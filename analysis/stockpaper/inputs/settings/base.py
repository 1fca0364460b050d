"""What all settings have in common."""

from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from stockpaper.inputs.settings.spelling import respell


class Section(BaseModel):
    """A frozen group of settings that refuses unknown keys. A field's docstring goes into the JSON Schema."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
        defer_build=True,  # or each class builds the validators of all that it holds, on import
    )

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, tree: Any) -> Any:
        return respell(cls, tree)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A pickle of an earlier release lacks the settings that were added since."""
        super().__setstate__(state)
        for name, field in type(self).model_fields.items():
            if name not in vars(self):
                vars(self)[name] = field.get_default(call_default_factory=True)


class ModelSection(Section):
    """The settings of one kind of model."""
