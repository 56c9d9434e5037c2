"""Random fleets of ready-made generators have the optimum of PowNet's equations."""

import numpy as np
import pytest

import energygraph as eg
from tests.markets.plain_pownet import Plain
from tests.reference.pownet import system_of

HOURS = 7


def random_inputs(seed):
    rng = np.random.default_rng(seed)

    def varying(low, high):
        return rng.uniform(low, high, HOURS if rng.random() < 0.5 else None)

    def thermal(name):
        most, on = rng.uniform(40, 100), int(rng.random() < 0.5)
        least = most * rng.choice([0, 0.2, 0.5, 1], p=[0.1, 0.4, 0.4, 0.1])
        limits = [rng.choice([least, rng.uniform(least, 1.2 * most)]) for _ in range(2)]
        # The first hours leave time to ramp down and serve a minimum time before any outage.
        derated = np.where(np.arange(HOURS) < 4, most, most * rng.choice([1, 1, 0.8, 0.3, 0], HOURS))
        return {
            "name": name,
            "min_capacity": least,
            "max_capacity": most,
            "derated_capacity": derated if rng.random() < 0.4 else most,
            "ramp_up": most * rng.uniform(0.1, 1.1),
            "ramp_down": most * rng.uniform(0.25, 1.1),
            "startup_limit": limits[0],
            "shutdown_limit": limits[1],
            "min_up_time": int(rng.integers(1, 5)),
            "min_down_time": int(rng.integers(1, 5)),
            "fixed_cost_per_mw": rng.uniform(0, 3),
            "startup_cost_per_mw": rng.uniform(0, 20),
            "fuel_price": varying(2, 6),
            "heat_rate": rng.uniform(6, 12),
            "operating_cost": rng.uniform(0, 5),
            "must_take": bool(rng.random() < 0.25),
            "initial_on": on,
            "initial_output": on * rng.uniform(least, most),
            "initial_hours_in_state": int(rng.integers(1, 5)),
        }

    def storage(name, hosts):
        return {
            "name": name,
            "attached_to": hosts[rng.integers(len(hosts))],
            "max_charge": rng.uniform(5, 30),
            "max_discharge": rng.uniform(5, 30),
            "energy_capacity": 60,
            "charge_efficiency": rng.uniform(0.7, 1),
            "discharge_efficiency": rng.uniform(0.7, 1),
            "self_discharge_rate": rng.uniform(0, 0.05),
            "initial_level": rng.uniform(0, 60),
            "discharge_cost": rng.uniform(0, 3),
        }

    units, has_reserve = [thermal(name) for name in "abc"], seed % 2
    wind = {"available_capacity": varying(0, 70), "contract_price": varying(-5, 30), "must_take": bool(rng.integers(2))}
    hosts = [None, "wind", *(unit["name"] for unit in units if unit["must_take"])]
    return {
        "periods": HOURS,
        "demand": rng.uniform(30, 190, HOURS),
        "spinning_reserve": varying(5, 40) * has_reserve,
        "load_shortfall_penalty": 300,
        "excess_generation_penalty": 100,
        "reserve_shortfall_penalty": 90,
        "thermal_units": units,
        "nondispatchable_units": [{"name": "wind", **wind}],
        "storage_units": [] if has_reserve else [storage(name, hosts) for name in "xy"],
    }


@pytest.mark.parametrize("seed", [*range(10), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(10, 100))])
def test_optimum(seed):
    inputs = random_inputs(seed)
    results = eg.Model(system_of(inputs)).solve(mip_gap=0, threads=1)
    assert results.objective == pytest.approx(Plain(inputs).optimum(), rel=1e-6)
