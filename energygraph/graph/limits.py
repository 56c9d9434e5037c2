"""Limits on sums over many flows and the whole run."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from energygraph.graph.investment import is_invested
from energygraph.graph.market import Market
from energygraph.graph.nodes import FlowName, NodeName
from energygraph.graph.part import Fault, Item
from energygraph.graph.values import SignedLimit

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot


class TotalLimit(Item):
    """What emission limits and investment budgets have in common."""

    limit: SignedLimit
    flows: Sequence[FlowName] | None = None

    def counted(self, system: "Snapshot") -> list["Key"]:
        """The flows and nodes whose sum is limited."""
        raise NotImplementedError

    def _faults_in(self, system: "Snapshot", able: list["Key"], lacking: str) -> Iterator[Fault]:
        counted, known = self.counted(system), set(able)
        yield Fault(not counted, f"it would limit nothing: it covers no flow with {lacking}")
        yield Fault(len(set(counted)) < len(counted), "the same flow or node is named twice")
        for key in counted:
            if len(key) == 2 and key not in system.flows:
                yield Fault(True, f"flows names {key!r}, which is no flow of the system")
            elif key not in known:
                yield Fault(True, f"it names {system.describe(key)}, which lacks {lacking}")


class EmissionLimit(TotalLimit):
    """Caps the sum of energy times ``emission_factor``. Its shadow price is the carbon price that it implies.

    :param limit: Most emissions in the run.
    :param flows: A list of ``(source, target)``. The default is every flow that has an emission factor, with what
        is bought at a :class:`Market` that has one: ``(market, bus)``.
    """

    def counted(self, system: "Snapshot") -> list["Key"]:
        return _emitting(system) if self.flows is None else list(self.flows)

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        return self._faults_in(system, _emitting(system), "an emission_factor")


class InvestmentBudget(TotalLimit):
    """Caps the sum of added capacity times its costs for the run. The ``offset`` of an investment does not count.

    :param limit: Most money to spend.
    :param flows: A list of ``(source, target)``.
    :param nodes: A list of storages and lines. If neither list is given, every investment counts.
    """

    nodes: Sequence[NodeName] | None = None

    def counted(self, system: "Snapshot") -> list["Key"]:
        if self.flows is None and self.nodes is None:
            return investing(system)
        return [*(self.flows or ()), *((label,) for label in self.nodes or ())]

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield from self._faults_in(system, able := investing(system), "an Investment")
        for key in (key for key in able if system.parts[key].nominal_capacity.cost_curve):
            yield Fault(key in self.counted(system), f"it cannot count the cost_curve of {system.describe(key)}")


def _emitting(system: "Snapshot") -> list["Key"]:
    markets = [node for node in system.nodes.values() if isinstance(node, Market) and node.emission_factor is not None]
    flows = [key for key, flow in system.flows.items() if flow.emission_factor is not None]
    return flows + [(market.label, market.bus) for market in markets]


def investing(system: "Snapshot") -> list["Key"]:
    """The flows and nodes whose capacity is an investment."""
    return [key for key, part in system.parts.items() if is_invested(part)]
