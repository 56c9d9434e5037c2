"""Ready-made subgraphs and market studies."""

from typing import TYPE_CHECKING

from energygraph.graph.other_tools import class_hint as _class_hint
from energygraph.markets.designs import MarketDesign
from energygraph.markets.discount import Discount
from energygraph.markets.generators import DispatchableUnit, NonDispatchableUnit, StorageUnit
from energygraph.markets.hybrid import Consumer, Converter, Producer, Store, hybrid_plant
from energygraph.markets.nem import nem_battery
from energygraph.markets.studies import compare_foresight, simulate_storage, value_storage
from energygraph.markets.us import us_battery
from energygraph.markets.valuation import Foresight, Valuation

__all__ = [
    "Consumer",
    "Converter",
    "Discount",
    "DispatchableUnit",
    "Foresight",
    "MarketDesign",
    "NonDispatchableUnit",
    "Producer",
    "StorageUnit",
    "Store",
    "Valuation",
    "compare_foresight",
    "hybrid_plant",
    "nem_battery",
    "simulate_storage",
    "us_battery",
    "value_storage",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        own = {"Source": "Producer", "Sink": "Consumer"}.get(name)
        hint = f"; did you mean {own!r}?" if own else _class_hint(name, __all__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}{hint}")
