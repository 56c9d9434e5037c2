"""Which name is meant, and what the name of a column says of its cells."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_IGNORED = re.compile(r"[\s_\u200b-\u200f\ufeff]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
#: Words that are split off where they are run together, as in ``INTERVALSTARTTIME``.
_JOINED = "date|time|stamp|interval|hour|period|settlement|delivery|trading|start|beginning|begin|ending|end|zeit"
_JOINED += "|utc|gmt|local|last|changed"
_RUN_TOGETHER = re.compile(rf"(?:{_JOINED})+")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


HOUR = _words("hour hours hr hh h he hb hora heure heures stunde uur ora godzina godz")
PERIOD = _words("period periods periodo période periode sp interval isp ptu quarter viertelstunde")
MINUTE = _words("minute minutes min mi minuto")
END = _words("end ende ending ended ends he bis to until till fin hasta")
START = _words("start starting begin beginning beginn hb von from anfang début debut inicio desde")
_DATE = _words("date datum fecha data day tag time stamp zeit zeitstempel uhrzeit mtu yyyymmdd")
#: What may stand beside a word for hour or period in the name of a column that numbers them.
_BESIDE_NUMBER = END | START | _words("of the day number no nr num id settlement delivery trading opr operating local")
_BESIDE_NUMBER |= _words("utc gmt cet cest est ept cst cpt pst ppt mst lst time")
_PARTS = (_words("year yr yyyy jahr año année"), _words("month mo mm monat mes mois"), _words("day dy dd tag día jour"))
_OF_THE_RECORD = re.compile(
    r"publish|publica|creat|generated|updat|modif|changed|issue|retriev|download|export|emisi|erstellt|version",
    re.IGNORECASE,
)
_IDENTIFIER = _words("id no nbr nr number pos group version run runno flag code")


def fold(name: str) -> str:
    """A name without what people vary: case, spaces, underscores and the encoding of accents."""
    return _IGNORED.sub("", unicodedata.normalize("NFKC", name)).casefold()


def match_name(name: str, names: Iterable[str]) -> list[str]:
    """Those of ``names`` that equal ``name`` or, if none does, differ from it in spelling only."""
    names = list(names)
    for form in (str, str.strip, fold):
        wanted = form(name)
        if matches := [other for other in names if form(other) == wanted]:
            return matches
    return []


@lru_cache(maxsize=1024)
def words(name: str) -> tuple[str, ...]:
    """The words of a name in lower case, however they are joined."""
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+", _CAMEL.sub(" ", unicodedata.normalize("NFC", name[:200])).lower()):
        found += re.findall(_JOINED, word) if _RUN_TOGETHER.fullmatch(word) else [word]
    return tuple(found)


def says(name: str, kind: frozenset[str]) -> bool:
    return not kind.isdisjoint(words(name))


def is_time_name(name: str) -> bool:
    return len(words(name)) <= 7 and says(name, _DATE | PERIOD | (HOUR - {"h", "hh"}))


def counts(name: str, unit: frozenset[str]) -> bool:
    """Whether the name is that of a column which numbers the hours, periods or minutes."""
    return says(name, unit) and set(words(name)) <= unit | _BESIDE_NUMBER


def date_parts(names: Iterable[str]) -> tuple[str, ...]:
    """The columns of year, month and day, or of month and day; nothing if there are none."""
    single = {words(name)[0]: name for name in names if len(name) < 12 and len(words(name)) == 1}
    year, month, day = (next((single[word] for word in single if word in part), None) for part in _PARTS)
    return tuple(filter(None, (year, month, day))) if month and day else ()


def dates_the_record(text: str) -> bool:
    """Whether the text tells when the data were written down, and not when they apply."""
    return _OF_THE_RECORD.search(text) is not None


def is_identifier(name: str) -> bool:
    return any(word in _IDENTIFIER for word in words(name)[-1:])
