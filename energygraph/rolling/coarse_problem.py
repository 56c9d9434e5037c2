"""The rest of a run in long steps as one linear program."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import TIMELESS, Problem
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.restating import restated
from energygraph.algebra.totals import row_numbers
from energygraph.algebra.window import Window
from energygraph.errors import InfeasibleError, InputError, SolverError, UnboundedError
from energygraph.graph.coarse_copy import CoarseCopy
from energygraph.graph.demand_response import DemandResponse
from energygraph.graph.formulations import IntervalBalance
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.rolling.courses import Course
from energygraph.solvers.pipeline import Solver
from energygraph.solvers.settings import Settings
from energygraph.walker import Walker

NO_PLAN = (InfeasibleError, UnboundedError, SolverError)
#: A reduced cost below this share of its terms is rounding.
_TIE = 1e-9
#: What is never worth anything gets this share of the costs as its worth, so that it still follows the plan in a tie.
_TOKEN_WORTH = 1e-3
#: The share of a planned peak that counts as a typical move of it.
_PEAK_MOVE = 0.04


class CoarseProblem:
    """Solved from the start of a window, with integers relaxed, in the steps between ``cuts``.

    A *stock* is a variable that an equation carries on from step to step, such as the content of a storage.
    """

    def __init__(self, system: Snapshot, cuts: Integers, present: Program, settings: Settings) -> None:
        """``present`` is the window's program so far, which tells what earlier windows left."""
        copy, window = CoarseCopy(system, cuts), present.time
        self.is_exact = len(copy.time) == len(system.time)
        self._window, self._cuts, self._first = window, cuts, int(cuts.searchsorted(window.start))
        try:
            items = copy.items(lambda part: part if self.is_exact else _without_shifting(part, copy.time.elapsed[-1]))
            self._program = Walker(Snapshot(copy.time, items)).build(Window.whole(copy.time))
        except InputError as error:
            if self.is_exact:
                raise
            raise InfeasibleError(f"in its long steps, {error}") from None
        self._problem, families = self._program.problem.relaxed(), self._program.rows.values()
        self._row_steps = self._problem.row_steps()
        self._has_step = np.repeat([rows.per_step for rows in families], [rows.count for rows in families]) > 0
        self._solved, self._settings = self._rest(present) if self._first else self._problem, settings
        self._solution = solution = Solver(settings).solve(*restated(self._program, None, self._solved, auxiliary=True))
        self.cost = self._solved.objective(solution.values)
        self._duals = np.zeros(len(self._row_steps)) if solution.duals is None else solution.duals
        self._turnover = abs(self._problem.cost * solution.values)[self._problem.step >= self._first].sum()
        self._totals: dict[str, Course] = {}

    @cached_property
    def stocks(self) -> dict[str, Course]:
        return {family.name: course for family in self._stocks() if (course := self._stock(family)).keys}

    @cached_property
    def peaks(self) -> dict[str, Course]:
        return {name: self._peak(self._program.variables[name]) for name in self._program.published_to("_peak")}

    @property
    def steps(self) -> int:
        return len(self._cuts) - 1 - self._first

    def initial_contents(self) -> dict[Key, float]:
        tables = [self._program.expressions[name] for name in self._program.published_to("_initial_content")]
        return {key: start for own in tables for key, [start] in zip(own.keys, own.read(self._values), strict=True)}

    def course_of_total(self, name: str, keys: list[Key]) -> Course | None:
        """None if the long steps have no such rows."""
        if name not in self._totals and name in self._program.rows:
            self._totals[name] = self._total(self._program.rows[name])
        course = self._totals.get(name)
        return course.of(keys) if course and set(keys).issubset(course.keys) else None

    def _rest(self, present: Program) -> Problem:
        """The steps before the window hold what was last kept in them, and each total has what is left of it."""
        problem, history, first = self._problem, self._window.history, self._first
        kept, unshifted = np.zeros(len(problem.cost)), [] if self.is_exact else self._program.published_to("_owed")
        for name, family in self._program.variables.items():
            if family.per_step and name in history.tables and name not in unshifted:
                table = history.tables[name]
                position = {key: row for row, key in enumerate(table.keys)}
                known = [at for at, key in enumerate(family.keys) if key in position]
                rows = np.array([position[family.keys[at]] for at in known], dtype=np.intp)
                cells = np.ix_(rows, self._cuts[1 : first + 1] - 1)
                family.read(kept)[known, :first] = np.nan_to_num(table.values[cells])
        past = (problem.step != TIMELESS) & (problem.step < first)
        over = np.where(self._has_step, self._row_steps < first, abs(problem.matrix) @ past > 0)
        row_lower, row_upper = np.where(over, -np.inf, problem.row_lower), np.where(over, np.inf, problem.row_upper)
        done = problem.matrix @ kept
        for total in present.totals:
            if coarse := self._program.rows.get(total.rows.name):
                numbers = dict(zip(coarse.keys, row_numbers(coarse), strict=True))
                for key, least, most in zip(total.rows.keys, total.least, total.most, strict=True):
                    if (row := numbers.get(key, -1)) >= 0:
                        row_lower[row], row_upper[row] = least + done[row], most + done[row]
        lower, upper = np.where(past, kept, problem.lower), np.where(past, kept, problem.upper)
        for name in present.published_to("_peak"):
            family, reached = self._program.variables[name], present.lower_bounds(name)[:, 0]
            family.read(lower)[list(map(family.keys.index, present.variables[name].keys)), 0] = reached
        return replace(problem, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)

    def _stocks(self) -> list[Entries]:
        """Power, status and shifted load may be carried on too, but change too fast for long steps to follow."""
        program, problem = self._program, self._problem
        entries = problem.matrix[(problem.row_lower == problem.row_upper) & self._has_step].tocoo()
        entries.sum_duplicates()  # which also sorts them
        follows = (np.diff(entries.row) == 0) & (np.diff(entries.col) == 1) & (problem.step[entries.col[1:]] > 0)
        is_carried = np.zeros(len(problem.cost), dtype=bool)
        is_carried[entries.col[1:][follows]] = True
        fast = {name for table in ("_flows", "_commitment", "_owed") for name in program.published_to(table)}
        return [own for name, own in program.variables.items() if name not in fast and own.read(is_carried).any()]

    @cached_property
    def _values(self) -> Floats:
        """Halfway between the fullest and the emptiest of the cheapest plans.

        A solver's plan is at an edge, where the least error of a mean empties or overfills a storage.
        """
        problem, values, stocks = self._solved, self._solution.values, self._stocks()
        if not stocks or self.is_exact or self._solution.duals is None or problem.polynomials:
            return values
        activity = problem.matrix @ values
        sizes = abs(problem.cost) + abs(problem.matrix.T) @ abs(self._duals)
        held, binds = abs(problem.reduced_costs(self._duals)) > _TIE * sizes, self._duals != 0
        lower, upper = (np.where(held, values, bound) for bound in (problem.lower, problem.upper))
        least, most = (np.where(binds, activity, bound) for bound in (problem.row_lower, problem.row_upper))
        cheapest = replace(problem, lower=lower, upper=upper, row_lower=least, row_upper=most)
        fullness, ends = np.zeros(len(values)), []
        for family in stocks:
            highest = abs(family.read(values)).max(axis=1, keepdims=True)
            family.read(fullness)[:] = self._program.time.hours / np.where(highest > 0, highest, np.inf)
        for sign in (-1, 1):
            try:
                tilted = restated(self._program, None, replace(cheapest, cost=sign * fullness), auxiliary=True)
                ends.append(Solver(self._settings).solve(*tilted).values)
            except NO_PLAN:  # such as a storage without a size
                ends.append(values)
        return np.mean(ends, axis=0)

    def _stock(self, family: Entries) -> Course:
        problem = self._problem
        entries = problem.matrix[:, family.start : family.start + family.count].tocoo()
        ahead = (self._row_steps[entries.row] > entries.col % family.width) & self._has_step[entries.row]
        values = np.bincount(entries.col, ahead * entries.data * self._duals[entries.row], family.count)
        values = values.reshape(family.shape)
        before = self._program.quantities[family.name].before.evaluate(self._values, 1)
        levels, upper = np.hstack([before, family.read(self._values)]), family.read(problem.upper)
        # A count that only rises, and that nothing limits or values, needs no steering.
        counts = (
            np.isinf(upper).all(axis=1) & ~values.any(axis=1) & (np.diff(levels)[:, self._first :] >= 0).all(axis=1)
        )
        course = self._course(family.keys, levels, np.hstack([values[:, :1], values]), levels, levels, upper)
        return course.of([family.keys[at] for at in np.flatnonzero(~counts)])

    def _total(self, family: Entries) -> Course:
        rows, problem = row_numbers(family), self._problem
        entries = problem.matrix[rows].tocoo()
        entries.data[rows[entries.row] < 0] = 0
        entries.eliminate_zeros()

        def to_come(terms: Floats) -> Floats:
            sums = np.zeros((len(rows), len(self._cuts)))
            # A term without a step, such as the excess over a soft limit, lands on the last boundary.
            np.add.at(sums, (entries.row, problem.step[entries.col]), terms)
            return sums[:, ::-1].cumsum(axis=1)[:, ::-1]

        ends = entries.data * problem.lower[entries.col], entries.data * problem.upper[entries.col]
        levels = to_come(entries.data * self._values[entries.col])
        values = np.broadcast_to(-(self._duals[rows] * (rows >= 0))[:, None], levels.shape)
        bounds = np.column_stack([problem.row_lower[rows], problem.row_upper[rows]])
        return self._course(family.keys, levels, values, to_come(np.minimum(*ends)), to_come(np.maximum(*ends)), bounds)

    def _peak(self, family: Entries) -> Course:
        """Its level at a boundary is the highest power after it, and its value is its price."""
        problem, columns = self._problem, slice(family.start, family.start + family.count)
        entries, peaks = problem.matrix[:, columns].tocoo(), self._values[columns]
        activity = problem.matrix @ self._values
        spare = np.minimum(activity - problem.row_lower, problem.row_upper - activity)[entries.row]
        powers = np.zeros((family.count, len(self._cuts)))
        steps = self._row_steps[entries.row].clip(0)
        np.maximum.at(powers, (entries.col, steps), peaks[entries.col] - spare / abs(entries.data))
        levels = np.maximum.accumulate(powers[:, ::-1], axis=1)[:, ::-1]
        price = problem.cost[columns]
        values, planned = (np.broadcast_to(own[:, None], levels.shape) for own in (price, peaks))
        move = _PEAK_MOVE * np.where(peaks > 0, peaks, np.inf)
        return Course(family.keys, self._program.time.run.elapsed, levels, values, levels, planned, move, price)

    def _course(
        self, keys: list[Key], levels: Floats, values: Floats, least: Floats, most: Floats, bounds: Floats
    ) -> Course:
        """Where the plan does not move, the ``bounds`` tell the size."""
        time, first = self._program.time, self._first
        moves, size = abs(np.diff(levels[:, first:])), abs(np.nan_to_num(bounds, posinf=0, neginf=0)).max(axis=1)
        moved = np.where(moves.any(axis=1), moves.sum(axis=1), np.where(size > 0, size, 1))
        # A total over a day or a month moves only then.
        since, until = (moves > 0).argmax(axis=1), moves.shape[1] - (moves > 0)[:, ::-1].argmax(axis=1)
        hours = time.run.elapsed[first + until] - time.run.elapsed[first + since]
        move = moved * np.minimum(self._window.hours.sum() / hours, 1)
        worth = np.array([np.median(own[own > 0]) if own.any() else 0.0 for own in abs(values[:, first:])])
        worth = np.where(worth > 0, worth, _TOKEN_WORTH * (self._turnover or 1) / moved)
        return Course(keys, time.run.elapsed, levels, values, least, most, move, worth)


def _without_shifting(part: object, hours: float) -> object:
    """Delays do not fit uneven steps. A unit keeps its baseline, and may still shed."""
    if not isinstance(part, DemandResponse):
        return part
    plain = object.__new__(type(part))
    shifting = {"formulation": IntervalBalance(shift_interval=float(hours)), "capacity_up": 0.0}
    vars(plain).update(vars(part), **(shifting if part.allow_shift else {"formulation": None}))
    return plain
