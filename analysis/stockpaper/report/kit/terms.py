"""The names and units in which a run's results are told."""

from dataclasses import dataclass

from stockpaper.report.kit import calendar

_THOUSANDFOLD = {"t": "thousand t", "fish": "thousand fish", "model units": "thousand model units"}


@dataclass(frozen=True)
class Units:
    """How to show a quantity: divide it by `scale`, and call it `name`."""

    name: str
    scale: float = 1.0

    @classmethod
    def readable(cls, name: str, size: float) -> "Units":
        """Step up from t to thousand t, or from thousands to millions, while `size` has five digits."""
        units = cls(name)
        while size / units.scale >= 1e4:
            if units.name in _THOUSANDFOLD:
                larger = _THOUSANDFOLD[units.name]
            elif units.name.startswith("thousand "):
                larger = units.name.replace("thousand", "million", 1)
            else:
                break
            units = cls(larger, units.scale * 1000)
        return units


@dataclass(frozen=True)
class Terms:
    model: str
    """Such as "production model"."""
    symbol: str
    """B or SSB."""
    stock: str
    """What the symbol measures: "biomass", "abundance" or "spawning output"."""
    series: str
    """The name of that series in a `Result`."""
    at_msy: str
    """The name of its level at MSY among a `Result`'s quantities."""
    stock_units: str
    catch_units: str
    centre: str
    """What an estimate is: "posterior median" or "maximum-likelihood estimate"."""
    shown_in: Units | None = None
    """The one unit in which the whole paper gives this stock, if it has one."""

    def units(self, size: float) -> Units:
        """For a stock of about this size."""
        return self.shown_in or Units.readable(self.stock_units, size)

    def b(self, when: object = "") -> str:
        """The symbol in Markdown, with a subscript such as a year or MSY."""
        return subscripted(self.symbol, when)

    def b_ratio(self, when: object = "") -> str:
        return f"{self.b(when)}/{self.b('MSY')}"

    @property
    def b_axis(self) -> str:
        return f"${self.symbol}/{self.symbol}_{{MSY}}$"


F_AXIS = "$F/F_{MSY}$"


def subscripted(symbol: str, when: object = "") -> str:
    text = calendar.label(when).replace(" ", "\u00a0")  # a space would end the subscript
    return f"*{symbol}*~{text}~" if when != "" else f"*{symbol}*"


def f_ratio(when: object = "") -> str:
    return f"{subscripted('F', when)}/{subscripted('F', 'MSY')}"
