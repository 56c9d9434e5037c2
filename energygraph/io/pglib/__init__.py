"""Reads the unit commitment instances of Power Grid Lib."""

import math
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from energygraph.arguments import as_path
from energygraph.errors import InputError
from energygraph.graph.commitment import Commitment
from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Bus, Node, Sink, Source, Transformer
from energygraph.graph.part import Item
from energygraph.graph.reserve import Reserve
from energygraph.graph.system import EnergySystem
from energygraph.io.pglib.entries import Entry

_BUS = "power"


def read_pglib_uc(path: str | PathLike[str], *, start: Any = "2020-01-01") -> EnergySystem:
    """Read a JSON file of the pglib-uc benchmark library.

    The system has the bus ``"power"``, the sink ``"demand"``, a node for each generator under its name and, if the
    file asks for any, the :class:`Reserve` ``"reserves"``. A unit that may then hold reserve above the output from
    which it can ramp down to a stop also has the source ``"NAME supply"`` and the bus ``"NAME link"``.

    :param start: The time of the first hour, which the files do not state.
    """
    file = Entry.from_file(as_path(path))
    periods = file.count("time_periods", least=1)
    demand, reserves = file.series("demand", periods), file.series("reserves", periods)
    thermal, renewable = file.children("thermal_generators"), file.children("renewable_generators")
    file.finish()
    items: list[Item] = [Bus(_BUS), Sink("demand", inputs={_BUS: Flow(nominal_capacity=1, fix=demand)})]
    for group in (thermal, renewable):
        if any(not name.strip() for name in group):
            raise file.fault("a generator has an empty name")
    items += [node for name, unit in thermal.items() for node in _thermal(name, unit, bool(reserves.any()))]
    items += [_renewable(name, unit, periods) for name, unit in renewable.items()]
    if reserves.any():
        items.append(Reserve("reserves", providers=list(thermal), requirement=reserves))
    system = EnergySystem(_hours(start, periods))
    try:
        system.add(items)
        system.check()
    except InputError as error:
        raise file.fault(str(error)) from None
    return system


def _hours(start: Any, periods: int) -> pd.DatetimeIndex:
    try:
        return pd.date_range(start, periods=periods, freq="h")
    except (TypeError, ValueError):
        raise InputError(f"start must be a time such as '2020-01-27', not {start!r}") from None


def _renewable(name: str, unit: Entry, periods: int) -> Source:
    least, most = unit.series("power_output_minimum", periods), unit.series("power_output_maximum", periods)
    unit.finish()
    for at in np.flatnonzero(least > most)[:1]:
        raise unit.fault(f"power_output_minimum is above power_output_maximum in period {at + 1}")
    size = float(most.max()) or 1.0
    return Source(name, outputs={_BUS: Flow(nominal_capacity=size, minimum=least / size, maximum=most / size)})


def _thermal(name: str, unit: Entry, holds_reserve: bool) -> list[Node]:
    """In pglib-uc, ramp limits also hold for the output above the minimum across a start or a stop."""
    least, most = unit.number("power_output_minimum"), unit.number("power_output_maximum")
    if least > most:
        raise unit.fault("power_output_minimum is above power_output_maximum")
    size, rise, fall = most or 1.0, unit.number("ramp_up_limit"), unit.number("ramp_down_limit")
    first, last = (min(unit.number(f"ramp_{at}_limit", least=least), most) for at in ("startup", "shutdown"))
    was_on, output = unit.flag("unit_on_t0"), unit.number("power_output_t0")
    if output and not was_on:
        raise unit.fault("power_output_t0 is above 0, but unit_on_t0 is 0")
    hours_on, hours_off = unit.count("time_up_t0"), unit.count("time_down_t0")
    if hours_off if was_on else hours_on:
        raise unit.fault(f"time_{'down' if was_on else 'up'}_t0 is above 0, but unit_on_t0 is {was_on:d}")
    rules = Commitment(
        minimum_uptime=unit.count("time_up_minimum"),
        minimum_downtime=unit.count("time_down_minimum"),
        startup_limit=min(first, least + rise) / size,
        shutdown_limit=min(last, least + fall) / size,
        must_run=unit.flag("must_run"),
        initial_status=1 if was_on else 0,
        initial_hours=hours_on + hours_off,
        startup_costs_by_downtime=_startup_costs(unit),
    )
    falling: dict[str, Any] = {"minimum": least / size, "maximum": most / size, "negative_gradient_limit": fall / size}
    falling |= {"nominal_capacity": size, "initial_output": output / size}
    curve = [(power / size, cost) for power, cost in _production_costs(unit, least, most)]
    flow = Flow(**falling, positive_gradient_limit=rise / size, cost_curve=curve, commitment=rules)
    unit.finish()
    if not holds_reserve or last <= (least + fall) * (1 + 1e-12):
        return [Source(name, outputs={_BUS: flow})]
    # Before a stop, output alone has a lower limit than output with reserve. A flow upstream carries the lower one,
    # behind a bus so that it need not have room for the reserve.
    upstream = Commitment(shutdown_limit=rules.shutdown_limit, initial_status=rules.initial_status)
    rules.shutdown_limit = last / size
    link = f"{name} link"
    supply = Source(f"{name} supply", outputs={link: Flow(**falling, commitment=upstream)})
    return [supply, Bus(link), Transformer(name, inputs={link: Flow()}, outputs={_BUS: flow})]


def _startup_costs(unit: Entry) -> list[tuple[float, float]]:
    points = unit.points("startup", "lag")
    if (np.diff([cost for _, cost in points]) < 0).any():
        raise unit.fault("the cost in startup must not fall as the lag rises")
    return points


def _production_costs(unit: Entry, least: float, most: float) -> list[tuple[float, float]]:
    points = unit.points("piecewise_production", "mw")
    for (power, _), wanted, end in ((points[0], least, "minimum"), (points[-1], most, "maximum")):
        if not math.isclose(power, wanted, rel_tol=1e-9):
            raise unit.fault(f"piecewise_production reaches {power} MW, but power_output_{end} is {wanted}")
    return points
