"""How building ten units of each formulation, with delays of up to 24 h, grows with the horizon.

    python -m tests.benchmarks.demand_response [--days 91 182 364]

Times are the least CPU seconds of three builds. Memory is the peak that Python and NumPy allocate in one more. Growth
is the power of the horizon that fits them best: 1 is linear and 2 quadratic. Fixed costs bring it below 1.
"""

import argparse
import gc
import time
import tracemalloc

import numpy as np

import energygraph as eg
from tests.blocks.demand_response.fleet import fleet
from tests.blocks.demand_response.units import FORMULATIONS, buying, unit_from


def seconds_to_build(system):
    gc.collect()
    start = time.process_time()
    eg.Model(system)
    return time.process_time() - start


def megabytes_to_build(system):
    tracemalloc.start()
    eg.Model(system)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure(formulation, steps):
    units = (unit_from(unit, steps, label) for label, unit in fleet(formulation, steps).items())
    system = buying(np.random.default_rng(0).uniform(10, 90, steps), *units)
    return min(seconds_to_build(system) for _ in range(3)), megabytes_to_build(system)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--days", type=int, nargs="+", default=[91, 182, 364], help="two or more horizons")
    days = sorted(set(parser.parse_args().days))
    if len(days) < 2 or days[0] < 1:
        parser.error("--days needs two or more different horizons of at least one day")
    print(f"{'days':14}", *(f"{count:8}" for count in days), "  growth")
    for formulation in FORMULATIONS:
        seconds, megabytes = np.transpose([measure(formulation, 24 * count) for count in days])
        for unit, values in {"s": seconds, "MB": megabytes}.items():
            growth = np.polyfit(np.log(days), np.log(values), 1)[0]
            print(f"{formulation:10}{unit:4}", *(f"{value:8.3f}" for value in values), f"{growth:8.2f}", flush=True)


if __name__ == "__main__":
    main()
