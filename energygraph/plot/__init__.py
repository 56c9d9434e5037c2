"""Pictures of systems and results. Every function draws on ``ax``, or on a new figure, and returns the Axes."""

from energygraph.plot.loads import demand_response
from energygraph.plot.money import revenue
from energygraph.plot.network import topology
from energygraph.plot.series import price_duration, prices, storage_levels
from energygraph.plot.stack import dispatch
from energygraph.plot.units import commitment

__all__ = [
    "commitment",
    "demand_response",
    "dispatch",
    "price_duration",
    "prices",
    "revenue",
    "storage_levels",
    "topology",
]
