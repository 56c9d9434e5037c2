"""The sum of what a rule picks, each times its weight. All limits and peak charges rest on it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Linear
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.snapshot import Key


def weighted_sum(block: Block, table: str, rules: Members, weights: Callable[[Any], Mapping[Key, Any]]) -> Linear:
    """For each rule, the sum of what blocks published to a result table, such as power or capacity."""
    terms = rules.expand(lambda _, rule: weights(rule).items())
    amounts = sum((block.find(name, terms) for name in block.program.published_to(table)), Linear(len(terms)))
    if ((factors := terms.each(lambda weight: weight)) != 1).any():
        amounts *= factors
    return amounts.sum_into(terms.parents, len(rules))


def publish_metered(block: Block, kind: str, rules: Members, power: Linear) -> None:
    """Results sum a rule's power over its periods, whose unit they find in its key."""
    keyed = rules.expand(lambda key, rule: [((*key, rule.per), rule)])
    block.expression(f"_{kind}", keyed, power)
    block.publish(f"_{kind}", f"_metered_{kind}")


def inequalities(limits: Members) -> Members:
    """A limit is one row, but a share between two bounds needs one for each, which the key then names."""
    return limits.expand(lambda key, limit: [((*key, *side), (limit, side)) for side in _sides(limit)])


def _sides(limit: Any) -> list[tuple[str, ...]]:
    lower, upper = np.broadcast_arrays(limit.lower, limit.upper)
    is_range = limit.share_of and (np.isfinite(lower) & np.isfinite(upper) & (lower != upper)).any()
    return [("lower",), ("upper",)] if is_range else [()]


def bounds_of(limit: Any, side: tuple[str, ...]) -> tuple[Any, Any]:
    """The bounds that hold in one of a limit's ``inequalities``."""
    return -np.inf if side == ("upper",) else limit.lower, np.inf if side == ("lower",) else limit.upper


def split_share(is_share: Any, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
    """The multiple of the other sum that moves to the left side, and the bounds that are then left."""
    share = np.where(is_share, np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0)), 0)
    least, most = (np.where(is_share & np.isfinite(bound), 0.0, bound) for bound in (lower, upper))
    return share, least, most
