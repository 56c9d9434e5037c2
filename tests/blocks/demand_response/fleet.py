"""Ten hourly units of a formulation with all its limits, for runs of any length."""

import numpy as np

DELAYS = (1, 2, 3, 4, 6, 8, 12, 16, 20, 24)


def fleet(formulation, steps):
    """Flat parameters by label. Budgets grow with the run, and every other unit has losses."""
    days, units = steps / 24, {}
    for number, delay in enumerate(DELAYS):
        demand = 200 + 60 * np.sin(2 * np.pi * (np.arange(steps) - 2 * number) / 24)
        event = {"shift_time_up": delay / 2, "shift_time_down": delay / 2}
        sheds = {"shed_time": 2, "maximum_sheds": days / 60}
        own = {
            "interval": {"shift_interval": max(delay, 2)},
            "diw": {"delay_time": delay, "recovery_time_shift": 24 + delay, "recovery_time_shed": 168, "shed_time": 2},
            "dlr": {"delay_time": delay, **event, "maximum_shifts": days / 2, "day_limit_window": 24, **sheds},
            "ier": {
                "delay_time": delay,
                "cycle_starts": list(range(number, steps, delay + 1)),
                **event,
                "total_shift_time": 2 * days,
                "shed_time": 2,
                "total_shed_time": days / 30,
            },
            "tud": {
                "delay_time": delay,
                "maximum_shifts": 0.9 * steps / delay,
                "shift_time_down": 1,
                "maximum_shifts_per_day": 2,
                **sheds,
            },
        }
        units[f"{formulation} {delay} h"] = {
            "formulation": formulation,
            "demand": demand,
            "capacity_up": 300 - demand,
            "capacity_down": 0.4 * demand,
            "efficiency": (1, 0.97)[number % 2],
            "allow_shed": True,
            "increase_costs": 0.2,
            "decrease_costs": 0.5,
            "shed_costs": 50 + number,
            **own[formulation],
        }
    return units
