"""What a solve gives back."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd

from energygraph.algebra.window import Table
from energygraph.errors import EnergyGraphError, EnergyGraphWarning, InputError, UnknownLabelError, did_you_mean
from energygraph.graph.part import label_of
from energygraph.graph.snapshot import Snapshot, owner_of
from energygraph.graph.summary import as_html
from energygraph.graph.system import EnergySystem, snapshot_of
from energygraph.results import frames, statistics
from energygraph.results.frames import FLOW_LEVELS
from energygraph.results.headline import headline
from energygraph.results.node_keys import ResultFrame, ResultSeries
from energygraph.results.price_explanation import PriceExplanation
from energygraph.results.record import DEVIATIONS, DUAL, LUMP_COSTS, SETTLED_COSTS, STEP_COSTS, Record
from energygraph.results.rules import rule_table
from energygraph.results.solution_warnings import solution_warnings
from energygraph.results.timeline import step_at


class Results:
    """The plan, its costs and its prices as labelled tables. Each table is made when it is first read.

    Results come from ``solve`` and :func:`load_results`; they are not made by hand.
    """

    def __init__(self, record: Record) -> None:
        self._record = record

    def __repr__(self) -> str:
        return (
            f"<Results: objective {self.objective:,.2f}, {len(self.timeindex)} steps from {self._record.time.stamp(0)}>"
        )

    def _repr_html_(self) -> str:
        facts = headline(self._record, self.objective, self.statistics())
        totals = self.statistics(by="carrier").sort_values("output", ascending=False, kind="stable")
        return as_html("Results", facts, totals[["capacity", "output", "input", "costs", "margin"]], self.warnings)

    @property
    def timeindex(self) -> pd.DatetimeIndex:
        """The starts of the steps."""
        return self._record.time.starts

    @property
    def hours(self) -> pd.Series:
        """The length of each step."""
        return pd.Series(self._record.time.hours, index=self.timeindex, copy=True)

    @cached_property
    def objective(self) -> float:
        """The cost of the plan; in a rolling run, of the kept steps."""
        return float(sum(np.nansum(table.values) for table in self._cost_tables(STEP_COSTS)))

    @property
    def gap(self) -> float:
        """The share by which the objective may lie above the best possible; if rolled, the most of any window."""
        return max(outcome.gap for outcome in self._record.outcomes)

    @property
    def violation(self) -> float | None:
        """The most by which the plan misses a constraint, as a share of the size of its terms. It is at most 1e-6.

        It is None for results from release 1.0, which were not checked.
        """
        return self._worst("violation")

    @property
    def duality_gap(self) -> float | None:
        """For an LP, how far the cost is from the bound that the duals prove, as a share of all money; else None."""
        return self._worst("duality_gap")

    @property
    def approximation_error(self) -> float:
        """The most money by which the objective may be off because non-linear terms were made piecewise linear."""
        return sum(outcome.approximation_error for outcome in self._record.outcomes)

    @property
    def pricing(self) -> str | None:
        """Where the prices come from: ``"lp"``, with integers ``"fixed"`` or ``"relaxed"``, or None."""
        methods = {outcome.pricing for outcome in self._record.outcomes}
        return None if None in methods else next(iter(methods - {"lp"}), "lp")

    @cached_property
    def warnings(self) -> list[str]:
        """What to know before you use the plan. ``solve`` also issues each as an :class:`EnergyGraphWarning`."""
        firsts: dict[str, int] = {}
        for outcome in self._record.outcomes:
            for text in outcome.warnings:
                firsts.setdefault(text, outcome.start)
        stamp, rolled = self._record.time.stamp, self._record.is_rolling
        told = [f"{text} (first in the window from {stamp(step)})" if rolled else text for text, step in firsts.items()]
        return [*told, *solution_warnings(self._record)]

    @cached_property
    def flows(self) -> pd.DataFrame:
        """Power by step, with the columns ``(source, target)``."""
        return frames.by_step(self._record, self._record.result("_flows"), FLOW_LEVELS)

    @cached_property
    def prices(self) -> pd.DataFrame:
        """By step and balanced bus, the cost of one more unit of energy taken from it."""
        return self._per_hour("prices")

    @cached_property
    def storage_content(self) -> pd.DataFrame:
        """Energy by storage at the N+1 boundaries of the steps: the state of charge at each instant."""
        content, initial = self._record.result("_content"), self._record.result("_initial_content")
        values = np.hstack([initial.values[:, :1], content.values]).T
        return ResultFrame(values, index=self._record.time.boundaries, columns=frames.labels(content.keys))

    @cached_property
    def commitment(self) -> pd.DataFrame:
        """1 where a flow is on and 0 where it is off, with the columns ``(source, target)``."""
        return frames.by_step(self._record, self._record.result("_commitment"), FLOW_LEVELS)

    @cached_property
    def reserves(self) -> pd.DataFrame:
        """Power held ready by step, with the columns ``(reserve, node)``."""
        bids, buses = self._record.result("_reserves"), self._record.buses
        table = Table([(key[0], owner_of(key[1:], buses)) for key in bids.keys], bids.values)
        return frames.summed_by_step(self._record, table, ("reserve", "node"))

    @cached_property
    def reserve_prices(self) -> pd.DataFrame:
        """By step and reserve with a requirement, the cost of holding one more unit for an hour."""
        return self._per_hour("reserve_prices")

    @cached_property
    def demand_response(self) -> pd.DataFrame:
        """By step, with the columns ``(node, quantity)``, what each :class:`DemandResponse` did.

        ``baseline``, ``increase``, ``decrease`` and ``shed`` are powers. ``owed`` is the energy that is still to be
        made up for at the end of the step; it is negative where load was brought forward.
        """
        names = ("baseline", "increase", "decrease", "shed", "owed")
        tables = [self._record.result(f"_{name}") for name in names]
        keys = [(*key, name) for key in tables[0].keys for name in names]
        values = np.stack([table.values for table in tables], axis=1).reshape(len(keys), len(self.timeindex))
        return frames.by_step(self._record, Table(keys, values), ("node", "quantity"))

    @cached_property
    def shadow_prices(self) -> Any:
        """By limit, the money saved if it were one unit higher: a Series, or in a rolling run a DataFrame by window."""
        self._need_duals()
        duals = self._record.result("shadow_prices")
        priced = [outcome.pricing is not None for outcome in self._record.outcomes]
        saved = np.where(np.isnan(duals.values) & priced, 0, -duals.values)  # an infinite limit has no row
        return frames.as_pandas(self._record, Table(duals.keys, saved, per_step=False))

    @cached_property
    def investments(self) -> pd.Series:
        """Capacity added, by ``(source, target)`` for a flow and by label for a storage or line."""
        added = self._record.result("investments")
        return ResultSeries(added.values[:, 0], index=frames.labels(added.keys), dtype=float, copy=True)

    @cached_property
    def costs(self) -> pd.DataFrame:
        """Money by node and kind, which sums to the objective. Revenue is negative.

        A flow's costs are booked to its source, or to its target if only the source is a bus.
        """
        return frames.costs_by_node_and_kind(self._cost_tables(STEP_COSTS))

    @cached_property
    def settled_costs(self) -> pd.DataFrame:
        """Like ``costs``, but on the actual series. It differs only after a rolling run on forecasts."""
        return frames.costs_by_node_and_kind(self._cost_tables(self._settled))

    @cached_property
    def deviations(self) -> pd.DataFrame:
        """After a run on forecasts, actual less planned power of the flows whose actual bounds exclude the plan."""
        table = self._record.table(DEVIATIONS)
        return frames.by_step(self._record, Table(table.keys, np.nan_to_num(table.values)), FLOW_LEVELS)

    def costs_by_step(self, *, settled: bool = False) -> pd.DataFrame:
        """Money by step, with the columns ``(node, kind)``. Investments belong to no step and are left out."""
        table = self._record.table(self._settled if settled else STEP_COSTS)
        return frames.summed_by_step(self._record, table, ("node", "kind"))

    def statistics(
        self, *, by: str | Sequence[str] = "node", per: Literal["month", "year"] | None = None
    ) -> pd.DataFrame:
        """Capacity, energy, emissions, money and the ratios between them. NaN where one does not apply.

        ``revenue`` and ``purchases`` are at bus and reserve prices, and ``margin`` is revenue less purchases and
        ``costs``. With commitment, ``make_whole`` is what these prices leave unpaid of a unit's running costs.

        :param by: ``"node"``, ``"flow"``, ``"carrier"``, ``"bus"``, or a list such as ``["bus", "carrier"]``.
        :param per: Gives them for each month or year, and not for the whole run.
        """
        return ResultFrame(statistics.statistics(self._record, by, per))

    def energy_balance(
        self, *, by: Literal["carrier", "node"] = "carrier", per: Literal["month", "year"] | None = None
    ) -> pd.DataFrame:
        """For each bus, the ``supply`` and ``use`` of energy by its neighbours. Their ``net`` sums to 0."""
        return ResultFrame(statistics.energy_balance(self._record, by, per))

    def rule(self, label: Any) -> pd.DataFrame:
        """By step or period, what a limit such as a :class:`FlowLimit`, or a :class:`PeakCharge`, came to.

        ``value`` is the sum or the peak. Where they apply, there are its ``share``, the amount by which a bound was
        ``missed``, and the ``shadow_price``: the money saved if the bounds were one unit of energy or capacity higher.
        """
        return rule_table(self._record, label_of(label))

    def details(self, *labels: Any) -> pd.DataFrame:
        """By step, all that the blocks name for one node (``details(label)``) or flow (``details(source, target)``).

        A storage's ``content`` is that at the end of the step, where ``storage_content`` has it at its instant.
        """
        key, columns = tuple(map(label_of, labels)), dict[str, Any]()
        for name, table in self._record.tables.items():
            if _is_value(name) and table.per_step and key in table.keys:
                short = name.partition(".")[2] or name
                columns[name if short in columns else short] = table.values[table.keys.index(key)] + 0.0
        if not columns:
            hint = did_you_mean(key[0], self._record.kinds) if key and key[0] not in self._record.kinds else ""
            raise UnknownLabelError(f"the results have no details of {' -> '.join(map(repr, key))}{hint}")
        return pd.DataFrame(columns, index=self.timeindex)

    def values(self, name: Any) -> Any:
        """Any variable or named expression, such as ``"storages.spill"`` or a Pyomo variable of your own.

        It comes as a DataFrame by step and member. One without steps is a Series by member, or in a rolling run a
        DataFrame by window. One without members is a Series by time or a number. ``"storages.content"`` is the content
        at the end of each step, where ``storage_content`` has it at its instant.
        """
        return self._named(name, "", "variable or expression")

    def dual(self, name: Any) -> Any:
        """The change in cost per unit added to the right side of a constraint, in the form that ``values`` has.

        For a variable it is the reduced cost: the change per unit by which the bound that it sits at is raised.
        """
        self._need_duals()
        return self._named(name, DUAL, "constraint or variable")

    def explain_price(self, bus: Any, time: Any, *, system: EnergySystem | None = None) -> PriceExplanation:
        """Tell which units are marginal for a price, how their costs reach the bus, and which limits bind on the way.

        :param time: A time in the step, or its number.
        :param system: Needed for results that were loaded or come from a sweep.
        """
        from energygraph.explanation.prices import explain_price

        self._need_duals()
        record = self._record
        return explain_price(record, system_of(record, system), label_of(bus), step_at(record.time, time))

    def report(self, path: str | PathLike[str], *, title: str | None = None) -> None:
        """Write one HTML file with tables and charts, which opens with no network. It needs the extra ``report``.

        An earlier report is replaced; any other file is refused.

        :param title: The default is the name of the file.
        """
        from energygraph.report.document import write_report

        write_report(self, path, title)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a folder of CSV tables, or a workbook if ``path`` ends in ``.xlsx``, which :func:`load_results` reads.

        Results saved earlier are replaced; any other file, or folder that is not empty, is refused.
        """
        from energygraph.io.solutions.files import save_results

        save_results(self._record, path)

    def _named(self, name: Any, prefix: str, what: str) -> Any:
        name = getattr(name, "name", name)
        names = [other.removeprefix(prefix) for other in self._record.tables if other.startswith(prefix)]
        known = list(filter(_is_value, names))
        if name not in known:
            raise UnknownLabelError(f"the results have no {what} named {name!r}{did_you_mean(name, known)}")
        return frames.as_pandas(self._record, self._record.tables[prefix + name])

    def _per_hour(self, name: str) -> pd.DataFrame:
        self._need_duals()
        table = self._record.result(name)
        return frames.by_step(self._record, Table(table.keys, table.values / self._record.weighted_hours))

    def _worst(self, figure: str) -> float | None:
        by_window = [getattr(outcome, figure) for outcome in self._record.outcomes]
        return None if None in by_window else float(max(by_window))

    def _need_duals(self) -> None:
        if all(outcome.pricing is None for outcome in self._record.outcomes):
            raise EnergyGraphError(
                "these results have no prices: the model is not linear, or has integers and was solved with "
                "pricing=None, or the solver stopped early (see results.warnings)"
            )

    @property
    def _settled(self) -> str:
        return SETTLED_COSTS if SETTLED_COSTS in self._record.tables else STEP_COSTS

    def _cost_tables(self, by_step: str) -> list[Table]:
        return [self._record.table(by_step), self._record.table(LUMP_COSTS, per_step=False)]


