"""A slice is an ordinary system with a weight. The slices of one period and scenario are a run."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats, Integers, Linear
from energygraph.algebra.program import Program
from energygraph.algebra.stack import Placement, columns_of, dot
from energygraph.algebra.window import Window
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.time import HOURS_PER_YEAR
from energygraph.planning.outline import RunName
from energygraph.planning.typical_periods import TypicalPeriods, refuse_what_outlasts_a_period, typical_system
from energygraph.walker import Walker

#: The kind of cost that an addition bears for as long as it stands.
VINTAGE_COSTS = "investment"


class Slice:
    placed: Placement

    def __init__(self, system: Snapshot, weights: Floats, count: int, run_hours: float) -> None:
        self.system, self.weights = system, weights
        #: How often it occurs in its run.
        self.count = count
        self.time = Window.whole(system.time)
        self.time.weights = count * weights
        self.time.share_of_run = float(self.time.hours @ self.time.weights / run_hours)

    def build(self) -> Program:
        self.program = Walker(self.system).build(self.time)
        #: The columns that say what is built. All slices of a period share them.
        self.sizing = np.zeros(len(self.program.problem.cost), dtype=bool)
        for table in ("investments", "_inherited", "_sizing"):
            for name in self.program.published_to(table):
                self.sizing[columns_of(self.program.quantities[name])] = True
        self.sizing &= self.program.problem.step < 0
        return self.program

    def release(self) -> None:
        """Let go of the problem, which the stack has taken in."""
        matrix = self.program.problem.matrix
        #: The rows that hold nothing but capacities.
        self.sizing_rows = (abs(matrix) @ ~self.sizing == 0) & (np.diff(matrix.indptr) > 0)
        del self.program.problem

    def published(self, table: str) -> dict[Key, Linear]:
        """By member, what its blocks published to a result table, in the columns of the stack."""
        quantities = [self.program.quantities[name] for name in self.program.published_to(table)]
        return {
            key: self.placed.moved(quantity.take(np.array([at])))
            for quantity in quantities
            for at, key in enumerate(quantity.keys)
        }

    def columns(self, family: Entries) -> Integers:
        """In the stack, those of a variable without steps."""
        return self.placed.columns.start + family.start + np.arange(family.count)

    def capacity_costs(self, factor: Callable[[Key | None], float]) -> Linear:
        """What is paid for capacity however it is used, each amount times the factor of its vintage, if it has one."""
        costs, constant = np.zeros(len(self.sizing)), 0.0
        for family in (family for family in self.program.costs if not family.per_step):
            factors = [factor(key[2:] if key[1] == VINTAGE_COSTS else None) for key in family.keys]
            money = family.value * np.array(factors)[:, None]
            constant += float(np.broadcast_to(money.constant, family.shape).sum())
            for term in money.spread(1):
                np.add.at(costs, term.columns.ravel(), term.factors.ravel())
        return dot(costs * self.sizing, self.placed.columns.start, constant)

    def all_costs(self) -> Linear:
        return dot(self.program.problem.cost, self.placed.columns.start, self.program.problem.offset)


@dataclass
class PlanRun:
    name: RunName
    #: On the real time axis, as ``weights`` are.
    system: Snapshot
    weights: Floats
    typical: TypicalPeriods | None
    slices: list[Slice] = field(default_factory=list)
    #: The cost of its operation, and of its own period's additions and existing units; not discounted.
    operating_costs: Linear = field(default_factory=lambda: Linear(1))
    capacity_costs: Linear = field(default_factory=lambda: Linear(1))

    def __post_init__(self) -> None:
        system, typical = self.system, self.typical
        hours = self.years * HOURS_PER_YEAR
        if typical is None:
            self.slices = [Slice(system, self.weights, 1, hours)]
            return
        refuse_what_outlasts_a_period(system, typical)
        for number in range(len(typical.medoids)):
            weights = self.weights[typical.steps(number)]
            short = typical_system(system, self.weights, typical, number, self.name)
            self.slices.append(Slice(short, weights.mean(axis=0), len(weights), hours))

    @property
    def years(self) -> float:
        return float(self.system.time.hours @ self.weights / HOURS_PER_YEAR)

    def on_real_axis(self, values: list[Floats]) -> Floats:
        return values[0] if self.typical is None else self.typical.on_real_axis(values)
