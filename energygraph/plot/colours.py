"""One colour for each carrier and node, whichever of them a picture shows."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from matplotlib.colors import is_color_like, to_hex

from energygraph.errors import InputError
from energygraph.graph.part import label_of
from energygraph.plot import style
from energygraph.results.record import Record
from energygraph.results.totals import CONNECTIONS

_TRADE_COLOUR = "#6aa896"
_chosen: dict[str, str] = {}


def set_colours(colours: Mapping[Any, Any]) -> None:
    """Choose the colours of carriers and nodes, for all later plots and reports. It replaces an earlier choice.

    :param colours: Any colour of matplotlib for each carrier, node or label, as in ``{"wind": "tab:blue"}``.
    """
    if not isinstance(colours, Mapping):
        raise InputError(f"colours must map carriers or labels to colours, not be {colours!r}")
    for name, colour in colours.items():
        if not is_color_like(colour):
            raise InputError(f"the colour of {label_of(name)!r} must be one like 'navy' or '#3b7cb8', not {colour!r}")
    _chosen.clear()
    _chosen.update({label_of(name): to_hex(colour) for name, colour in colours.items()})


class Colours:
    """They follow from all nodes of a system. A carrier's first node has its colour, and the others shades of it."""

    def __init__(self, kinds: Mapping[str, str], carriers: Mapping[str, str]) -> None:
        buses = [label for label, kind in kinds.items() if kind == "Bus"]
        others = [label for label, kind in kinds.items() if kind != "Bus"]
        names = dict.fromkeys([*(carriers.get(label, label) for label in others), *carriers.values()])
        trade = {carriers.get(label, label): _TRADE_COLOUR for label in others if kinds[label] in CONNECTIONS}
        self._groups = style.colours([name for name in names if name not in _chosen], trade) | _chosen
        # Shades of one colour are too alike for the thin lines of prices.
        self._nodes = style.colours(buses, dict.fromkeys(buses))
        ranks: Counter[str] = Counter()
        for label in [*others, *(bus for bus in buses if carriers.get(bus) in _chosen)]:
            name = carriers.get(label, label)
            self._nodes[label] = style.nth_shade(self._groups[name], ranks[name])
            ranks[name] += 1
        self._nodes |= {label: colour for label, colour in _chosen.items() if label in kinds}

    def of_node(self, label: str) -> str:
        return self._nodes.get(label, style.GREY)

    def of_carrier(self, name: str) -> str:
        """A node without a carrier stands for itself."""
        return self._groups.get(name) or self.of_node(name)


def colours_of(record: Record) -> Colours:
    return Colours(record.kinds, record.carriers)
