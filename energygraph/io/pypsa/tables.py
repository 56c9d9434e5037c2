"""Reads PyPSA's tables into one record for each component."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

#: The kinds of component that take part in an optimisation, with the attribute that holds their capacity.
CAPACITIES = {
    "Generator": "p_nom",
    "Link": "p_nom",
    "Process": "p_nom",
    "StorageUnit": "p_nom",
    "Store": "e_nom",
    "Line": "s_nom",
    "Transformer": "s_nom",
}
KINDS = ("Bus", "Load", *CAPACITIES, "GlobalConstraint", "Carrier", "LineType", "TransformerType")


@dataclass(eq=False)
class Component:
    """One row of a static table, with its series in place of the values that they override."""

    kind: str
    name: str
    values: dict[str, Any]
    #: By attribute, the pairs of breakpoint and value.
    curves: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, attribute: str) -> Any:
        return self.values[attribute]

    def get(self, attribute: str, default: Any = None) -> Any:
        return self.values.get(attribute, default)

    def size(self, suffix: str = "") -> Any:
        """``p_nom``, ``e_nom`` or ``s_nom``, or one of the attributes that begin with it."""
        return self.values[CAPACITIES[self.kind] + suffix]

    @property
    def is_extendable(self) -> bool:
        return bool(self.size("_extendable"))

    def __str__(self) -> str:
        return f"{self.kind} {self.name!r}"


def read_components(network: Any, scenario: str | None, snapshots: pd.Index) -> dict[str, list[Component]]:
    """By kind, all components as they are in one scenario, with their series in these snapshots."""
    return {kind: list(_components(network.components[kind], snapshots, scenario)) for kind in KINDS}


def _components(table: Any, snapshots: pd.Index, scenario: str | None) -> Iterator[Component]:
    if table.static.empty:
        return
    static = _in_scenario(table.static, scenario, axis=0)
    inputs = input_attributes(table)
    columns = {name: static[name].tolist() for name in static if name in inputs or name not in table.defaults.index}
    rows = {
        name: dict(zip(columns, row, strict=True)) for name, *row in zip(static.index, *columns.values(), strict=True)
    }
    for attribute, frame in table.dynamic.items():
        if attribute in columns and not frame.empty:
            frame = _in_scenario(frame, scenario, axis=1)
            series = (frame if frame.index.equals(snapshots) else frame.reindex(snapshots)).to_numpy(float).T
            for name, values in zip(frame.columns, series, strict=True):
                if name in rows:
                    rows[name][attribute] = compact(values.copy())
    for name, values in rows.items():
        yield Component(table.name, str(name), values, dict(_curves(table, name)))


def _curves(table: Any, name: str) -> Iterator[tuple[str, Any]]:
    for attribute, frame in table.piecewise.items():
        if len(frame.columns) and name in frame.columns.get_level_values("name"):
            own = frame.xs(name, level="name", axis=1).dropna()
            if len(own):
                breakpoints = own.drop(columns=attribute).iloc[:, 0]
                yield attribute, np.column_stack([breakpoints, own[attribute]]).astype(float)


def _in_scenario(frame: pd.DataFrame, scenario: str | None, axis: Any) -> Any:
    index = frame.axes[axis]
    if not isinstance(index, pd.MultiIndex):
        return frame
    own = index.get_level_values(0) == scenario
    return (frame.loc[:, own] if axis else frame.loc[own]).droplevel(0, axis=axis)


def input_attributes(table: Any) -> set[str]:
    defaults = table.defaults
    return set(defaults.index[~defaults["status"].astype(str).str.startswith("Output")])


def compact(values: Any) -> Any:
    """One number in place of a series that does not vary."""
    if np.ndim(values) and not (values == values[0]).all():
        return values
    return float(values[0] if np.ndim(values) else values)
