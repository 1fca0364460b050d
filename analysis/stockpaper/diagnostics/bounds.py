"""Estimates that a bound holds in place, so that the analyst's limit and not the data sets them."""

import re

import pandas as pd

from stockpaper.fitting.result import Result

PILED_SHARE, PILED_RATIO = 0.07, 1.5
"""A posterior piles up where a zone holds this share of it, and this many times the prior's share. One that
is level up to the bound has 0.1 in the wider zone; a normal one that loses a tenth to the bound has 0.06."""
UNINFORMED_RATIO = 2.0
"""For a run that no index informs. The catch alone rules out small stocks, which raises the rest a little."""
NEAR_BOUND = 0.01
"""As a share of a parameter's range. A prior or a soft bound can hold an estimate just off its bound."""

_SPREADS = ("process_error", "index_error", "added_index_error", "f_sd")
_NO_SPREAD = 0.01
_SCALE_OR_PRODUCTIVITY = re.compile(
    r"recruitment\.(ln_r0|steepness|s_frac|beta|compensation|initial_offset)"
    r"|(natural_mortality|mortality_schedules|fishing\.catch_multipliers)\..*"
    r"|growth\..*\.(k|length_old)|(maturity|fecundity)\..*|indices\..*\.ln_q|(seasonal_)?equilibrium\..*\.f"
    r"|recruitment\.(ln_mean|ln_half_saturation)|growth\.(k|last_length)"
    r"|SR_(LN\(R0\)|.*steep.*|surv_.*|Ricker.*)|(NatM|L_at_Amax|VonBert_K)_.*|InitF_.*"
)
"""Our names, and then Stock Synthesis's labels."""


def piled_up(result: Result, informed: bool = True) -> pd.DataFrame:
    """The rows of a production run's `prior_bounds` at which its posterior piles up, one for each bound.

    A standard deviation that tends to nothing is an answer, and no wider prior would change it.
    """
    zones, ratio = result.tables["prior_bounds"], PILED_RATIO if informed else UNINFORMED_RATIO
    piled = (zones["posterior"] >= PILED_SHARE) & (zones["posterior"] >= ratio * zones["prior"])
    spread = zones["name"].str.split(".").str[0].isin(_SPREADS)
    vanishing = spread & (zones["side"] == "lower") & (zones["bound"] <= _NO_SPREAD)
    return zones[piled & ~vanishing].drop_duplicates(["name", "side"])


def on_bounds(result: Result) -> pd.DataFrame:
    """`name, side, bound`, for the age-structured estimates on a bound that set the scale or productivity."""
    rows, table = [], result.tables["parameters"]
    for row in table.loc[
        [bool(_SCALE_OR_PRODUCTIVITY.fullmatch(name)) for name in table["name"]]
    ].itertuples():
        side, bound = min(("lower", row.min), ("upper", row.max), key=lambda end: abs(row.estimate - end[1]))
        near = abs(row.estimate - bound) <= min(row.sd, NEAR_BOUND * (row.max - row.min))
        initial = row.name.startswith(("equilibrium.", "seasonal_equilibrium.", "InitF_"))
        unfished = initial and side == "lower" and bound <= 0.001
        if (row.at_bound or near) and not unfished:
            rows.append((row.name, side, bound))
    return pd.DataFrame(rows, columns=["name", "side", "bound"])
