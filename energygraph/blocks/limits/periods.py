"""Rules by period of the calendar, as members of a block."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from energygraph.algebra.linear import Floats, Integers, Linear, Term, count_up
from energygraph.algebra.quantity import Quantity
from energygraph.algebra.window import Window
from energygraph.blocks.members import Members
from energygraph.graph.calendar_periods import Calendar, calendar_of
from energygraph.graph.snapshot import Key
from energygraph.graph.time import TimeAxis

#: In a plan: by kind of cost, the expression that has it for each rule and period.
MONEY_BY_PERIOD = {"peak": "limits._peak_money", "penalty": "limits._penalty_money"}


class RulePeriod(NamedTuple):
    """One period of one rule."""

    #: Its place among the periods of the run.
    number: int
    #: Hours from the start of the run to where it begins and ends in it.
    begin: float
    end: float
    #: The share of its hours that lies in the run.
    coverage: float


class Pieces(NamedTuple):
    """The parts of steps that lie in some periods, period after period."""

    periods: Integers
    steps: Integers
    hours: Floats


def calendar(time: Window, per: str) -> Calendar:
    return time.once(f"calendar by {per}", lambda: calendar_of(time.run, per))


def periods_in(time: Window, rules: Members, units: list[str]) -> Members:
    """For each rule, the periods of its unit that share any time with the window. A typical period has all."""
    unit_of = dict(zip(rules.keys, units, strict=True))
    since, until = time.run.real.elapsed[[0, -1] if time.run.stands_for else [time.start, time.stop]]

    def touched(key: Key, _: Any) -> Iterator[tuple[Key, RulePeriod]]:
        names, edges, coverage = calendar(time, unit_of[key])
        for number in range(edges.searchsorted(since, side="right") - 1, edges.searchsorted(until)):
            yield (*key, *names[number]), RulePeriod(number, edges[number], edges[number + 1], coverage[number])

    return rules.expand(touched)


def pieces_of(time: Window, periods: Members, start: int, stop: int) -> Pieces:
    """Those in the steps ``start`` to ``stop - 1`` of the run.

    A step of a typical period has, in each period, its share of the hours of all real steps that it stands for.
    """
    if time.run.stands_for is None or start == stop:
        return split_steps(time.run, periods.begin[:, 0], periods.end[:, 0], start, stop)
    real, stretches = time.run.stands_for
    owners, steps, hours = split_steps(real, periods.begin[:, 0], periods.end[:, 0], 0, len(real))
    own = np.full(len(real), -1)
    own[stretches] = time.steps
    mine = own[steps] >= 0
    cells, merged = np.unique(owners[mine] * len(time) + own[steps[mine]], return_inverse=True)
    return Pieces(*np.divmod(cells, len(time)), np.bincount(merged, hours[mine]) / len(stretches))


def split_steps(run: TimeAxis, begin: Floats, end: Floats, start: int, stop: int) -> Pieces:
    """The pieces that the steps ``start`` to ``stop - 1`` have between each ``begin`` and its ``end``."""
    first = np.maximum(run.elapsed.searchsorted(begin, side="right") - 1, start)
    counts = np.maximum(np.minimum(run.elapsed.searchsorted(end), stop) - first, 0)
    owners = np.repeat(np.arange(len(begin)), counts)
    steps = first[owners] + count_up(counts)
    hours = np.minimum(run.elapsed[steps + 1], end[owners]) - np.maximum(run.elapsed[steps], begin[owners])
    return Pieces(owners, steps, hours)


def counted_hours(time: Window, pieces: Pieces) -> Floats:
    """In a plan, hours count as often as their step does."""
    return pieces.hours if time.weights is None else pieces.hours * time.weights[pieces.steps]


def power_in(pieces: Pieces, power: Quantity, periods: Members) -> Linear:
    """For each piece, the power of its rule. Before the window that is what was kept."""
    return power.sums(periods.parents[pieces.periods], pieces.steps, pieces.steps)


def energy_in(power: Quantity, periods: Members, start: int, stop: int) -> Linear:
    """For each period, the energy of its rule in the steps ``start`` to ``stop - 1``."""
    pieces = pieces_of(power.time, periods, start, stop)
    return (power_in(pieces, power, periods) * counted_hours(power.time, pieces)[:, None]).sum_into(
        pieces.periods, len(periods)
    )


def at_last_steps(time: Window, amounts: Linear, periods: Members, rules: int) -> Linear:
    """By rule and step: the amount of each period, in the last step that it has in the window."""
    last = np.minimum(time.run.elapsed.searchsorted(periods.end[:, 0]), time.stop) - 1 - time.start
    terms, constant = [], np.zeros((rules, len(time)))
    np.add.at(constant, (periods.parents, last), amounts.constant[:, 0])
    for members, columns, factors in amounts.spread(1):
        owners, positions = periods.parents[members], last[members]
        # A long step may end several periods, each of which needs a row of its own.
        layers = rank_among_equals(owners * len(time) + positions)
        shape = ((layers.max() + 1) * rules, len(time))
        term = Term(np.arange(shape[0]) % rules, np.full(shape, columns[0, 0]), np.zeros(shape))
        term.columns[layers * rules + owners, positions] = columns[:, 0]
        term.factors[layers * rules + owners, positions] = factors[:, 0]
        terms.append(term)
    return Linear(rules, terms, constant)


def rank_among_equals(numbers: Integers) -> Integers:
    """For each entry, how many equal ones come before it."""
    ranks = np.empty(len(numbers), dtype=np.intp)
    ranks[np.argsort(numbers, kind="stable")] = count_up(np.unique(numbers, return_counts=True)[1])
    return ranks
