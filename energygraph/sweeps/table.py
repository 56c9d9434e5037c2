"""The table of a sweep, filled in as the answers come."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.graph.values import describe
from energygraph.results.results import Results
from energygraph.sweeps.folder import Folder, key_of, subfolder
from energygraph.sweeps.job import Answer, as_text
from energygraph.sweeps.scenarios import Parameters

_OWN_COLUMNS = ("objective", "gap", "error", "warnings", "reused", "folder", "results")
_UNFINISHED = {"error": "the sweep was stopped before it finished"}


class SweepTable:
    def __init__(
        self, scenarios: list[Parameters], index: pd.Index, measure: Callable[[Results], Any] | None, keep_results: bool
    ) -> None:
        self.scenarios, self.index, self.measure, self.keep_results = scenarios, index, measure, keep_results
        self.parameters = list(dict.fromkeys(name for parameters in scenarios for name in parameters))
        self.rows: list[dict[str, Any]] = [_UNFINISHED] * len(scenarios)
        self.folder: Folder | None = None
        self.keys: list[str] = []
        self.repeats: list[int] = []
        if measure is not None and not callable(measure):
            raise InputError(f"measure must be a function of the results, not {describe(measure)}")
        for name in set(self.parameters).intersection(_OWN_COLUMNS):
            raise InputError(f"the parameter {name!r} needs another name, since the table has such a column")

    def keep_in(self, folder: Folder) -> None:
        self.folder, self.keys = folder, list(map(key_of, self.scenarios))
        counters = defaultdict[str, Iterator[int]](itertools.count)
        self.repeats = [next(counters[key]) for key in self.keys]

    def kept(self, number: int) -> frozenset[str] | None:
        return self.folder.kept(self.keys[number]) if self.folder else None

    def add(self, number: int, answer: Answer) -> None:
        row: dict[str, Any] = {"error": answer.error}
        if answer.error is None:
            try:
                self._fill(row, number, answer)
            except Exception as error:
                row["error"] = as_text(error)
        self.rows[number] = row

    def frame(self) -> pd.DataFrame:
        measured = dict.fromkeys(name for row in self.rows for name in row if name not in _OWN_COLUMNS)
        columns = {name: _column([given.get(name) for given in self.scenarios]) for name in self.parameters}
        for name in ("objective", "gap", *measured):
            columns[name] = _column([row.get(name, np.nan) for row in self.rows])
        for name in ["error", "warnings", *["folder"] * bool(self.folder), *["results"] * self.keep_results]:
            columns[name] = pd.Series([row.get(name) for row in self.rows], dtype=object)
        if self.folder:
            columns["reused"] = pd.Series([row.get("reused", False) for row in self.rows])
        return pd.DataFrame(columns).set_axis(self.index)

    def _fill(self, row: dict[str, Any], number: int, answer: Answer) -> None:
        """What is in the row when a later part fails stays there."""
        results = answer.results
        name = subfolder(self.keys[number], answer.identity, self.repeats[number]) if self.folder else ""
        if results is None:
            assert self.folder
            results = self.folder.load(name)
        row.update(objective=results.objective, gap=results.gap, warnings="\n".join(results.warnings) or None)
        row.update(results=results if self.keep_results else None, reused=answer.results is None)
        if self.folder:
            if answer.results is not None:
                self.folder.save(name, results)
            row["folder"] = name
        if self.measure:
            row.update(self._figures(self.measure(results)))

    def _figures(self, measured: Any) -> dict[str, Any]:
        if not isinstance(measured, Mapping | pd.Series):
            raise InputError(f"measure must return a dict or a Series, not {describe(measured)}")
        figures: dict[str, Any] = {}
        for key, value in measured.items():
            name = " -> ".join(map(str, key)) if isinstance(key, tuple) else str(key)
            if name in figures or name in self.parameters or name in _OWN_COLUMNS:
                raise InputError(f"the measure {name!r} needs another name, since the table has such a column")
            figures[name] = value
        return figures


def _column(values: list[Any]) -> pd.Series:
    """A profile or any other object stays one cell."""
    cells = np.empty(len(values), dtype=object)
    for position, value in enumerate(values):
        cells[position] = value
    return pd.Series(values) if all(map(pd.api.types.is_scalar, values)) else pd.Series(cells)
