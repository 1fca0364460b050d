"""Selectivity curves of the age-structured model. Positions are lengths or ages, as the section says."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, create_model

from stockpaper.forms.selectivity import FORMS, Form
from stockpaper.inputs.settings.age_parameters import BlockedParameter
from stockpaper.inputs.settings.base import Section


class DogLeg(Section):
    """The log of one sex's selectivity over the other's: two straight lines that meet at `position`. Both
    curves are then scaled so that the higher peaks at one."""

    sex: Literal["female", "male"] = "male"
    position: BlockedParameter
    at_first: BlockedParameter = 0
    at_position: BlockedParameter = 0
    at_last: BlockedParameter = 0


class Flat(Section):
    """One over a range and zero outside it: Stock Synthesis's patterns 0, 10 and 11."""

    form: Literal["flat"]
    first: float | None = None
    """The first age, or the lower edge of the first length bin, that is selected."""
    last: float | None = None
    """Likewise the last."""
    dog_leg: DogLeg | None = None


class Mirror(Section):
    """Another fleet's curve, over a range: patterns 5 and 15. The other's bare name says the same."""

    form: Literal["mirror"]
    of: str
    first: float | None = None
    last: float | None = None


def _section(title: str, about: str, **fields: Any) -> Any:
    """A class that this module holds under its name, as pickling a job needs."""
    globals()[title] = create_model(title, __base__=Section, __doc__=about, __module__=__name__, **fields)
    return globals()[title]


def _settings_of(name: str, form: Form) -> Any:
    """The section of a form, such as `DoubleNormal`, with that of its offsets, `DoubleNormalOffsets`."""
    title = name.title().replace("_", "")
    fields: dict[str, Any] = {"form": (Literal[name], ...)}
    for key, term in form.parameters.items():
        kind, default = (BlockedParameter, ...) if term.idle is None else (BlockedParameter | None, None)
        fields[key] = (kind, Field(default, description=term.meaning))
    if form.values:
        fields["values"] = (dict[float, BlockedParameter], Field(min_length=1, description=form.values))
    fields["dog_leg"] = (DogLeg | None, None)
    for key, switch in form.switches.items():
        fields[key] = (switch.type, Field(switch.default, description=switch.meaning))
    if form.offsets:
        offsets = _section(
            f"{title}Offsets",
            "How one sex differs. Values are added to the curve's own.",
            sex=(Literal["female", "male"], ...),
            **dict.fromkeys(form.offsets, (BlockedParameter, 0)),
            scale=(BlockedParameter, Field(1, description="The height of this sex's curve.")),
        )
        fields["offsets"] = (offsets | None, None)
    return _section(title, form.about, **fields)


def _mirror_by_name(value: Any) -> Any:
    return {"form": "mirror", "of": str(value)} if isinstance(value, str | int) else value


if TYPE_CHECKING:
    Shaped = Any
else:
    Shaped = reduce(or_, (_settings_of(name, form) for name, form in FORMS.items()))
AnyCurve = Flat | Mirror | Shaped
Curve = Annotated[
    AnyCurve,
    Field(discriminator="form"),
    BeforeValidator(_mirror_by_name, json_schema_input_type=AnyCurve | str),
]
