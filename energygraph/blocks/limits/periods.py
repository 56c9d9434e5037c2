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


class Period(NamedTuple):
    """One period of one rule."""

    #: Its place among the periods of the run.
    number: int
    #: Hours from the start of the run to where it begins and ends in it.
    begin: float
    end: float


class Pieces(NamedTuple):
    """The parts of steps that lie in some periods, period after period."""

    periods: Integers
    steps: Integers
    hours: Floats


def calendar(time: Window, per: str) -> Calendar:
    return time.once(f"calendar by {per}", lambda: calendar_of(time.run, per))


def periods_in(time: Window, rules: Members, units: list[str], stop: int) -> Members:
    """For each rule, the periods of its unit that share any time with the window's steps before ``stop``."""
    unit_of = dict(zip(rules.keys, units, strict=True))
    since, until = time.run.elapsed[[time.start, stop]]

    def touched(key: Key, _: Any) -> Iterator[tuple[Key, Period]]:
        names, edges, _ = calendar(time, unit_of[key])
        for number in range(edges.searchsorted(since, side="right") - 1, edges.searchsorted(until)):
            yield (*key, *names[number]), Period(number, edges[number], edges[number + 1])

    return rules.expand(touched)


def pieces_of(time: Window, periods: Members, start: int, stop: int) -> Pieces:
    """Those in the steps ``start`` to ``stop - 1`` of the run."""
    elapsed, begin, end = time.run.elapsed, periods.begin[:, 0], periods.end[:, 0]
    first = np.maximum(elapsed.searchsorted(begin, side="right") - 1, start)
    counts = np.maximum(np.minimum(elapsed.searchsorted(end), stop) - first, 0)
    owners = np.repeat(np.arange(len(periods)), counts)
    steps = first[owners] + count_up(counts)
    return Pieces(
        owners, steps, np.minimum(elapsed[steps + 1], end[owners]) - np.maximum(elapsed[steps], begin[owners])
    )


def power_in(pieces: Pieces, power: Quantity, periods: Members) -> Linear:
    """For each piece, the power of its rule. Before the window that is what was kept."""
    return power.sums(periods.parents[pieces.periods], pieces.steps, pieces.steps)


def energy_in(power: Quantity, periods: Members, start: int, stop: int) -> Linear:
    """For each period, the energy of its rule in the steps ``start`` to ``stop - 1``."""
    pieces = pieces_of(power.time, periods, start, stop)
    return (power_in(pieces, power, periods) * pieces.hours[:, None]).sum_into(pieces.periods, len(periods))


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
