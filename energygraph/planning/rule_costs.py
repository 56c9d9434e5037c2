"""Books the money of rules by period to real steps, as a plain system does. A typical period could not."""

from collections import defaultdict
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.window import Table
from energygraph.blocks.limits.periods import MONEY_BY_PERIOD, split_steps
from energygraph.graph.calendar_periods import calendar_of
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.results.record import LUMP_COSTS, STEP_COSTS, Record


def book_to_steps(record: Record, system: Snapshot) -> None:
    booked: dict[Key, Floats] = {}
    for kind, name in MONEY_BY_PERIOD.items():
        table, by_rule = record.tables.pop(name, None), defaultdict[str, list[tuple[Key, float]]](list)
        for key, money in zip(table.keys, table.values[:, 0], strict=True) if table else ():
            by_rule[key[0]].append((key, money))
        for label, amounts in by_rule.items():
            booked[label, kind, label] = _by_step(record, system.parts[label,], amounts)
    if booked:
        lumps, costs = record.tables[LUMP_COSTS], record.tables[STEP_COSTS]
        left = [row for row, key in enumerate(lumps.keys) if key not in booked]
        record.tables[LUMP_COSTS] = Table([lumps.keys[row] for row in left], lumps.values[left], per_step=False)
        record.tables[STEP_COSTS] = Table([*costs.keys, *booked], np.vstack([costs.values, *booked.values()]))


def _by_step(record: Record, rule: Any, amounts: list[tuple[Key, float]]) -> Floats:
    """A peak is paid in the steps in which it rises, and a penalty in the last step of its period."""
    names, edges, _ = calendar_of(record.time, rule.per)
    periods, steps, _ = split_steps(record.time, edges[:-1], edges[1:], 0, len(record.time))
    steps_of = np.split(steps, np.flatnonzero(np.diff(periods)) + 1)
    numbers, metered = {name: number for number, name in enumerate(names)}, record.result("_metered_peak")
    power = dict(zip(metered.keys, metered.values, strict=True)).get((rule.label, rule.per))
    booked = np.zeros(len(record.time))
    for key, money in amounts:
        number = 0 if rule.per == "run" else numbers[key[-1:]]
        own, rises = steps_of[number], np.zeros(1)
        if power is not None:
            rises = np.diff(np.maximum.accumulate(power[own].clip(0 if number else rule.reached)), prepend=0)
        if rises.any():
            booked[own] += money * rises / rises.sum()
        else:
            booked[own[-1]] += money
    return booked
