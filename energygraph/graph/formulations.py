"""The five formulations of demand response. Each holds its own parameters and no others."""

import dataclasses
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from energygraph.graph.part import Fault, Part
from energygraph.graph.time import TimeAxis
from energygraph.graph.values import Count, OptionalLimit, Positive

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot

HOURS_PER_DAY = 24
_FOR_SHEDDING = ("shed_time", "recovery_time_shed", "maximum_sheds", "total_shed_time")


class Formulation(Part):
    #: Shifting needs one field of each group.
    _required: ClassVar[tuple[tuple[str, ...], ...]] = (("delay_time",),)
    #: Fields that act only together with one of some others.
    _partners: ClassVar[dict[str, tuple[str, ...]]] = {}
    #: Durations that are counted in steps.
    _whole: ClassVar[tuple[str, ...]] = ("delay_time",)

    def _lift(self, unlimited: set[str]) -> None:
        for name, partners in self._partners.items():
            if unlimited.intersection(partners) and not any(map(self.is_given, partners)):
                vars(self)[name] = None

    def lacking(self) -> list[str]:
        """What shifting needs and was not given."""
        return [" or ".join(group) for group in self._required if not any(map(self.is_given, group))]

    def given_for(self, switch: str) -> list[str]:
        """The given fields that act only with ``"allow_shift"``, or only with ``"allow_shed"``."""
        given = filter(self.is_given, (field.name for field in dataclasses.fields(self)))
        return [name for name in given if (name in _FOR_SHEDDING) == (switch == "allow_shed")]

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        for name in filter(self.is_given, self._partners):
            partners = self._partners[name]
            yield Fault(not any(map(self.is_given, partners)), f"{name} needs {' or '.join(partners)}")
        yield from self._step_faults(system.time) if system.time.is_even else self._uneven_faults(system.time)

    def _step_faults(self, time: TimeAxis) -> Iterator[Fault]:
        for name in filter(self.is_given, self._whole):
            for hours in np.ravel(getattr(self, name)):
                yield _whole_steps(hours, time, f"{name} has {hours:.10g} h")

    def _uneven_faults(self, time: TimeAxis) -> Iterator[Fault]:
        text = f"{type(self).__name__} needs steps of equal length (IntervalBalance does not), but the length changes"
        yield Fault(time.hours != time.hours[0], text)


class IntervalBalance(Formulation):
    """Shifts are made up for within fixed blocks of time. It is the one formulation that takes uneven steps.

    :param shift_interval: Hours per block, counted from the start of the run. The last block may be shorter.
    """

    shift_interval: Positive

    _required = ()
    _whole = ("shift_interval",)

    def _uneven_faults(self, time: TimeAxis) -> Iterator[Fault]:
        blocks = time.elapsed / self.shift_interval
        is_cut = np.floor(blocks[:-1] + 1e-9) < np.floor(blocks[1:] - 1e-9)
        yield Fault(is_cut, f"shift_interval has {self.shift_interval:.10g} h, so a block ends inside the step")


class DIW(Formulation):
    """Each change is made up for within a delay, before or after it (Zerrahn and Schill 2015).

    :param delay_time: Most hours between an increase and the decrease that it makes up for.
    :param recovery_time_shift: In any span of so many hours, increases add up to at most ``delay_time`` hours at the
        ``capacity_up`` of its first step.
    :param recovery_time_shed: In any span of so many hours, shedding adds up to at most ``shed_time`` hours at the
        ``capacity_down`` of its first step.
    :param shed_time: Hours at full power of one shedding event.
    """

    delay_time: Positive | None = None
    recovery_time_shift: Positive | None = None
    recovery_time_shed: Positive | None = None
    shed_time: OptionalLimit | None = None

    _partners: ClassVar = {"recovery_time_shed": ("shed_time",), "shed_time": ("recovery_time_shed",)}
    _whole = ("delay_time", "recovery_time_shift", "recovery_time_shed")


