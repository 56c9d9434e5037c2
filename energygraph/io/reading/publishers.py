"""The layouts of market operators' downloads, recognised by their headers."""

import re
from datetime import timedelta, timezone

import numpy as np
import pandas as pd

from energygraph.io.reading.cells import shown
from energygraph.io.reading.header import fold
from energygraph.io.reading.layout import Layout
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.timestamps import Stamps

_EUROPEAN_ZONES = {
    "cet/cest": "Europe/Brussels",
    "eet/eest": "Europe/Athens",
    "wet/west": "Europe/Lisbon",
    "utc": "UTC",
}
_ERCOT_FLAGS = ("DSTFlag", "Repeated Hour Flag")
_YES_NO = {"y": True, "true": True, "1": True, "n": False, "false": False, "0": False}


def publisher_layout(table: CellTable) -> Layout | None:
    """The layout of the publisher whose header this is, if any."""
    return _ercot(table) or _pjm(table) or _aemo(table) or _entsoe(table) or _smard(table)


def _first(table: CellTable, *names: str) -> str | None:
    return next(filter(None, map(table.find, names)), None)


def _flags(table: CellTable, column: str) -> np.ndarray:
    cells = table.text(column)
    for position, cell in enumerate(cells):
        if cell.lower() not in _YES_NO:
            raise table.error(f"{shown(cell)} is none of Y, N, True and False", position=position, column=column)
    return np.array([_YES_NO[cell.lower()] for cell in cells], dtype=bool)


class _Ercot(Layout):
    """Hours are numbered 1 to 24 by their end on the clock, and a flag marks the one that is repeated."""

    def stamps(self, table: CellTable, dayfirst: bool | None) -> Stamps:
        days = super().stamps(table, dayfirst).clock
        hour, quarter = self.others[:2]
        minutes = 60 * self._count(table, hour, 24)
        if table.find(quarter):
            minutes += 15 * self._count(table, quarter, 4)
        return Stamps(days + pd.to_timedelta(minutes, unit="min"))

    def repeated(self, table: CellTable) -> np.ndarray | None:
        flag = _first(table, *_ERCOT_FLAGS)
        return _flags(table, flag) if flag else None

    @staticmethod
    def _count(table: CellTable, column: str, last: int) -> np.ndarray:
        """How many periods come before the one that each cell numbers."""
        counts = []
        for position, cell in enumerate(table.text(column)):
            number = re.fullmatch(r"(\d\d?)(:00){0,2}", cell)
            if not number or not 1 <= int(number[1]) <= last:
                raise table.error(f"{shown(cell)} is not a period from 1 to {last}", position=position, column=column)
            counts.append(int(number[1]) - 1)
        return np.array(counts)


def _ercot(table: CellTable) -> Layout | None:
    hour = _first(table, "HourEnding", "DeliveryHour")
    item = _first(table, "SettlementPoint", "SettlementPointName", "AncillaryType")
    if not (hour and table.find("DeliveryDate") and (item or _first(table, *_ERCOT_FLAGS))):
        return None
    others = (hour, "DeliveryInterval", *_ERCOT_FLAGS)
    return _Ercot("DeliveryDate", None, "ERCOT", "America/Chicago", usual_dayfirst=False, item=item, others=others)


class _Pjm(Layout):
    """Prices that were corrected stay in the file, marked as not current."""

    def current(self, table: CellTable) -> CellTable:
        return table.take(_flags(table, "row_is_current")) if table.find("row_is_current") else table


def _pjm(table: CellTable) -> Layout | None:
    time = _first(table, "datetime_beginning_utc", "datetime_beginning_ept")
    if not time or not _first(table, "datetime_beginning_ept", "pnode_name", "pnode_id"):
        return None
    return _Pjm(
        time,
        publisher="PJM",
        zone="UTC" if fold(time).endswith("utc") else "America/New_York",
        local_zone="America/New_York",
        usual_dayfirst=False,
        item=_first(table, "pnode_name", "pnode_id"),
        value=_first(table, "total_lmp_da", "total_lmp_rt"),
        others=("pnode_id", "voltage", "equipment", "zone", "version_nbr"),
    )


def _aemo(table: CellTable) -> Layout | None:
    item = _first(table, "REGION", "REGIONID")
    if not (item and table.find("SETTLEMENTDATE") and _first(table, "RRP", "TOTALDEMAND")):
        return None
    return Layout("SETTLEMENTDATE", publisher="AEMO", zone=timezone(timedelta(hours=10)), ends=True, item=item)


class _Entsoe(Layout):
    """Around a change of the clocks, stamps may carry the name of the season's time."""

    def cells(self, table: CellTable) -> list[str]:
        return [re.sub(r" ?\([CEW]ES?T\)", "", cell) for cell in table.text(self.time)]


def _entsoe(table: CellTable) -> Layout | None:
    for label, zone in _EUROPEAN_ZONES.items():
        # Anybody may call a column "Time (UTC)", so that name proves nothing.
        if time := _first(table, f"MTU ({label})", *([] if zone == "UTC" else [f"Time ({label})"])):
            areas = tuple(name for name in table.names if re.match(r"(bzn|cta|mba)\|", fold(name)))
            return _Entsoe(time, None, "ENTSO-E", zone, usual_dayfirst=True, item=table.find("Area"), others=areas)
    return None


def _smard(table: CellTable) -> Layout | None:
    if not (table.find("Datum von") and table.find("Datum bis")):
        return None
    if table.delimiter == ";":
        table.usual_decimal = ","
    return Layout("Datum von", publisher="SMARD", zone="Europe/Berlin", usual_dayfirst=True, others=("Datum bis",))