def record_of(results: Results) -> Record:
    """The plain data behind what a user gave as results."""
    if not isinstance(results, Results):
        raise InputError(f"results must be the Results of a solve, not {type_with_hint(results)}")
    return results._record


def type_with_hint(given: object) -> str:
    """The name of what was given in place of results, and the way from it to them."""
    name = type(given).__name__
    ways = {
        "EnergySystem": "; solve it first, with Model(system).solve()",
        "Model": "; call its solve() first",
        "Plan": "; take one system, such as plan[period, scenario], or one run of its results",
        "PlanResults": "; take one run, such as results[period, scenario]",
        "Valuation": "; take its .results",
    }
    return name + ways.get(name, "")


def system_of(record: Record, given: EnergySystem | None) -> Snapshot:
    """The system that was solved. One that is given has to have the same nodes, flows and steps."""
    if given is None:
        if record.system is None:
            raise InputError("results that were loaded or come from a sweep do not hold their system; pass system=")
        return record.system
    system = snapshot_of(given)
    has_steps = np.array_equal(system.time.boundaries[: len(record.time) + 1], record.time.boundaries)
    if not has_steps or set(system.flows) != set(record.result("_flows").keys):
        raise InputError("the results are not of this system: its flows or steps differ")
    return system


def announced(results: Any) -> Any:
    """Issue the warnings of new results, at the line that called ``solve``."""
    for text in results.warnings:
        warnings.warn(text, EnergyGraphWarning, stacklevel=3)
    return results


def _is_value(name: str) -> bool:
    return ":" not in name.partition("[")[0] and "._" not in name
