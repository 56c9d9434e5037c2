"""A time axis as a column of stamps and a few settings."""

import re
from contextlib import suppress
from datetime import tzinfo

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.io.reading import CellTable
from energygraph.io.reading.cells import CellError
from energygraph.io.reading.clock import to_instants
from energygraph.io.reading.layout import Layout
from energygraph.io.reading.timestamps import to_stamps
from energygraph.io.reading.zones import Zone, check_zone
from energygraph.io.tables.settings import SavedSettings
from energygraph.io.tables.text import Text
from energygraph.io.tables.writing import Cell

TIME = "time"
TIME_SETTINGS = ("timezone", "end", "frequency", "resolution", "index_name")
_RESOLUTIONS, _USUAL_RESOLUTION = ("s", "ms", "us", "ns"), "us"


def stamp_cells(index: pd.DatetimeIndex) -> list[Cell]:
    """Dates that a spreadsheet can calculate with where it can hold them exactly, else text."""
    if index.tz is None and index[0].year > 1900 and not index.microsecond.any():
        return list(index.to_pydatetime())
    return [stamp.isoformat(" ") for stamp in index.to_pydatetime()]


def time_settings(starts: pd.DatetimeIndex, end: pd.Timestamp) -> dict[str, Cell]:
    boundaries = starts.append(pd.DatetimeIndex([end]))
    _require_storable(boundaries)
    frequency = None
    with suppress(ValueError):
        if starts.freq is not None and pd.tseries.frequencies.to_offset(starts.freqstr) == starts.freq:
            frequency = Text(starts.freqstr)
    implied = len(starts) > 1 and (boundaries[1:] - starts).nunique() == 1
    return {
        "timezone": None if starts.tz is None else _zone_name(starts.tz),
        "end": None if implied else end.isoformat(" "),
        "frequency": frequency,
        "resolution": None if starts.unit == _USUAL_RESOLUTION else starts.unit,
        "index_name": Text(starts.name) if isinstance(starts.name, str) else None,
    }


def _require_storable(index: pd.DatetimeIndex) -> None:
    if index.nanosecond.any() or index[0].year < 1700 or index[-1].year > 2250:
        raise InputError("timeindex cannot be saved: stamps must be whole microseconds in the years 1700 to 2250")
    if index.tz is not None and (index.second != index.tz_convert("UTC").second).any():
        raise InputError("timeindex cannot be saved: its offset from UTC is not a whole number of minutes")


def _zone_name(zone: tzinfo) -> str:
    if file := re.fullmatch(r"(?:.*zoneinfo/)?([A-Z][\w/+-]*)", getattr(zone, "_filename", "")):
        return f"dateutil/{file[1]}"
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):  # zoneinfo, pytz
        return str(name)
    if (offset := zone.utcoffset(None)) is not None:
        hours, minutes = divmod(abs(round(offset.total_seconds() / 60)), 60)
        return f"UTC{'-' if offset.days < 0 else '+'}{hours:02}:{minutes:02}" if offset else "UTC"
    raise InputError(
        f"timeindex cannot be saved: its zone {zone!r} has no name; convert it to one like 'Europe/Berlin'"
    )


def _read_stamps(table: CellTable, layout: Layout, settings: SavedSettings, dayfirst: bool | None) -> pd.DatetimeIndex:
    """The rising stamps of a table, in the zone and resolution of the settings."""
    zone, resolution = settings.get("timezone"), settings.get("resolution") or _USUAL_RESOLUTION
    try:
        check_zone(zone)
    except InputError as error:
        raise settings.error("timezone", str(error).removeprefix("tz=")) from None
    if not len(table):
        raise table.error(f"there are no time steps below the header in row {table.header_row}")
    with table.locating(layout.time):
        stamps = layout.stamps(table, dayfirst)
        index = to_instants(stamps, layout.zones[0] if len(layout.zones) == 1 else zone)
        if zone and len(layout.zones) > 1 and stamps.offsets is None and not _is_on_a_clock_of(index, layout.zones):
            cause = f"the column names another zone than the setting 'timezone', {zone}"
            raise table.error(f"{cause}; name it exactly, as in 'time ({layout.zones[0]})'", column=layout.time)
        if (backwards := np.flatnonzero(index[1:] <= index[:-1])).size:
            at = backwards[0] + 1
            hint = "; if the clocks changed then, give the setting 'timezone'" if index.tz is None else ""
            raise CellError(at, f"times must rise, but {index[at]} follows {index[at - 1]}{hint}")
    if resolution not in _RESOLUTIONS or (index.as_unit(resolution) != index).any():
        raise settings.error("resolution", f"the resolution must be one of {_RESOLUTIONS} that fits the stamps")
    return (index.tz_convert(zone) if zone else index).as_unit(resolution)


def _is_on_a_clock_of(index: pd.DatetimeIndex, zones: tuple[Zone, ...]) -> bool:
    return any(index.tz_convert(zone).tz_localize(None).equals(index.tz_localize(None)) for zone in zones)


def read_axis(
    table: CellTable, layout: Layout, settings: SavedSettings, dayfirst: bool | None
) -> tuple[pd.DatetimeIndex, pd.Timestamp]:
    """The starts of the steps, and the end of the last."""
    starts = _read_stamps(table, layout, settings, dayfirst)
    with table.locating(layout.time):
        end = _implied_end(starts) if settings.get("end") is None else _given_end(starts, settings, dayfirst)
    if frequency := settings.get("frequency"):
        try:
            starts = pd.DatetimeIndex(starts, freq=frequency)
        except ValueError:
            cause = f"the stamps do not have the frequency {frequency!r}; correct them, or remove this row"
            raise settings.error("frequency", cause) from None
    exact_end = end.as_unit(starts.unit) if end.as_unit(starts.unit) == end else end
    return starts.rename(settings.get("index_name")), exact_end


def _implied_end(starts: pd.DatetimeIndex) -> pd.Timestamp:
    if len(starts) == 1:
        raise CellError(0, "a single step does not show its length; give the setting 'end'")
    steps = starts[1:] - starts[:-1]
    usual = steps.to_series().mode().iloc[0]
    if (odd := np.flatnonzero(steps != usual)).size:
        at = odd[0] + 1
        hint = ", and if the clocks changed then, 'timezone'" if starts.tz is None else ""
        raise CellError(
            at,
            f"there is a gap or an uneven step: {starts[at]} follows {starts[at - 1]}, and the usual step is "
            f"{usual.to_pytimedelta()}; if that is meant, give the setting 'end'{hint}",
        )
    return starts[-1] + usual


def _given_end(starts: pd.DatetimeIndex, settings: SavedSettings, dayfirst: bool | None) -> pd.Timestamp:
    try:
        end = to_instants(to_stamps([settings.get("end") or ""], dayfirst=dayfirst), starts.tz)[0]
    except CellError as fault:
        raise settings.error("end", fault.cause) from None
    if end.tz is not None and starts.tz is None:
        raise settings.error("end", "the end has a UTC offset, and the stamps have none; give the setting 'timezone'")
    if end <= starts[-1]:
        raise settings.error("end", f"the end must be later than the start of the last step, {starts[-1]}")
    return end
