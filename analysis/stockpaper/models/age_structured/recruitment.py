"""The stock–recruit curve of a model, whichever of `forms.recruitment` it is. Units are thousands."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from stockpaper.forms.recruitment import FORMS, FURTHER, PARAMETERS, Form
from stockpaper.models.age_structured.structure import Array, Names


class StockRecruit(NamedTuple):
    low_fecundity: Array
    """The form's place in the table: 0 for Beverton–Holt, 1 for low fecundity, and so on."""
    r0: Array
    virgin: Array
    """Unfished spawning output."""
    steepness: Array
    z_range: Array
    """How far pre-recruit mortality falls as the stock vanishes: s_frac × ln(virgin ÷ R0)."""
    beta: Array
    earlier_rule: Array = 0.0
    """One for the low-fecundity equilibrium of Stock Synthesis before 2026."""
    further: Array = None
    """The parameters of any further forms, by name."""
    computed: Names | None = None
    """The forms that it may be; any, if None."""

    def recruits(self, spawning_output: Array, multiplier: Array = 1.0) -> Array:
        """Recruits, with a year's deviation as a `multiplier`."""
        return self._chosen(lambda form, curve: form.function(curve, spawning_output + 0.1, multiplier))

    def equilibrium_recruits(self, per_recruit: Array) -> Array:
        """The recruitment that a spawning output per recruit sustains; next to none if it sustains none."""
        return self.equilibrium(per_recruit)[0]

    def equilibrium(self, per_recruit: Array) -> tuple[Array, Array]:
        """That recruitment, and the spawning output that bears it."""
        return self._chosen(lambda form, curve: form.equilibrium(curve, per_recruit))

    def implied_steepness(self) -> Array:
        """Recruitment at a fifth of unfished spawning output, as a share of R0."""
        return self._chosen(lambda form, curve: form.steepness(curve))

    def _chosen(self, value: Callable[[Form, Any], Any]) -> Any:
        forms = {
            place: form
            for place, (name, form) in enumerate(FORMS.items())
            if self.computed is None or name in self.computed.names
        }

        def choose(chosen: Array, *others: Array) -> Array:
            for place, other in zip(list(forms)[1:], others, strict=True):
                chosen = jnp.where(self.low_fecundity > place - 0.5, other, chosen)
            return chosen

        return jax.tree.map(choose, *(value(form, self._as_seen_by(form)) for form in forms.values()))

    def _as_seen_by(self, form: Form) -> SimpleNamespace:
        """Only its own parameters, since the others' are idle. `s_frac` comes as `z_range`."""
        values = {name: PARAMETERS[name].idle for name in FURTHER} | self._asdict() | (self.further or {})
        own = ("z_range" if name == "s_frac" else name for name in form.parameters)
        return SimpleNamespace(**{name: values[name] for name in ("r0", "virgin", "earlier_rule", *own)})
