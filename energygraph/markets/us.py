"""A battery that trades energy and sells regulation in a US market."""

from collections.abc import Iterator
from inspect import signature
from typing import Any

import pandas as pd

from energygraph.errors import InputError, UnknownFieldError, did_you_mean
from energygraph.graph.flow import Flow
from energygraph.graph.reserve import Reserve
from energygraph.graph.storage import GenericStorage
from energygraph.graph.system import EnergySystem
from energygraph.graph.values import Amount, Amounts, Efficiency, Numbers, Positive, Share, Shares, describe
from energygraph.markets.designs import MarketDesign, design_of, products_of
from energygraph.markets.inputs import BATTERY, GRID, Inputs

_LABELS = {"up": "regulation_up", "down": "regulation_down", "both": "regulation"}
#: The fields that a product has for each direction that it covers, with their kind and default.
_DUTIES = {"deployed": (Shares, 0.25), "duration": (Amount, 0.0)}
#: Other parameters of a design's pay may be any numbers.
_KINDS = {"performance_score": Shares, "make_whole": Shares, "mileage_ratio": Amounts}
_SETTLE = "settle_deployed_energy"


def us_battery(
    market: str | MarketDesign,
    *,
    energy_price: pd.Series,
    power: float,
    capacity: float,
    round_trip_efficiency: float,
    loss_rate: float = 0,
    min_storage_level: float = 0,
    max_storage_level: float = 1,
    initial_storage_level: float | None = None,
    **regulation: Any,
) -> EnergySystem:
    """A system of the ``"battery"``, the bus ``"grid"``, the ``"market"`` and a :class:`.Reserve` for each product.

    :param market: ``"arbitrage"``, ``"ERCOT"``, ``"PJM"``, ``"MISO"``, ``"SPP"``, ``"ISO-NE"``, ``"NYISO"``, or a
        :class:`MarketDesign`.
    :param energy_price: Prices by the starts of the steps, without gaps.
    :param power: The rating that charging, discharging and all bids share.
    :param capacity: The energy that it can hold.
    :param round_trip_efficiency: The whole loss is taken when charging.
    :param loss_rate: Share of the content lost per hour.
    :param min_storage_level: Least content, as a share of capacity.
    :param max_storage_level: Most content, likewise.
    :param initial_storage_level: Content at the start and at the end, likewise. The default is the least.
    :param regulation: The prices and factors of the market's design. With any product also ``deployed_up`` and
        ``deployed_down`` (shares of a bid that are called; 0.25), ``duration_up`` and ``duration_down`` (hours for
        which a bid must be sustainable; 0), and ``settle_deployed_energy``, which overrides the design's.
    """
    design, inputs = design_of(market), Inputs(energy_price)
    _refuse_unused(design, regulation)
    lowest, highest, initial = inputs.levels(min_storage_level, max_storage_level, initial_storage_level)
    battery = GenericStorage(
        BATTERY,
        inputs={inputs.system[GRID]: Flow()},
        outputs={inputs.system[GRID]: Flow()},
        shared_power_limit=inputs.checked("power", power, Positive),
        nominal_capacity=inputs.checked("capacity", capacity, Positive),
        inflow_conversion_factor=inputs.checked("round_trip_efficiency", round_trip_efficiency, Efficiency),
        loss_rate=inputs.checked("loss_rate", loss_rate, Share),
        min_storage_level=lowest,
        max_storage_level=highest,
        initial_storage_level=initial,
    )
    inputs.system.add(battery, _reserves(design, inputs, regulation))
    inputs.system.check()
    return inputs.system


def _reserves(design: MarketDesign, inputs: Inputs, given: dict[str, Any]) -> Iterator[Reserve]:
    settled = given.get(_SETTLE, design.settle_deployed_energy)
    if not pd.api.types.is_bool(settled):
        raise InputError(f"{_SETTLE} must be True or False, not {describe(settled)}")
    for direction, pay in products_of(design).items():
        parameters = signature(pay).parameters.values()
        terms = {term.name: given.get(term.name, term.default) for term in parameters}
        if missing := [term.name for term in parameters if terms[term.name] is term.empty]:
            raise InputError(f"the market {design.name} needs {' and '.join(missing)}")
        price = pay(**{name: inputs.checked(name, value, _KINDS.get(name, Numbers)) for name, value in terms.items()})
        duties = {
            name: inputs.checked(name, given.get(name, default), kind)
            for name, (kind, default) in _duties(direction).items()
        }
        yield Reserve(
            _LABELS[direction],
            direction=direction,  # type: ignore[arg-type]
            providers=[BATTERY],
            price=price,
            deployed_energy_price=inputs.energy_price.copy() if settled else None,
            **duties,
        )


def _duties(direction: str) -> dict[str, tuple[Any, float]]:
    ways = ("up", "down") if direction == "both" else (direction,)
    return {f"{duty}_{way}": rule for duty, rule in _DUTIES.items() for way in ways}


def _refuse_unused(design: MarketDesign, given: dict[str, Any]) -> None:
    known = [name for name in signature(us_battery).parameters if name != "regulation"]
    for direction, pay in products_of(design).items():
        known += [*signature(pay).parameters, *_duties(direction), _SETTLE]
    for name in given:
        if name not in known:
            unused = [other for other in known if other not in given]
            raise UnknownFieldError(f"the market {design.name} has no use for {name}{did_you_mean(name, unused)}")
