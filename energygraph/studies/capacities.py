"""The additions of a model as columns of its problem."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Linear
from energygraph.errors import InputError, UnknownLabelError, did_you_mean
from energygraph.graph.part import label_of
from energygraph.graph.snapshot import Key, owner_of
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
    group: Any, known: Iterable[tuple[Any, Key]], buses: set[str], carriers: Mapping[str, str]
) -> dict[tuple[Any, Key], float]:
    """By period and capacity, the weights of what a user named."""
    known = list(known)
    if not isinstance(group, Mapping):
        group = dict.fromkeys(group if isinstance(group, list | set | frozenset) else [group], 1.0)
    years, weights = {year for year, _ in known}, {}
    for name, weight in group.items():
        by_year = weight if isinstance(weight, Mapping) else dict.fromkeys(years, weight)
        for year in by_year.keys() - years:
            raise InputError(f"the weights of {name!r} name the period {year!r}, which the plan does not have")
        keys = _named(name, {key for _, key in known}, buses, carriers)
        for year, key in (pair for pair in known if pair[1] in keys):
            weights[year, key] = number(f"the weight of {name!r}", by_year.get(year, 0))
    if not any(weights.values()):
        raise InputError("the group holds no capacity with a weight")
    return weights


def _named(name: Any, keys: set[Key], buses: set[str], carriers: Mapping[str, str]) -> set[Key]:
    """A flow or node that is invested in; else the flows that a node owns; else the same for all nodes of a carrier."""
    key = tuple(map(label_of, name)) if isinstance(name, tuple) else (label_of(name),)
    if key in keys:
        return {key}
    nodes = [key[0]] if len(key) == 1 else []
    for labels in (nodes, [label for label, carrier in carriers.items() if carrier in nodes]):
        flows = {own for own in keys if owner_of(own, buses) in labels and (owner_of(own, buses),) not in keys}
        if found := flows | (keys & {(label,) for label in labels}):
            return found
    hint = did_you_mean(key[0], {*(owner_of(own, buses) for own in keys), *carriers.values()}) if len(key) == 1 else ""
    raise UnknownLabelError(f"{' -> '.join(map(repr, key))} names no flow, node or carrier with an Investment{hint}")
