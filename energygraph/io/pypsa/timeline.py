"""PyPSA's snapshots, weightings and investment periods as one time axis."""

from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.graph.time import TimeAxis, as_stamps
from energygraph.io.pypsa.tables import Component, compact

#: The first time stamp of a network whose snapshots are no times.
ORIGIN = pd.Timestamp("2000-01-01")


class SnapshotAxis:
    """The steps of the period ``only``, or else of all periods one after the other."""

    def __init__(
        self, network: Any, snapshots: pd.Index, only: int | None, components: dict[str, list[Component]]
    ) -> None:
        self.snapshots, self.only = snapshots, only
        weightings = network.snapshot_weightings.loc[snapshots]
        self.periods = [int(period) for period in network.periods]
        count = len(snapshots)
        #: The period of each step; 0 if there are none.
        self.period: Any = np.asarray(snapshots.get_level_values(0)) if self.periods else np.zeros(count)
        self.opens_period = np.append(True, self.period[1:] != self.period[:-1])
        by_period = network.investment_period_weightings
        self.discount = {period: float(by_period["objective"][period]) for period in self.periods}
        self.years = by_period["years"].loc[self.period].to_numpy(float) if self.periods else np.ones(count)
        self.generator_hours = weightings["generators"].to_numpy(float)
        objective = weightings["objective"].to_numpy(float)
        #: The length of the first period in years, to which an annuity is scaled.
        self.duration = objective[self.period == self.period[0]].sum() / 8760

        stamps = as_stamps(snapshots.get_level_values(-1))
        self.axis = _axis(stamps, _step_lengths(weightings, components))
        counted = objective * (
            1 if only is not None else np.array([self.discount.get(int(one), 1) for one in self.period])
        )
        #: How many times each step counts.
        self.weight = _near_one(np.where(counted > 0, counted / self.axis.hours, 1))
        #: PyPSA weights a start neither by its snapshot nor by its period.
        self.switch_factor = 1 / (self.weight * (1 if only is None else self.discount[only]))
        #: What turns one of PyPSA's costs per unit of energy into ours. It is 1 unless a snapshot has no weight.
        self.cost_factor = _near_one(counted / (self.axis.hours * self.weight))
        #: The same for an energy that PyPSA sums with the weighting ``generators``.
        self.energy_factor = _near_one(self.generator_hours / (self.axis.hours * self.weight))

    def __len__(self) -> int:
        return len(self.axis)

    def active(self, component: Component) -> Any:
        """True, or the steps in which it stands."""
        if not self.periods or "build_year" not in component.values:
            return True
        built = component["build_year"]
        stands = (built <= self.period) & (self.period < built + component["lifetime"])
        return True if stands.all() else stands

    def periods_of(self, component: Component) -> list[int]:
        built, lifetime = component.get("build_year", -np.inf), component.get("lifetime")
        return [period for period in self.periods if lifetime is None or built <= period < built + lifetime]


def _step_lengths(weightings: pd.DataFrame, components: dict[str, list[Component]]) -> Any:
    """Storage and maintenance need the lengths that PyPSA gives them. Without them a step is as long as it counts."""
    units = [unit for kind in ("Generator", "Link", "Process") for unit in components[kind] if unit["active"]]
    stores = any(storage["active"] for kind in ("StorageUnit", "Store") for storage in components[kind])
    if stores or any(unit["maintainable"] for unit in units):
        name = "stores" if stores else "generators"
        hours = weightings[name].to_numpy(float)
        if not (good := np.isfinite(hours) & (hours > 0)).all():
            raise InputError(f"snapshot_weightings: {name} must be above 0, but is not at {weightings.index[~good][0]}")
        return hours
    hours = weightings["objective"].to_numpy(float)
    needs_even = any(unit["committable"] or _has_delay(unit) for unit in units)
    return hours if (hours > 0).all() and not (needs_even and np.ptp(hours)) else np.ones(len(hours))


def _has_delay(unit: Component) -> bool:
    return any(name.startswith("delay") and np.any(value) for name, value in unit.values.items())


def _axis(stamps: pd.DatetimeIndex | None, hours: Any) -> TimeAxis:
    first = ORIGIN if stamps is None else stamps[0]
    elapsed = np.append(0, np.round(hours * 3.6e9)).cumsum().astype("timedelta64[us]")
    boundaries = first.as_unit("us") + pd.TimedeltaIndex(elapsed)
    kept = stamps is not None and bool((boundaries[:-1] == stamps).all())
    return TimeAxis(stamps if kept else boundaries[:-1], boundaries[-1])


def _near_one(factors: Any) -> Any:
    return compact(np.where(np.isclose(factors, 1, rtol=1e-12, atol=0), 1.0, factors))
