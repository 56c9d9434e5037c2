"""One pass through the windows."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from energygraph.algebra.linear import Integers
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.window import History, Window
from energygraph.errors import EnergyGraphError, InfeasibleError, InputError
from energygraph.graph.input_warnings import input_warnings
from energygraph.model import WindowModel, edits_of
from energygraph.results.record import Piece, Record
from energygraph.results.solution_tables import window_tables
from energygraph.rolling.checkpoint import Checkpoint, KeptWindow
from energygraph.rolling.coarse_problem import NO_PLAN
from energygraph.rolling.delays import delay_warnings
from energygraph.rolling.fingerprint import fingerprint
from energygraph.rolling.forecast import Forecast, applied, read_forecasts
from energygraph.rolling.maths_digest import edits_digest, has_own_classes, program_digest
from energygraph.rolling.outlook import Outlook, storages_without_start
from energygraph.rolling.settings_digest import chosen_settings, unmet_settings
from energygraph.rolling.settlement import settle
from energygraph.rolling.shares import solve_near_shares
from energygraph.rolling.spills import keep_spilled_energy
from energygraph.rolling.terminal_values import TerminalValues
from energygraph.rolling.windows import Span
from energygraph.solvers.pipeline import Solver
from energygraph.solvers.settings import Settings
from energygraph.version import __version__
from energygraph.walker import Walker

#: Up to so many flows times steps in a window, a warm start saves no time.
_SMALL_WINDOW = 250
#: The most that a resumed run solves again: in flows times steps, and in windows.
_MOST_REPEATED, _LONGEST_GROUP = 2_000_000, 64
_REPEATED = "a window was infeasible after the outlook in long steps, so the run was repeated with one in its own steps"


class Run:
    """The tables of its record are also the history that later windows read.

    A solver's warm start decides among plans of equal cost. So every run takes a new solver for each group of windows,
    and a resumed run solves the kept windows of its unfinished group again, which leaves the solver as it was.
    """

    def __init__(
        self,
        walker: Walker,
        spans: list[Span],
        terminal_values: TerminalValues,
        forecast: Callable[[Window], Any] | None,
        hook: Callable[[Any], Any] | None,
        settings: Settings,
        checkpoint: Checkpoint | None,
        outlook_cuts: Integers | None,
    ) -> None:
        self.walker, self.system, self.spans, self.terminal_values = walker, walker.system, spans, terminal_values
        self.forecast, self.hook, self.settings, self.checkpoint = forecast, hook, settings, checkpoint
        self._outlook_cuts = outlook_cuts
        self._clear(None)
        self.solver, self._group = Solver(settings), group_length(len(self.system.flows), spans)
        self._is_resuming = checkpoint is not None
        self._delay_warnings = list(delay_warnings(self.system, spans))
        self._has_own_classes = checkpoint is not None and has_own_classes(self.system)

    def advance(self, number: int) -> None:
        """Solve a window, or take it from the checkpoint, and keep it."""
        if number == 0 and self._outlook_cuts is not None:
            self._begin()
        try:
            self._advance(number)
        except InfeasibleError:
            if not self._begin_again():
                raise
        else:
            return
        for again in range(number + 1):
            self._advance(again)

    def _begin(self) -> None:
        try:
            self._take_outlook(exact=bool(self.checkpoint and self.checkpoint.first_basis().get("repeated")))
        except NO_PLAN as error:
            if storages_without_start(self.system):
                raise
            self._notes = [f"the outlook found no plan, so the windows were solved without it; {error}"]

    def _begin_again(self) -> bool:
        """Long steps may hide what a window then cannot meet. An outlook in the system's own steps hides nothing."""
        if not (self.outlook and self.outlook.can_be_exact):
            return False
        try:
            self._take_outlook(exact=True)
        except NO_PLAN:
            return False
        if self.checkpoint:
            self.checkpoint.discard_windows()
        return True

    def _take_outlook(self, exact: bool) -> None:
        assert self._outlook_cuts is not None
        given = self.terminal_values
        unsteered = {(label,) for label in given.values | given.targets}
        outlook = Outlook(given.system, self._outlook_cuts, self.forecast, unsteered, self.settings)
        outlook.begin(Window(self.system.time, *self.spans[0], History()), exact)
        self.walker, self.system = Walker(outlook.system), outlook.system
        self._clear(outlook)
        self._notes = [_REPEATED] * exact

    def _clear(self, outlook: Outlook | None) -> None:
        self.outlook, self._notes = outlook, list[str]()
        self.record, self.history = Record.empty(self.system, is_rolling=True), History(outlook is not None)
        self.history.tables = self.record.tables

    def _advance(self, number: int) -> None:
        if number % self._group == 0:
            self.solver = Solver(self.settings)
        time = Window(self.system.time, *self.spans[number], self.history)
        forecasts = read_forecasts(self.system, time, self.forecast(time)) if self.forecast else None
        piece = self._resume(number, time, forecasts) or self._solve(number, time, forecasts)
        self.record.add(piece, len(self.spans))
        if forecasts:
            self.record.forecasts[number] = partial(applied, self.system, time, forecasts)

    def _solve(self, number: int, time: Window, forecasts: list[Forecast] | None) -> Piece:
        actual, planned, edits = self._build(time, forecasts)
        basis = self._basis(actual, planned, edits) if self.checkpoint else {}  # before a solver touches the model
        solution = solve_near_shares(self.solver, planned, edits)
        keep_spilled_energy(planned, edits, solution, self.settings)
        piece = window_tables(planned, solution, edits)
        piece.tables |= self.outlook.tables if self.outlook else {}
        if number == 0:
            piece.outcome.warnings += [*self._notes, *input_warnings(self.system), *self._delay_warnings]
        if forecasts is not None:
            settle(piece, self.system, actual, planned, solution.values)
        if self.checkpoint:
            self.checkpoint.save(number, KeptWindow(piece, self._inputs(forecasts, edits), basis))
        return piece

    def _resume(self, number: int, time: Window, forecasts: list[Forecast] | None) -> Piece | None:
        kept = self.checkpoint.load(number) if self.checkpoint and self._is_resuming else None
        self._is_resuming = kept is not None
        if not (self.checkpoint and kept):
            return None
        # Another release may build other rows from the same inputs, and start its solver otherwise.
        is_comparable = kept.basis.get("release") == __version__
        warms = is_comparable and self._is_in_unfinished_group(number, self.checkpoint.length)
        needs_program = self.hook or self.outlook or self._has_own_classes or warms
        built = self._build(time, forecasts) if needs_program else None
        basis = self._basis(*built) if built and is_comparable else kept.basis
        edits = built[2] if built else None
        if kept.inputs != self._inputs(forecasts, edits) or basis.get("hook") != kept.basis.get("hook"):
            raise self.checkpoint.refusal("another forecast or hook")
        if basis.get("classes") != kept.basis.get("classes"):
            raise self.checkpoint.refusal("other maths or defaults in your own classes")
        if built and warms:
            self._warm(built[1], edits)
        kept.piece.outcome.warnings += unmet_settings(kept.piece.outcome, kept.basis.get("settings"), self.settings)
        return kept.piece

    def _is_in_unfinished_group(self, number: int, finished: int) -> bool:
        """Only where the solver can keep something from it."""
        keeps_state = not (self.solver.needs_pyomo or self.settings.plain)
        return keeps_state and finished < len(self.spans) and number // self._group == finished // self._group

    def _warm(self, program: Program, edits: Edits | None) -> None:
        problem = (edits or program).problem
        if not (problem.integer.any() or problem.polynomials or (edits and edits.not_linear)):
            with suppress(EnergyGraphError):  # such as a time limit; the window is kept all the same
                solve_near_shares(self.solver, program, edits)

    def _build(self, time: Window, forecasts: list[Forecast] | None) -> tuple[Program, Program, Edits | None]:
        # The actual series come first, so that what is computed once for the run never sees a forecast.
        actual = planned = self.walker.build(time, self._steer)
        if forecasts:
            with applied(self.system, time, forecasts):
                planned = self.walker.build(time, self._steer, changed=True)
        if not (self.hook or self.solver.needs_pyomo):
            return actual, planned, None
        model = WindowModel(planned)
        if self.hook:
            _refuse_unattached(self.hook(model), model)
        return actual, planned, edits_of(model)

    def _steer(self, program: Program) -> None:
        self.terminal_values(program)
        if self.outlook:
            self.outlook(program)

    def _inputs(self, forecasts: list[Forecast] | None, edits: Edits | None) -> str:
        given = sorted(((item.key, item.field, item.values) for item in forecasts or ()), key=lambda item: item[:2])
        expected = [self.outlook.expectations] if self.outlook and self.forecast else []
        return fingerprint(given, sorted(edits.summary) if edits and self.hook else [], *expected)

    def _basis(self, actual: Program, planned: Program, edits: Edits | None) -> dict[str, Any]:
        basis: dict[str, Any] = {"release": __version__, "settings": fingerprint(chosen_settings(self.settings))}
        if _REPEATED in self._notes:
            basis["repeated"] = True
        if edits and self.hook:
            basis["hook"] = edits_digest(edits)
        if self._has_own_classes:
            basis["classes"] = list(map(program_digest, dict.fromkeys([actual, planned])))
        return basis


def group_length(flows: int, spans: list[Span]) -> int:
    """How many windows in a row share a solver. It depends on sizes alone, so that all runs of a system agree."""
    size = flows * max(span.stop - span.start for span in spans)
    return 1 if size <= _SMALL_WINDOW else min(max(_MOST_REPEATED // size, 1), _LONGEST_GROUP)


def _refuse_unattached(returned: Any, model: WindowModel) -> None:
    """A constraint that a hook returns, as a Pyomo rule would, is in no model and so would not act."""
    for item in returned if isinstance(returned, list | tuple) else [returned]:
        is_pyomo = hasattr(item, "is_expression_type")
        if is_pyomo and not (hasattr(item, "model") and item.model() is model):
            raise InputError(
                "what the hook returns is not part of the model; add it there, as in model.name = pyo.Constraint(...)"
            )
