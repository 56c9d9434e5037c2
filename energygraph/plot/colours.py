"""One colour for each carrier and node, whichever of them a picture shows."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.colors import is_color_like, to_hex

from energygraph.errors import InputError
from energygraph.graph.part import label_of
from energygraph.plot import style
from energygraph.plot.label_patterns import stem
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
        self._carriers = carriers
        buses = [label for label, kind in kinds.items() if kind == "Bus"]
        others = [label for label, kind in kinds.items() if kind != "Bus"]
        # The first of each family of like labels stands for it, so these get the most distinct colours.
        self._firsts = {stem(label): label for label in reversed(list(kinds)) if label not in carriers}
        leading = [label for label in others if self._firsts.get(stem(label)) == label]
        names = dict.fromkeys([*carriers.values(), *leading, *(label for label in others if label not in carriers)])
        trade = {carriers.get(label, label): _TRADE_COLOUR for label in others if kinds[label] in CONNECTIONS}
        self._groups = style.colours([name for name in names if name not in _chosen], trade) | _chosen
        self._nodes = self._of_buses(buses)
        ranks: Counter[str] = Counter()
        for label in others:
            name = carriers.get(label, label)
            self._nodes[label] = style.nth_shade(self._groups[name], ranks[name])
            ranks[name] += 1
        self._nodes |= {label: colour for label, colour in _chosen.items() if label in kinds}

    def _of_buses(self, buses: list[str]) -> dict[str, str]:
        """Shades of one colour are too alike for the thin lines of prices, so buses share one only by choice."""
        own = {bus: self._groups.get(self._carriers.get(bus, "")) or style.usual_colour(bus) for bus in buses}
        uses = Counter(own.values())
        wanted = {
            bus: colour if uses[colour] == 1 or self._carriers.get(bus) in _chosen else None
            for bus, colour in own.items()
        }
        return style.colours(buses, wanted)

    def of_node(self, label: str) -> str:
        return self._nodes.get(label, style.GREY)

    def of_carrier(self, name: str) -> str:
        """A node without a carrier stands for itself."""
        return self._groups.get(name) or self.of_node(name)

    def of_group(self, labels: Sequence[str]) -> str:
        """Several nodes that are drawn as one go by the carrier, or the family of labels, of the first."""
        first = labels[0]
        if len(labels) > 1 and first in self._carriers:
            return self.of_carrier(self._carriers[first])
        return self.of_node(first if len(labels) == 1 else self._firsts[stem(first)])


def colours_of(record: Record) -> Colours:
    return Colours(record.kinds, record.carriers)
