"""Cuts the solution of a plan into the ordinary results of its runs, in the money of their own year."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from energygraph.algebra.families import Entries, Expression
from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Solution
from energygraph.algebra.pyomo_views import exchange
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.window import Table
from energygraph.graph.snapshot import Key
from energygraph.planning.capacity_duals import capacity_duals
from energygraph.planning.myopia import reduced_costs
from energygraph.planning.outline import RunName
from energygraph.planning.program import PlanProgram
from energygraph.planning.repeated_limits import evenly_spread
from energygraph.planning.results import PlanResults, RunCosts
from energygraph.planning.rule_costs import book_to_steps
from energygraph.planning.slices import VINTAGE_COSTS, PlanRun, Slice
from energygraph.planning.typical_periods import represented
from energygraph.results.record import DUAL, LUMP_COSTS, STEP_COSTS, WEIGHTS, Outcome, Record
from energygraph.results.results import Results, record_of
from energygraph.results.solution_tables import CUSTOM, cost_tables

#: A scenario that counts for less than this share of its probability lies outside the tail, and has no prices.
_UNCOUNTED = 1e-7
_BUDGETS = "plan.budget"


def plan_results(plan: PlanProgram, solution: Solution, edits: Edits) -> PlanResults | Results:
    """Ordinary results if the plan has neither periods nor scenarios."""
    results = read_solution(plan, solution, edits)
    if plan.outline.levels:
        return results
    if custom := results.custom_costs:
        tables = record_of(results[()]).tables
        tables[LUMP_COSTS] = _summed([tables[LUMP_COSTS], Table([CUSTOM], np.array([[custom]]), per_step=False)])
    return results[()]


def read_solution(plan: PlanProgram, solution: Solution, edits: Edits) -> PlanResults:
    exchange.store(edits, solution)
    reader, own = _Reader(plan, solution, edits), exchange.own_values(edits)
    if solution.duals is not None:
        own |= {DUAL + name: table for name, table in exchange.own_duals(edits, solution.duals).items()}
    records = {run.name: reader.record(run) for run in plan.runs}
    first = records[plan.runs[0].name]
    first.tables |= {name: _fitted(table, len(first.time)) for name, table in own.items()}
    results = {name: Results(record) for name, record in records.items()}
    return PlanResults(plan.outline, results, reader.costs, list(own), _custom_costs(edits, solution.values))


class _Reader:
    """Reads the runs in their order, since each pays for what the earlier ones added."""

    def __init__(self, plan: PlanProgram, solution: Solution, edits: Edits) -> None:
        self._plan, self._solution = plan, solution
        self._warnings = list(dict.fromkeys(plan.vintages.warnings(plan.has_own_counts)))
        self.costs: dict[RunName, RunCosts] = {}
        self._additions: dict[RunName, dict[Key, float]] = {}
        if solution.duals is not None:
            duals = evenly_spread(plan, edits.problem, solution.duals)
            self._reduced = reduced_costs(plan, edits.problem, duals)
            self._duals = np.where(edits.dropped, np.nan, duals[: len(edits.dropped)])
            self._of_capacity = capacity_duals(plan, edits.problem, self._duals, self._reduced)

    def record(self, run: PlanRun) -> Record:
        solution, linked = self._solution, self._plan.linked.get(run.name)
        short = [part.system for part in run.slices]
        system = represented(run.system, run.typical, short) if run.typical else run.system
        record = Record.empty(system, is_rolling=False)
        record.published = dict(run.slices[0].program.published)
        values = linked.with_mean_surplus(solution.values) if linked else solution.values
        by_slice = [_values(part, values[part.placed.columns]) for part in run.slices]
        record.tables = _joined(run, by_slice)
        record.tables[LUMP_COSTS] = self._lump_costs(run, _summed([tables[LUMP_COSTS] for tables in by_slice]))
        book_to_steps(record, run.system)
        if (run.weights != 1).any():
            weights = run.on_real_axis([part.weights for part in run.slices])
            record.tables[WEIGHTS] = Table([()], weights[None])
        if linked:
            _put_contents(record, linked.keys, linked.real_contents(solution.values))
        chance = self._chance(run.name)
        if chance:
            record.tables |= self._dual_tables(run, chance, record.published)
        outcome = Outcome(0, len(record.time), solution.gap, solution.pricing if chance else None)
        outcome.warnings = [*solution.warnings, *self._warnings, *self._plan.warnings(run)]
        figures = {"violation": solution.violation, "duality_gap": solution.duality_gap}
        record.outcomes = [replace(outcome, approximation_error=solution.approximation_error, **figures)]  # type: ignore[arg-type]
        return record

    def _lump_costs(self, run: PlanRun, own: Table) -> Table:
        vintages, (year, scenario), values = self._plan.vintages, run.name, self._solution.values
        amounts = zip(own.keys, own.values[:, 0], strict=True)
        self._additions[run.name] = {key: amount for key, amount in amounts if key[1] == VINTAGE_COSTS}
        inherited = [
            (key, amount)
            for earlier, additions in self._additions.items()
            for key, amount in additions.items()
            if earlier.scenario == scenario and earlier.period in vintages.standing(key[2:], year)
        ]
        paid = Table([key for key, _ in inherited], np.array([amount for _, amount in inherited]).reshape(-1, 1), False)
        capacity, operation = (
            float(own.evaluate(values, 1)[0, 0]) for own in (run.capacity_costs, run.operating_costs)
        )
        self.costs[run.name] = RunCosts(capacity + float(paid.values.sum()), operation)
        return _summed([own, paid])

    def _chance(self, run: RunName) -> float:
        """What one more unit of a scenario's operating costs adds to the objective; 0 if there are no prices."""
        if self._solution.duals is None:
            return 0.0
        outline, row = self._plan.outline, self._plan.tail_rows.get(run)
        probability = outline.probabilities[run.scenario]
        chance = (1 - outline.risk_aversion) * probability + (0.0 if row is None else float(self._duals[row]))
        return chance if chance > _UNCOUNTED * probability else 0.0

    def _dual_tables(self, run: PlanRun, chance: float, published: dict[str, str]) -> dict[str, Table]:
        weight = self._plan.outline.period(run.name.period).weight
        by_slice = [self._slice_duals(part, weight * chance) for part in run.slices]
        tables = _joined(run, by_slice)
        for name, table in tables.items():
            if not table.per_step:
                tables[name] = table = _summed([own[name] for own in by_slice if name in own])
                for row, key in enumerate(table.keys):
                    if (shared := (run.name, name, key)) in self._of_capacity:
                        table.values[row] = self._of_capacity[shared] / weight
        budgets = {label: row for (label, own), row in self._plan.budget_rows.items() if own == run.name.scenario}
        if budgets:
            duals = self._duals[list(budgets.values()), None] / chance
            tables[_BUDGETS] = Table([(f"{label} budget",) for label in budgets], duals, per_step=False)
            published[_BUDGETS] = "shadow_prices"
        return {DUAL + name: table for name, table in tables.items()}

    def _slice_duals(self, part: Slice, weight: float) -> dict[str, Table]:
        program, placed = part.program, part.placed
        tables = _read(program.variables.values(), self._reduced[placed.columns] / weight)
        tables |= _read(program.rows.values(), placed.duals(self._duals) / weight)
        return {name: _per_occurrence(table, part) for name, table in tables.items()}


