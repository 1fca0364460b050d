"""The series and the quantities of a report, before their errors are worked out."""

import re
from math import isclose, isnan, nan

import pandas as pd

from stockpaper.errors import FitError
from stockpaper.fitting.ss3_output.errors import Terms, Value, mean
from stockpaper.fitting.ss3_output.fishing import running_mean, yearly_f
from stockpaper.inputs.settings.reference_points import BiomassPoint, FishingPoint
from stockpaper.inputs.settings.run import RunSettings, Window
from stockpaper.inputs.ss3.output.history import read_recruits, read_unfished
from stockpaper.inputs.ss3.output.reading import Output

Yearly = dict[int, Value]
_LABELS = {"bmsy": "msy", "fmsy": "msy", "b0": "btgt"}
_SHARE = "b_msy/ssb_unfished"


class Stock:
    """Its series go on through any forecast."""

    def __init__(self, output: Output, settings: RunSettings) -> None:
        self.output, self.derived, self.settings = output, output.derived, settings
        totals = output.history.areas.drop(columns="area").groupby("year").sum(min_count=1)
        self.years = range(output.years[0], int(totals.index[-1]) + 1)
        self.recruits = read_recruits(output.report)
        self.virgin, self.at_msy, self.fmsy = map(self.level, ("ssb_virgin", "ssb_msy", "annf_msy"))
        spawning, f = self._listed("ssb", totals["spawning_output"]), yearly_f(output, self.years)
        catch = output.history.fleets.groupby("year")["catch_t"].sum()
        self.series: dict[str, Yearly] = {
            "spawning_output": spawning,
            "biomass": self._listed("smrybio", totals["biomass"]),
            "numbers": self._listed("", totals["numbers"]),
            "b_over_bmsy": {year: self._over(spawning[year], year, "ssb_msy") for year in self.years},
            "depletion": {year: self._over(spawning[year], year, "ssb_virgin") for year in self.years},
            "catch": self._listed("forecatch", catch),
            "f": f,
            "f_over_fmsy": {year: f[year] / self.fmsy for year in self.years},
            "recruitment": self._listed(
                "recr", self.recruits["recruitment"].combine_first(totals["recruitment"])
            ),
        }
        if len(without := read_unfished(output.report)):
            unfished = self.series["spawning_output_f0"] = self._listed("dyn_bzero", without)
            self.series["ssb_over_ssb_f0"] = {
                year: (spawning[year] / unfished[year]).also(*self._bratio(year, "dyn_bzero"))
                for year in self.years
            }
        self.quantities = self._quantities()
        self._add_points()

    def level(self, label: str) -> Value:
        return Value(self.derived.positive(label), ({label: 1},))

    def _listed(self, prefix: str, values: pd.Series) -> Yearly:
        """The derived quantities have errors, but the starter file may give them fewer years."""
        given, made = values.to_dict(), {}
        for year in self.years:
            value, label = float(given.get(year, nan)), f"{prefix}_{year}"
            same = isclose(self.derived[label], value, rel_tol=1e-4)
            made[year] = Value(self.derived[label], ({label: 1},)) if same else Value(value)
        return made

    def _bratio(self, year: int, denominator: str) -> list[Terms]:
        basis = self.derived.depletion
        return [{f"bratio_{year}": 1}] if denominator in basis.text and basis.years == 1 else []

    def _over(self, spawning: Value, year: int, label: str) -> Value:
        """The report's own ratio has an error that needs no correlations."""
        own, other, sign = ("b_msy", "virgin", -1) if label == "ssb_msy" else ("virgin", "b_msy", 1)
        ways = self._bratio(year, own)
        if isclose(self.derived["ssb_unfished"], self.virgin.estimate, rel_tol=1e-5):
            ways += [terms | {_SHARE: sign} for terms in self._bratio(year, other)]
        return (spawning / self.level(label)).also(*ways)

    def _mean(self, name: str, window: Window) -> Value:
        return mean([self.series[name][year] for year in window.span(self.output.years)])

    def _quantities(self) -> dict[str, Value]:
        status, first = self.settings.status, self.series["spawning_output"][self.years[0]]
        ssb = self._mean("spawning_output", status.biomass)
        f = running_mean(self.output, status.fishing.span(self.output.years)) or self._mean(
            "f", status.fishing
        )
        share = self.at_msy / self.virgin
        if isclose(self.derived[_SHARE], share.estimate, rel_tol=1e-4):
            share = share.also({_SHARE: 1})
        made = {
            "msy": self.level("dead_catch_msy"),
            "fmsy": self.fmsy,
            "b_over_bmsy": self._mean("b_over_bmsy", status.biomass),
            "f_over_fmsy": f / self.fmsy,
            "f": f,
            "depletion": self._mean("depletion", status.biomass),
            "b_over_first": ssb / first,
            "r0": self.level("recr_virgin"),
            "ssb_virgin": self.virgin,
            "ssb_msy": self.at_msy,
            "ssb": ssb,
            "ssb_first": first,
            "depletion_msy": share,
            **{f"{name}_virgin": Value(value) for name, value in self.output.history.unfished.items()},
        }
        if "ssb_over_ssb_f0" in self.series:
            made["ssb_over_ssb_f0"] = self._mean("ssb_over_ssb_f0", status.biomass)
        return made

    def _add_points(self) -> None:
        points, status, found = self.settings.reference_points, self.settings.status, self.quantities
        for role, point in points.biomass.items():
            if point.basis == "dynamic_b0":
                levels = self._unfished_levels(point, role)
            else:
                level = self._point(point, role, "biomass")
                levels = dict.fromkeys(self.years, level)
            span = status.biomass.span(self.output.years)
            found[f"b_{role}"] = (
                levels[span[-1]] if point.years > 1 else mean([levels[year] for year in span])
            )
            ratios = {year: self.series["spawning_output"][year] / levels[year] for year in self.years}
            found[f"b_over_{role}"] = found["ssb"] / found[f"b_{role}"]
            if like := {"bmsy": "b_over_bmsy", "b0": "depletion"}.get(point.basis):
                ratios = {year: value.times(1 / point.fraction) for year, value in self.series[like].items()}
                found[f"b_over_{role}"] = found[like].times(1 / point.fraction)
            self.series[f"b_over_{role}"] = ratios
        for role, rate in points.fishing.items():
            level = found[f"f_{role}"] = self._point(rate, role, "fishing")
            self.series[f"f_over_{role}"] = {year: f / level for year, f in self.series["f"].items()}
            found[f"f_over_{role}"] = found["f"] / level

    def _unfished_levels(self, point: BiomassPoint, role: str) -> Yearly:
        if "spawning_output_f0" not in self.series:
            raise FitError(f"reference_points.{role}.biomass needs the report's table Dynamic_Bzero.")
        window, unfished = Window(years=point.years, lag=point.lag), self.series["spawning_output_f0"]
        spans = {year: window.span(range(self.years[0], year + 1)) for year in self.years}
        return {
            year: mean([unfished[at] for at in span]).times(point.fraction) for year, span in spans.items()
        }

    def _point(self, point: BiomassPoint | FishingPoint, role: str, side: str) -> Value:
        """Beside MSY's, the report has the levels at one SPR and at one share of the unfished stock."""
        prefix, basis, derived = "ssb" if side == "biomass" else "annf", point.basis, self.derived
        if basis == "b0" and side == "biomass":
            return self.virgin.times(point.fraction)
        level = self.level(f"{prefix}_{_LABELS.get(basis, basis)}")
        own = {"spr": self.output.spr_target, "b0": derived["ssb_btgt"] / derived.positive("ssb_unfished")}
        if isnan(level.estimate) or not isclose(own.get(basis, point.fraction), point.fraction, abs_tol=1e-3):
            has = f"has it only at {own[basis]:.3g}" if own.get(basis, nan) > 0 else "does not have it"
            raise FitError(
                f"reference_points.{role}.{side}: the report {has}. Choose another, or ask for it in "
                "forecast.ss and run Stock Synthesis again."
            )
        return level if basis in own else level.times(point.fraction)

    @property
    def proxy(self) -> tuple[int, float] | None:
        """What stands in for Fmsy, as the diagnostics `fmsy_proxy` and `fmsy_proxy_level`."""
        basis, derived = self.output.msy_basis, self.derived
        kinds = {
            "fspr": (1, derived["spr_msy"], "spr"),
            "fbtgt": (3, derived["ssb_msy"] / derived.positive("ssb_unfished"), "btgt"),
            r"f0\.?1": (6, 0.1, "f01"),
            "fmey": (5, 1.0, ""),
            "input_fmult|endy": (4, 1.0, ""),
        }
        for pattern, (code, level, name) in kinds.items():
            alike = derived[f"ssb_{name}"] == derived["ssb_msy"]
            if self.at_msy.estimate > 0 and (re.search(pattern, basis) if basis else alike):
                return code, round(level, 3)
        return None
