"""Saving and loading results."""

import math
from os import PathLike
from pathlib import Path
from typing import Any

from energygraph.io import plans
from energygraph.io.pypsa.files import is_pypsa_path
from energygraph.io.solutions.record import MEMBERS, RECORD_TABLES, ROLLING, read_record, record_sheets
from energygraph.io.solutions.reports import report_sheets
from energygraph.io.tables.faults import Faults
from energygraph.io.tables.saving import save_tables
from energygraph.io.tables.settings import RESULTS, SavedSettings
from energygraph.io.tables.table_set import TableSet, open_table_set
from energygraph.io.tables.times import time_settings
from energygraph.planning.results import PlanResults
from energygraph.results.record import Record
from energygraph.results.results import Results, record_of


def save_results(record: Record, path: str | PathLike[str]) -> None:
    sheets, settings = _content(record)
    save_tables(path, sheets, kind=RESULTS, settings=settings, read=RECORD_TABLES)


def save_plan_results(results: PlanResults, path: str | PathLike[str]) -> None:
    plans.save_plan_results(results, path, lambda run: _content(record_of(run)))


def load_results(path: str | PathLike[str]) -> Any:
    """Read the :class:`Results` or :class:`PlanResults` that their ``save`` wrote to a folder or workbook.

    :raises InputError: If they are missing, damaged or of a newer version.
    """
    with open_table_set(path) as table_set:
        _checked_settings(table_set)
        return plans.read_plan_results(table_set, _read) if plans.holds_plan(table_set) else _read(table_set)


def holds_results(path: str | PathLike[str], *, decimal: Any = None, encoding: str | None = None) -> bool:
    """Whether saved results lie there, and not a model. The options are those that a model may need."""
    if is_pypsa_path(Path(path)):
        return False
    with open_table_set(path, decimal=decimal, encoding=encoding) as table_set:
        return SavedSettings(table_set, Faults()).is_of(RESULTS)


def _content(record: Record) -> plans.Content:
    results = Results(record)  # the user may have changed the tables of theirs
    settings = {
        "objective": results.objective,
        "members": sum(len(table.keys) for table in record.tables.values()),
        ROLLING: record.is_rolling,
        **time_settings(record.time.starts, record.time.boundaries[-1]),
    }
    return {**report_sheets(results), **record_sheets(record)}, settings


def _checked_settings(table_set: TableSet) -> SavedSettings:
    settings = SavedSettings(table_set, Faults())
    settings.check_format(RESULTS)
    if not settings.is_of(RESULTS):
        raise settings.error("format", f"these are not saved results, whose setting 'format' is {RESULTS!r}")
    return settings


def _read(table_set: TableSet) -> Results:
    settings = _checked_settings(table_set)
    record = read_record(table_set, settings)
    results = Results(record)
    if settings.number("members") != sum(len(table.keys) for table in record.tables.values()):
        raise settings.error("members", f"{MEMBERS} has another number of members, so it was changed or cut short")
    # Spreadsheets keep 15 digits, and costs may cancel.
    rounding = 1e-9 * results.costs.abs().to_numpy().sum()
    if not math.isclose(settings.number("objective") or 0, results.objective, abs_tol=rounding + 1e-9):
        raise settings.error("objective", f"the record's costs add up to {results.objective}, so it was changed")
    return results
