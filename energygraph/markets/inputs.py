"""Checks the keywords of the battery calls under their own names, before they become fields of nodes."""

from typing import Any, get_args

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.graph.market import Market
from energygraph.graph.nodes import Bus
from energygraph.graph.rounding import exceeds
from energygraph.graph.system import EnergySystem
from energygraph.graph.time import HOUR, as_stamps, format_stamp
from energygraph.graph.values import Numbers, Share, describe

#: The labels in every battery system.
GRID, MARKET, BATTERY = "grid", "market", "battery"


class Inputs:
    """A new system whose steps are those of the energy price, and checks of values against those steps."""

    def __init__(self, energy_price: Any) -> None:
        self.system = _empty_system(energy_price)
        self.energy_price = self.checked("energy_price", energy_price, Numbers)
        self.system.add(Bus(GRID), Market(MARKET, bus=GRID, price=self.energy_price))

    def checked(self, name: str, value: Any, kind: Any) -> Any:
        """A float, or an array by step, for an annotation such as ``Shares``."""
        try:
            return get_args(kind)[-1].resolve(value, self.system._time)
        except ValueError as complaint:
            raise InputError(f"{name} {complaint}") from None

    def optional(self, name: str, value: Any, kind: Any) -> Any:
        return None if value is None else self.checked(name, value, kind)

    def levels(self, lowest: Any, highest: Any, initial: Any) -> tuple[float, float, float]:
        """The least, most and initial storage level. The initial one defaults to the least."""
        lowest = self.checked("min_storage_level", lowest, Share)
        highest = self.checked("max_storage_level", highest, Share)
        if exceeds(lowest, highest):
            raise InputError(f"min_storage_level {lowest:g} is above max_storage_level {highest:g}")
        return lowest, highest, lowest if initial is None else self.checked("initial_storage_level", initial, Share)


def _empty_system(prices: Any) -> EnergySystem:
    if not isinstance(prices, pd.Series) or (starts := as_stamps(prices.index)) is None:
        given = "one with another index" if isinstance(prices, pd.Series) else describe(prices)
        raise InputError(f"energy_price must be a pandas Series indexed by the starts of the steps, not {given}")
    if len(starts) > 2 and starts.is_monotonic_increasing and starts.is_unique:
        steps = np.asarray((starts[1:] - starts[:-1]) / HOUR)
        for at in np.flatnonzero(steps > steps.min())[:1]:
            raise InputError(
                f"energy_price has a gap: its steps are {steps.min():g} h, but after {format_stamp(starts[at])} "
                f"comes {format_stamp(starts[at + 1])}"
            )
    if len(starts) == 1 and getattr(prices.index, "freq", None) is None:
        raise InputError("energy_price has a single stamp, so the length of its step is unknown; give its index a freq")
    try:
        return EnergySystem(prices.index)
    except InputError as error:
        raise InputError(f"energy_price: {error}") from None
