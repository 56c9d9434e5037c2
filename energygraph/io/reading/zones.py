"""Time zones as files name them."""

import re
from datetime import tzinfo
from functools import cache
from zoneinfo import available_timezones

import pandas as pd

from energygraph.errors import InputError, did_you_mean
from energygraph.io.reading.names import words

Zone = str | tzinfo

#: For each zone, its hours ahead of UTC in winter and its names: in winter, in summer, and for whichever applies.
_REGIONS: dict[str, tuple[float, str, str, str]] = {
    "Europe/Lisbon": (0, "wet", "west", ""),
    "Europe/London": (0, "", "bst", ""),
    "Europe/Brussels": (1, "cet mez", "cest mesz", ""),
    "Europe/Athens": (2, "eet", "eest", ""),
    "Africa/Johannesburg": (2, "sast", "", ""),
    "Europe/Moscow": (3, "msk", "", ""),
    "Asia/Singapore": (8, "sgt", "", ""),
    "Australia/Perth": (8, "awst", "", ""),
    "Asia/Seoul": (9, "kst", "", ""),
    "Asia/Tokyo": (9, "jst", "", ""),
    "Australia/Adelaide": (9.5, "acst", "acdt", ""),
    "Australia/Sydney": (10, "aest", "aedt", "aet"),
    "Pacific/Auckland": (12, "nzst", "nzdt", ""),
    "America/Sao_Paulo": (-3, "brt", "", ""),
    "America/New_York": (-5, "est", "edt", "ept"),
    "America/Chicago": (-6, "cst", "cdt", "cpt"),
    "America/Denver": (-7, "mst", "mdt", "mpt"),
    "America/Los_Angeles": (-8, "pst", "pdt", "ppt"),
    "America/Anchorage": (-9, "akst", "akdt", ""),
    "Pacific/Honolulu": (-10, "hst", "", ""),
}
#: The hours ahead of UTC that an abbreviation in a stamp stands for.
OFFSETS = {"z": 0, "utc": 0, "gmt": 0} | {
    name: hours + season
    for hours, *names, _ in _REGIONS.values()
    for season in (0, 1)
    for name in names[season].split()
}
#: Names whose initials are one of the abbreviations above.
_SPELT_OUT = re.compile(
    r"\b(?:(?:aus\w* )?(?:eastern|central|western)(?: european)?|mountain|pacific|british|greenwich|japan|korean?)"
    r"(?: (?:standard|daylight|summer|prevailing|mean))?(?= (?:savings? )?time\b)"
)
_ALIASES = {"et": "ept", "ct": "cpt", "mt": "mpt", "pt": "ppt"}
#: "ET" is also evapotranspiration.
_OTHER_NAMES = {"ept": r"(?:^|\(|\bin |(?i:time)[ _])ET\b", "utc": r"\(Z\)|(?i:universal time)"}
_AHEAD = re.compile(r"(?:(?:utc|gmt) ?|\((?=[+-]\d\d:\d\d\)))([+-]) ?([01]?\d)(?::?([0-5]\d)|(\.\d\d?))?(?!\d)", re.I)
#: Other ways to write an offset, and what they come to.
_SIGNS = {
    r"(?i)(?:utc|gmt)[ _]offset[ :,=]*(?=[+-]?\d\d?\b)": "UTC+",
    r"\+(?=[+-])|(?i:(?:utc|gmt)[ _]offset|offset (?:from|to) (?:utc|gmt))": "",
    "[\u2212\u2013]|[ _]minus[ _]?": "-",
    "[ _]plus[ _]?": "+",
    r"(?<=\d)/(?=[+-]\d)": "/UTC",
}
#: Windows lists a zone under its offset in winter, as in "(UTC+01:00) Amsterdam, Berlin".
_LISTED_UNDER = re.compile(r"\((?:UTC|GMT)[+-]\d\d:\d\d\)(?= [A-Z][a-z])")
_DENIED = re.compile(r"\b(?:not|nicht|rather than|instead of|converted from) (?:in )?[\w/+:-]+", re.IGNORECASE)
_ORDINARY_WORDS = re.compile(r"\b(?:[Ww]es?t|[Ee]st|[Cc]et)\b")
_LIKE_A_ZONE = re.compile(
    r"(?:(?<=[(\[])|(?<=\bin )|(?<=: ))(?!LS?T\b|DST\b)(?:[A-Z]{1,4}T|NEM)\b"
    r"|\b(?!Local )[A-Z]\w+ (?:Standard|Daylight|Summer) Time|\b(?:UTC|GMT) ?[+-] ?\d[\d:]*"
)
_known_zones = cache(available_timezones)


def check_zone(tz: Zone | None, option: str = "tz") -> None:
    try:
        pd.Timestamp("2030-01-01", tz=tz)
    except (KeyError, ValueError, TypeError, OSError):
        hint = did_you_mean(tz, _known_zones()) or "; use a name like 'Europe/Berlin' or 'UTC'"
        raise InputError(f"{option}={tz!r} is not a time zone{hint}") from None


def fixed_zone(hours: float) -> str:
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    return f"UTC{'-' if hours < 0 else '+'}{whole:02}:{minutes:02}" if hours else "UTC"


def zones_named(text: str) -> tuple[str, ...]:
    """The zones that a name or note may mean, the likelier first: "CET" and "EST" do not tell of summer time."""
    text = _LISTED_UNDER.sub(" ", _DENIED.sub(" ", text))
    for name in re.findall(r"[A-Z][A-Za-z]+(?:/[A-Z][\w+-]+)+", text):
        if name in _known_zones():
            return (name,)
    for sign, plain in _SIGNS.items():
        text = re.sub(sign, plain, text)
    offsets = {
        int(f"{sign}1") * (int(whole) + int(minutes or 0) / 60 + float(fraction or 0))
        for sign, whole, minutes, fraction in _AHEAD.findall(text)
    }
    if len(offsets) == 1:
        return (fixed_zone(offsets.pop()),)
    # Two offsets are those of winter and summer, and only a name tells when each applies.
    found = set(words(_ORDINARY_WORDS.sub(" ", _AHEAD.sub(" ", text))))
    for spelt in _SPELT_OUT.findall(text.lower()):
        initials = "".join(word[0] for word in spelt.replace("european standard", "european").split()) + "t"
        found.add(_ALIASES.get(initials, initials))
    found |= {name for name, form in _OTHER_NAMES.items() if re.search(form, text)}
    for zone, (hours, *names) in _REGIONS.items():
        winter, summer, either = (not found.isdisjoint(group.split()) for group in names)
        if either or (summer and (winter or "gmt" in found)):
            return (zone,)
        if winter or summer:
            both = zone, fixed_zone(hours + summer)
            return both if zone.startswith("Europe") else both[::-1]
    return ("UTC",) if found & {"utc", "gmt"} else ()


def unclear_zone(text: str) -> str | None:
    """What seems to name a zone, as "IST" does for India, Ireland and Israel, in a text that gives none for sure."""
    match = _LIKE_A_ZONE.search(_DENIED.sub(" ", text))
    return match[0] if match and not zones_named(text) else None
