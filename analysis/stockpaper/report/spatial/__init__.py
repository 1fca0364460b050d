"""The chapters on a spatial model, whether it is fitted here or read from MULTIFAN-CL's report."""

from stockpaper.report.spatial import fisheries, life, methods, regions, runs, yields

__all__ = ["fisheries", "life", "methods", "regions", "runs", "yields"]