def _values(part: Slice, values: Floats) -> dict[str, Table]:
    program = part.program
    tables = _read([*program.variables.values(), *program.expressions.values()], values) | cost_tables(program, values)
    return tables | {STEP_COSTS: _per_occurrence(tables[STEP_COSTS], part)}


def _read(families: Iterable[Entries | Expression], vector: Floats) -> dict[str, Table]:
    return {family.name: Table(family.keys, family.read(vector), family.per_step) for family in families}


def _per_occurrence(table: Table, part: Slice) -> Table:
    return Table(table.keys, table.values / part.count) if table.per_step and part.count > 1 else table


def _joined(run: PlanRun, by_slice: list[dict[str, Table]]) -> dict[str, Table]:
    """Tables on the real time axis. One without steps is that of the first slice that has it."""
    if len(by_slice) == 1 and run.typical is None:
        return dict(by_slice[0])
    tables: dict[str, Table] = {}
    for name, first in {name: table for own in reversed(by_slice) for name, table in own.items()}.items():
        if not first.per_step:
            tables[name] = first
            continue
        keys = list(dict.fromkeys(key for own in by_slice if name in own for key in own[name].keys))
        filled = [Table(keys, np.full((len(keys), len(part.time)), np.nan)) for part in run.slices]
        for table, own in zip(filled, by_slice, strict=True):
            if name in own:
                table.values[table.rows_for(own[name].keys)] = own[name].values
        tables[name] = Table(keys, run.on_real_axis([table.values for table in filled]))
    return tables


def _summed(tables: list[Table]) -> Table:
    """Tables without steps, added up by member."""
    sums = defaultdict[Key, float](float)
    for table in tables:
        for key, amount in zip(table.keys, table.values[:, 0], strict=True):
            sums[key] += amount
    return Table(list(sums), np.array(list(sums.values())).reshape(-1, 1), per_step=False)


def _put_contents(record: Record, keys: list[Key], contents: Floats) -> None:
    for name, result in record.published.items():
        if result in ("_initial_content", "_content"):
            table = record.tables[name]
            table.values[table.rows_for(keys)] = contents[:, 1:] if table.per_step else contents[:, :1]


def _fitted(table: Table, steps: int) -> Table:
    """A user's variable by ``model.steps`` keeps these in its keys, unless they are the steps of the results."""
    if not table.per_step or table.values.shape[1] == steps:
        return table
    keys = [(*key, step) for key in table.keys for step in range(table.values.shape[1])]
    return Table(keys, table.values.reshape(-1, 1), per_step=False)


def _custom_costs(edits: Edits, values: Floats) -> float:
    """By how much the user's objective differs from the plan's."""
    problem, base = edits.problem, edits.link.program.problem
    extra = edits.sense * problem.cost - np.pad(base.cost, (0, len(edits.own_variables)))
    curved = 0.0 if edits.curved_objective is None else edits.curved_objective()
    return float((extra * values).sum() + edits.sense * problem.offset - base.offset + curved)
