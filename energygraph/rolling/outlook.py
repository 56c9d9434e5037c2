"""Plans the rest of a run in long steps: how finely, and how often anew."""

import copy
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.program import Program
from energygraph.algebra.window import Table, Window
from energygraph.blocks.block import Block
from energygraph.blocks.storage.outlook_targets import add_foreseen_peaks, add_outlook_targets
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.storage import GenericStorage
from energygraph.rolling.coarse_problem import NO_PLAN, CoarseProblem
from energygraph.rolling.fingerprint import fingerprint
from energygraph.rolling.forecast import Forecast, applied, read_forecasts
from energygraph.rolling.outlook_steps import segments
from energygraph.rolling.targets import drift, peaks_of, targets_of
from energygraph.solvers.settings import Settings

#: Into so many parts, on average, each long step is cut at first.
_PARTS = 4
#: The share of the costs that averaging may hide before the steps are cut finer.
_HIDDEN = 0.001
#: In flows times steps, the largest problem to which an outlook is refined.
_LARGEST = 2_000_000
#: In steps: what each renewal costs besides its own, and what renewals may use beyond those of the windows so far.
_OVERHEAD, _ADVANCE = 100, 3_000
#: In the moves of a typical window, the drift from which a plan is out of date. An exact plan is dear to renew, and
#: small drifts from it are mostly ties.
_DRIFT, _DRIFT_IF_EXACT = 0.25, 1


