"""Configure JAX on import: 64-bit numbers, fast small loops and a persistent compilation cache."""

import os

from platformdirs import user_cache_path

# XLA otherwise dispatches every operation of a small loop separately, ten times slower for our models.
# The flag is read when the first computation starts, and the user's own flags are kept.
_SMALL_LOOPS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000"
if "xla_backend_extra_options" not in os.environ.get("XLA_FLAGS", ""):
    os.environ["XLA_FLAGS"] = f"{os.environ.get('XLA_FLAGS', '')} {_SMALL_LOOPS}".strip()
os.environ.setdefault("JAX_PLATFORMS", "cpu")
# One thread for each fit, in every process alike: the cores go to separate fits, and sums keep their order.
os.environ.setdefault("PJRT_NPROC", "1")

import jax  # noqa: E402

from stockpaper.jax_cache import discard_unreadable_entries  # noqa: E402

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)
if not os.environ.get("JAX_COMPILATION_CACHE_DIR"):
    jax.config.update("jax_compilation_cache_dir", str(user_cache_path("stockpaper") / "compiled"))
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)
discard_unreadable_entries()
