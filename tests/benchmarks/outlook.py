"""What a rolling year costs beyond the one-piece optimum, blind and with an outlook, and how long it takes.

Run it as ``python -m tests.benchmarks.outlook``, with names of systems to run only those. The island needs the shared
folder.
"""

import sys
import time

import energygraph as eg
from tests.benchmarks import seasonal
from tests.benchmarks.measuring import hush, timed
from tests.reference.workloads import shared_benchmark


def island():
    """``island-year`` at the capacities that are best for it, which leave nothing to spare."""
    system = shared_benchmark("planning").system_of(shared_benchmark("planning_workloads").PLANS["island-year"]())
    return eg.fix_capacities(system, eg.Model(system).solve())


SYSTEMS = {
    "hydro-thermal": seasonal.hydro_thermal,
    "tight hydro": seasonal.tight_hydro,
    "island": island,
    "heat network": seasonal.heat_network,
    "battery": seasonal.battery,
}


def rolled(system, outlook):
    """Its cost, or the window in which it failed."""
    try:
        return eg.RollingHorizon(system, window="24h", overlap="12h", outlook=outlook).solve().objective
    except eg.InfeasibleError as error:
        return f"fails in {str(error).partition(' (')[0]}"


def main(names):
    for name in names or SYSTEMS:
        system = SYSTEMS[name]()
        best, seconds = timed(lambda system=system: eg.Model(system).solve().objective, time.process_time)
        print(f"{name}: in one piece {best:,.0f}, {seconds:.1f} CPU s")
        times = []
        for label, outlook in {"blind": None, "outlook": "1D"}.items():
            cost, seconds = timed(lambda system=system, outlook=outlook: rolled(system, outlook), time.process_time)
            times.append(None if isinstance(cost, str) else seconds)
            extra = cost if isinstance(cost, str) else f"{100 * (cost - best) / abs(best):.2f} % more"
            ratio = f", {seconds / times[0]:.2f} times the blind run's" if outlook and times[0] else ""
            print(f"  {label}: {extra}, {seconds:.1f} CPU s{ratio}", flush=True)


if __name__ == "__main__":
    hush()
    main(sys.argv[1:])
