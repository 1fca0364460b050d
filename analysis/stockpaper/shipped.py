"""The files that come with the package: the theme, the chapters and the examples."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def folder() -> Path:
    """A wheel holds the files that a checkout keeps at its root; pyproject.toml lists them."""
    packed = _PACKAGE / "starter"
    return packed if packed.is_dir() else _PACKAGE.parent.parent
