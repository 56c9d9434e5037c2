"""The rows that make slices share their capacities."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from energygraph.algebra.linear import Linear, Mask
from energygraph.algebra.stack import Listed, Stack, columns_of, each_column, one_below_another
from energygraph.errors import InputError
from energygraph.graph.snapshot import Key
from energygraph.planning.slices import Slice
from energygraph.planning.vintages import Vintages


def add_same_decisions(stack: Stack, own: Slice, first_of_run: Slice, first_of_period: Slice) -> None:
    r"""``same``: all slices of a period build the same, and those of a run share their other variables without steps.

    .. math:: I_{p,s,k} = I_{p,1,1}

    The content with which a storage starts is the slice's own.
    """
    keys, columns, theirs = [], [], []
    for first, chosen in ((first_of_period, own.sizing), (first_of_run, ~own.sizing & ~_initial_contents(own))):
        known = _timeless_columns(first) if first is not own else {}
        for key, column in _timeless_columns(own).items() if first is not own else ():
            if not chosen[column - own.placed.columns.start]:
                continue
            if key in known:
                keys.append(key)
                columns.append(column)
                theirs.append(known[key])
            elif chosen is own.sizing:
                raise InputError(f"{key[0]} of {key[1:]} is decided{own.placed.where}, but not{first.placed.where}")
    same = each_column(columns) == each_column(theirs)
    stack.section("plan", own.placed).rows("same", _flat(keys), same, per_step=False)


def add_inheritance(
    stack: Stack, own: Slice, year: Any, vintages: Vintages, added: Mapping[Any, Mapping[Key, Linear]]
) -> None:
    r"""``inheritance``: a period has the additions of earlier ones whose life holds its first year :math:`y`.

    .. math:: C_{inherited,p} = \sum_{v:\ y_v < y_p < y_v + n_v} I_v
    """
    if inherited := own.published("_inherited"):
        gaps = [
            size - sum((added[earlier][key] for earlier in vintages.standing(key, year)), Linear(1))
            for key, size in inherited.items()
        ]
        section = stack.section("plan", own.placed)
        section.rows("inheritance", Listed(list(inherited)), one_below_another(gaps) == 0, per_step=False)


def _timeless_columns(part: Slice) -> dict[Key, int]:
    families = (family for family in part.program.variables.values() if not family.per_step)
    return {
        (family.name, *key): column
        for family in families
        for key, column in zip(family.keys, part.columns(family).tolist(), strict=True)
    }


def _initial_contents(part: Slice) -> Mask:
    found = np.zeros(len(part.sizing), dtype=bool)
    for name in part.program.published_to("_initial_content"):
        found[columns_of(part.program.quantities[name])] = True
    return found


def _flat(keys: list[Key]) -> Listed:
    """Pyomo wants the indices of a component equally long."""
    return Listed([(key[0], " -> ".join(map(str, key[1:]))) for key in keys])
