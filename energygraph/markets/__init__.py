"""Ready-made subgraphs and market studies."""

from energygraph.markets.generators import DispatchableUnit, NonDispatchableUnit, StorageUnit

__all__ = [
    "DispatchableUnit",
    "NonDispatchableUnit",
    "StorageUnit",
]
