"""A copy of a system in longer steps."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from energygraph.errors import InputError
from energygraph.graph.commitment import Commitment
from energygraph.graph.field_checks import rules_of
from energygraph.graph.flow import Flow, MadeFlow, outage_of
from energygraph.graph.formulations import IER
from energygraph.graph.maintenance import Maintenance
from energygraph.graph.nodes import Node
from energygraph.graph.part import Item, Part
from energygraph.graph.peak_charge import PeakCharge
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.step_ramps import StepRamps
from energygraph.graph.storage import GenericStorage
from energygraph.graph.time import TimeAxis
from energygraph.graph.values import Numeric


class CoarseCopy:
    """Joins the steps between ``cuts``, which are rising boundaries of the run from its first to its last."""

    def __init__(self, system: Snapshot, cuts: NDArray[Any]) -> None:
        self.system, self.cuts = system, cuts
        boundaries = system.time.boundaries[cuts]
        self.time = TimeAxis(boundaries[:-1], boundaries[-1])
        self._means: dict[int, tuple[Any, Any]] = {}

    def items(self, simplified: Callable[[Any], Any] = lambda item: item) -> dict[str, Item]:
        """The nodes and rules by label, each first ``simplified``. An edge is given at the node that pays for it."""
        system = self.system
        items = {key[0]: self._copy(simplified(part)) for key, part in system.parts.items() if len(key) == 1}
        for (source, target), flow in system.flows.items():
            if isinstance(flow, MadeFlow):
                continue
            if system.owner((source, target)) == source:
                items[source].outputs[target] = self._copy(flow)
            else:
                items[target].inputs[source] = self._copy(flow)
        return items

    def mean(self, series: NDArray[Any]) -> NDArray[Any]:
        """Weighted by the hours, so that a power keeps its energy. Rounding never takes it out of its range."""
        starts = self.cuts[:-1]
        means = np.add.reduceat(series * self.system.time.hours, starts) / self.time.hours
        return means.clip(np.minimum.reduceat(series, starts), np.maximum.reduceat(series, starts))

    def _copy(self, value: Any) -> Any:
        if isinstance(value, Part):
            return self._part(value)
        if (series := as_series(value, self.system.time)) is not None:
            if id(value) not in self._means:  # the original is held so that its id is not used again
                at_boundaries = len(series) > len(self.system.time)
                self._means[id(value)] = value, series[self.cuts] if at_boundaries else self.mean(series)
            return self._means[id(value)][1].copy()
        if isinstance(value, dict):
            return {key: self._copy(entry) for key, entry in value.items()}
        return type(value)(map(self._copy, value)) if type(value) in (list, tuple) else value

    def _part(self, part: Part) -> Part:
        copy = object.__new__(type(part))
        fields = {name: self._copy(value) for name, value in fields_of(part, self.system.time)}
        vars(copy).update(fields, **({"inputs": {}, "outputs": {}} if isinstance(part, Node) else {}))
        for kind, adjust in _ADJUSTMENTS.items():
            if isinstance(part, kind):
                vars(copy).update(adjust(self, part))
        return copy


def fields_of(part: Part, time: TimeAxis) -> Iterator[tuple[str, Any]]:
    """All but the edges. A list of numbers that no annotation has checked is a series if it is as long as one."""
    rules = rules_of(type(part))
    for name, value in vars(part).items():
        if not (isinstance(part, Node) and name in ("inputs", "outputs")):
            is_unchecked = isinstance(value, list | tuple) and (name not in rules or rules[name].kind == "anything")
            is_series = is_unchecked and len(value) == len(time) and all(isinstance(one, Real) for one in value)
            yield name, np.array(value, dtype=float) if is_series else value


def as_series(value: Any, time: TimeAxis) -> NDArray[Any] | None:
    """The values by step or by boundary, if it is a series."""
    if isinstance(value, pd.Series):
        with suppress(ValueError):
            return np.asarray(Numeric(series=True, infinite=True).resolve(value, time))
    is_numbers = isinstance(value, np.ndarray) and value.dtype.kind in "fiub"
    return np.asarray(value, dtype=float) if is_numbers and value.shape in ((len(time),), (len(time) + 1,)) else None


def series_in(value: Any, time: TimeAxis) -> Iterator[NDArray[Any]]:
    """All series by step that a part holds."""
    if isinstance(value, Part):
        value = [field for _, field in fields_of(value, time)]
    if isinstance(value, Mapping | list | tuple):
        for entry in value.values() if isinstance(value, Mapping) else value:
            yield from series_in(entry, time)
    elif (series := as_series(value, time)) is not None and len(series) == len(time):
        yield series


def _flow(coarse: CoarseCopy, flow: Flow) -> dict[str, Any]:
    """A mean of whole numbers need not be whole, and an outage takes away its own hours only."""
    changes: dict[str, Any] = {"integer": flow.integer and len(coarse.time) == len(coarse.system.time)}
    if flow.commitment and np.ndim(outage := outage_of(flow)) and outage.any():
        changes |= {name: coarse.mean(np.where(outage, 0.0, getattr(flow, name))) for name in ("minimum", "maximum")}
        changes["minimum"] = np.where(changes["maximum"] == 0, np.max(flow.minimum), changes["minimum"])
    return changes


def _storage(coarse: CoarseCopy, storage: GenericStorage) -> dict[str, Any]:
    changes = _held_throughout(coarse, storage, "exclusive")
    if np.ndim(storage.loss_rate):  # losses compound
        with np.errstate(divide="ignore"):
            changes["loss_rate"] = -np.expm1(coarse.mean(np.log1p(-np.asarray(storage.loss_rate))))
    return changes


def _held_throughout(coarse: CoarseCopy, part: Part, name: str) -> dict[str, Any]:
    """A rule that is switched on and off holds in a long step if it holds in all of it."""
    switch = getattr(part, name)
    return {name: np.minimum.reduceat(switch, coarse.cuts[:-1])} if np.ndim(switch) else {}


def _peak_charge(coarse: CoarseCopy, charge: PeakCharge) -> dict[str, Any]:
    """A long step counts if any of it does."""
    return {"marked": np.maximum.reduceat(charge.marked, coarse.cuts[:-1])} if np.ndim(charge.marked) else {}


def _step_ramps(coarse: CoarseCopy, ramps: StepRamps) -> dict[str, Any]:
    """They are per step, so those of the joined steps add up."""
    limits = {name: np.broadcast_to(getattr(ramps, name), len(coarse.system.time)) for name in ("up", "down")}
    return {name: np.add.reduceat(limit, coarse.cuts[:-1]) for name, limit in limits.items()}


def _cycles(coarse: CoarseCopy, formulation: IER) -> dict[str, Any]:
    for step in np.setdiff1d(formulation.cycle_starts, coarse.cuts)[:1]:
        stamp = coarse.system.time.stamp(int(step))
        raise InputError(f"cycle_starts of IER has the step at {stamp}, which lies inside one of the longer steps")
    return {"cycle_starts": coarse.cuts.searchsorted(formulation.cycle_starts).tolist()}


#: The fields for which the mean is wrong.
_ADJUSTMENTS: dict[type, Callable[[CoarseCopy, Any], dict[str, Any]]] = {
    Flow: _flow,
    GenericStorage: _storage,
    Commitment: lambda coarse, commitment: _held_throughout(coarse, commitment, "must_run"),
    Maintenance: lambda coarse, maintenance: _held_throughout(coarse, maintenance, "allowed"),
    StepRamps: _step_ramps,
    PeakCharge: _peak_charge,
    IER: _cycles,
}
