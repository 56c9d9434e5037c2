"""What the start from the relaxation gains or loses against ``plain=True``, on models that suit it and that do not.

    python -m tests.benchmarks.integer_start [--gap 0.01] [NAME ...]

Times are CPU seconds on one thread, without prices. Each plan must lie above the other's bound.
"""

import argparse
import time
import warnings

import numpy as np

import energygraph as eg
from tests.building import exchange, market, plant, store


def wave(steps, mean, swing, seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.3, steps)
    return mean + swing * (np.sin(np.arange(steps) * np.pi / 12) + noise)


def fleet(units, steps, invested=False):
    rng, system = np.random.default_rng(1), market(steps, plant("backup", cost=300), demand=wave(steps, 50, 18) * units)
    for number in range(units):
        size, hours = rng.uniform(30, 170), int(rng.integers(1, 8))
        rules = eg.Commitment(minimum_uptime=hours, minimum_downtime=hours, startup_costs=size * rng.uniform(20, 90))
        capacity = eg.Investment(ep_costs=5 * steps, maximum=size) if invested else size
        system.add(plant(f"unit{number}", capacity, rng.uniform(15, 70), minimum=0.5, commitment=rules))
    return system


def batteries(count, steps):
    stores = [store(10 + 3 * number, 10, 0.8, f"store{number}", exclusive=True) for number in range(count)]
    return market(steps, *stores, *exchange(wave(steps, 0, 40)))


def price_takers(count, steps):
    rules = eg.Commitment(minimum_uptime=4, minimum_downtime=4, startup_costs=2000)
    units = [plant(f"unit{number}", 100, 30 + number, minimum=0.5, commitment=rules) for number in range(count)]
    return market(steps, *units, *exchange(wave(steps, 30, 40)))


def islands(count, steps):
    """The relaxation is weak, yet the full search is easy."""
    system = market(steps, plant("backup", cost=300), demand=1)
    for number in range(count):
        bus, demand = f"bus{number}", eg.Flow(nominal_capacity=1, fix=wave(steps, 50, 18, number))
        unit = eg.Flow(nominal_capacity=100, minimum=0.5, commitment=eg.Commitment(startup_costs=500))
        system.add(eg.Bus(bus), eg.Source(f"unit{number}", outputs={bus: unit}))
        system.add(eg.Source(f"backup{number}", outputs={bus: eg.Flow(variable_costs=300)}))
        system.add(eg.Sink(f"demand{number}", inputs={bus: demand}))
    return system


MODELS = {
    "fleet": lambda: eg.Model(fleet(40, 48)),
    "few-units": lambda: eg.Model(fleet(8, 48)),
    "rolling": lambda: eg.RollingHorizon(fleet(20, 96), window=24, overlap=12),
    "invested": lambda: eg.Model(fleet(8, 24, invested=True)),
    "batteries": lambda: eg.Model(batteries(8, 96)),
    "price-takers": lambda: eg.Model(price_takers(10, 168)),
    "islands": lambda: eg.Model(islands(10, 96)),
}


def timed(model, gap, plain):
    start = time.process_time()
    return model.solve(mip_gap=gap, threads=1, pricing=None, plain=plain), time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(MODELS))
    parser.add_argument("--gap", type=float, default=0.01)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", eg.EnergyGraphWarning)
    for name in arguments.names or MODELS:
        model = MODELS[name]()
        (ours, seconds), (plain, plain_seconds) = (timed(model, arguments.gap, plain) for plain in (False, True))
        if isinstance(model, eg.Model):  # windows that are solved in two ways soon are different problems
            bound = max(results.objective - results.gap * abs(results.objective) for results in (ours, plain))
            assert min(ours.objective, plain.objective) >= bound - 1e-7 * abs(bound)
        times = f"{seconds:6.2f} s (gap {ours.gap:.2%})  plain {plain_seconds:6.2f} s (gap {plain.gap:.2%})"
        print(f"{name:12}{times}  {plain_seconds / seconds:5.2f} times as fast", flush=True)


if __name__ == "__main__":
    main()
