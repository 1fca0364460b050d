"""A simulated stock's settings are those of an age-structured run."""

from stockpaper.fitting.age_structured.validate import problems

__all__ = ["problems"]
