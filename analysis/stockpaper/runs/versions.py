"""The code and the libraries that a fit depends on."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
LIBRARIES = ("jax", "jaxlib", "numpy", "scipy", "pandas", "blackjax", "arviz-stats", "statsmodels")

_FROM = re.compile(r"^[ \t]*from +(\.+|stockpaper\b\.?)([\w.]*) +import +(\([^)]*\)|.*)", re.MULTILINE)
_BY_NAME = re.compile(r"""(?:^[ \t]*import +|import_module\(\s*["'])stockpaper\.([\w.]+)""", re.MULTILINE)


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


@cache
def code_digest(model: str, package: Path = PACKAGE) -> str:
    """A hash of the source that a model's fits run. Line ends do not count, so that Windows agrees."""
    digest = hashlib.sha256()
    for name, text in sorted(fit_sources(model, package).items()):
        digest.update(f"{name}\0{text}\0".encode())
    return digest.hexdigest()


def fit_sources(model: str, package: Path = PACKAGE) -> dict[str, str]:
    """The text of every module that `run_job` and the model's `fit` import, however indirectly."""
    sources: dict[str, str] = {}
    seen: set[tuple[str, ...]] = set()
    waiting: list[tuple[str, ...]] = [("fitting", "dispatch"), ("runs", "storage")]
    waiting += [("fitting", model, "fit"), ("fitting", model, "project")]
    while waiting:
        if (module := waiting.pop()) in seen:
            continue
        seen.add(module)
        place = package.joinpath(*module)
        path = place / "__init__.py" if place.is_dir() else place.with_suffix(".py")
        if path.is_file():
            relative = path.relative_to(package)
            text = sources[relative.as_posix()] = path.read_text(encoding="utf-8")
            waiting += _imports(text, relative.parts[:-1])
        if len(module) > 1:  # the top of the package holds only its version and its public names
            waiting.append(module[:-1])
    return sources


def _imports(text: str, folder: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """All that might be a module; the names of functions and classes match no file."""
    for start, dotted, names in _FROM.findall(text):
        root = folder[: len(folder) + 1 - len(start)] if start.startswith(".") else ()
        module = (*root, *filter(None, dotted.split(".")))
        yield from ((*module, name) for name in re.findall(r"\w+|\*", names))
    yield from (tuple(dotted.split(".")) for dotted in _BY_NAME.findall(text))
