"""Demand-response units from flat parameters, and such parameters at random."""

import dataclasses

import numpy as np

import energygraph as eg
from tests.building import market, plant

FORMULATIONS = {"interval": eg.IntervalBalance, "diw": eg.DIW, "dlr": eg.DLR, "ier": eg.IER, "tud": eg.TUD}

_ALWAYS = {"demand", "capacity_down", "allow_shift", "allow_shed"}
_FOR_SHEDDING = {"shed_costs", "shed_time", "recovery_time_shed", "maximum_sheds", "total_shed_time"}
#: A limit exists only if one of these is given too.
_PARTNERS = {
    "diw": {"recovery_time_shed": {"shed_time"}, "shed_time": {"recovery_time_shed"}},
    "dlr": {
        "maximum_shifts": {"shift_time_up", "shift_time_down"},
        "day_limit_window": {"shift_time_up", "shift_time_down"},
        "shed_time": {"maximum_sheds"},
        "maximum_sheds": {"shed_time"},
    },
    "tud": {
        "shift_time_down": {"maximum_shifts_per_day"},
        "maximum_shifts_per_day": {"shift_time_down"},
        "maximum_sheds": {"shed_time"},
    },
}


def mill(formulation=None, label="mill", **options):
    """A load of 10 that can move by 4 each way. Without a formulation that shifts, it only sheds."""
    shifts = options.get("allow_shift", formulation is not None)
    usual = {"capacity_up": 4} if shifts else {"allow_shift": False, "allow_shed": True}
    usual |= {"inputs": {"el": eg.Flow()}, "demand": 10, "capacity_down": 4}
    return eg.DemandResponse(label, formulation=formulation, **usual | options)


def buying(prices, *units, freq="h"):
    return market(len(prices), plant("grid", cost=prices), *units, freq=freq)


def unit_from(parameters, steps, label="unit", bus="el"):
    """Flat parameters may hold some that appear in no equation. A unit refuses those, so they are left out here."""
    given = {name: value for name, value in parameters.items() if value is not None}
    name = given.pop("formulation")
    shifts, sheds, partners = given.get("allow_shift", True), given.get("allow_shed", False), _PARTNERS.get(name, {})
    acting = {
        field: value
        for field, value in given.items()
        if field in _ALWAYS
        or ((sheds if field in _FOR_SHEDDING else shifts) and not partners.get(field, {field}).isdisjoint(given))
    }
    if "cycle_starts" in acting:
        acting["cycle_starts"] = [start for start in acting["cycle_starts"] if start < steps]
    kind = FORMULATIONS[name]
    own = {field.name: acting.pop(field.name) for field in dataclasses.fields(kind) if field.name in acting}
    return eg.DemandResponse(label, inputs={bus: eg.Flow()}, formulation=kind(**own) if own else None, **acting)


def random_parameters(formulation, random, steps, hours):
    """Limits are tight enough to bind, and each is absent now and then."""

    def series(low, high):
        values = random.uniform(low, high, steps) * (random.random(steps) > 0.08)
        return values if random.random() < 0.7 else random.uniform(low, high)

    def duration(most):
        return int(random.integers(1, most + 1)) * hours

    def often(value):
        return value if random.random() < 0.7 else None

    def amount(low, high):
        return often(random.uniform(low, max(low, high)))

    delay = duration(6)
    starts = np.cumsum(random.integers(1, 4, steps) + round(delay / hours)) - round(delay / hours) - 1
    delays = {"delay_time": delay} if random.random() < 0.5 else {"delay_times": [delay, duration(9)]}
    own = {
        "interval": {"shift_interval": duration(9)},
        "diw": {
            "delay_time": delay,
            "recovery_time_shift": often(duration(16)),
            "recovery_time_shed": often(duration(12)),
            "shed_time": amount(hours / 2, 2 * hours),
        },
        "dlr": {
            **delays,
            "shift_time_up": amount(hours / 2, 2 * hours),
            "shift_time_down": amount(hours / 2, 2 * hours),
            "maximum_shifts": amount(1, 5),
            "day_limit_window": often(duration(12)),
            "shed_time": amount(hours / 2, 2 * hours),
            "maximum_sheds": amount(0.5, 3),
        },
        "ier": {
            "delay_time": delay,
            "cycle_starts": starts[starts < steps].tolist(),
            "shift_time_up": amount(hours / 2, 2 * hours),
            "shift_time_down": amount(hours / 2, 2 * hours),
            "total_shift_time": amount(2 * hours, 8 * hours),
            "shed_time": often(duration(2)),
            "total_shed_time": amount(hours, 6 * hours),
        },
        "tud": {
            "delay_time": delay,
            "maximum_shifts": amount(2, steps * hours / delay),
            "shift_time_down": amount(0.5, 2),
            "maximum_shifts_per_day": amount(0.3, 1.5),
            "shed_time": amount(hours / 2, 2 * hours),
            "maximum_sheds": amount(0.5, 2),
        },
    }
    sheds = random.random() < 0.6
    return {
        "formulation": formulation,
        "demand": series(5, 40),
        "capacity_up": series(5, 25),
        "capacity_down": series(5, 25),
        "efficiency": amount(0.7, 0.98),
        "allow_shift": not sheds or random.random() < 0.85,
        "allow_shed": sheds,
        "increase_costs": often(series(0, 3)),
        "decrease_costs": often(series(0, 3)),
        "shed_costs": series(40, 80),
        "combined_limit": [None, True, False][random.integers(3)],
        **own[formulation],
    }
