"""Surplus production models, as array code that runs on NumPy arrays and under JAX alike."""

import stockpaper.jax_setup  # noqa: F401
