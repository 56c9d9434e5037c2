"""Checks a plan against every rule of a pglib-uc file, and prices it. It shares no code with energygraph."""

import numpy as np

#: In MW.
TOLERANCE = 1e-4


def tables_of(results, instance):
    """Status, output and reserve, each by generator."""
    thermal, renewable = instance["thermal_generators"], instance["renewable_generators"]
    on = {name: results.commitment[name, "power"].to_numpy(copy=True) for name in thermal}
    power = {name: results.flows[name, "power"].to_numpy(copy=True) for name in [*thermal, *renewable]}
    held = {name: np.zeros(instance["time_periods"]) for name in thermal}
    if any(instance["reserves"]):
        held = {name: results.reserves["reserves", name].to_numpy(copy=True) for name in thermal}
    return on, power, held


def broken_rules(instance, on, power, held):
    """Pairs of who breaks a rule and which."""
    excesses = {
        ("system", "demand"): abs(sum(power.values()) - instance["demand"]),
        ("system", "reserves"): instance["reserves"] - sum(held.values()),
    }
    for name, unit in instance["renewable_generators"].items():
        excesses[name, "minimum"] = unit["power_output_minimum"] - power[name]
        excesses[name, "maximum"] = power[name] - unit["power_output_maximum"]
    for name, unit in instance["thermal_generators"].items():
        excesses |= {(name, rule): by for rule, by in _excesses(unit, on[name], power[name], held[name]).items()}
    return {key for key, excess in excesses.items() if not (np.asarray(excess) <= TOLERANCE).all()}


def cost_of(instance, on, power):
    total = 0.0
    for name, unit in instance["thermal_generators"].items():
        outputs, costs = zip(*((point["mw"], point["cost"]) for point in unit["piecewise_production"]), strict=True)
        total += on[name] @ np.interp(power[name], outputs, costs)
        for was_on, hours in _spells(unit, on[name]):
            if not was_on:
                reached = [entry for entry in unit["startup"] if entry["lag"] <= hours] or unit["startup"][:1]
                total += reached[-1]["cost"]
    return total


def finished_spells(on, initial_status, initial_hours):
    """The status and the hours of each spell that a switch ends."""
    status, hours = initial_status, initial_hours
    for now in on:
        if now != status:
            yield status, hours
            status, hours = now, 0
        hours += 1


def _spells(unit, on):
    return list(finished_spells(on, unit["unit_on_t0"], unit["time_up_t0" if unit["unit_on_t0"] else "time_down_t0"]))


def _excesses(unit, on, power, held):
    least, spells = unit["power_output_minimum"], _spells(unit, on)
    was_on, earlier = np.append(unit["unit_on_t0"], on[:-1]), np.append(unit["power_output_t0"], power[:-1])
    rise = (power - least * on) - (earlier - least * was_on)
    return {
        "status": np.minimum(abs(on), abs(on - 1)),
        "must run": unit["must_run"] - on,
        "minimum": least * on - power,
        "maximum": power + held - unit["power_output_maximum"] * on,
        "negative reserve": -held,
        "ramp up": rise + held - unit["ramp_up_limit"],
        "ramp down": -rise - unit["ramp_down_limit"],
        "start": (power + held - unit["ramp_startup_limit"])[on > was_on],
        "stop": (earlier + np.append(0, held[:-1]) - unit["ramp_shutdown_limit"])[on < was_on],
        "up time": [unit["time_up_minimum"] - hours for status, hours in spells if status],
        "down time": [unit["time_down_minimum"] - hours for status, hours in spells if not status],
    }
