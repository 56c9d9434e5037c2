"""The stretch of time that one solve covers, and the values kept from the solves before it."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Constant, Floats, Integers, Mask, grid
from energygraph.graph.snapshot import Key
from energygraph.graph.time import HOURS_PER_YEAR, TimeAxis

Value = TypeVar("Value")

#: Durations this close count as equal, since hours such as 1/12 have no exact float.
HOURS_TOLERANCE = 1e-7


class Table:
    """Numbers by member, and by step (or by window, if not ``per_step``). NaN where there is none."""

    def __init__(self, keys: Sequence[Key], values: Floats, per_step: bool = True) -> None:
        self.keys, self.values, self.per_step = list(keys), values, per_step

    def rows_for(self, keys: list[Key]) -> slice | list[int]:
        """Where these members are. New ones get new rows."""
        if keys == self.keys:
            return slice(None)
        position = {key: row for row, key in enumerate(self.keys)}
        rows = [position.setdefault(key, len(position)) for key in keys]
        if len(position) > len(self.keys):
            added = np.full((len(position) - len(self.keys), self.values.shape[1]), np.nan)
            self.keys, self.values = list(position), np.vstack([self.values, added])
        return rows


class History:
    """What the windows of a run share: the kept value of every named quantity, and data computed once."""

    def __init__(self, has_outlook: bool = False) -> None:
        self.has_outlook = has_outlook
        self.tables: dict[str, Table] = {}
        self.computed: dict[str, Any] = {}

    def locate(self, name: str, keys: list[Key]) -> tuple[Floats, Integers]:
        """The values of a quantity over the whole run, and the rows of these members in them."""
        table = self.tables[name]
        rows = table.rows_for(keys)
        return table.values, np.arange(len(table.keys))[rows]


class Window:
    """The steps ``start`` to ``stop - 1`` of a run, of which those before ``kept_stop`` are kept.

    Steps keep their numbers in the whole run. A one-piece solve is a run with a single window.
    """

    #: In a plan, how many times each step counts in costs and totals.
    weights: Floats | None = None
    #: Below 1 for a typical period, which is only a part of its run.
    share_of_run = 1.0

    def __init__(self, run: TimeAxis, start: int, kept_stop: int, stop: int, history: History) -> None:
        self.run, self.history = run, history
        self.start, self.kept_stop, self.stop = start, kept_stop, stop
        #: The numbers of the steps.
        self.steps: Integers = np.arange(start, stop)
        #: The length of each step.
        self.hours: Floats = run.hours[start:stop]
        #: Hours from the start of the run to the start of each step.
        self.elapsed: Floats = run.elapsed[start:stop]

    @classmethod
    def whole(cls, run: TimeAxis) -> "Window":
        return cls(run, 0, len(run), len(run), History())

    def __len__(self) -> int:
        return self.stop - self.start

    def __repr__(self) -> str:
        return f"<Window: {self.run.stamp(self.start)} to {self.run.stamp(self.stop)}>"

    @property
    def timeindex(self) -> pd.DatetimeIndex:
        """The starts of the steps."""
        return self.run.starts[self.start : self.stop]

    @property
    def kept(self) -> Mask:
        """For each step, whether it is kept."""
        return self.steps < self.kept_stop

    @property
    def is_last(self) -> Mask:
        """For each step, whether the window ends with it."""
        return self.steps == self.stop - 1

    @property
    def reaches_end(self) -> bool:
        """Whether the window ends with the last step of the run."""
        return self.stop == len(self.run)

    @property
    def has_outlook(self) -> bool:
        """Whether a coarse solve of the whole run steers the window."""
        return self.history.has_outlook

    @property
    def share_of_rest(self) -> float:
        """The window's length as a share of the time that is left."""
        elapsed = self.run.elapsed
        return float((elapsed[self.stop] - elapsed[self.start]) / (elapsed[-1] - elapsed[self.start]))

    @property
    def run_years(self) -> float:
        """The time that the whole run stands for."""
        hours = self.run.elapsed[-1] if self.weights is None else self.hours @ self.weights
        return float(hours / self.share_of_run / HOURS_PER_YEAR)

    def first_within(self, hours: Constant) -> Integers:
        """For each step, the first one that began less than ``hours`` before it; at the latest, the step itself."""
        since = self.elapsed - grid(hours) + HOURS_TOLERANCE
        return np.minimum(np.searchsorted(self.run.elapsed, since, side="right"), self.steps)

    def once(self, name: str, compute: Callable[[], Value]) -> Value:
        """Something that is the same for all windows of a run, computed on first use."""
        if name not in self.history.computed:
            self.history.computed[name] = compute()
        return self.history.computed[name]
