"""Weights that make later prices count for less."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.window import Window
from energygraph.errors import InputError
from energygraph.graph.values import Numeric, describe

_FUNCTIONS = {"exponential": lambda decay: np.exp(-decay), "hyperbolic": lambda decay: 1 / (1 + decay)}


@dataclass(frozen=True, kw_only=True)
class Discount:
    r"""Weights the prices of energy and reserves by the hours :math:`h` since the start of the window.

    Costs, such as wear, and the payout of a cap are not discounted.

    :param rate: The rate :math:`r` per hour.
    :param function: ``"exponential"`` is :math:`e^{-r h}` and ``"hyperbolic"`` is :math:`1 / (1 + r h)`. A function of
        your own gets an array of hours, gives the weights, and takes no ``rate``.
    :param at: Whether :math:`h` runs to the ``"start"`` or to the ``"end"`` of each step. A window of a single step
        has nothing to weigh it against, and is read at its start.
    """

    rate: float | None = None
    function: Literal["exponential", "hyperbolic"] | Callable[[Floats], Any] = "exponential"
    at: Literal["start", "end"] = "start"

    def __post_init__(self) -> None:
        if self.at not in ("start", "end"):
            raise InputError(f"Discount: at must be 'start' or 'end', not {describe(self.at)}")
        if callable(self.function):
            if self.rate is not None:
                raise InputError("Discount: a function of your own takes no rate")
            return
        if self.function not in tuple(_FUNCTIONS):
            raise InputError(
                f"Discount: function must be 'exponential', 'hyperbolic' or a function, not {describe(self.function)}"
            )
        try:
            Numeric(low=0).resolve(self.rate, None)  # type: ignore[arg-type]
        except ValueError as complaint:
            raise InputError(f"Discount: rate {complaint}") from None


def weights(discount: Discount, time: Window) -> Floats:
    """The weight of each step of a window."""
    hours = time.elapsed - time.elapsed[0]
    if discount.at == "end" and len(time) > 1:
        hours = hours + time.hours
    if not callable(discount.function):
        return _FUNCTIONS[discount.function](discount.rate * hours)
    given = discount.function(hours.copy())
    try:
        found = np.broadcast_to(np.asarray(given, dtype=float), hours.shape)
    except (TypeError, ValueError):
        raise InputError(f"Discount: function gave {describe(given)} for {len(hours)} hours") from None
    for at in np.flatnonzero(~((found >= 0) & np.isfinite(found)))[:1]:
        raise InputError(f"Discount: function gave {found[at]:g} at {hours[at]:g} h; a weight is finite and at least 0")
    return found
