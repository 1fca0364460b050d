"""Compile a model's functions quickly."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

_QUICK_COMPILING = {
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_parallel_codegen_split_count": 1,
    "xla_cpu_experimental_ynn_fusion_type": "",
    "xla_disable_hlo_passes": "tree_reduction_rewriter",
}
"""XLA's defaults suit large arrays. With these ours compile in a third of the time, and run as fast."""


@cache
def _known_options() -> dict[str, Any]:
    """Another release of XLA may lack one of them, and then compiles in its own way."""
    try:
        jax.jit(jnp.negative, compiler_options=_QUICK_COMPILING)(np.zeros(1))
    except jax.errors.JaxRuntimeError:
        return {}
    return _QUICK_COMPILING


def compiler_options(level: int = 1) -> dict[str, Any]:
    """At level 0 a program compiles in a third of the time, and takes four times as long to run."""
    return _known_options() | {"xla_backend_optimization_level": level}


def compiled(function: Callable[..., Any], level: int = 1) -> Callable[..., Any]:
    """`jax.jit`, put off until the first call, since finding the options starts XLA."""

    @cache
    def program() -> Callable[..., Any]:
        return jax.jit(function, compiler_options=compiler_options(level))

    return wraps(function)(lambda *arguments: program()(*arguments))
