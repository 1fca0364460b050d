"""Made-up series, and a way to lay them out as a sheet."""

import numpy as np

YEARS = np.arange(2010, 2022)
LONGLINE = np.array([300, 450, 600, 800, 950, 1000, 900, 750, 600, 500, 400, 350])
GILLNET = np.array([20, 30, 50, 80, 100, 120, 110, 90, 70, 50, 40, 40])
OTHER = np.array([113, 87, 140, 95, 61, 172, 133, 58, 149, 102, 77, 126])
EFFORT = np.array([2000, 3100, 4300, 6300, 8500, 9900, 9400, 8100, 6400, 5200, 4200, 3700])
TRAWL = np.array([1.5, 1.46, 1.38, 1.27, 1.12, 1.01, 0.95, 0.92, 0.93, 0.96, 1.0, 1.05])
SURVEY = np.array([8.2, 7.1, 7.9, 6.0, 6.6, 5.1, 5.7, 4.4, 5.3, 4.9, 6.1, 5.5])
CV = np.array([0.2, 0.22, 0.18, 0.25, 0.2, 0.31, 0.17, 0.24, 0.28, 0.19, 0.21, 0.26])
UNITS = "tables: {catch: {units: t}}\n"


def sheet(header, *columns, years=YEARS):
    """CSV text with the years first. `header` is written as it is, and may have several lines."""
    cells = [
        [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in column] for column in columns
    ]
    rows = zip(map(str, years), *cells, strict=True)
    return header + "\n" + "".join(",".join(row) + "\n" for row in rows)


def totals(assessment):
    return assessment.data.catch.groupby("fleet", sort=False)["catch"].sum().round(6).to_dict()
