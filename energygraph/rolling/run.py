"""One pass through the windows."""

from collections.abc import Callable
from typing import Any

from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.window import History, Window
from energygraph.errors import InputError
from energygraph.graph.input_warnings import input_warnings
from energygraph.model import WindowModel, edits_of
from energygraph.results.record import Piece, Record
from energygraph.results.solution_tables import window_tables
from energygraph.rolling.checkpoint import Checkpoint
from energygraph.rolling.fingerprint import fingerprint
from energygraph.rolling.forecast import Forecast, applied, read_forecasts
from energygraph.rolling.settlement import settle
from energygraph.rolling.terminal_values import TerminalValues
from energygraph.rolling.windows import Span
from energygraph.solvers.pipeline import Solver
from energygraph.walker import Walker


class Run:
    """The tables of its record are also the history that later windows read."""

    def __init__(
        self,
        walker: Walker,
        spans: list[Span],
        terminal_values: TerminalValues,
        forecast: Callable[[Window], Any] | None,
        hook: Callable[[Any], Any] | None,
        solver: Solver,
        checkpoint: Checkpoint | None,
    ) -> None:
        self.walker, self.system, self.spans, self.terminal_values = walker, walker.system, spans, terminal_values
        self.forecast, self.hook, self.solver, self.checkpoint = forecast, hook, solver, checkpoint
        self.record, self.history = Record.empty(self.system, is_rolling=True), History()
        self.history.tables = self.record.tables
        self._is_resuming = checkpoint is not None

    def advance(self, number: int) -> None:
        """Solve a window, or take it from the checkpoint, and keep it."""
        time = Window(self.system.time, *self.spans[number], self.history)
        forecasts = read_forecasts(self.system, time, self.forecast(time)) if self.forecast else None
        saved = self.checkpoint.load(number) if self.checkpoint and self._is_resuming else None
        self._is_resuming = saved is not None
        if self.checkpoint and saved:
            edits = self._build(time, forecasts)[2] if self.hook else None
            if saved[1] != self._inputs(forecasts, edits):
                raise self.checkpoint.refusal("another forecast or hook")
        self.record.add(saved[0] if saved else self._solve(number, time, forecasts), len(self.spans))

    def _solve(self, number: int, time: Window, forecasts: list[Forecast] | None) -> Piece:
        actual, planned, edits = self._build(time, forecasts)
        solution = self.solver.solve(planned, edits)
        piece = window_tables(planned, solution, edits)
        if number == 0:
            piece.outcome.warnings += input_warnings(self.system)
        if forecasts is not None:
            settle(piece, self.system, actual, planned, solution.values)
        if self.checkpoint:
            self.checkpoint.save(number, piece, self._inputs(forecasts, edits))
        return piece

    def _build(self, time: Window, forecasts: list[Forecast] | None) -> tuple[Program, Program, Edits | None]:
        # The actual series come first, so that what is computed once for the run never sees a forecast.
        actual = planned = self.walker.build(time, self.terminal_values)
        if forecasts:
            with applied(self.system, time, forecasts):
                planned = self.walker.build(time, self.terminal_values, changed=True)
        if not (self.hook or self.solver.needs_pyomo):
            return actual, planned, None
        model = WindowModel(planned)
        if self.hook:
            _refuse_unattached(self.hook(model), model)
        return actual, planned, edits_of(model)

    def _inputs(self, forecasts: list[Forecast] | None, edits: Edits | None) -> str:
        given = sorted(((item.key, item.field, item.values) for item in forecasts or ()), key=lambda item: item[:2])
        return fingerprint(given, sorted(edits.summary) if edits and self.hook else [])


def _refuse_unattached(returned: Any, model: WindowModel) -> None:
    """A constraint that a hook returns, as a Pyomo rule would, is in no model and so would not act."""
    for item in returned if isinstance(returned, list | tuple) else [returned]:
        is_pyomo = hasattr(item, "is_expression_type")
        if is_pyomo and not (hasattr(item, "model") and item.model() is model):
            raise InputError(
                "what the hook returns is not part of the model; add it there, as in model.name = pyo.Constraint(...)"
            )
