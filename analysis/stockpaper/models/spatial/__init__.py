"""The spatial model of MULTIFAN-CL (Fournier et al. 1998; Hampton and Fournier 2001), as array functions."""

import stockpaper.jax_setup  # noqa: F401
