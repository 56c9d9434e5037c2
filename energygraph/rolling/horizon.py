"""The rolling horizon as users see it."""

import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from energygraph.algebra.window import Window
from energygraph.errors import EnergyGraphError, InputError
from energygraph.graph.garbage_collection import collector_paused
from energygraph.graph.lengths import cuts_every
from energygraph.graph.limits import investing
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.system import EnergySystem, snapshot_of
from energygraph.results.results import Results, announced
from energygraph.rolling.checkpoint import Checkpoint
from energygraph.rolling.fingerprint import fingerprint
from energygraph.rolling.outlook import storages_without_start
from energygraph.rolling.progress import progress_bar
from energygraph.rolling.run import Run
from energygraph.rolling.terminal_values import TerminalValues
from energygraph.rolling.windows import spans
from energygraph.solvers.settings import Settings
from energygraph.walker import Walker


class RollingHorizon:
    """Solves window after window, drops each overlap, and joins what is kept into one :class:`Results`.

    :param system: It is read once, here; later changes to it have no effect.
    :param window: The steps that are kept, as a count, a duration such as ``"24h"``, or a ``"day"``, ``"week"`` or
        ``"month"`` of the calendar.
    :param overlap: The steps beyond that are looked at and dropped, as a count or a duration.
    :param outlook: The longest step, such as ``"1D"``, of a coarse solve of the whole run. It tells the windows what
        stored energy is worth and how each total is best spent.
    :param until: Keep no step from this time on. Later steps serve only as look-ahead.
    :param storage_values: ``{storage: money per unit of energy}`` for what is left at the end of a window.
    :param storage_targets: ``{storage: level}`` to reach by the end of a window. With a value too, it is no duty:
        energy is valued up to the target. Both take numbers or series.
    :param forecast: A function of the window (it has ``timeindex`` and ``steps``) that gives the series on which the
        window decides, as ``{(source, target, field): values}`` or ``{(label, field): values}``.
    :param hook: A function that gets each window's Pyomo model before it is solved, and may change it.
    """

    def __init__(
        self,
        system: EnergySystem,
        *,
        window: Any,
        overlap: Any = 0,
        outlook: Any = None,
        until: Any = None,
        storage_values: Mapping[Any, Any] | None = None,
        storage_targets: Mapping[Any, Any] | None = None,
        forecast: Callable[[Window], Mapping[tuple[Any, ...], Any]] | None = None,
        hook: Callable[[Any], Any] | None = None,
    ) -> None:
        with collector_paused():
            snapshot = snapshot_of(system)
        _refuse_what_cannot_roll(snapshot, has_outlook=outlook is not None)
        for name, function in {"forecast": forecast, "hook": hook}.items():
            if function is not None and not callable(function):
                raise InputError(f"{name} must be a function, not a {type(function).__name__}")
        self._walker, self._spans = Walker(snapshot), spans(snapshot.time, window, overlap, until)
        self._outlook = None if outlook is None else cuts_every(outlook, "outlook", snapshot.time)
        self._terminal_values = TerminalValues(snapshot, storage_values, storage_targets)
        self._forecast, self._hook = forecast, hook

    def __len__(self) -> int:
        """The number of windows."""
        return len(self._spans)

    def __repr__(self) -> str:
        return f"<RollingHorizon: {len(self)} windows from {self._walker.system.time.stamp(0)}>"

    def solve(
        self,
        solver: str = "highs",
        *,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: bool | None = None,
        **settings: Any,
    ) -> Results:
        """Solve all windows. If one fails, the error names it and has the ``results`` of those before.

        :param checkpoint: A folder in which each window is kept, so that the same call goes on after a crash.
        :param progress: Whether to show a progress bar. By default it is shown on a terminal only.
        :param settings: The keywords of :meth:`Model.solve`, which apply to each window.
        """
        run = self._start(solver, checkpoint, settings)
        with progress_bar(len(self), "window", progress) as bar:
            for number in range(len(self)):
                _advance(run, number)
                bar.update()
        return announced(Results(run.record.so_far()))

    def windows(
        self, solver: str = "highs", *, checkpoint: str | os.PathLike[str] | None = None, **settings: Any
    ) -> Iterator[Results]:
        """Solve one window at a time, and give after each the results of the run so far."""
        run = self._start(solver, checkpoint, settings)

        def each() -> Iterator[Results]:
            for number in range(len(self)):
                _advance(run, number)
                yield Results(run.record.so_far())

        return each()

    def _start(self, solver: str, folder: str | os.PathLike[str] | None, keywords: dict[str, Any]) -> Run:
        settings, system, terminal_values = (
            Settings.from_keywords(solver, keywords),
            self._walker.system,
            self._terminal_values,
        )
        checkpoint = None
        if folder is not None:
            time = (system.time.stamp(0), system.time.elapsed, self._spans)
            uses = (settings.pricing, self._forecast is not None, self._hook is not None)
            outlook = [] if self._outlook is None else [self._outlook]
            inputs = fingerprint(time, system.parts, terminal_values.values, terminal_values.targets, uses, *outlook)
            checkpoint = Checkpoint(folder, inputs, str(system.time.starts.tz))
        return Run(
            self._walker, self._spans, terminal_values, self._forecast, self._hook, settings, checkpoint, self._outlook
        )


def _advance(run: Run, number: int) -> None:
    try:
        run.advance(number)
    except (Exception, KeyboardInterrupt) as error:
        number = min(len(run.record.outcomes), number)  # a run that is repeated may fail sooner
        span, stamp = run.spans[number], run.system.time.stamp
        name = f"window {number + 1} of {len(run.spans)} ({stamp(span.start)} to {stamp(span.stop)})"
        if isinstance(error, EnergyGraphError):
            error.args = (f"{name}: {error}",)
        else:
            error.add_note(f"in {name}")
        error.results = Results(run.record.so_far()) if number else None  # type: ignore[union-attr]
        raise


def _refuse_what_cannot_roll(system: Snapshot, has_outlook: bool) -> None:
    for key in investing(system):
        raise InputError(
            f"{system.describe(key)} has an Investment, which no single window can decide; solve the system with Model "
            "first, and roll fix_capacities(system, results)"
        )
    for storage in [] if has_outlook else storages_without_start(system):
        raise InputError(
            f"{storage.describe()} is balanced and has no initial_storage_level, which the first window cannot choose "
            "for the whole run; give it an initial_storage_level, or balanced=False, or let an outlook choose it"
        )
