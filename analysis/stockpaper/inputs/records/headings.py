"""Which column a name means, and which columns name a vessel."""

import re
from collections.abc import Sequence

from stockpaper.inputs.tables.units import folded
from stockpaper.inputs.tables.vocabulary import word

_PLACE = r"((set|start|mid|begin|dec|decimal)_?)?(%s)(_?(c?[0-9]+|dd|dec|deg|degrees|start|set|mid|[nsew]))?"
_ROLES = {
    role: re.compile(pattern)
    for role, pattern in {
        "year": r"((fishing|set|catch|calendar|survey)_?)?(years?|yr)|yy|yyyy|yearc"
        "|ano|anio|annee|jahr|年度?",
        "month": r"(set_?)?month|months|mon|mo|mm|mes|mois|月",
        "quarter": r"quarters?|qtr|qq|trimestre|四半期",
        "date": r"((set|haul|fishing|log|catch|start)_?)?date(_?(time|of_set|set))?"
        "|fecha|data|年月日|日付|操業日",
        "lat": _PLACE % "lat|latitude?" + "|緯度",
        "lon": _PLACE % "long?|lng|longitude?" + "|経度",
        "vessels": r"(n|no|num|number)_?(of_)?(vessels|boats)|vessels|boats|vessel_?count",
    }.items()
}
_BOAT = "f?_?vessel|vess?|boat|ship|buque|barco|navire|bateau|embarcacion|embarcacao|navio|kapal|fv|f_v"
_WHICH = (
    "name|id|no|nr|num|number|code|key|nom|nombre|nome|nama|codigo|reg|registration|identifier|identity"
    "|permit|licen[cs]e|cd|nm"
)
_TAGS = "call_?sign|ircs|imo|mmsi|cfr|uvi|vid|matricula|immatriculation"


def _naming(what: str) -> str:
    return rf"(({_WHICH})_?((of|del?|du|d[oa])_)?)?({what})(_?({_WHICH}))*(_?[0-9])?"


_TRIP = "trip|cruise|voyage|viaje|maree"
_VESSEL = re.compile(
    rf"{_naming(_BOAT)}|(\w+_)?{_naming(_TAGS)}|v_?({_WHICH})|漁?船名?|船舶名|漁船番号"
    rf"|(\w+_)?({_BOAT})(_?({_WHICH})(_\w+)?)?"
)
_PRIVATE = re.compile(rf"(\w+_)?{_naming(f'{_TRIP}|skipper|captain|master|owner|permit|licen[cs]e')}")
_MEASURE = re.compile(r"(^|_)(per|by|n|type|class|size|length|age|days|sets|hooks|flag|tonnage|power)_")


def key(heading: str) -> str:
    """What two spellings of one heading have in common."""
    return word(folded(heading))


def find(name: str, headings: Sequence[str]) -> list[str]:
    """The headings that `name` may mean: itself; else one spelt like it; else, for the year, the month, the
    date or a position, one of its other names."""
    wanted = key(name)
    bare = [key(re.sub(r"\s*[(\[（].*", "", heading)) for heading in headings]
    role = _ROLES.get(wanted)
    for matches in (
        [heading == name for heading in headings],
        [bool(wanted) and key(heading) == wanted for heading in headings],
        [bool(wanted) and text == wanted for text in bare],
        [bool(role and role.fullmatch(text)) for text in bare],
    ):
        if any(matches):
            return [heading for heading, match in zip(headings, matches, strict=True) if match]
    return []


def role_of(heading: str) -> str | None:
    """Year, month, quarter, date, lat, lon, or vessels for a count of them."""
    return next((role for role in _ROLES if find(role, [heading])), None)


def _is(pattern: re.Pattern[str], heading: str) -> bool:
    """Sets per trip, or the length of a vessel, names none."""
    text = key(re.sub(r"\s*[(\[（].*", "", heading))
    return bool(pattern.fullmatch(text)) and not _MEASURE.search(text)


def names_vessel(heading: str) -> bool:
    return _is(_VESSEL, heading)


def is_roundabout(heading: str) -> bool:
    """Such as mother_ship, which tells the vessels apart only if no plainer heading does."""
    return not _is(re.compile(_naming(_BOAT)), heading)


def names_trip(heading: str) -> bool:
    return _is(_PRIVATE, heading) and bool(re.search(_TRIP, key(heading)))


def is_private(heading: str) -> bool:
    """A trip's code, a skipper or a licence gives a vessel away as surely as its name."""
    return names_vessel(heading) or _is(_PRIVATE, heading)
