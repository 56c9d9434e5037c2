"""The merit order of a bus in one step."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from energygraph.errors import InputError
from energygraph.graph.flow import power_at, share_range
from energygraph.graph.limits import EmissionLimit
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.system import EnergySystem
from energygraph.plot import style
from energygraph.plot.colours import colours_of
from energygraph.plot.label_patterns import stem
from energygraph.plot.selection import chosen
from energygraph.results.results import Results, record_of, system_of
from energygraph.results.timeline import step_at

_MOST_ENTRIES = 14


class _Offer(NamedTuple):
    cost: float
    power: float
    unit: str


def merit_order(
    results: Results, bus: Any, *, time: Any, system: EnergySystem | None = None, ax: Axes | None = None
) -> Axes:
    """Sort what sources, markets and plain transformers can give a bus by its marginal cost, and mark the price.

    Fuels and by-products count at the prices of their buses, and emissions at the shadow prices of their limits.

    :param bus: The bus or its label, or a list of buses to be taken as one.
    :param time: A time in the step, or its number.
    :param system: Needed for results that were loaded or come from a sweep.
    """
    record = record_of(results)
    step, buses = step_at(record.time, time), chosen(results.prices, [None] if bus is None else bus, "price")
    market = _Offers(results, solved := system_of(record, system), step)
    edges = [key for key in market.power if key[1] in buses and market.is_known(key[0])]
    with record.as_expected(solved, step):
        offers = sorted(offer for key in edges for offer in market.offers(key) if offer.power > 0)
    if not offers:
        raise InputError(f"no source, market or plain transformer can feed {buses[0]!r} at {record.time.stamp(step)}")
    used, price = sum(market.power[key] for key in edges), float(np.mean([market.prices[label] for label in buses]))
    finite = sum(offer.power for offer in offers if np.isfinite(offer.power))
    widths = np.array([offer.power for offer in offers])
    widths[np.isinf(widths)] = max(used - finite, 0) + 0.2 * (max(finite, used) or 1)  # an offer without a limit
    ax, colours = style.axes(ax), colours_of(record)
    units = dict.fromkeys(offer.unit for offer in offers)
    crowded = len(units) > _MOST_ENTRIES
    names = {unit: record.carriers.get(unit, stem(unit)) if crowded else unit for unit in units}
    members = {name: [unit for unit in units if names[unit] == name] for name in set(names.values())}
    paints = [
        colours.of_carrier(names[unit])
        if crowded and unit in record.carriers
        else colours.of_group(members[names[unit]])
        for *_, unit in offers
    ]
    lefts, costs = np.cumsum(widths) - widths, [offer.cost for offer in offers]
    bars = ax.bar(lefts, costs, widths, align="edge", color=paints, linewidth=0)
    ax.hlines(costs, lefts, lefts + widths, colors=paints, linewidth=4)  # which shows those that cost nothing
    entries: dict[str, Artist] = {names[offer.unit]: bar for offer, bar in zip(offers, bars, strict=True)}
    marks = [
        (ax.axhline(price, color=style.INK, linewidth=1, linestyle="--"), "price" if len(buses) == 1 else "mean price"),
        (ax.axvline(used, color=style.INK, linewidth=1, linestyle=":"), "dispatched"),
    ]
    ax.use_sticky_edges = False
    ax.set(xlim=(0, max(widths.sum(), used)), xlabel="Power on offer")
    style.value_axis(ax, "Marginal cost")
    where = style.shorten(buses[0]) if len(buses) == 1 else f"{len(buses):,} buses"
    ax.set_title(f"{where} at {record.time.stamp(step)}", loc="left", **style.PLAIN)
    style.legend(ax, [*marks, *[(bar, name) for name, bar in entries.items()][: 2 * _MOST_ENTRIES]])
    return ax


class _Offers:
    def __init__(self, results: Results, system: Snapshot, step: int) -> None:
        record = record_of(results)
        flows, sizes, limits = map(record.result, ("_flows", "_capacity", "shadow_prices"))
        self._system, self._step, self._kinds = system, step, record.kinds
        self.power = dict(zip(flows.keys, flows.values[:, step], strict=True))
        self.prices = results.prices.iloc[step].to_dict()
        self._capacities = dict(zip(sizes.keys, sizes.values[:, 0], strict=True))
        self._carbon_prices = dict.fromkeys(flows.keys, 0.0)
        for key, dual in zip(limits.keys, np.nan_to_num(limits.values[:, record.window_of(step)]), strict=True):
            if isinstance(limit := system.parts.get(key), EmissionLimit):
                for flow in limit.counted(system):
                    self._carbon_prices[flow] -= dual

    def is_known(self, unit: str) -> bool:
        return self._kinds[unit] in ("Source", "CurtailableSource", "Market", "Transformer")

    def offers(self, key: Key) -> Iterator[_Offer]:
        unit, node = key[0], self._system.nodes[key[0]]
        cost, most = self._cost(key), self._most(key)
        if self._kinds[unit] == "Market":
            cost += self._now(node.price) + self._now(node.spread) / 2
            cost, most = cost + self._now(node.emission_factor) * self._carbon_prices[key], self._now(node.buy_limit)
        elif self._kinds[unit] == "CurtailableSource":
            cost, most = cost - self._now(node.curtailment_costs), min(most, self._now(node.available))
        elif self._kinds[unit] == "Transformer":
            if not (own := self._now(node.conversion_factors.get(key[1], 1))):
                return
            others = [((end, unit), end, 1) for end in node.inputs] + [((unit, end), end, -1) for end in node.outputs]
            for flow, end, sign in others:
                if flow != key and (ratio := self._now(node.conversion_factors.get(end, 1)) / own):
                    cost += ratio * (self._cost(flow) + sign * self.prices.get(end, 0.0))
                    most = min(most, self._most(flow) / ratio)
        points = [(share * self._capacities[key], money) for share, money in self._system.flows[key].cost_curve]
        reached = 0.0
        for (left, low), (right, high) in pairwise(points if len(points) > 1 else [(0.0, 0.0), (np.inf, 0.0)]):
            yield _Offer(cost + (high - low) / (right - left), min(right, most) - reached, unit)
            reached = min(right, most)

    def _now(self, value: Any) -> float:
        return 0.0 if value is None else float(value[self._step] if np.ndim(value) else value)

    def _cost(self, key: Key) -> float:
        flow = self._system.flows[key]
        earned = sum(
            cash.sign * self._now(cash.price) / cash.reference for cash in flow.cash_flows if cash.exponent == 1
        )
        return self._now(flow.variable_costs) + self._now(flow.emission_factor) * self._carbon_prices[key] - earned

    def _most(self, key: Key) -> float:
        return float(power_at(self._now(share_range(self._system.flows[key])[1]), self._capacities.get(key, 1.0)))
