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
_REGIONS = {
    "Europe/Lisbon": (0, "wet", "west", ""),
    "Europe/London": (0, "", "bst", ""),
    "Europe/Brussels": (1, "cet mez", "cest mesz", ""),
    "Europe/Athens": (2, "eet", "eest", ""),
    "Asia/Tokyo": (9, "jst", "", ""),
    "Australia/Sydney": (10, "aest", "aedt", ""),
    "Pacific/Auckland": (12, "nzst", "nzdt", ""),
    "America/New_York": (-5, "est", "edt", "ept"),
    "America/Chicago": (-6, "cst", "cdt", "cpt"),
    "America/Denver": (-7, "mst", "mdt", "mpt"),
    "America/Los_Angeles": (-8, "pst", "pdt", "ppt"),
}
#: The hours ahead of UTC that an abbreviation in a stamp stands for.
OFFSETS = {"z": 0, "utc": 0, "gmt": 0} | {
    name: hours + season
    for hours, *names, _ in _REGIONS.values()
    for season in (0, 1)
    for name in names[season].split()
}
_SPELT_OUT = re.compile(r"\b(?:(central) (european)|(eastern|central|mountain|pacific) (standard|prevailing)) time")
_AHEAD = re.compile(r"(?:utc|gmt) ?([+-]) ?([01]?\d)(?::?([0-5]\d))?(?!\d)", re.IGNORECASE)
_ORDINARY_WORDS = re.compile(r"\b(?:[Ww]es?t|[Ee]st|[Cc]et)\b")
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
    for name in re.findall(r"[A-Z][A-Za-z]+(?:/[A-Z][\w-]+)+", text):
        if name in _known_zones():
            return (name,)
    if ahead := _AHEAD.search(text):
        return (fixed_zone(int(f"{ahead[1]}1") * (int(ahead[2]) + int(ahead[3] or 0) / 60)),)
    found = set(words(_ORDINARY_WORDS.sub(" ", text)))
    found |= {"".join(word[0] for word in spelt if word) + "t" for spelt in _SPELT_OUT.findall(text.lower())}
    for zone, (hours, *names) in _REGIONS.items():
        winter, summer, either = (not found.isdisjoint(group.split()) for group in names)
        if either or (summer and (winter or "gmt" in found)):
            return (zone,)
        if winter or summer:
            both = zone, fixed_zone(hours + summer)
            return both if zone.startswith("Europe") else both[::-1]
    return ("UTC",) if found & {"utc", "gmt"} else ()
