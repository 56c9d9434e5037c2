"""The table of settings, which also says what kind of save it belongs to and in which version."""

from collections.abc import Collection, Mapping

from energygraph.errors import InputError, did_you_mean
from energygraph.io.reading import match_name
from energygraph.io.reading.cells import listed, shown
from energygraph.io.tables.columns import match_columns
from energygraph.io.tables.faults import Faults
from energygraph.io.tables.table_set import NOTE, TableSet
from energygraph.io.tables.text import unquoted
from energygraph.io.tables.writing import Cell, Sheet

SETTINGS = "settings"
VERSION = 1
SYSTEM, PLAN, RESULTS = "energygraph system", "energygraph plan", "energygraph results"
_READERS = {SYSTEM: "load", PLAN: "load", RESULTS: "load_results"}
_COLUMNS = ("setting", "value")


def settings_sheet(kind: str, values: Mapping[str, Cell], tables: Collection[str]) -> Sheet:
    """``tables`` are the others of the save, which tells them from those that a user adds."""
    values = {**values, "tables": " ".join(tables)}
    rows = [row for row in {"format": kind, "version": VERSION, **values}.items() if row[1] is not None]
    return Sheet(_COLUMNS, rows, len(rows))


class SavedSettings:
    """The settings of a table_set; none if it lacks the table."""

    def __init__(self, table_set: TableSet, faults: Faults) -> None:
        self._path, self._faults = table_set.path, faults
        self._rows: list[tuple[str, str]] = []
        table = table_set.table(SETTINGS, _COLUMNS)
        if table is not None:
            self._table, self._headers = table, match_columns(table, _COLUMNS, _COLUMNS, faults)
            self._rows = list(zip(*(table.text(self._headers[name]) for name in _COLUMNS), strict=True))

    def _position(self, name: str) -> int | None:
        return next((at for at, row in enumerate(self._rows) if match_name(row[0], [name])), None)

    def get(self, name: str) -> str | None:
        position = self._position(name)
        return None if position is None else unquoted(self._rows[position][1]) or None

    def number(self, name: str) -> float | None:
        position = self._position(name)
        return None if position is None or not self.get(name) else self._table.number(position, self._headers["value"])

    def error(self, name: str, cause: str) -> InputError:
        position = self._position(name)
        if position is None:
            return InputError(f"{self._path}, table {SETTINGS!r}: {cause}")
        return self._table.error(cause, position=position, column=self._headers["value"])

    def saved_tables(self) -> list[str]:
        return [SETTINGS, *(self.get("tables") or "").split()]

    def is_of(self, kind: str) -> bool:
        return bool(match_name(self.get("format") or "", [kind]))

    def check_format(self, kind: str) -> None:
        """Raises at once, because nothing else in a save of another kind or version can be judged."""
        if (found := self.get("format")) and not self.is_of(kind):
            reader = next((f"; open it with {_READERS[other]}()" for other in _READERS if self.is_of(other)), "")
            raise self.error("format", f"the format is {shown(found)}, not {kind!r}{reader}")
        version = self.number("version")
        if version is not None and version > VERSION:
            cause = f"version {version:g} of the format is newer than this energygraph reads ({VERSION}); upgrade it"
            raise self.error("version", cause)
        if version not in (None, VERSION):
            raise self.error("version", f"there is no version {version:g} of the format; the first is 1")

    def check_names(self, known: Collection[str]) -> None:
        known = ["format", "version", "tables", *known]
        for position, (name, _) in enumerate(self._rows):
            if name.startswith(NOTE):
                continue
            if not match_name(name, known):
                cause = f"the setting {shown(name)} is not known" + (
                    did_you_mean(name, known) or f"; use {listed(known)}"
                )
            elif self._position(name) != position:
                cause = f"{shown(name)} is given twice"
            else:
                continue
            self._faults.add(self._table.error(cause, position=position, column=self._headers["setting"]))
