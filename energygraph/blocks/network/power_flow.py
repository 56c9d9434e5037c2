"""Lossless lines, and linearised power flow on those with a reactance."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from energygraph.algebra.linear import Floats, Linear, between
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.flows.operating_state import scaled
from energygraph.blocks.investment.capacity import add_capacity, existence
from energygraph.blocks.members import Members
from energygraph.graph.investment import largest, may_stay_unbuilt
from energygraph.graph.lines import Line, widest_angle


def build(block: Block, lines: Members) -> None:
    power = add_transfer(block, lines)
    add_limit(block, lines.having("nominal_capacity"), power, add_capacity(block, lines))
    grid = lines.having("reactance")
    shift = add_phase_shift(block, grid.having("phase_shift", "phase_shift_range"))
    add_angle_limit(block, grid.having("maximum_angle"), power, shift)
    add_cycles(block, grid, power, shift)


def add_transfer(block: Block, lines: Members) -> Quantity:
    r"""``transfer``: the ``power`` :math:`p_t` that leaves the source reaches the target. It has either sign.

    .. math:: p_t = f_{i,t} = f_{o,t}
    """
    power = block.expression("power", lines, block.inflow(lines))
    block.rows("transfer", lines, block.outflow(lines) == power)
    return power


def add_limit(block: Block, lines: Members, power: Quantity, capacity: Quantity) -> None:
    r"""``limit``: the power keeps within ``maximum`` one way, and within ``reverse_maximum`` the other.

    .. math:: -M^{reverse}_t C \le p_t \le M_t C
    """
    forward, backward = available(lines)
    block.rows("limit", lines, between(-scaled(capacity, backward), power.of(lines), scaled(capacity, forward)))


def add_phase_shift(block: Block, lines: Members) -> Quantity:
    r"""``shift`` is the ``phase_shift`` plus the ``tap``, which is free within the ``phase_shift_range`` :math:`R`.

    .. math:: \varphi_t = \varphi^0_t + \delta_t, \qquad -R_t \le \delta_t \le R_t
    """
    moving = lines.having("phase_shift_range")
    tap = block.variable("tap", moving, lower=-moving.phase_shift_range, upper=moving.phase_shift_range)
    return block.expression("shift", lines, tap.among(lines) + lines.get("phase_shift", 0))


def add_angle_limit(block: Block, lines: Members, power: Quantity, shift: Quantity) -> None:
    r"""``angle``: the voltage angles at the ends of a line in service differ by at most its ``maximum_angle``.

    .. math:: |x \, p_t + \varphi_t| \le \theta_{max}
    """
    if lines:
        unit, most = lines.each(_angle_per_power), lines.maximum_angle
        angle = (power.of(lines) * lines.reactance + shift.among(lines)) / unit
        block.rows("angle", lines, between(-most / abs(unit), angle, most / abs(unit)), where=lines.each(_is_out) == 0)


def add_cycles(block: Block, lines: Members, power: Quantity, shift: Quantity) -> None:
    r"""``cycle``: round each independent cycle, named after the line that closes it, the voltage angles sum to zero.

    .. math:: \sum_{l \in cycle} \pm \, (x_l \, (p_{l,t} + g_{l,t}) + \varphi_{l,t}) = 0

    :math:`x` is the ``reactance``. The sign is that of the line's direction along the cycle. The ``angle_gap``
    :math:`g` is free while a line is out of service, and 0 otherwise. For a line that may stay unbuilt, the big-M rows
    ``angle_gap_lower`` and ``angle_gap_upper`` hold it at 0 if it is built.
    """
    loops = block.time.once("lines.cycles", lambda: dict(_cycles(lines.parts)))
    closing = lines.where(lambda line: line.label in loops)
    legs = closing.expand(lambda _, line: (((label,), weight) for label, weight in loops[line.label].items()))
    drops: Linear = power.of(legs)
    if shift.size:
        shifted = lines.within(shift.keys)
        angle = power.of(shifted) * shifted.reactance + shift
        drops = block.expression("_drop", shifted, angle / shifted.each(_angle_per_power)).among(legs, otherwise=drops)
    if switched := lines.within(legs.keys).where(_may_be_open):
        lower, upper = _gap_range(block, switched)
        drops += block.variable("angle_gap", switched, lower=lower, upper=upper).among(legs)
    drops *= legs.each(float)
    block.rows("cycle", closing, drops.sum_into(legs.parents, len(closing)) == 0)


def available(connections: Members) -> tuple[Floats, Floats]:
    """The shares of capacity from source to target, and back."""
    forward = connections.get("maximum", 1.0)
    return forward, connections.get("reverse_maximum", forward)


def _angle_per_power(line: Line) -> float:
    """Rows are stated in powers. An ideal phase shifter has no reactance to divide by."""
    return line.reactance or 1.0


def _is_out(line: Line) -> Any:
    forward = 1.0 if line.maximum is None else line.maximum
    backward = forward if line.reverse_maximum is None else line.reverse_maximum
    return np.equal(forward, 0) & np.equal(backward, 0) | (largest(line.nominal_capacity) == 0)


def _is_candidate(line: Any) -> bool:
    return may_stay_unbuilt(line.nominal_capacity) and line.nominal_capacity.nonconvex


def _may_be_open(line: Line) -> bool:
    return bool(np.any(_is_out(line))) or _is_candidate(line)


def _gap_range(block: Block, lines: Members) -> tuple[Linear, Linear]:
    out = lines.each(_is_out) != 0
    widest = widest_angle(block.system) if lines.where(_is_candidate) else np.inf
    reach = (1 - existence(block, "lines", lines)) * (
        (widest if widest < np.inf else 0) / abs(lines.each(_angle_per_power))
    )
    upper = reach.where(~out, np.inf)
    return -upper, upper


def _cycles(lines: list[Line]) -> Iterator[tuple[str, dict[str, float]]]:
    """For each line outside a breadth-first forest, the signed reactances of its cycle, scaled to at most 1."""
    grid = nx.Graph()
    grid.add_edges_from((line.source, line.target, {"line": line}) for line in lines)
    upward: dict[str, tuple[str, Line]] = {}
    depth: dict[str, int] = {}
    for root in grid:
        if root not in depth:
            depth[root] = 0
            for parent, child in nx.bfs_edges(grid, root):
                upward[child], depth[child] = (parent, grid.edges[parent, child]["line"]), depth[parent] + 1
    in_forest = {line.label for _, line in upward.values()}
    for line in lines:
        if line.label not in in_forest:
            legs, ends = [(line, 1)], {1: line.target, -1: line.source}
            while ends[1] != ends[-1]:
                sign = max(ends, key=lambda side: depth[ends[side]])
                parent, leg = upward[ends[sign]]
                legs.append((leg, sign if leg.target == parent else -sign))
                ends[sign] = parent
            scale = max(abs(leg.reactance or 0) for leg, _ in legs) or 1.0
            yield line.label, {leg.label: sign * _angle_per_power(leg) / scale for leg, sign in legs}
