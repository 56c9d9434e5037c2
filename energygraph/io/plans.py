"""Saving and loading plans and their results.

The tables of each system, or of each run's results, are the usual ones with a number before their name: ``2.flows``.
The tables ``plan.*`` say what they are for.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np

from energygraph.errors import InputError
from energygraph.graph.system import EnergySystem
from energygraph.io.reading import CellTable, is_number
from energygraph.io.tables.faults import Faults
from energygraph.io.tables.saving import save_tables
from energygraph.io.tables.settings import PLAN, RESULTS, SETTINGS, SYSTEM, SavedSettings, settings_sheet
from energygraph.io.tables.table_set import TableSet
from energygraph.io.tables.text import Text, quoted, unquoted
from energygraph.io.tables.writing import Cell, Sheet
from energygraph.planning.outline import Outline, RunName
from energygraph.planning.plan import Plan
from energygraph.planning.results import PlanResults, RunCosts
from energygraph.results.results import Results

PERIODS, SCENARIOS, RUNS, OWN = "plan.periods", "plan.scenarios", "plan.runs", "plan.own_tables"
BUDGETS, WEIGHTS, TYPICAL, LINKED = "plan.budgets", "plan.weights", "plan.typical_periods", "plan.linked"
_HEADERS = {
    PERIODS: ["period", "weight", "years"],
    SCENARIOS: ["scenario", "probability"],
    RUNS: ["period", "scenario", "tables"],
    OWN: ["name"],
    BUDGETS: ["label", "scenario", "budget"],
    WEIGHTS: ["period", "scenario", "first_step", "weight"],
    TYPICAL: ["first_step", "typical_period"],
    LINKED: ["label"],
}
_COSTS = ["investment_costs", "operating_costs"]
_TERMS = ("myopic", "risk_aversion", "cvar_alpha", "linked", "own_counts", "objective", "custom_costs")

#: The tables and the settings of one system or one run.
Content = tuple[Mapping[str, Sheet], Mapping[str, Cell]]


class _Numbered(TableSet):
    """Those tables of a set that have one number before their name."""

    def __init__(self, whole: TableSet, number: int) -> None:
        self._whole, self._prefix = whole, f"{number}."
        super().__init__(whole.path)

    def _list(self) -> list[str]:
        return [name.removeprefix(self._prefix) for name in self._whole.names if name.startswith(self._prefix)]

    def source(self, name: str) -> str:
        return self._whole.source(self._prefix + name)

    def missing(self, name: str) -> InputError:
        return self._whole.missing(self._prefix + name)

    def _read(self, name: str, expected: Collection[str]) -> CellTable:
        return self._whole._read(self._prefix + name, expected)

    def _check_files(self, known: Collection[str], faults: Faults) -> None:
        self._whole._check_files([self._prefix + name for name in known], faults)


def save_plan(plan: Plan, path: str | PathLike[str], content_of: Callable[[EnergySystem], Content]) -> None:
    systems = {id(system): system for system in plan._systems.values()}
    numbers = {identity: number for number, identity in enumerate(systems, 1)}
    rows: dict[str, list[Sequence[Cell]]] = {
        RUNS: [[*map(_cell, run), numbers[id(system)]] for run, system in plan._systems.items()],
        BUDGETS: [
            [Text(label), _cell(scenario), amount]
            for label, own in plan._budgets.items()
            for scenario, amount in own.items()
        ],
        WEIGHTS: [
            [*map(_cell, run), int(step), float(weights[step])]
            for run, weights in plan._weights.items()
            for step in np.flatnonzero(np.diff(weights, prepend=1))
        ],
    }
    settings: dict[str, Cell] = {"own_counts": True} if plan._has_own_counts else {}
    if typical := plan._typical:
        rows[TYPICAL] = list(zip(typical.edges[:-1].tolist(), typical.order.tolist(), strict=True))
        rows[LINKED] = [[Text(label)] for label in typical.linked or ()]
        settings["linked"] = "all" if typical.linked is None else "listed"
    _save(path, PLAN, SYSTEM, plan._outline, rows, settings, map(content_of, systems.values()))


def save_plan_results(
    results: PlanResults, path: str | PathLike[str], content_of: Callable[[Results], Content]
) -> None:
    rows: dict[str, list[Sequence[Cell]]] = {
        RUNS: [[*map(_cell, run), number, *results._costs[run]] for number, run in enumerate(results._runs, 1)],
        OWN: [[Text(name)] for name in results._own_names],
    }
    settings: dict[str, Cell] = {"objective": results.objective, "custom_costs": results.custom_costs}
    _save(path, RESULTS, RESULTS, results._outline, rows, settings, map(content_of, results._runs.values()))


def holds_plan(table_set: TableSet) -> bool:
    return table_set.find(RUNS) is not None


def read_plan(table_set: TableSet, read_system: Callable[[TableSet], EnergySystem]) -> Plan:
    settings = SavedSettings(table_set, faults := Faults())
    settings.check_format(PLAN)
    settings.check_names(_TERMS)
    if faults:
        raise faults.error()
    runs = _runs(table_set)
    systems = {number: read_system(_Numbered(table_set, number)) for number in dict.fromkeys(runs.values())}
    budgets: dict[str, dict[Any, float]] = {}
    for label, scenario, amount in _rows(table_set, BUDGETS, "ttn"):
        budgets.setdefault(label, {})[scenario] = amount
    by_run, terms = {run.key: systems[number] for run, number in runs.items()}, _terms(table_set, settings)
    plan = _located(table_set, lambda: Plan(by_run, budgets=budgets, **terms))
    plan._has_own_counts = _switch(settings, "own_counts")
    for at, (period, scenario, step, weight) in enumerate(_rows(table_set, WEIGHTS, "wtnn")):
        weights = plan._weights.get(run := RunName(period, scenario))
        if weights is None or step not in range(len(weights)) or not 0 < weight < np.inf:
            cause = "this needs a run of the plan, one of its steps and a weight above 0"
            raise table_set.require(WEIGHTS, _HEADERS[WEIGHTS]).error(cause, position=at)
        plan._weights[run] = np.where(np.arange(len(weights)) < step, weights, weight)
    if not (stretches := _rows(table_set, TYPICAL, "nn")):
        return plan
    steps = int(stretches[1][0]) if len(stretches) > 1 else len(systems[min(systems)].timeindex)
    for at in (at for at, (first, _) in enumerate(stretches) if first != at * steps):
        cause = f"the periods must be equally long, so first_step must be {at * steps}"
        raise table_set.require(TYPICAL, _HEADERS[TYPICAL]).error(cause, position=at)
    linked = settings.get("linked") != "listed" or [label for (label,) in _rows(table_set, LINKED, "t")]
    order = [number for _, number in stretches]
    return _located(table_set, lambda: plan.typical_periods(length=steps, order=order, linked=linked))


def read_plan_results(table_set: TableSet, read_results: Callable[[TableSet], Results]) -> PlanResults:
    settings, runs = SavedSettings(table_set, Faults()), _runs(table_set)
    terms = _terms(table_set, settings)
    outline = _located(table_set, lambda: Outline.checked(**terms))
    table = table_set.require(RUNS, _HEADERS[RUNS] + _COSTS)
    if list(runs) != outline.runs:
        raise table.error("these are not the runs of the periods and scenarios; is a table cut short?")
    costs = dict(zip(runs, map(RunCosts, *(table.numbers(name).tolist() for name in _COSTS)), strict=True))
    by_run = {run: read_results(_Numbered(table_set, number)) for run, number in runs.items()}
    names = [name for (name,) in _rows(table_set, OWN, "t")]
    results = PlanResults(outline, by_run, costs, names, settings.number("custom_costs") or 0.0)
    rounding = 1e-9 * np.abs(list(costs.values())).sum() * sum(period.weight for period in outline.periods)
    if not abs((settings.number("objective") or 0) - results.objective) <= rounding + 1e-9 * abs(results.objective):
        raise settings.error("objective", f"the costs of the runs add up to {results.objective}, so they were changed")
    return results


def _save(
    path: str | PathLike[str],
    kind: str,
    inner_kind: str,
    outline: Outline,
    rows: dict[str, list[Sequence[Cell]]],
    settings: dict[str, Cell],
    contents: Iterable[Content],
) -> None:
    rows[PERIODS] = [list(period) for period in outline.periods if outline.has_periods]
    rows[SCENARIOS] = [[_cell(name), chance] for name, chance in outline.probabilities.items() if name is not None]
    headers = _HEADERS | {RUNS: _HEADERS[RUNS] + _COSTS * (kind == RESULTS)}
    sheets = {name: Sheet(headers[name], own, len(own)) for name, own in rows.items() if own}
    for number, (tables, own_settings) in enumerate(contents, 1):
        own = {**tables, SETTINGS: settings_sheet(inner_kind, own_settings, tables)}
        sheets |= {f"{number}.{name}": sheet for name, sheet in own.items()}
    settings["myopic"] = outline.myopic
    if outline.cvar_alpha:
        settings |= {"risk_aversion": outline.risk_aversion, "cvar_alpha": outline.cvar_alpha}
    save_tables(path, sheets, kind=kind, settings=settings, read=_HEADERS)


def _terms(table_set: TableSet, settings: SavedSettings) -> dict[str, Any]:
    terms: dict[str, Any] = {name: settings.number(name) for name in ("risk_aversion", "cvar_alpha")}
    terms["myopic"] = _switch(settings, "myopic")
    if periods := _rows(table_set, PERIODS, "wnn"):
        terms["periods"] = [year for year, _, _ in periods]
        terms["period_weights"] = {year: weight for year, weight, _ in periods}
        terms["period_years"] = {year: years for year, _, years in periods}
    return terms | {"scenarios": dict(_rows(table_set, SCENARIOS, "tn")) or None}


def _switch(settings: SavedSettings, name: str) -> bool:
    if (text := (settings.get(name) or "false").casefold()) not in ("true", "false"):
        raise settings.error(name, "this must be TRUE or FALSE")
    return text == "true"


def _runs(table_set: TableSet) -> dict[RunName, int]:
    runs = {}
    for at, (period, scenario, number) in enumerate(_rows(table_set, RUNS, "wtw")):
        if not isinstance(number, int) or (period, scenario) in runs:
            cause = "each run needs one row, with the number of its tables"
            raise table_set.require(RUNS, _HEADERS[RUNS]).error(cause, position=at)
        runs[RunName(period, scenario)] = number
    return runs


def _rows(table_set: TableSet, name: str, kinds: str) -> list[tuple[Any, ...]]:
    """Those of a table that may be absent. Each column has a letter in ``kinds``; see ``_column``."""
    if name in SavedSettings(table_set, Faults()).saved_tables():
        table_set.require(name, _HEADERS[name])
    if (table := table_set.table(name, _HEADERS[name])) is None:
        return []
    return list(zip(*(_column(table, *pair) for pair in zip(_HEADERS[name], kinds, strict=True)), strict=True))


def _column(table: CellTable, header: str, kind: str) -> list[Any]:
    """Labels for the kind ``t``, numbers for ``n``, and for ``w`` numbers that should be whole or absent."""
    if kind == "t":
        return list(map(_label, table.text(header)))
    if kind == "n":
        return list(table.numbers(header).tolist())
    numbers = table.numbers(header, blank=np.nan).tolist()
    return [None if np.isnan(one) else int(one) if one.is_integer() else one for one in numbers]


def _located(table_set: TableSet, make: Callable[[], Any]) -> Any:
    try:
        return make()
    except InputError as error:
        raise InputError(f"{table_set.path}: {error}") from None


def _cell(label: Any) -> Cell:
    """A scenario's name may be a whole number or a text that reads like one."""
    if label is None or isinstance(label, int):
        return label if label is None else str(label)
    return quoted(label) if is_number(label) else Text(label)


def _label(cell: str) -> Any:
    return None if not cell else int(cell) if cell.removeprefix("-").isdecimal() else unquoted(cell)
