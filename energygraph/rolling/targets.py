"""From the plan of an outlook to the values and targets of one window.

A total is steered as minus the window's part of it, so that more is worth more, as with a stock.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from energygraph.algebra.linear import Floats, Linear
from energygraph.algebra.program import Program
from energygraph.algebra.totals import Total
from energygraph.blocks.storage.outlook_targets import Targets
from energygraph.graph.snapshot import Key
from energygraph.rolling.coarse_problem import CoarseProblem
from energygraph.rolling.courses import Course


def targets_of(plan: CoarseProblem, program: Program, unsteered: set[Key]) -> tuple[Targets, Linear]:
    """Those at the end of the window, and the amounts that they are for. Keys begin with the name of the amount."""
    end, parts = program.time.run.elapsed[program.time.stop], []
    for name, course in _stocks(plan, program, unsteered):
        (level, value), free = course.at(end), np.full(len(course.keys), np.inf)
        keys = [(name, *key) for key in course.keys]
        targets = Targets(keys, value, level, level, course.move, course.worth, -free, free, level)
        parts.append((targets, program.quantities[name].of(course).at(-1)))
    for total, chosen, own in _totals(plan, program):
        assert total.taken is not None
        parts.append((_of_total(total, chosen, own, end), -total.taken.take(chosen)))
    return _joined(parts)


def peaks_of(plan: CoarseProblem, program: Program) -> tuple[Targets, Linear]:
    """The highest power that the plan has after the window, in each period that the window touches."""
    end, parts = program.time.run.elapsed[program.time.stop], []
    for name in program.published_to("_peak"):
        course = plan.peaks[name].of(program.variables[name].keys)
        later, zero = course.level_in_step_at(end), np.zeros(len(course.keys))
        keys = [(name, *key) for key in course.keys]
        targets = Targets(keys, course.worth, zero, later, course.move, course.worth, zero, zero + np.inf, later)
        parts.append((targets, program.quantities[name]))
    return _joined(parts)


def _joined(parts: Sequence[tuple[Targets, Linear]]) -> tuple[Targets, Linear]:
    keys = [key for targets, _ in parts for key in targets.keys]
    amount, first = Linear(len(keys)), 0
    for _, part in parts:
        amount, first = amount + part.sum_into(first + np.arange(part.size), len(keys)), first + part.size
    arrays = (np.concatenate([np.zeros(0), *(own[at] for own, _ in parts)]) for at in range(1, len(Targets._fields)))
    return Targets(keys, *arrays), amount


def drift(plan: CoarseProblem, program: Program, unsteered: set[Key]) -> float:
    """The furthest that the kept steps have strayed from the plan, in the moves of a typical window."""
    time, found = program.time, [0.0]
    now = time.run.elapsed[time.start]
    for name, course in _stocks(plan, program, unsteered):
        kept, rows = time.history.locate(name, course.keys)
        found.append(np.max(abs(kept[rows, time.start - 1] - course.at(now)[0]) / course.move))
    for total, chosen, own in _totals(plan, program):
        if own is not None:
            lowest, highest = _range(total.least[chosen], total.most[chosen], *own.at(now))
            found.append(np.max(np.maximum(lowest, -highest) / own.move))
    for name in program.published_to("_peak"):
        course = plan.peaks[name].of(program.variables[name].keys)
        found.append(np.max((program.lower_bounds(name)[:, 0] - course.most[:, 0]) / course.move))
    return max(found)


def _stocks(plan: CoarseProblem, program: Program, unsteered: set[Key]) -> Iterator[tuple[str, Course]]:
    for name, course in plan.stocks.items():
        if family := program.variables.get(name):
            steered = set(family.keys) - (unsteered if program.published.get(name) == "_content" else set())
            if keys := [key for key in course.keys if key in steered]:
                yield name, course.of(keys)


def _totals(plan: CoarseProblem, program: Program) -> Iterator[tuple[Total, np.ndarray, Course | None]]:
    """Each with the positions of its members that go on after the window."""
    for total in program.totals:
        chosen = np.flatnonzero(total.is_open)
        yield total, chosen, plan.course_of_total(total.rows.name, [total.rows.keys[at] for at in chosen])


def _of_total(total: Total, chosen: np.ndarray, course: Course | None, end: float) -> Targets:
    keys, least, most = (
        [(total.rows.name, *total.rows.keys[at]) for at in chosen],
        total.least[chosen],
        total.most[chosen],
    )
    if course is None:  # the window may use all that is left
        zero, free = np.zeros(len(keys)), np.full(len(keys), np.inf)
        return Targets(keys, zero, -most, free, zero + 1, zero, -most, free, zero * np.nan)
    (to_come, value), (falls, rises) = course.at(end), course.range_at(end)
    with np.errstate(invalid="ignore"):
        floor, ceiling = falls - most, rises - least
    return Targets(
        keys, value, *_range(least, most, to_come, value), course.move, course.worth, floor, ceiling, to_come
    )


def _range(least: Floats, most: Floats, to_come: Floats, value: Floats) -> tuple[Floats, Floats]:
    """What leaves enough for the plan. A bound that has a value is to be used up."""
    lowest, highest = to_come - most, to_come - least
    at_floor, at_cap = (value < 0) & np.isfinite(highest), (value > 0) & np.isfinite(lowest)
    return np.where(at_floor, highest, lowest), np.where(at_cap, lowest, highest)
