"""JAX never writes over an entry of its cache, however damaged."""

import os
import subprocess
import sys

SCRIPT = """
import os, pathlib, stockpaper.jax_setup, jax, jax.monitoring
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)
events = []
jax.monitoring.register_event_listener(lambda event, **more: events.append(event))

def from_cache():
    jax.clear_caches()
    events.clear()
    assert jax.jit(lambda x: 2 * x + 1)(3.0) == 7
    return "/jax/compilation_cache/cache_misses" not in events

assert not from_cache() and from_cache()
[entry] = pathlib.Path(os.environ["JAX_COMPILATION_CACHE_DIR"]).glob("*lambda*-cache")
whole = entry.read_bytes()
for damaged in (whole[: len(whole) // 2], b"", bytes(len(whole)), whole[:200] + bytes(50) + whole[250:]):
    entry.write_bytes(damaged)
    print(from_cache(), from_cache())
"""


def test_a_damaged_entry_is_compiled_once_more_and_then_read(tmp_path):
    environment = os.environ | {"JAX_COMPILATION_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True)
    assert done.stdout.splitlines() == ["False True"] * 4, done.stderr
    assert "compilation cache" not in done.stderr
