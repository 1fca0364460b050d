"""Runs in which another rate stands in for Fmsy."""

from stockpaper.fitting.result import Result


def proxy_rate(result: Result) -> str:
    """The rate in plain words; empty if Fmsy is that of the peak of the yield curve."""
    share = f"{100 * result.diagnostics.get('fmsy_proxy_level', 0):.3g}%"
    return {
        1: f"the rate at which each recruit gives {share} of its unfished spawning output",
        3: f"the rate that holds the stock at {share} of its unfished level",
        4: "the rate of the last years",
        5: "the rate that gives the greatest profit",
        6: "F0.1, the rate at which more fishing adds a tenth as much yield per recruit as it does at first",
    }.get(int(result.diagnostics.get("fmsy_proxy", 0)), "")


def proxy_note(result: Result) -> str:
    """A plain sentence, or nothing."""
    rate = proxy_rate(result)
    return f"MSY, and the stock and the fishing mortality that give it, are those of a proxy: {rate}." * bool(
        rate
    )
