"""Pictures of systems and results. Every function draws on ``ax``, or on a new figure, and returns the Axes.

Plots over time show the steps from ``start`` to before ``end``, as means over each ``resample``, such as ``"1D"``.
"""

from energygraph.plot.colours import set_colours
from energygraph.plot.loads import demand_response
from energygraph.plot.money import revenue
from energygraph.plot.network import topology
from energygraph.plot.offers import merit_order
from energygraph.plot.pathway import capacities
from energygraph.plot.price_maps import price_map
from energygraph.plot.profiles import duration, heat_map
from energygraph.plot.sankey_diagram import sankey
from energygraph.plot.series import price_duration, prices, storage_levels
from energygraph.plot.stack import dispatch
from energygraph.plot.units import commitment

__all__ = [
    "capacities",
    "commitment",
    "demand_response",
    "dispatch",
    "duration",
    "heat_map",
    "merit_order",
    "price_duration",
    "price_map",
    "prices",
    "revenue",
    "sankey",
    "set_colours",
    "storage_levels",
    "topology",
]
