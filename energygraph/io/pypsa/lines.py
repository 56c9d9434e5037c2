"""Lines and transformers, the branches whose power follows from the voltage angles."""

import math
from typing import Any

import networkx as nx
import numpy as np

from energygraph.graph.lines import Line
from energygraph.io.pypsa.capacities import capacity_range, convert_capacity
from energygraph.io.pypsa.tables import Component
from energygraph.io.pypsa.translation import Counterpart, Translation, masked


def convert_branches(translation: Translation) -> None:
    branches = translation.active("Line") + translation.active("Transformer")
    types = {kind: {one.name: one for one in translation.tables[f"{kind}Type"]} for kind in ("Line", "Transformer")}
    grid = nx.MultiGraph([(branch["bus0"], branch["bus1"]) for branch in branches])
    radial = {frozenset(ends) for ends in nx.bridges(grid)}
    alternating: dict[str, frozenset[bool]] = {}
    for buses in nx.connected_components(grid):
        alternating |= dict.fromkeys(buses, frozenset(translation.buses[bus]["carrier"] == "AC" for bus in buses))
    for branch in branches:
        if branch["type"]:
            if translation.refuse(branch, "type", "is not in the network", branch["type"] not in types[branch.kind]):
                continue
            _apply_type(branch, types[branch.kind][branch["type"]])
        meshed = frozenset((branch["bus0"], branch["bus1"])) not in radial
        kinds = alternating[branch["bus0"]]
        translation.refuse(branch, "bus0", "is in a meshed grid of both AC and other buses", meshed and len(kinds) > 1)
        _convert_branch(translation, branch, "x" if True in kinds else "r", meshed)


def _apply_type(branch: Component, standard: Component) -> None:
    """Only our own record of the branch is changed."""
    parallel = branch["num_parallel"] or math.nan
    if branch.kind == "Line":
        branch.values |= {name: standard[f"{name}_per_length"] * branch["length"] / parallel for name in "rx"}
        return
    resistance, impedance = standard["vscr"] / 100, standard["vsc"] / 100
    branch.values |= {
        "r": resistance / parallel,
        "x": math.sqrt(impedance**2 - resistance**2) / parallel,
        "s_nom": standard["s_nom"],
        "tap_ratio": 1 + (branch["tap_position"] - standard["tap_neutral"]) * standard["tap_step"] / 100,
    }
    if not np.ndim(branch["phase_shift"]):
        branch.values["phase_shift"] = standard["phase_shift"]


def _convert_branch(translation: Translation, branch: Component, impedance: str, meshed: bool) -> None:
    """The reactance is per unit of 1 MW, so that angles are in radians. A DC grid has the resistance in its place."""
    label, active = translation.label(branch), translation.time.active(branch)
    line = translation.add(
        Line(
            label,
            source=branch["bus0"],
            target=branch["bus1"],
            carrier=translation.carrier(branch) or branch.kind.lower(),
        )
    )
    line.nominal_capacity = convert_capacity(translation, branch, Counterpart(label))
    reactance = _per_unit(translation, branch, impedance)
    if math.isfinite(reactance) and (meshed or reactance):
        line.reactance = reactance
        _add_phase_shift(branch, line)
        _add_angle_limit(translation, branch, line, impedance)
    else:
        translation.refuse(branch, impedance, "per unit is not finite", meshed)
    _add_availability(translation, branch, line, active, meshed)


def _per_unit(translation: Translation, branch: Component, impedance: str) -> float:
    base = translation.buses[branch["bus0"]]["v_nom"] ** 2 if branch.kind == "Line" else branch["s_nom"]
    return float(branch[impedance] * branch.get("tap_ratio", 1) / base) if base else math.nan


def _add_phase_shift(branch: Component, line: Line) -> None:
    least, most = branch.get("phase_shift_min", 0), branch.get("phase_shift_max", 0)
    shift = (least + most) / 2 if least < most else branch.get("phase_shift", 0)
    if least < most:
        line.phase_shift_range = math.radians(most - least) / 2
    if np.any(shift) or line.reactance == 0:
        line.phase_shift = np.radians(shift)


def _add_angle_limit(translation: Translation, branch: Component, line: Line, impedance: str) -> None:
    if math.isfinite(branch["v_ang_max"]) and (branch.kind == "Transformer" or line.carrier == "AC"):
        translation.refuse(branch, "v_ang_max", "is given in a grid that is not AC", impedance != "x")
        line.maximum_angle = math.radians(branch["v_ang_max"]) if line.reactance else None


def _add_availability(translation: Translation, branch: Component, line: Line, active: Any, meshed: bool) -> None:
    """A line of ours that can carry nothing is open. In PyPSA it still ties the angles, unless it is inactive."""
    share, size = branch["s_max_pu"], capacity_range(translation, branch)[1] if branch.is_extendable else branch.size()
    if size == math.inf and not branch.is_extendable:
        line.nominal_capacity, share = None, np.where(np.equal(share, 0), 0, np.inf)
        if active is True and share.all():
            return
        line.nominal_capacity = 1.0
    blocked = meshed and (size == 0 or not np.all(share)) and (np.equal(share, 0) | (size == 0)) & active
    if np.any(blocked):
        held = np.where(blocked, 0, np.nan)
        translation.bound(branch, "s_max_pu", held, held, flows=[(line.source, line.label)])
        share = masked(1.0, blocked if np.ndim(blocked) else True, share)
        if size == 0:
            line.nominal_capacity = 1.0
            translation.capacities.pop(branch, None)
    share = masked(share, active)
    line.maximum = share if np.any(share != 1) else None
