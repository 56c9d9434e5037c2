"""Solves a system of storage and markets, in one piece, month by month, or window by window on forecasts."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from energygraph.algebra.window import Window
from energygraph.errors import InputError
from energygraph.graph.lengths import CALENDAR_UNITS, cuts_every, length_of
from energygraph.graph.market import Market
from energygraph.graph.part import Item
from energygraph.graph.reserve import Reserve
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.storage import GenericStorage
from energygraph.graph.system import EnergySystem, snapshot_of
from energygraph.graph.values import describe
from energygraph.markets.discount import Discount, weights
from energygraph.markets.forecasts import PriceForecasts
from energygraph.markets.valuation import Foresight, Valuation
from energygraph.model import Model
from energygraph.rolling.horizon import RollingHorizon
from energygraph.rolling.windows import Span, spans
from energygraph.solvers.settings import Settings

#: The fields that a discount weighs.
_PRICES: dict[type[Item], tuple[str, ...]] = {Market: ("price", "spread"), Reserve: ("price", "deployed_energy_price")}
#: Unless told otherwise, HiGHS would stop within 0.01 % of the optimum.
_EXACT: dict[str, Any] = {"mip_gap": 0}


def value_storage(
    system: EnergySystem, *, discount: Discount | None = None, by_month: bool = False, **settings: Any
) -> Valuation:
    """The most that a system can earn when all prices are known.

    :param discount: A :class:`Discount` on the prices.
    :param by_month: Solve each calendar month without regard to later ones. A ``balanced`` storage then ends each
        month with its initial content, and the discount starts anew.
    :param settings: The keywords of :meth:`.Model.solve`. Here ``mip_gap`` is 0 unless given.
    """
    Settings.from_keywords("highs", {name: value for name, value in settings.items() if name != "solver"})
    if not by_month and discount is None:
        return Valuation(Model(system).solve(**_EXACT | settings))
    snapshot = snapshot_of(system)
    horizon = RollingHorizon(
        system,
        window="month" if by_month else len(snapshot.time),
        forecast=_decision_prices(snapshot, None, discount),
        hook=_round_trips(snapshot) if by_month else None,
    )
    return Valuation(horizon.solve(progress=False, **_EXACT | settings))


def simulate_storage(
    system: EnergySystem,
    *,
    forecasts: pd.DataFrame | None = None,
    window: Any = 1,
    overlap: Any,
    until: Any = None,
    discount: Discount | None = None,
    **settings: Any,
) -> Valuation:
    """Decide each window on the newest forecast of the energy price, and settle it at the system's own prices.

    :param forecasts: A table with the columns ``run_time``, ``target_time`` and ``price``. A target marks the *end* of
        the period that it prices. Without forecasts, windows decide on the actual prices.
    :param window: The steps that are binding, as a count, a duration such as ``"30min"``, or a ``"day"``, ``"week"`` or
        ``"month"`` of the calendar.
    :param overlap: The steps beyond that are looked at and dropped, as a count or a duration.
    :param until: The end of the simulated period. The default is the latest that leaves room for the overlap.
    :param discount: A :class:`Discount`, which starts anew in each window.
    :param settings: The keywords of :meth:`.RollingHorizon.solve`. Here ``mip_gap`` is 0 unless given.
    """
    snapshot = snapshot_of(system)
    windows = _whole_windows(snapshot, window, overlap, until)
    table = None if forecasts is None else PriceForecasts(forecasts, snapshot.time)
    if table:
        table.check(windows)
    horizon = RollingHorizon(
        system,
        window=window,
        overlap=overlap,
        until=snapshot.time.boundaries[windows[-1].kept_stop],
        forecast=_decision_prices(snapshot, table, discount),
    )
    return Valuation(horizon.solve(**_EXACT | settings))


def compare_foresight(
    system: EnergySystem,
    *,
    forecasts: pd.DataFrame,
    window: Any = 1,
    overlap: Any,
    until: Any = None,
    discount: Discount | None = None,
    **settings: Any,
) -> Foresight:
    """What wrong forecasts and a short horizon cost. The keywords are those of :func:`simulate_storage`."""
    if forecasts is None:
        raise InputError("forecasts is missing, so there is nothing to compare")
    if settings.get("checkpoint") is not None:
        raise InputError("a checkpoint holds one run, not three; give one to each call of simulate_storage")
    rolling = {"window": window, "overlap": overlap, "until": until, "discount": discount, **settings}
    forecast_run = simulate_storage(system, forecasts=forecasts, **rolling)
    period = forecast_run.results.storage_content.index
    at_once = simulate_storage(system, window=len(period) - 1, overlap=0, until=period[-1], **settings)
    return Foresight(
        forecast_run=forecast_run, actual_run=simulate_storage(system, **rolling), perfect_foresight=at_once
    )


def _whole_windows(system: Snapshot, window: Any, overlap: Any, until: Any) -> list[Span]:
    """A window cut short would decide on less than was asked for. Only the calendar may make lengths differ."""
    time = system.time
    if not time.is_even:
        raise InputError("a simulation needs steps of equal length")
    windows, beyond = spans(time, window, overlap, until), length_of(overlap, "overlap", 0, time)
    if isinstance(window, str) and window in CALENDAR_UNITS:
        ends = dict(pairwise(cuts_every(window, "window", time).tolist()))
    else:
        ends = {span.start: span.start + length_of(window, "window", 1, time) for span in windows}
    whole = [span for span in windows if span.stop == ends[span.start] + beyond]
    if not whole or (until is not None and ends[windows[-1].start] + beyond > len(time)):
        start = windows[len(whole)].start
        raise InputError(
            f"the prices end too early: they reach {time.stamp(len(time))}, but the window from "
            f"{time.stamp(start)} needs {ends[start] - start + beyond} steps"
        )
    if until is not None and whole != windows:
        raise InputError(f"until must be a whole number of windows after the start, such as {time.stamp(ends[0])}")
    return whole


def _decision_prices(
    system: Snapshot, forecasts: PriceForecasts | None, discount: Discount | None
) -> Callable[[Window], dict[tuple[str, str], Any]] | None:
    """The ``forecast`` of a rolling horizon. A discount is one too: it changes the plan, but not what is paid."""
    if discount is not None and not isinstance(discount, Discount):
        raise InputError(f"discount must be Discount(rate=...), not {describe(discount)}")
    if forecasts is None and discount is None:
        return None
    actual = {
        (part.label, field): np.broadcast_to(getattr(part, field), len(system.time))
        for part in system.parts.values()
        for kind, fields in _PRICES.items()
        if isinstance(part, kind)
        for field in filter(part.is_given, fields)
    }
    if not actual:
        raise InputError("the system has no Market or Reserve with a price to forecast or discount")
    foreseen = _energy_prices(system, actual) if forecasts else []

    def seen_by(time: Window) -> dict[tuple[str, str], Any]:
        prices = {name: actual[name][time.start : time.stop] for name in actual} if discount else {}
        if forecasts:
            prices |= dict.fromkeys(foreseen, forecasts.prices(time.start, time.stop))
        weight = weights(discount, time) if discount else 1.0
        return {name: values * weight for name, values in prices.items()}

    return seen_by


def _energy_prices(system: Snapshot, prices: dict[tuple[str, str], Any]) -> list[tuple[str, str]]:
    """The price of the one market, and that of deployed energy where it is the same series."""
    markets = [(label, "price") for label, node in system.nodes.items() if isinstance(node, Market)]
    if len(markets) != 1:
        raise InputError(f"forecasts need a system with one Market, not {len(markets)}; use RollingHorizon(forecast=)")
    deployed = [name for name in prices if name[1] == "deployed_energy_price"]
    return markets + [name for name in deployed if np.array_equal(prices[name], prices[markets[0]])]


def _round_trips(system: Snapshot) -> Callable[[Any], None] | None:
    """A hook that ends every window as the run began."""
    storages = [node for node in system.nodes.values() if isinstance(node, GenericStorage) and node.balanced]

    def add(model: Any) -> None:
        model.monthly_round_trip = pyo.ConstraintList()
        for storage in storages:
            initial = storage.initial_storage_level * storage.nominal_capacity  # type: ignore[operator]
            model.monthly_round_trip.add(model.storages.content[storage.label, model.steps.last()] == initial)

    return add if storages else None
