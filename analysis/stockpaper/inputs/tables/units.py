"""Units of catch as people write them: "kg", "'000 t", "miles de toneladas", "千トン"."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from stockpaper.inputs.tables.vocabulary import meanings

_SIZES = {
    "t": "1",
    "kg": "0.001",
    "g": "0.000001",
    "lb": "0.00045359237",
    "short tons": "0.90718474",
    "long tons": "1.0160469088",
    "fish": "0.001",
}
"""In tonnes, or in thousands of fish."""
_BASES = meanings(
    t="mt tm tn tonne tonnes ton tons tonelada toneladas tonnen tonn tonnellate",
    kg="kgs kilo kilos kilogram kilograms kilogramme kilogrammes kilogramos quilos quilogramas",
    g="gram grams grammes gramos gramas",
    lb="lbs pound pounds libras",
    fish="fishes number numbers no nos n nb num count counts ind indiv individual individuals pcs pieces "
    "animals sharks numero numeros nombre nombres individuos individus peces peixes poissons ejemplares "
    "head heads tails piezas pecas unidades stuck stk anzahl antal ekor pezzi",
) | {"shortton": "short tons", "longton": "long tons"}
_SCALES = {
    **dict.fromkeys(["hundred", "hundreds"], 100),
    **dict.fromkeys(["thousand", "thousands", "thous", "k", "miles", "mille", "millier", "milliers"], 1000),
    **dict.fromkeys(["milhar", "milhares", "tsd"], 1000),
    **dict.fromkeys(["million", "millions", "millon", "millones", "milhao", "milhoes", "mio", "mln"], 10**6),
}
_CODES = ("Head", "NO", "IND", "TON", "TN", "NB", "G")
"""In capitals, these are countries and areas."""
_SCALE_NAMES = {1: "", 1000: "thousand", 10**6: "million"}
_FILLER = meanings(
    filler="in of en de em d x s metric metricas metriques weight wt live round whole wet dressed gutted ww "
    "rw lw rwt dw gw gwt wwt lwt peso vivo poids vif catch landings unit units"
)
_SPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"(/|\bper )\s*(year|yr|y|a|an|ano|annum)\b", " "),
        (r"\bm[./]t\b", "mt"),
        (
            r"(?<![0-9])10 ?(?:\^|\*\*) ?([1-9])|(?<![0-9])1e\+?0?([1-9])",
            lambda m: f" 1{'0' * int(m[1] or m[2])} ",
        ),
        (r"(?<=[0-9])[,. '’](?=000)", ""),
        (r"\b(?:k|kilo ?)(t|tons?|tonnes?|lbs?)\b", r"1000 \1"),
        (r"\bm ?(lbs?)\b", r"1000000 \1"),
        (r"\bmil (?=t|de |pe|ind|kg)", "1000 "),
        (r"\b(short|long) tons?\b", r"\1ton"),
        (r"\bmmt\b", "1000000 t"),
        (r"^\s*#\s*$|\bшт\b|\bэкз\b", "fish"),
        (r"\bтыс\b", "1000"),
        (r"\bт(онн)?\b", "t"),
        (r"\bкг\b", "kg"),
        ("百万", " 1000000 "),
        ("万", " 10000 "),
        ("千", " 1000 "),
        ("百", " 100 "),
        ("トン|屯|吨|噸|톤", " t "),
        ("キログラム|キロ|公斤", " kg "),
        ("尾数?|匹|個体数?", " fish "),
        ("単位", " "),
    )
]
_CLASS = re.compile(
    r"([<>≤≥]=?|\b(under|over|above|below|than|to|up to)|[0-9] ?[-–]) ?[0-9]{1,4} ?[a-z]"
    r"|\b(grt|gt|nautical)\b"
)
"""A class of vessels or of fish, as in "under 10 t"."""
PRICE = re.compile(r"(\b(eur|euros?|usd|jpy|yen|gbp|aud|nzd|cad|nok)|[$€£¥円]) ?(/|per) ?(kg|m?t|lb|tonne)\b")
_OTHER_UNITS = meanings(
    unit="box boxes basket baskets crate crates case cases bag bags sack sacks barrel barrels bbl bushel "
    "bushels bu cwt hundredweight quintal quintals quintales quintaux qq ql oz ounces stone stones dozen "
    "dozens hl hectolitres litres liters gallons m3 cran crans picul piculs lakh lakhs cajas caixas caisses "
    "bins totes trays tubs billion billions mil megatonnes gg mg centners arrobas 箱 貫 石"
)


@dataclass(frozen=True)
class Unit:
    base: str | None
    """None for a scale alone, such as "x1000"."""
    scale: int = 1

    @property
    def kind(self) -> str:
        """The units that a catch is converted to."""
        return "thousand_fish" if self.base == "fish" else "t"

    @property
    def factor(self) -> Decimal:
        return Decimal(_SIZES[self.base or "t"]) * self.scale

    def __str__(self) -> str:
        return f"{_SCALE_NAMES.get(self.scale, f'{self.scale:,}')} {self.base or ''}".strip()


def folded(text: str) -> str:
    """Lower case with no accents, and with a raised power written out."""
    text = re.sub("10([²³⁴⁵⁶])", r"10^\1", text)
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters)).casefold()


def _tokens(text: str) -> list[str]:
    text = folded(text[:200]).replace("_", " ")
    for pattern, plain in _SPELLINGS:
        text = pattern.sub(plain, text)
    return [token for token in re.findall(r"[0-9]+|[^\W0-9]+|[/%<>$€£¥]", text) if token not in _FILLER]


def _scale(token: str) -> int | None:
    if re.fullmatch("10{1,9}|000|000000", token):
        return 10 ** token.count("0")
    return _SCALES.get(token)


@lru_cache(maxsize=4096)
def read_unit(text: str) -> Unit | None:
    """The unit, if `text` is one and nothing else."""
    tokens = _tokens(text)
    bases = {_BASES[token] for token in tokens if token in _BASES}
    scales = [scale for token in tokens if (scale := _scale(token))]
    if not tokens or len(bases) > 1 or len(scales) > 1 or text in _CODES:
        return None
    if any(token not in _BASES and not _scale(token) for token in tokens):
        return None
    if (
        scales
        and scales[0] < 1000
        and bases != {"kg"}
        and not re.search("[x×*^]|hundred|百", text.casefold())
    ):
        return None  # an area's number, or the size of the vessels
    return Unit(bases.pop() if bases else None, scales[0] if scales else 1)


def resembles_unit(text: str) -> bool:
    """Whether `text` has a word of measure or of scale in it, though it may not be a unit that is known."""
    tokens = _tokens(text)
    if _CLASS.search(text.casefold()):
        return False
    weights = [token for token in tokens if _BASES.get(token, "fish") != "fish" and token not in ("g", "tn")]
    scales = [token for token in tokens if (_scale(token) or 0) >= 1000 and token not in ("k", "miles")]
    times = re.search(r"(?<![a-z0-9])[x×*] ?[0-9]", text.casefold())
    return bool(weights or scales or times or any(token in _OTHER_UNITS for token in tokens))


def ends_in_container(name: str) -> str:
    """The last word of a name such as "Trawl boxes", or ""."""
    return next((last for last in _tokens(name)[-1:] if last in _OTHER_UNITS and last.endswith("s")), "")


def is_vague_ton(text: str) -> bool:
    """Whether these tons could be short or long ones."""
    return bool({"ton", "tons"} & set(_tokens(text))) and "metric" not in text.casefold()


def trailing_unit(text: str) -> str:
    """The unit that ends a heading with no brackets, as in "catch_kg", or ""."""
    if text.endswith((")", "]", "）")) or _CLASS.search(text.casefold()) or PRICE.search(text.casefold()):
        return ""
    starts = re.finditer(
        r"(?<=[\s_.,:/-])\S|(?<=[\u3000-\u9fff])[千万百トキ尾a-z]|(?<=[a-z])[A-Z]", text[:200]
    )
    for start in [0, *(found.start() for found in starts)]:
        tail = text[start:]
        # "Bait fish", "LL_N" and "Area T" are names.
        named = re.fullmatch(
            r"(?i:fish|sharks|animals|heads?|tails|ind|tn|tm|g|k|n|no|nb|miles|pound|mille)\W*|T|LB|[0-9]+",
            tail,
        )
        if not named and (unit := read_unit(tail)) and (unit.base or "000" in tail or unit.scale > 100):
            return tail
    return ""


def stated_units(text: str) -> list[str]:
    """The units that a title or a footnote gives: in brackets, after "in", or as a cell's last words."""
    text = unicodedata.normalize("NFKC", re.sub("10([²³⁴⁵⁶])", r"10^\1", text[:500]))
    found = [part for part in re.findall(r"[(\[]([^()\[\]]+)[)\]]", text) if read_unit(part)]
    for phrase in re.findall(r"(?=(?:\b(?:in|en|em)\s|[:=])\s*([^()\[\];]+))", text, re.IGNORECASE):
        words = phrase.split()[:6]
        leads = (" ".join(words[:count]).rstrip(".,") for count in range(len(words), 0, -1))
        found += [lead for lead in leads if read_unit(lead)][:1]
    if not found and (
        read_unit(text) or re.search(r"(?i)catch|landing|captur|unit|漁獲|単位|[,-] ?\w+$", text)
    ):
        found = list(filter(None, [trailing_unit(text.rstrip("."))]))
    return [part for part in found if not re.fullmatch(r"(?i)[0-9]+|no?\.?|k|g", part) or "000" in part]
