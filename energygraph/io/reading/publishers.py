"""What some market operators' files leave unsaid. Their headers tell whose they are."""

from dataclasses import replace
from datetime import timedelta, timezone

from energygraph.io.reading.layout import Layout
from energygraph.io.reading.names import fold
from energygraph.io.reading.table import CellTable


def with_publishers_conventions(table: CellTable, layout: Layout) -> Layout:
    def first(*names: str) -> str | None:
        return next(filter(None, map(table.find, names)), None)

    time = fold(layout.time)
    item = first("SettlementPoint", "SettlementPointName", "AncillaryType")
    if time == "deliverydate" and layout.period and (item or layout.repeated_flag):
        ercot = replace(layout, publisher="ERCOT", zones=("America/Chicago",), ends=True, usual_dayfirst=False)
        return replace(ercot, item=item, intervals_in_hour=4)
    if time.startswith("datetimebeginning") and first("datetime_beginning_ept", "pnode_name", "pnode_id"):
        pjm = replace(layout, publisher="PJM", local_zone="America/New_York", usual_dayfirst=False)
        value, flag = first("total_lmp_da", "total_lmp_rt"), first("row_is_current")
        return replace(pjm, item=first("pnode_name", "pnode_id"), value=value, current_flag=flag)
    item = first("REGION", "REGIONID")
    is_aemo = first("REGIONID", "DUID", "INTERCONNECTORID") or (item and first("RRP", "TOTALDEMAND"))
    if time in ("settlementdate", "intervaldatetime") and is_aemo and not layout.period:
        return replace(layout, publisher="AEMO", zones=(timezone(timedelta(hours=10)),), ends=True, item=item)
    if time.startswith(("mtu(", "time(cet/", "time(eet/", "time(wet/")):
        return replace(layout, publisher="ENTSO-E", usual_dayfirst=True, item=first("Area"))
    if time == "datumvon" and first("Datum bis"):
        return replace(layout, publisher="SMARD", zones=("Europe/Berlin",), usual_dayfirst=True)
    return layout
