"""`jax.numpy` and `sigmoid`, loaded when a form's function first runs."""

from importlib import import_module
from typing import Any

Array = Any


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(import_module("jax.nn" if name == "sigmoid" else "jax.numpy"), name)
