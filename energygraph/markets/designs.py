"""How each US market pays for regulation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from inspect import Parameter, signature
from typing import Any

from energygraph.errors import InputError, did_you_mean
from energygraph.graph.values import describe

Pay = Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class MarketDesign:
    """The regulation products of a market, each as a function that gives its pay per unit of bid and hour.

    The parameters of these functions, with their defaults, become keywords of :func:`us_battery`. They arrive as
    numbers or as arrays by step.

    :param name: How messages name the market.
    :param up: The pay for readiness to discharge, if that is a product of its own.
    :param down: The pay for readiness to charge, likewise.
    :param both: The pay for one bid that covers both directions.
    :param settle_deployed_energy: Whether energy that is called is paid for at the energy price.
    """

    name: str
    up: Pay | None = None
    down: Pay | None = None
    both: Pay | None = None
    settle_deployed_energy: bool = False

    def __post_init__(self) -> None:
        for direction, pay in products_of(self).items():
            named = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
            if not callable(pay) or any(term.kind not in named for term in signature(pay).parameters.values()):
                raise InputError(f"MarketDesign {self.name!r}: {direction} must be a function with named parameters")


def products_of(design: MarketDesign) -> dict[str, Pay]:
    """The pay for each direction that the market has."""
    return {way: pay for way in ("up", "down", "both") if (pay := getattr(design, way)) is not None}


_SCORE = 0.95
_ERCOT = MarketDesign(
    name="ERCOT",
    up=lambda reg_up_price: reg_up_price,
    down=lambda reg_down_price: reg_down_price,
    settle_deployed_energy=True,
)
_PJM = MarketDesign(
    name="PJM",
    both=lambda reg_capacity_price, reg_performance_price, mileage_ratio, performance_score=_SCORE: (
        performance_score * (mileage_ratio * reg_performance_price + reg_capacity_price)
    ),
)
_MISO = MarketDesign(
    name="MISO",
    both=lambda reg_capacity_price, performance_score=_SCORE, make_whole=0.03: (
        (1 + make_whole) * performance_score * reg_capacity_price
    ),
)
_NYISO = MarketDesign(
    name="NYISO",
    both=lambda reg_capacity_price, performance_score=_SCORE: (1 - 1.1 * (1 - performance_score)) * reg_capacity_price,
    settle_deployed_energy=True,
)
_DESIGNS = [
    MarketDesign(name="arbitrage"),
    _ERCOT,
    _PJM,
    _MISO,
    replace(_ERCOT, name="SPP"),
    replace(_PJM, name="ISO-NE"),
    _NYISO,
]


def design_of(market: Any) -> MarketDesign:
    """The design itself, or the built-in one of that name in any case of letters."""
    if isinstance(market, MarketDesign):
        return market
    for design in _DESIGNS:
        if isinstance(market, str) and market.casefold() == design.name.casefold():
            return design
    names = [design.name for design in _DESIGNS]
    raise InputError(
        f"market must be a MarketDesign or one of {', '.join(names)}, not {describe(market)}"
        + did_you_mean(market, names)
    )
