"""Builds the one problem of a plan."""

from collections.abc import Iterator
from typing import Any

from energygraph.algebra.linear import Linear
from energygraph.algebra.stack import Stack
from energygraph.errors import InputError
from energygraph.graph.input_warnings import dispatch_warnings
from energygraph.graph.investment_warnings import investment_warnings, is_a_year
from energygraph.graph.snapshot import Key
from energygraph.planning.linked_storage import LinkedStorages
from energygraph.planning.objective import add_budgets, add_capacity_costs, add_operating_costs
from energygraph.planning.outline import InvestmentPeriod, RunName
from energygraph.planning.plan import Plan, naming
from energygraph.planning.sharing import add_inheritance, add_same_decisions
from energygraph.planning.slices import PlanRun, Slice
from energygraph.planning.vintages import Vintages


class PlanProgram:
    """Checks a plan; ``build`` then fills ``stack``."""

    def __init__(self, plan: Plan) -> None:
        self.outline, self._budgets = plan._outline, plan._budgets
        self.has_own_counts = plan._has_own_counts
        self.vintages = Vintages(self.outline, plan._snapshots())
        self.runs = [
            PlanRun(name, self.vintages.system_of(name), plan._weights[name], plan._typical)
            for name in self.outline.runs
        ]
        self.slices = [part for run in self.runs for part in run.slices]
        self.stack = Stack(max((part.time for part in self.slices), key=len))
        #: By period and capacity, what is added.
        self.added: dict[Any, dict[Key, Linear]] = {}
        self.linked: dict[RunName, LinkedStorages] = {}
        #: The rows of the CVaR by run, and of the budgets by label and scenario.
        self.tail_rows: dict[RunName, int] = {}
        self.budget_rows: dict[tuple[str, Any], int] = {}
        #: For each stage, the number of rows and of columns up to its end.
        self.stage_ends: list[tuple[int, int]] = []

    @property
    def size(self) -> tuple[int, int]:
        """The flows of a slice, and the steps of all."""
        return min(len(part.system.flows) for part in self.slices), sum(len(part.time) for part in self.slices)

    def build(self) -> Stack:
        for stage in self.outline.stages:
            runs = [run for period in stage for run in self._add_period(period)]
            section = self.stack.section("plan", runs[0].slices[0].placed if self.outline.myopic else None)
            tail = dict(zip(self.outline.probabilities, add_operating_costs(section, self.outline, runs), strict=False))
            self.tail_rows |= {run.name: tail[run.name.scenario] for run in runs if tail}
            self.budget_rows |= add_budgets(section, self.outline, runs, self._budgets)
            self.stage_ends.append(self.stack.size)
        self.stack.finish()
        return self.stack

    def warnings(self, run: PlanRun) -> Iterator[str]:
        yield from dispatch_warnings(run.system)
        yield from investment_warnings(run.system, run.years, self.outline.has_periods)
        if self.outline.has_periods and not self.has_own_counts and not is_a_year(run.years):
            yield (
                f"the run stands for {run.years:.3g} years, but is counted once for each year of its period; "
                f"weights={1 / run.years * run.weights.mean():.6g} would make it a year"
            )

    def _add_period(self, period: InvestmentPeriod) -> list[PlanRun]:
        runs = [run for run in self.runs if run.name.period == period.year]
        first = runs[0].slices[0]
        for run in runs:
            for number, part in enumerate(run.slices):
                self._add_slice(run, number)
                add_same_decisions(self.stack, part, run.slices[0], first)
                add_capacity_costs(self.stack, self.outline, self.vintages, run, part)
            if run.typical and (keys := run.typical.linked_in(run.system)):
                self.linked[run.name] = LinkedStorages(self.stack, run, keys)
            for part in run.slices:
                part.release()
        self.added[period.year] = first.published("investments")
        self._refuse_unknown_lives(first, period.year)
        add_inheritance(self.stack, first, period.year, self.vintages, self.added)
        return runs

    def _add_slice(self, run: PlanRun, number: int) -> None:
        part, typical = run.slices[number], [number] * bool(run.typical)
        with naming(run.name):
            program = part.build()
        where = run.name.where(*(f"typical period {number}" for number in typical))
        totals_of = run.slices[0].placed if number else None
        part.placed = self.stack.include(program, (*run.name.labels, *typical), where, totals_of)
        part.placed.where_shared = run.name.where()

    def _refuse_unknown_lives(self, part: Slice, year: Any) -> None:
        for key in self.added[year].keys() - self.vintages.terms[year].keys() if len(self.outline.periods) > 1 else ():
            raise InputError(
                f"{' -> '.join(map(repr, key))}{part.placed.where}: its block makes an investment of its own, which "
                "has no lifetime and so cannot go with periods; give one of its flows an Investment instead"
            )
