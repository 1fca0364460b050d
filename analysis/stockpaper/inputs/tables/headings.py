"""Take a heading apart: the name of a series, its units, and the words that say what it holds."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from stockpaper.inputs.tables import lexicon
from stockpaper.inputs.tables.units import read_unit, resembles_unit, trailing_unit
from stockpaper.inputs.tables.vocabulary import name_key

_BRACKET = re.compile(r"\s*[(\[（［【〔{]([^()\[\]（）［］【】〔〕{}]+)[)\]）］】〕}]")
_GENERIC = ("catch", "index", "survey", "biomass")


@dataclass(frozen=True)
class Heading:
    text: str
    """As the file has it, after any heading that stands over it."""
    own: str
    """Without that upper heading."""
    name: str
    """Without its units."""
    unit: str
    """A unit of catch, or ""."""
    remarks: tuple[str, ...]
    """What else stands in brackets."""
    words: tuple[str, ...]

    @cached_property
    def stem(self) -> frozenset[str]:
        """The words that tell this series from the others: "jpn" in "JPN catch (t)"."""
        return frozenset(
            word
            for word in self.words
            if word not in lexicon.FILLER and lexicon.CONCEPTS.get(word, ("",))[0] not in _GENERIC
        )

    @cached_property
    def concepts(self) -> dict[str, list[str]]:
        """What the words speak of, and those words."""
        found: dict[str, list[str]] = {}
        for word in self.words:
            if word in lexicon.CONCEPTS:
                found.setdefault(lexicon.CONCEPTS[word][0], []).append(word)
        return found

    def has(self, words: Collection[str]) -> bool:
        return any(word in words for word in self.words)

    @property
    def unknown_unit(self) -> str:
        """A bracket that seems to hold a unit, but none that can be converted; or ""."""
        return next(filter(resembles_unit, self.remarks), "")

    @property
    def shown_unit(self) -> str:
        """The units as the heading writes them, whatever they are of."""
        measures = [text for text in self.remarks if not text[:1].isupper() or text.isupper() or "/" in text]
        return self.unit or next(iter(measures), "")

    def full_name(self, name: str, repeated: bool) -> str:
        """With the upper heading, where the lower one is not enough: "Catch" under "Longline" is Longline."""
        over = read_heading(self.text.removesuffix(self.own).strip())
        if not over.stem:
            return name
        return over.name if not read_heading(self.own).stem else f"{over.name} {name}" if repeated else name

    def is_named(self, key: str) -> bool:
        return name_key(key) in map(name_key, (self.text, self.own, self.name))


def read_heading(own: str, over: str = "", under: str = "", compass: bool = False) -> Heading:
    """`over` and `under` are the cells above and below, in a header of several rows.

    With `compass`, the table has columns for the south as well, so "(N)" is no number of fish.
    """
    name, unit, remarks = _parts(own, compass)
    group, group_unit, group_remarks = _parts(over, compass)
    if under and read_unit(under):
        remarks += [f"{unit} or {under}"] if unit and read_unit(unit) != read_unit(under) else []
        unit, under = under, ""
    said = [_without_unit(group), _without_unit(name), under]
    words = tuple(word for part in said for word in lexicon.tokens(part))
    remarks += [*group_remarks, under] if under else group_remarks
    if unit and group_unit and not all(getattr(read_unit(each), "base", None) for each in (unit, group_unit)):
        unit = f"{unit} {group_unit}"
        remarks += [] if read_unit(unit) else [unit]
    return Heading(f"{over} {own}".strip(), own, name, unit or group_unit, tuple(remarks), words)


def _without_unit(name: str) -> str:
    if not (tail := trailing_unit(name)):
        return name
    # "catch" and "landings" may be read as part of a unit.
    kept = [word for word in lexicon.tokens(tail) if lexicon.CONCEPTS.get(word, ("",))[0] == "catch"]
    return " ".join([name.removesuffix(tail), *kept])


def _parts(text: str, compass: bool) -> tuple[str, str, list[str]]:
    """The name, the unit and the other brackets."""
    units: list[str] = []
    remarks: list[str] = []

    def sort(bracket: re.Match[str]) -> str:
        inside = bracket[1].strip()
        if read_unit(inside) and not (compass and inside == "N"):
            units.append(inside)
            return ""
        pieces = [piece.strip() for piece in re.split(r"[,;、](?!000)", inside)]
        rest = [piece for piece in pieces if not read_unit(piece)]
        units.extend(piece for piece in pieces if len(pieces) > 1 and piece not in rest)
        remarks.extend(unicodedata.normalize("NFKC", piece) for piece in rest)
        return bracket[0] if rest == pieces else f" ({', '.join(rest)})" if rest else ""

    name = _BRACKET.sub(sort, text[:500]).strip() or text
    if tail := trailing_unit(name):
        # "Catch x1000 (t)" gives its scale and its unit apart.
        units += [tail] if not units or read_unit(f"{tail} {units[0]}") else []
        # "Bluefin 30 kg" may be a size of fish.
        remarks += re.findall(rf" ([0-9]{{2,3}} {re.escape(tail)})$", name) if units == [tail] else []
    unit = (
        " ".join(dict.fromkeys(units)) if len({read_unit(each) for each in units}) > 1 else "".join(units[:1])
    )
    if unit and not read_unit(unit):
        return name, "", [*remarks, unit]
    return name, unit, remarks
