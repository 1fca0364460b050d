"""Stock assessment working papers that anyone can rerun. docs/python.md describes the names below."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stockpaper import moved

if TYPE_CHECKING:
    from stockpaper.advice.decisions import decision_table
    from stockpaper.advice.status import status
    from stockpaper.analyses.study import Study
    from stockpaper.errors import FitError, InputError
    from stockpaper.fitting.result import Estimate, Result
    from stockpaper.report.kit.paper import Paper
    from stockpaper.workflows.standardising import standardise

__version__ = "0.1.0"
__all__ = [
    "Estimate",
    "FitError",
    "InputError",
    "Paper",
    "Result",
    "Study",
    "decision_table",
    "standardise",
    "status",
]

# Imported on first use, so that `stockpaper --help` loads none of them.
_MODULES = {
    "Estimate": "fitting.result",
    "FitError": "errors",
    "InputError": "errors",
    "Paper": "report.kit.paper",
    "Result": "fitting.result",
    "Study": "analyses.study",
    "decision_table": "advice.decisions",
    "standardise": "workflows.standardising",
    "status": "advice.status",
}

moved.install()


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
