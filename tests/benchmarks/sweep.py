"""Sixteen scenarios on two local processes, against the same sweep solved one after the other.

    python -m tests.benchmarks.sweep [--days 120] [--workers 2]

Times are by the clock and include starting the workers and sending the results back, so the cores must be idle. The
two tables must agree.
"""

import argparse
import time

import numpy as np
import pandas as pd

import energygraph as eg

GRID = {"carbon_price": [40, 80, 120, 160], "wind": [2000, 3000, 4000, 5000]}
ZONES, PLANTS = 5, 6
TARGET = 1.6


def ring(carbon_price, wind, days):
    """Zones in a ring, each with wind, sun, a battery and ramping plants. The data are generated, from one seed."""
    hours, random = pd.date_range("2030-01-01", periods=24 * days, freq="h"), np.random.default_rng(0)
    daylight = np.sin((hours.hour.to_numpy() - 6) * np.pi / 12).clip(0)

    def weather():
        return np.interp(np.arange(len(hours)), np.arange(2 * days + 1) * 12, random.random(2 * days + 1))

    system, zones = eg.EnergySystem(hours), [f"zone_{number}" for number in range(ZONES)]
    for zone, neighbour in zip(zones, zones[1:] + zones[:1], strict=True):
        system.add(
            eg.Bus(zone),
            eg.Line(f"{zone}_line", source=zone, target=neighbour, nominal_capacity=500, reactance=0.1),
            eg.Sink(f"{zone}_load", inputs={zone: eg.Flow(nominal_capacity=2000, fix=1 + 0.3 * daylight)}),
            eg.Source(f"{zone}_wind", outputs={zone: eg.Flow(nominal_capacity=wind, maximum=weather() ** 2)}),
            eg.Source(f"{zone}_sun", outputs={zone: eg.Flow(nominal_capacity=2500, maximum=daylight * weather())}),
            eg.Source(f"{zone}_shortage", outputs={zone: eg.Flow(variable_costs=3000)}),
            eg.GenericStorage(
                f"{zone}_battery",
                nominal_capacity=2000,
                inputs={zone: eg.Flow(nominal_capacity=500)},
                outputs={zone: eg.Flow(nominal_capacity=500, variable_costs=1)},
                inflow_conversion_factor=0.9,
            ),
        )
        for number in range(PLANTS):
            costs = random.uniform(20, 90) + carbon_price * random.uniform(0.3, 1)
            ramps = {"positive_gradient_limit": 0.3, "negative_gradient_limit": 0.3}
            flow = eg.Flow(nominal_capacity=450, variable_costs=costs, **ramps)
            system.add(eg.Source(f"{zone}_plant_{number}", outputs={zone: flow}))
    return system


def timed(days, workers):
    start = time.perf_counter()
    table = eg.sweep(ring, GRID | {"days": [days]}, measure=lambda results: results.prices.mean(), workers=workers)
    seconds = time.perf_counter() - start
    if table["error"].notna().any():
        raise SystemExit(table["error"].dropna().iloc[0])
    return table, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=120, help="length of each scenario")
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    serial, serial_seconds = timed(given.days, 0)
    parallel, parallel_seconds = timed(given.days, given.workers)
    pd.testing.assert_frame_equal(parallel, serial)
    print(f"{len(serial)} scenarios of {given.days} days, {ZONES} zones and {ZONES * PLANTS} plants")
    print(f"serial     {serial_seconds:6.1f} s")
    print(f"{given.workers} workers  {parallel_seconds:6.1f} s")
    print(f"{serial_seconds / parallel_seconds:.2f} times as fast (the target on two cores is {TARGET})")


if __name__ == "__main__":
    main()
