"""The diagnostics chapter: a module for each section, with its sentences, tables and figures."""

from stockpaper.report.diagnostics import (
    aspm,
    compositions,
    convergence,
    hindcast,
    profile,
    residuals,
    retrospective,
    status_profile,
    summary,
    weighting,
)
from stockpaper.report.diagnostics.summary import better_optimum, flags, headline
from stockpaper.report.kit.evidence import diagnoses

__all__ = [
    "aspm",
    "better_optimum",
    "compositions",
    "convergence",
    "diagnoses",
    "flags",
    "headline",
    "hindcast",
    "profile",
    "residuals",
    "retrospective",
    "status_profile",
    "summary",
    "weighting",
]
