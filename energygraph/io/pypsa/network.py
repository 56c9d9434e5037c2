"""A whole network of PyPSA, from an object or from its files."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from energygraph.errors import InputError
from energygraph.graph.system import EnergySystem
from energygraph.io.pypsa.attributes import unknown_input
from energygraph.io.pypsa.files import read_network
from energygraph.io.pypsa.generators import convert_buses, convert_generator, convert_load
from energygraph.io.pypsa.global_constraints import (
    convert_global_constraint,
    convert_growth_limits,
    convert_limits_at_buses,
)
from energygraph.io.pypsa.lines import convert_branches
from energygraph.io.pypsa.links import convert_link
from energygraph.io.pypsa.storages import convert_storage
from energygraph.io.pypsa.tables import CAPACITIES
from energygraph.io.pypsa.translation import TiedPeriodsError, Translation
from energygraph.planning.plan import Plan

_CONVERTERS = {
    "Load": convert_load,
    "Generator": convert_generator,
    "StorageUnit": convert_storage,
    "Store": convert_storage,
    "Link": convert_link,
    "Process": convert_link,
}


def from_pypsa(network: Any) -> EnergySystem | Plan:
    """Convert a network of PyPSA 1.4 into an :class:`EnergySystem` with the same optimum.

    It is a :class:`Plan` if the network has scenarios or investment periods, or snapshots that count for more or less
    than their length. Its objective is PyPSA's ``objective + objective_constant``. All that cannot be carried over is
    listed in one :class:`InputError`.

    :param network: A ``pypsa.Network``, which is not changed, or the path of its netCDF file or CSV folder.
    """
    if isinstance(network, str | PathLike):
        network = read_network(Path(network))
    _refuse_other_kinds(network)
    _raise(list(unknown_input(network)))
    try:
        return _as_plan(network, [int(period) for period in network.periods])
    except TiedPeriodsError:
        return _as_plan(network, [])


def _as_plan(network: Any, periods: list[Any]) -> EnergySystem | Plan:
    """With a system for each of these periods, or else with one for all snapshots. A plain system if that will do."""
    scenarios = dict(network.scenario_weightings["weight"]) if network.has_scenarios else {}
    translations = {
        (period, scenario): Translation(network, scenario, period)
        for period in periods or [None]
        for scenario in scenarios or [None]
    }
    times = {period: translation.time for (period, _), translation in translations.items()}
    if periods and not all(weight > 0 for weight in times[periods[0]].discount.values()):
        raise TiedPeriodsError
    systems = {run: _convert(translation) for run, translation in translations.items()}
    if not periods and not scenarios and np.all(times[None].weight == 1):
        return systems[None, None]
    terms: dict[str, Any] = {
        "weights": {period: time.weight for period, time in times.items()} if periods else times[None].weight
    }
    if periods:
        years = {period: float(time.years[0]) for period, time in times.items()}
        terms |= {"periods": periods, "end_year": periods[-1] + max(1, round(years[periods[-1]]))}
        terms |= {
            "period_weights": times[periods[0]].discount,
            "period_years": years,
            "budgets": _budgets(translations),
        }
    if scenarios:
        terms["scenarios"] = scenarios
    if scenarios and network.has_risk_preference:
        terms |= {"risk_aversion": network.risk_preference["omega"], "cvar_alpha": network.risk_preference["alpha"]}
    keys = {run: run if None not in run else run[run[0] is None] for run in systems}
    return Plan(
        {keys[run]: system for run, system in systems.items()} if periods or scenarios else systems[None, None], **terms
    )


def _budgets(translations: dict[Any, Translation]) -> dict[str, Any]:
    budgets: dict[str, Any] = {}
    for (_, scenario), translation in translations.items():
        for label, most in translation.budgets.items():
            unlimited = {other: np.inf for _, other in translations}
            budgets[label] = most if scenario is None else budgets.get(label, unlimited) | {scenario: most}
    return budgets


def _refuse_other_kinds(network: Any) -> None:
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(network).__mro__}
    if ("pypsa", "Network") not in kinds:
        raise InputError(f"from_pypsa takes a pypsa.Network or a path, not a {type(network).__name__}")
    if not hasattr(network, "c") or not hasattr(network.c.buses, "piecewise"):
        raise InputError("from_pypsa needs PyPSA 1.4 or later, which also reads the files of earlier releases")


def _convert(translation: Translation) -> EnergySystem:
    _check_buses(translation)
    convert_buses(translation)
    for kind, convert in _CONVERTERS.items():
        for component in translation.active(kind):
            convert(translation, component)
    convert_branches(translation)
    _raise(translation.faults)
    for limit in translation.tables["GlobalConstraint"]:
        convert_global_constraint(translation, limit)
    convert_limits_at_buses(translation)
    convert_growth_limits(translation)
    _raise(translation.faults)
    axis = translation.time.axis
    system = EnergySystem(axis.starts, end=axis.boundaries[-1])
    system.add(translation.items)
    try:
        system.check()
    except InputError as error:
        raise InputError(f"energygraph does not accept the converted network: {error}") from None
    return system


def _check_buses(translation: Translation) -> None:
    for kind in ("Load", *CAPACITIES):
        components = translation.active(kind)
        for port in [name for one in components[:1] for name in one.values if re.fullmatch(r"bus\d*", name)]:
            for one in components:
                unused = kind in ("Link", "Process") and not (isinstance(one[port], str) and one[port])
                known = unused or one[port] in translation.buses
                translation.refuse(one, port, f"is {one[port]!r}, which is no bus of the network", not known)
    _raise(translation.faults)


def _raise(faults: list[str]) -> None:
    faults = list(dict.fromkeys(faults))
    if faults:
        listing = f"{len(faults)} things cannot be converted:\n- " + "\n- ".join(faults)
        raise InputError(faults[0] if len(faults) == 1 else listing)
