"""Runs that another program has already made, and whose results are read from its reports."""

from pydantic import Field

from stockpaper.inputs.settings.base import ModelSection

OUTPUT = "ss3_output"
"""The name of the section, and of the kind of model."""
PLOT = "mfcl_output"
"""Likewise for MULTIFAN-CL, whose report is its plot file."""
PROGRAMS = {OUTPUT: "Stock Synthesis", PLOT: "MULTIFAN-CL"}


class OutputSettings(ModelSection):
    """The estimates, and the data, are those of Stock Synthesis's own report. Nothing is fitted."""

    folder: str = Field(min_length=1)
    """The folder of Report.sso, within that of assessment.yml. Another run sets `ss3_output.folder`."""
    max_gradient: float | None = Field(None, gt=0)
    """A run whose final gradient is larger counts as not converged. If left out, it has only a caution."""
    hess_step: bool = False
    """Say so if the runs were finished with -hess_step. It gives a final gradient of 0, as does no search."""


class PlotSettings(ModelSection):
    """The estimates, and the catch, are those of MULTIFAN-CL's own .rep file. Nothing is fitted."""

    folder: str = Field(min_length=1)
    """The folder of the .rep file, within that of assessment.yml. Another run sets `mfcl_output.folder`."""
