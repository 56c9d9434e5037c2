"""Pictures of systems and results. Every function draws on ``ax``, or on a new figure, and returns the Axes."""

from energygraph.plot.network import topology

__all__ = ["topology"]
