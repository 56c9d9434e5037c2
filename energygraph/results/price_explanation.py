"""The answer to why a price is what it is."""

from dataclasses import dataclass

import pandas as pd

from energygraph.graph.summary import as_html, readable
from energygraph.graph.time import format_stamp

_MOST_LINES = 12


@dataclass(frozen=True, repr=False, eq=False)
class PriceExplanation:
    """How one more unit of energy would reach a bus, and what that costs. Print it to read it."""

    bus: str
    #: The start of the step.
    time: pd.Timestamp
    price: float
    #: The nodes that would give that unit, or do without it, the largest share first.
    marginal: list[str]
    #: Money by ``(node, kind)``, as in ``Results.costs``, or by limit. It sums to the price.
    parts: pd.Series
    #: The energy by which each flow would change, by ``(source, target, time)``, the nearest to the bus first.
    path: pd.Series
    #: The shadow price of each limit that shapes this change, by ``(member, limit, time)``.
    limits: pd.Series
    #: What to know about this explanation, such as that the price is one of several.
    notes: list[str]

    def __repr__(self) -> str:
        path = self.path.groupby(level=[0, 1], sort=False)
        changes = [
            (f"{source} -> {target}{self._when(own.index.get_level_values(2))}", own.sum())
            for (source, target), own in path
        ]
        limits = [
            (f"{member}: {name}{self._when(own.index.get_level_values(2))}", own.mean())
            for (member, name), own in self.limits.groupby(level=[0, 1], sort=False)
        ]
        sections = {
            "It is made of": [(f"{node}: {kind}", amount) for (node, kind), amount in self.parts.items()],
            "One more unit changes the flows by": changes,
            "Limits that bind, with their shadow prices": limits,
        }
        lines = [f"{self._title()}.", *([f"Marginal: {self._marginal()}"] if self.marginal else [])]
        for title, entries in sections.items():
            if entries:
                lines += [f"{title}:", *(f"{readable(value):>12}  {text}" for text, value in entries[:_MOST_LINES])]
                lines += [f"{'':12}  ... and {len(entries) - _MOST_LINES:,} more"] * (len(entries) > _MOST_LINES)
        return "\n".join([*lines, *self.notes])

    def _repr_html_(self) -> str:
        return as_html(self._title(), {"Marginal": self._marginal()}, self.parts.to_frame("part"), self.notes)

    def _title(self) -> str:
        price = self.price if len(self.parts) else 0  # without its rounding
        return f"The price of {self.bus!r} at {format_stamp(self.time)} is {readable(price)}"

    def _marginal(self) -> str:
        return ", ".join(self.marginal[:_MOST_LINES]) + ", ..." * (len(self.marginal) > _MOST_LINES)

    def _when(self, times: pd.Index) -> str:
        if len(times := times.dropna()) > 1:
            return f", in {len(times):,} steps from {format_stamp(times.min())}"
        return f", at {format_stamp(times[0])}" if len(times) and times[0] != self.time else ""
