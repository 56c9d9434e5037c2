"""The additions of a model as columns of its problem."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Linear
from energygraph.errors import InputError, UnknownLabelError
from energygraph.graph.field_checks import AS_NODE
from energygraph.graph.part import Item, label_of
from energygraph.graph.selection import SelectionError, flows_between, nodes_named
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.model import Model
from energygraph.planning.outline import number
from energygraph.planning.results import runs_of
from energygraph.results.results import record_of


def additions_of(model: Model[Any]) -> dict[tuple[Any, Key], Linear]:
    """By period and capacity."""
    if model._plan:
        return {(year, key): size for year, own in model._plan.added.items() for key, size in own.items()}
    program = model._link.program
    quantities = [program.quantities[name] for name in program.published_to("investments")]
    return {(None, key): own.take(np.array([at])) for own in quantities for at, key in enumerate(own.keys)}


def added_in(results: Any) -> dict[tuple[Any, Key], float]:
    tables = {run.period: record_of(own).result("investments") for run, own in runs_of(results).items()}
    return {
        (year, key): float(size)
        for year, table in tables.items()
        for key, size in zip(table.keys, table.values[:, 0], strict=True)
    }


def as_factors(value: Linear, columns: int) -> Floats:
    factors = np.zeros(columns)
    for term in value.spread(1):
        np.add.at(factors, term.columns.ravel(), term.factors.ravel())
    return factors


def weights_in(
    group: Any, known: Iterable[tuple[Any, Key]], systems: Sequence[Snapshot]
) -> dict[tuple[Any, Key], float]:
    """By period and capacity, the weights of what a user named."""
    known = list(known)
    if not isinstance(group, Mapping):
        group = dict.fromkeys(group if isinstance(group, list | set | frozenset) else [group], 1.0)
    years, weights = {year for year, _ in known}, dict[tuple[Any, Key], float]()
    for name, weight in group.items():
        by_year = weight if isinstance(weight, Mapping) else dict.fromkeys(years, weight)
        for year in by_year.keys() - years:
            raise InputError(f"the weights of {name!r} name the period {year!r}, which the plan does not have")
        keys = _named(name, {key for _, key in known}, systems)
        for year, key in (pair for pair in known if pair[1] in keys):
            if year in by_year:
                own = number(f"the weight of {name!r}", by_year[year])
                if weights.setdefault((year, key), own) != own:
                    who = " -> ".join(map(repr, key))
                    raise InputError(f"the group picks {who} twice, and gives it another weight by {label_of(name)!r}")
    if not any(weights.values()):
        raise InputError("the group holds no capacity with a weight")
    return weights


def _named(name: Any, keys: set[Key], systems: Sequence[Snapshot]) -> set[Key]:
    """Names are read as in a rule. A node stands for its own capacity, or else for those of the flows that it owns."""
    found, causes = set[Key](), []
    for system in systems:
        try:
            found |= keys.intersection(_capacities_of(name, keys, system))
        except SelectionError as error:
            causes.append(str(error))
    if not found:
        cause = causes[0] if len(causes) == len(systems) else "which has no Investment"
        raise UnknownLabelError(f"the group names {label_of(name)!r}, {cause}")
    return found


def _capacities_of(name: Any, keys: set[Key], system: Snapshot) -> Iterable[Key]:
    if isinstance(name, tuple) and len(name) == 2:
        return flows_between(system, *(str(label_of(end)) for end in name))
    selector = AS_NODE + name.label if isinstance(name, Item) else str(name)
    labels = {node.label for node in nodes_named(system, selector)}
    return [key for key in keys if (owner := system.owner(key)) in labels and (len(key) == 1 or (owner,) not in keys)]
