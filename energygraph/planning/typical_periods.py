"""Makes one short system for each typical period, from the real stretches of time that it stands for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats, Integers
from energygraph.errors import InputError
from energygraph.graph.formulations import IER
from energygraph.graph.rounding import ROUNDING
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.storage import GenericStorage
from energygraph.planning.copies import changed, faults_of, series_of, with_parts, with_series
from energygraph.planning.outline import RunName


@dataclass(frozen=True)
class TypicalPeriods:
    #: The first step of each real stretch, and the end of the last.
    edges: Integers
    #: For each stretch, its typical period.
    order: Integers
    #: For each typical period, the stretch that is most like it, and lends it its time stamps.
    medoids: Integers
    #: The labels of the storages that are linked; None for all.
    linked: tuple[str, ...] | None

    def steps(self, number: int) -> Integers:
        """The real steps that a typical period stands for, by stretch and step. The first stretch is its medoid."""
        medoid, stretches = self.medoids[number], np.flatnonzero(self.order == number)
        starts = self.edges[stretches[np.argsort(stretches != medoid, kind="stable")]]
        return starts[:, None] + np.arange(self.edges[medoid + 1] - self.edges[medoid])

    def on_real_axis(self, values: list[Any]) -> Any:
        """Arrays whose last axis is the steps of each typical period, repeated in their order."""
        return np.concatenate([values[number] for number in self.order], axis=-1)

    def linked_in(self, system: Snapshot) -> list[Key]:
        storages = (label for label, node in system.nodes.items() if isinstance(node, GenericStorage))
        return [(label,) for label in storages if self.linked is None or label in self.linked]


def by_duration_curve(stretches: Floats, hours: Floats) -> Floats:
    """The sorted values of all stretches, averaged down to one stretch, in the order of their mean profile.

    After Hoffmann, Kotzur and Stolten (2022). The mean stays, and highs and lows are smoothed far less than by it.
    ``hours`` are those for which each value counts.
    """
    count, steps = stretches.shape
    typical = np.empty(steps)
    ranks = np.argsort(by_mean(stretches, hours), kind="stable")
    if _are_equal(hours):
        typical[ranks] = np.sort(stretches, None).reshape(steps, count).mean(1)
        return typical
    rising = np.argsort(stretches, None)
    ends, cuts = hours.ravel()[rising].cumsum(), hours.sum(axis=0)[ranks].cumsum()
    edges = np.union1d(ends, cuts)
    values, owners = (np.minimum(own.searchsorted(edges), len(own) - 1) for own in (ends, cuts))
    lengths = np.diff(edges, prepend=0)
    typical[ranks] = np.bincount(owners, stretches.ravel()[rising[values]] * lengths) / np.bincount(owners, lengths)
    return typical


def by_mean(stretches: Floats, hours: Floats) -> Floats:
    return np.average(stretches, axis=0, weights=None if _are_equal(hours) else hours)


def by_medoid(stretches: Floats, hours: Floats) -> Floats:
    return stretches[0]


def _are_equal(hours: Floats) -> bool:
    return bool(np.ptp(hours) <= ROUNDING * hours.max())


#: A part takes the first under which its rules hold: a minimum stays below its maximum, and a switch 0 or 1.
_REPRESENTATIONS: list[Callable[..., Floats]] = [by_duration_curve, by_mean, by_medoid]


def typical_system(system: Snapshot, weights: Floats, typical: TypicalPeriods, number: int, run: RunName) -> Snapshot:
    steps, linked = typical.steps(number), typical.linked_in(system)
    free = {"balanced": False, "initial_storage_level": None, "initial_content": None}
    time = system.time.between(steps[0, 0], steps[0, -1] + 1)
    time.stands_for = (system.time, steps)
    parts: dict[Key, Any] = {}
    left = list(system.parts)
    hours = (system.time.hours * weights)[steps]
    for representation in _REPRESENTATIONS:
        cut = partial(_cut, steps, len(system.time), partial(representation, hours=hours))
        for key in left:
            part = with_series(system.parts[key], system.time, cut)
            parts[key] = changed(part, **free) if key in linked else _with_own_cycles(part, steps[0], system)
        short = with_parts(system, parts, time)
        if not (left := [key for key in left if faults_of(short, key)]):
            return short
    raise InputError(faults_of(short, left[0])[0] + run.where(f"typical period {number}"))


def represented(system: Snapshot, typical: TypicalPeriods, short: list[Snapshot]) -> Snapshot:
    """The system on its real time axis, with the series of the ``short`` ones that stand for it."""
    stand_ins = [series_of(own) for own in short]

    def stand_in(key: Key, field: str, real: Floats) -> Floats:
        if any((key, field) not in series for series in stand_ins):
            return real
        return np.append(typical.on_real_axis([series[key, field] for series in stand_ins]), real[len(system.time) :])

    return with_parts(
        system, {key: with_series(part, system.time, partial(stand_in, key)) for key, part in system.parts.items()}
    )


def refuse_what_outlasts_a_period(system: Snapshot, typical: TypicalPeriods) -> None:
    linked = typical.linked_in(system)
    for key, part in system.parts.items():
        if isinstance(part, GenericStorage):
            if not part.balanced and key not in linked:
                raise InputError(f"{part.describe()}: with typical periods, balanced=False needs it to be linked")
            if part.initial_throughput is not None:
                raise InputError(
                    f"{part.describe()}: initial_throughput starts a running count, which typical periods do not "
                    "have; take it off the throughput_limit instead"
                )


def series_errors(system: Snapshot, weights: Floats, typical: TypicalPeriods, run: RunName) -> pd.DataFrame:
    short = [typical_system(system, weights, typical, number, run) for number in range(len(typical.medoids))]
    stand_ins, errors = series_of(represented(system, typical, short)), {}
    for (key, field), real in series_of(system).items():
        stand_in = stand_ins[key, field]
        finite = np.isfinite(real) & np.isfinite(stand_in)
        real, stand_in, hours = real[finite], stand_in[finite], (system.time.hours * weights)[finite]
        if finite.any() and (span := np.ptp(real)):
            misses = [np.sqrt(np.mean(miss**2)) for miss in (stand_in - real, np.sort(stand_in) - np.sort(real))]
            misses += [
                (stand_in - real) @ hours / hours.sum(),
                stand_in.max() - real.max(),
                stand_in.min() - real.min(),
            ]
            errors[" -> ".join(key), field] = np.array(misses) / span
    index = pd.MultiIndex.from_tuples(errors, names=["part", "field"])
    return pd.DataFrame(list(errors.values()), index, ["rmse", "duration_curve", "mean", "highest", "lowest"], float)


def _with_own_cycles(part: Any, steps: Integers, system: Snapshot) -> Any:
    """``cycle_starts`` count the steps of the run. A typical period has those of its medoid, whose steps are given."""
    if not isinstance(formulation := getattr(part, "formulation", None), IER) or not formulation.cycle_starts:
        return part
    if not (starts := np.flatnonzero(np.isin(steps, formulation.cycle_starts)).tolist()):
        raise InputError(
            f"{part.describe()}: with typical periods, cycle_starts must open a cycle in each, but has none in that "
            f"from {system.time.stamp(steps[0])}"
        )
    return changed(part, formulation=changed(formulation, cycle_starts=starts))


def _cut(steps: Integers, length: int, representation: Callable[[Floats], Floats], _: str, values: Floats) -> Floats:
    stretches = values[steps]
    is_plain = (stretches == stretches[0]).all() or not np.isfinite(stretches).all()
    typical = stretches[0] if is_plain else representation(stretches).clip(stretches.min(), stretches.max())
    return np.append(typical, typical[-1]) if len(values) > length else typical
