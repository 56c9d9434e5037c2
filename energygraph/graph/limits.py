"""Limits on sums over many flows and the whole run."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from energygraph.graph.investment import is_invested
from energygraph.graph.nodes import NodeName
from energygraph.graph.part import Fault, Item
from energygraph.graph.selection import (
    Picker,
    Selectors,
    emitting,
    pick_emitters,
    pick_investments,
    selection_faults,
    weights_of,
)
from energygraph.graph.values import SignedLimit

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot


class TotalLimit(Item):
    """What emission limits and investment budgets have in common."""

    limit: SignedLimit
    flows: Selectors | None = None

    def counted(self, system: "Snapshot") -> list["Key"]:
        """The flows and nodes whose sum is limited."""
        raise NotImplementedError

    def _faults_in(self, system: "Snapshot", picker: Picker, lacking: str) -> list[Fault]:
        faults = list(selection_faults(system, "flows", self.flows, picker)) if self.flows else []
        if not any(fault.where for fault in faults):
            faults.append(Fault(not self.counted(system), f"it would limit nothing: it covers no flow with {lacking}"))
        return [fault for fault in faults if fault.where]


class EmissionLimit(TotalLimit):
    """Caps the sum of energy times ``emission_factor``. Its shadow price is the carbon price that it implies.

    :param limit: Most emissions in the run.
    :param flows: A flow as ``(source, target)``, a node, a carrier, or a list of these. A node stands for those of its
        inputs and outputs that have an emission factor. The default is every flow that has one, with what is bought
        at a :class:`Market` that has one.
    """

    def counted(self, system: "Snapshot") -> list["Key"]:
        if self.flows is not None:
            return list(weights_of(system, self.flows, pick_emitters))
        return emitting(system)

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield from self._faults_in(system, pick_emitters, "an emission_factor")


class InvestmentBudget(TotalLimit):
    """Caps the sum of added capacity times its costs for the run. The ``offset`` of an investment does not count.

    :param limit: Most money to spend.
    :param flows: A flow as ``(source, target)``, a node, a carrier, or a list of these. Each stands for the
        investments among the capacities that it has in a :class:`CapacityLimit`.
    :param nodes: A list of storages and lines. If neither is given, every investment counts.
    """

    nodes: Sequence[NodeName] | None = None

    def counted(self, system: "Snapshot") -> list["Key"]:
        if self.flows is None and self.nodes is None:
            return investing(system)
        return [*weights_of(system, self.flows or (), pick_investments), *((label,) for label in self.nodes or ())]

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        if faults := self._faults_in(system, pick_investments, "an Investment"):
            yield from faults
            return
        counted = self.counted(system)
        yield Fault(len(set(counted)) < len(counted), "the same flow or node is named twice")
        for key in counted:
            if not is_invested(part := system.parts[key]):
                yield Fault(True, f"it names {system.describe(key)}, which lacks an Investment")
            elif part.nominal_capacity.cost_curve:
                yield Fault(True, f"it cannot count the cost_curve of {system.describe(key)}")


def investing(system: "Snapshot") -> list["Key"]:
    """The flows and nodes whose capacity is an investment."""
    return [key for key, part in system.parts.items() if is_invested(part)]