class Outlook:
    """It is given the program of each window in turn. What it does depends only on the inputs and on the kept steps."""

    def __init__(
        self,
        system: Snapshot,
        cuts: Integers,
        forecast: Callable[[Window], Any] | None,
        unsteered: set[Key],
        settings: Settings,
    ) -> None:
        """``cuts`` are the boundaries of its longest steps. The user has given the ``unsteered`` storages values."""
        self.system, self._cuts, self._forecast, self._unsteered = system, cuts, forecast, unsteered
        self._settings = Settings(threads=settings.threads, approximation_tolerance=0.01)
        self._parts, self._start, self._credit = float(_PARTS), 0, _ADVANCE
        #: The values and targets of the window that was last built.
        self.tables: dict[str, Table] = {}

    def begin(self, first: Window, exact: bool) -> None:
        """Plan the whole run; if ``exact``, in the system's own steps."""
        empty, forecasts, finest = Program(first), self._forecasts(first), self._finest()
        self._expect(forecasts)
        needed: float | None = finest
        if not exact:
            try:
                self.plan = self._solved(empty, forecasts)
                # The errors of a forecast outweigh those of a mean, and the time is better spent on renewals.
                needed = None if self.plan.is_exact or forecasts else self._parts_needed(empty, finest)
            except NO_PLAN:  # a mean can make a rule impossible to meet, such as a gradient limit
                if not self.can_be_exact:
                    raise
        if needed is not None:
            self._parts = needed
            self.plan = self._solved(empty, forecasts)
        self.system = _with_starts(self.system, self.plan.initial_contents())

    @property
    def can_be_exact(self) -> bool:
        """Whether it averages, although the system is small enough to do without."""
        return self._parts * (len(self._cuts) - 1) < len(self.system.time) and self._finest() == math.inf

    def __call__(self, program: Program) -> None:
        time, self.tables = program.time, {}
        if time.reaches_end:
            return
        if time.start != self._start:
            self._start, self._credit = time.start, self._credit + len(time)
            self._renew(program)
        targets, amount = targets_of(self.plan, program, self._unsteered)
        (peaks, peak), block = peaks_of(self.plan, program), Block("steering", program, self.system)
        if targets.keys:
            add_outlook_targets(block, targets, amount)
        if peaks.keys:
            add_foreseen_peaks(block, peaks, peak)
        if keys := targets.keys + peaks.keys:
            figures = {"outlook.value": (targets.value, peaks.value), "outlook.target": (targets.shown, peaks.shown)}
            self.tables = {name: Table(keys, np.hstack(own)[:, None], per_step=False) for name, own in figures.items()}

    def _parts_needed(self, first: Program, finest: float) -> float | None:
        """None if the plan has enough. What a mean hides of the costs falls about in proportion to their length."""
        try:
            rough = CoarseProblem(self.system, self._cuts, first, self._settings).cost
        except NO_PLAN:
            rough = math.inf
        hidden, allowed = abs(self.plan.cost - rough) / (_PARTS - 1), _HIDDEN * abs(self.plan.cost)
        if hidden <= allowed or finest <= _PARTS:
            return None
        needed = _PARTS * hidden / allowed if allowed else math.inf
        saves_little = 2 * needed * (len(self._cuts) - 1) > len(self.system.time)
        return finest if saves_little else min(needed, finest)

    def _finest(self) -> float:
        steps = _LARGEST / len(self.system.flows)
        return math.inf if steps >= len(self.system.time) else steps / (len(self._cuts) - 1)

    def _renew(self, program: Program) -> None:
        """Renewals never solve many more steps than the windows do, which bounds their time."""
        time = program.time
        left = min(self._parts * (self._cuts > time.start).sum(), len(time.run) - time.start)
        effort = int(left) * (1 if self.plan.is_exact else 3) + _OVERHEAD  # ties in long steps take two more solves
        if self._credit < effort:
            return
        forecasts, allowed = self._forecasts(time), _DRIFT_IF_EXACT if self.plan.is_exact else _DRIFT
        if drift(self.plan, program, self._unsteered) > allowed or _is_revised(self._expected, forecasts):
            self._credit -= effort
            self._expect(forecasts)
            with suppress(*NO_PLAN):  # the earlier plan then pulls the run back
                self.plan = self._solved(program, forecasts)

    def _expect(self, forecasts: list[Forecast]) -> None:
        self._expected = {(*item.key, item.field): item.values.copy() for item in forecasts}
        #: A digest of the forecasts that the plan rests on.
        self.expectations = fingerprint(sorted(self._expected.items(), key=lambda item: item[0]))

    def _forecasts(self, time: Window) -> list[Forecast]:
        """What is expected, at the start of this window, of all the rest."""
        if self._forecast is None:
            return []
        rest = _rest_from(time)
        try:
            return read_forecasts(self.system, rest, self._forecast(rest))
        except Exception as error:
            error.add_note("an outlook asks the forecast for the whole rest of the run, as one long window")
            raise

    def _solved(self, present: Program, forecasts: list[Forecast]) -> CoarseProblem:
        time = present.time
        cuts = np.union1d([time.start], self._cuts[self._cuts > time.start])
        with applied(self.system, _rest_from(time), forecasts):
            if self._parts * (len(self._cuts) - 1) >= len(time.run):
                cuts = np.arange(len(time.run) + 1)
            else:
                cuts = np.union1d(self._cuts, segments(self.system, cuts, round(self._parts * (len(cuts) - 1))))
            return CoarseProblem(self.system, cuts, present, self._settings)


def _rest_from(time: Window) -> Window:
    return Window(time.run, time.start, time.kept_stop, len(time.run), time.history)


def _is_revised(before: dict[Key, Floats], forecasts: list[Forecast]) -> bool:
    now = {(*item.key, item.field): item.values for item in forecasts}
    return before.keys() != now.keys() or any((before[key][-len(own) :] != own).any() for key, own in now.items())


def storages_without_start(system: Snapshot) -> list[GenericStorage]:
    """Those that must end the run with a content that no single window can choose."""
    storages = (node for node in system.nodes.values() if isinstance(node, GenericStorage))
    return [storage for storage in storages if storage.balanced and storage._chooses_start()]


def _with_starts(system: Snapshot, contents: dict[Key, float]) -> Snapshot:
    started = copy.copy(system)
    started.parts, started.nodes = dict(system.parts), dict(system.nodes)
    for storage in map(copy.copy, storages_without_start(system)):
        vars(storage)["initial_content"] = float(contents[storage.label,])
        started.parts[storage.label,] = started.nodes[storage.label] = storage
    return started
