"""Conversion along a polynomial."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from energygraph.errors import did_you_mean
from energygraph.graph.nodes import Node, NodeName
from energygraph.graph.part import Fault
from energygraph.graph.values import Amount, Numbers

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


class PolynomialTransformer(Node):
    """A converter whose outputs add up to a polynomial of its inputs. How they share that sum is free.

    :param terms: Pairs of a coefficient and ``{input: exponent}``. For ``20 * power - 0.08 * power**2`` write
        ``[(20, {"power": 1}), (-0.08, {"power": 2})]``. Exponents need not be whole. A term with ``{}`` is a constant,
        which is there even at zero input.
    """

    terms: Sequence[tuple[Numbers, Mapping[NodeName, Amount]]]

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        for name in ("inputs", "outputs", "terms"):
            yield Fault(not getattr(self, name), f"{name} is empty")
        for label in dict.fromkeys(label for _, exponents in self.terms for label in exponents):
            hint = "" if label in self.inputs else did_you_mean(label, self.inputs)
            yield Fault(label not in self.inputs, f"terms names {label!r}, which is not an input{hint}")
