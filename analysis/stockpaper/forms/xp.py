"""`jax.numpy`, `sigmoid` and `gammaln`, loaded when a form's function first runs."""

from importlib import import_module
from typing import Any

Array = Any
_ELSEWHERE = {"sigmoid": "jax.nn", "gammaln": "jax.scipy.special"}


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(import_module(_ELSEWHERE.get(name, "jax.numpy")), name)
