"""Links and processes, as transformers."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from energygraph.graph.flow import Flow, is_two_way
from energygraph.graph.nodes import Sink, Source, Transformer
from energygraph.graph.part_load import PiecewiseTransformer
from energygraph.io.pypsa.dispatch import convert_dispatch
from energygraph.io.pypsa.tables import Component, compact
from energygraph.io.pypsa.translation import Counterpart, Translation


class Port(NamedTuple):
    """One direction of the exchange with a bus."""

    name: str
    bus: str
    feeds_bus: bool
    #: Per unit of PyPSA's power, never negative.
    rate: Any
    curve: Any = None
    delay: float = 0.0
    cyclic: bool = False


def convert_link(translation: Translation, link: Component) -> None:
    """The first port with a constant rate carries the capacity, the costs and the rules."""
    label, ports = translation.label(link), list(_ports(translation, link))
    plain = [port for port in ports if not np.ndim(port.rate) and port.curve is None and not port.delay]
    reference = plain[0] if plain else _open_end(translation, label, feeds=False)
    others = [port for port in ports if port is not reference]
    if all((port.feeds_bus or port.delay > 0) == reference.feeds_bus for port in others):  # what is late is an output
        others.append(_open_end(translation, label, feeds=not reference.feeds_bus))
    own = Counterpart((label, reference.bus) if reference.feeds_bus else (reference.bus, label), reference.rate)
    curves = [port.curve for port in others if port.curve is not None]
    flow = convert_dispatch(translation, link, own, curves)

    node = PiecewiseTransformer(label, curves={}, exact=True) if curves else Transformer(label)
    translation.add(node).carrier = translation.carrier(link)
    (node.outputs if reference.feeds_bus else node.inputs)[reference.bus] = flow
    factors, points = {}, {}
    for port in others:
        end = _attach(translation, node, port, np.inf if is_two_way(flow) else 0)
        if port.curve is None:
            factors[end] = port.rate / reference.rate
        else:
            points[end] = [(share, abs(rate) * share / reference.rate) for share, rate in port.curve.tolist()]
    node.conversion_factors = factors
    if isinstance(node, PiecewiseTransformer):
        node.curves = points


def _ports(translation: Translation, link: Component) -> Iterator[Port]:
    numbers = sorted(int(found[1]) for name in link.values if (found := re.fullmatch(r"bus(\d+)", name)))
    for number in numbers:
        name, bus = f"bus{number}", link[f"bus{number}"]
        if not isinstance(bus, str) or not bus:
            continue
        if link.kind == "Link" and number == 0:
            yield Port(name, bus, False, 1.0)
            continue
        suffix = "" if (link.kind, number) == ("Link", 1) else str(number)
        attribute = ("efficiency" if link.kind == "Link" else "rate") + suffix
        timing = _delay(translation, link, suffix)
        if (curve := link.curves.get(attribute)) is not None:
            yield Port(name, bus, bool(curve[:, 1].min() >= 0), 1.0, curve, *timing)
            continue
        rate = link.get(attribute, 1.0)
        translation.refuse(link, attribute, "is NaN", np.isnan(rate))
        for sign in (1, -1):
            if np.any(sign * rate > 0):
                yield Port(name, bus, sign > 0, compact(np.maximum(sign * rate, 0)), None, *timing)


def _delay(translation: Translation, link: Component, suffix: str) -> tuple[float, bool]:
    """PyPSA repeats the power of the latest snapshot that began at least so long before, by the weighting
    ``generators``. That is a delay of ours if it is the same number of even steps for all."""
    delay, cyclic = link.get(f"delay{suffix}", 0), bool(link.get(f"cyclic_delay{suffix}", True))
    if not delay >= 1:
        return 0.0, False
    time = translation.time
    begins, steps = np.append(0, np.cumsum(time.generator_hours)), np.arange(len(time))
    sent = (begins[:-1] - int(delay)) % begins[-1] if cyclic else begins[:-1] - int(delay)
    source = np.searchsorted(begins[:-1], sent, side="right") - 1
    lag = int(-source[0] % len(time) if cyclic else (source < 0).sum())
    shifted = (source == ((steps - lag) % len(time) if cyclic else np.maximum(steps - lag, -1))).all()
    reason = "does not conserve energy in PyPSA, since the snapshots are uneven"
    translation.refuse(link, f"delay{suffix}", reason, not (shifted and time.axis.is_even))
    translation.refuse(
        link, f"delay{suffix}", "cannot go with periods that are tied together", time.opens_period[1:].any()
    )
    return float(lag * time.axis.hours[0]), cyclic and lag > 0


def _open_end(translation: Translation, label: str, feeds: bool) -> Port:
    """A transformer needs an input and an output, and a flow that is PyPSA's power."""
    name = translation.new_label(f"{label} {'out' if feeds else 'in'}")
    translation.add(Sink(name) if feeds else Source(name))
    return Port("p", name, feeds, 1.0)


def _attach(translation: Translation, node: Transformer, port: Port, reverse: float) -> str:
    """Give the node an edge for the port, and return its other end: the bus, or a transformer that leads there."""
    edge = Flow(reverse_maximum=reverse, delay=port.delay, cyclic_delay=port.cyclic)
    draws_later = bool(port.delay) and not port.feeds_bus
    end = port.bus
    if draws_later or end in node.inputs or end in node.outputs:
        between = translation.add(Transformer(translation.new_label(f"{node.label} {port.name}"), carrier=node.carrier))
        (between.outputs if port.feeds_bus else between.inputs)[port.bus] = Flow(reverse_maximum=reverse)
        end = between.label
        if draws_later:  # only an output can be late, so that output makes the other transformer draw
            between.outputs[_open_end(translation, end, feeds=True).bus] = Flow(reverse_maximum=reverse)
    (node.outputs if port.feeds_bus or draws_later else node.inputs)[end] = edge
    return end