class DLR(Formulation):
    """Each shift picks a delay and is undone exactly then (Gils 2015). Full power is the mean capacity of the run.

    :param delay_time: Most hours until a shift is undone; any whole number of steps up to it may be picked.
    :param delay_times: The hours that may be picked, in place of ``delay_time``.
    :param shift_time_up: Most energy consumed in advance at any time, in hours at full power.
    :param shift_time_down: Most energy postponed at any time, likewise.
    :param maximum_shifts: Full shifts that may start in the run, in each direction that has a shift time.
    :param day_limit_window: In any span of so many hours, one full shift may start in each such direction.
    :param shed_time: Hours at full power of one shedding event.
    :param maximum_sheds: Such events in the run.
    """

    delay_time: Positive | None = None
    delay_times: Sequence[Positive] = ()
    shift_time_up: OptionalLimit | None = None
    shift_time_down: OptionalLimit | None = None
    maximum_shifts: OptionalLimit | None = None
    day_limit_window: Positive | None = None
    shed_time: OptionalLimit | None = None
    maximum_sheds: OptionalLimit | None = None

    _required = (("delay_time", "delay_times"),)
    _partners: ClassVar = {
        "maximum_shifts": ("shift_time_up", "shift_time_down"),
        "day_limit_window": ("shift_time_up", "shift_time_down"),
        "shed_time": ("maximum_sheds",),
        "maximum_sheds": ("shed_time",),
    }
    _whole = ("delay_time", "delay_times", "day_limit_window")

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield from super().faults(system)
        yield Fault(bool(self.delay_time and self.delay_times), "delay_time and delay_times cannot both be given")


class IER(Formulation):
    """Shifts are made up for within cycles that you place (Steurer 2017). Full power is the run's largest capacity.

    :param delay_time: Hours from the first step of a cycle to its last.
    :param cycle_starts: The rising numbers of the steps, counted from 0, at which a cycle opens.
    :param shift_time_up: Most increase in any span as long as a cycle, in hours at full power.
    :param shift_time_down: Most decrease in any such span, likewise.
    :param total_shift_time: Most increase, and most decrease, in the run, likewise.
    :param shed_time: Most shedding, in hours at full power, in any span of as many hours and one more step.
    :param total_shed_time: Most shedding in the run, in hours at full power.
    """

    delay_time: Positive | None = None
    cycle_starts: Sequence[Count] = ()
    shift_time_up: OptionalLimit | None = None
    shift_time_down: OptionalLimit | None = None
    total_shift_time: OptionalLimit | None = None
    shed_time: OptionalLimit | None = None
    total_shed_time: OptionalLimit | None = None

    _required = (("delay_time",), ("cycle_starts",))
    _whole = ("delay_time", "shed_time")

    def _step_faults(self, time: TimeAxis) -> Iterator[Fault]:
        yield from super()._step_faults(time)
        starts, delay = list(map(int, self.cycle_starts)), round((self.delay_time or 0) / time.hours[0])
        if starts and max(starts) >= len(time):
            yield Fault(True, f"cycle_starts has step {max(starts)}, but the run ends with step {len(time) - 1}")
        elif backwards := [(first, second) for first, second in pairwise(starts) if second <= first]:
            yield Fault(True, "cycle_starts must rise, but {1} follows {0}".format(*backwards[0]))
        elif close := [(first, second) for first, second in pairwise(starts) if second <= first + delay]:
            first, second = close[0]
            text = f"the cycle of steps {first} to {first + delay} overlaps the one from step {second}"
            yield Fault(True, f"cycle_starts are too close: {text} at {time.stamp(second)}")


class TUD(Formulation):
    """Nothing is owed at regular checkpoints, and days have budgets (Ladwig 2018).

    :param delay_time: Hours between two checkpoints, which are single steps. The first step of the run is one.
    :param maximum_shifts: Checkpoints, and with them shifting, end after so many times ``delay_time``.
    :param shift_time_down: Hours of one decrease, at the day's mean ``demand``.
    :param maximum_shifts_per_day: Such decreases in each 24 hours from the start of the run.
    :param shed_time: Most shedding in each such day, in hours at the day's largest ``capacity_down``.
    :param maximum_sheds: Most shedding in the run, in ``shed_time`` at the run's largest ``capacity_down``.
    """

    delay_time: Positive | None = None
    maximum_shifts: OptionalLimit | None = None
    shift_time_down: OptionalLimit | None = None
    maximum_shifts_per_day: OptionalLimit | None = None
    shed_time: OptionalLimit | None = None
    maximum_sheds: OptionalLimit | None = None

    _partners: ClassVar = {
        "shift_time_down": ("maximum_shifts_per_day",),
        "maximum_shifts_per_day": ("shift_time_down",),
        "maximum_sheds": ("shed_time",),
    }

    def _step_faults(self, time: TimeAxis) -> Iterator[Fault]:
        yield from super()._step_faults(time)
        for name in filter(self.is_given, ("maximum_shifts_per_day", "shed_time")):
            yield _whole_steps(HOURS_PER_DAY, time, f"{name} holds for days of {HOURS_PER_DAY} h")


def _whole_steps(hours: float, time: TimeAxis, subject: str) -> Fault:
    steps = float(hours / time.hours[0])
    is_broken = abs(steps - round(steps)) > 1e-9 * steps
    return Fault(is_broken, f"{subject}, which is no whole number of steps of {time.hours[0]:g} h")
