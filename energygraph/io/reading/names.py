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


HOUR = _words("hour hours hr hrs hh h he hb hora heure heures stunde uur ora godzina godz hodina timme tunti")
PERIOD = _words("period periods periodo período période periode perioda sp tp interval isp ptu quarter viertelstunde")
MINUTE = _words("minute minutes min mi minuto")
END = _words("end ende ending ended ends he fin fine fim einde eind eindtijd slut sluttid preceding")
END |= _words("endzeitpunkt enddatum intervallende periodenende stundenende")
START = _words("start starting begin beginning beginn hb anfang début debut inicio")
#: These say less than the words above, and nothing in "converted to UTC" or "1 to 24".
_UNTIL, _SINCE = _words("bis to until till hasta"), _words("von from desde")
_NO_EDGE = re.compile(r"\b[a-z]{3,}ed[ _](?:to|from)\b|\b(?:to|from|bis|von) \d", re.IGNORECASE)
_FINAL = re.compile(r"\b(?:hora|fecha|data)[ _]final\b", re.IGNORECASE)
#: Periods that are named by several words, or by their length.
_PERIOD_PHRASE = re.compile(r"\b(?:(?:half|quarter) hour|time (?:block|slot)|(?:period|interval) min(?:utes)?)\b")
_DATE = _words("date datum fecha data day tag time stamp zeit zeitstempel uhrzeit mtu yyyymmdd")
#: What may stand beside a word for hour or period in the name of a column that numbers them.
_BESIDE_NUMBER = END | START | _UNTIL | _SINCE
_BESIDE_NUMBER |= _words("of the day number no nr num id settlement delivery trading opr operating local")
_BESIDE_NUMBER |= _words("utc gmt cet cest est ept cst cpt pst ppt mst lst time")
_PARTS = (_words("year yr yyyy jahr año année"), _words("month mo mm monat mes mois"), _words("day dy dd tag día jour"))
_OF_THE_RECORD = re.compile(
    r"publish|publica|creat|generated|updat|modif|changed|issue|retriev|download|export|emisi|erstellt|version"
    r"|\bquery|printed|accessed|extract",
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


def marks_end(name: str) -> bool | None:
    """Whether the name says that its stamps end their intervals, or start them; None if it says neither."""
    name = _FINAL.sub("end", _NO_EDGE.sub(" ", name))
    kinds = ((START, False), (END, True), (_SINCE, False), (_UNTIL, True))
    return next((ends for kind, ends in kinds if says(name, kind)), None)


def is_time_name(name: str) -> bool:
    return len(words(name)) <= 7 and says(name, _DATE | PERIOD | (HOUR - {"h", "hh"}))


def counts(name: str, unit: frozenset[str]) -> bool:
    """Whether the name is that of a column which numbers the hours, periods or minutes."""
    own = set(_PERIOD_PHRASE.sub("period", " ".join(words(name))).split())
    return not own.isdisjoint(unit) and own <= unit | _BESIDE_NUMBER


def stated_minutes(name: str) -> int | None:
    """The length of a period, if the name of the column that numbers them tells it."""
    if given := re.search(r"(?<!\d)(5|10|15|30|60)[ _-]?min", name, re.IGNORECASE):
        return int(given[1])
    return 30 if "half" in words(name) else 15 if {"quarter", "viertelstunde"} & set(words(name)) else None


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
