"""Ready-made subgraphs and market studies."""

from energygraph.markets.designs import MarketDesign
from energygraph.markets.discount import Discount
from energygraph.markets.generators import DispatchableUnit, NonDispatchableUnit, StorageUnit
from energygraph.markets.nem import nem_battery
from energygraph.markets.studies import compare_foresight, simulate_storage, value_storage
from energygraph.markets.us import us_battery
from energygraph.markets.valuation import Foresight, Valuation

__all__ = [
    "Discount",
    "DispatchableUnit",
    "Foresight",
    "MarketDesign",
    "NonDispatchableUnit",
    "StorageUnit",
    "Valuation",
    "compare_foresight",
    "nem_battery",
    "simulate_storage",
    "us_battery",
    "value_storage",
]
