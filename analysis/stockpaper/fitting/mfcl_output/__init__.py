"""Make a result of MULTIFAN-CL's own plot file. Nothing here fits, or loads JAX."""

from dataclasses import replace

from stockpaper.fitting import spatial
from stockpaper.inputs.settings.output import PLOT, PROGRAMS

KIND = replace(
    spatial.KIND,
    title="MULTIFAN-CL model",
    description="a spatial, age-structured model that was fitted in MULTIFAN-CL",
    default_run="base",
    fits_compositions=False,
    program=PROGRAMS[PLOT],
)
