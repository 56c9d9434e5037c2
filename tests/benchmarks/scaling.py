"""How energygraph's own time and memory grow with ten times the steps, and with ten times the nodes.

    python -m tests.benchmarks.scaling

Its own time is all but the time inside HiGHS, on one thread, and the best of three. It is user CPU time, since what the
kernel takes to hand out fresh memory says more about the machine. Memory is the peak of Python's and numpy's
allocations, which leaves out HiGHS's, in a run of its own.
"""

import resource
import sys
import tracemalloc

import energygraph as eg
from tests.benchmarks.frameworks import system_of
from tests.benchmarks.generated import tables
from tests.benchmarks.measuring import TimeInHighs, hush, in_fresh_process, report, timed

#: Zones, plants and steps.
SIZES = {"steps": [(3, 72, 876), (3, 72, 8760)], "nodes": [(60, 600, 48), (600, 6000, 48)]}


def user_time():
    return resource.getrusage(resource.RUSAGE_SELF).ru_utime


def run_one(*size):
    market, highs = tables(*map(int, size)), TimeInHighs(user_time)
    hush()

    def phases():
        in_highs = highs.seconds
        model, building = timed(lambda: eg.Model(system_of(market)), user_time)
        results, solving = timed(lambda: model.solve(threads=1), user_time)
        solving += timed(lambda: (results.flows, results.prices, results.costs), user_time)[1]
        return building, solving - (highs.seconds - in_highs)

    building, solving = map(min, zip(*(phases() for _ in range(3)), strict=True))
    tracemalloc.start()
    phases()
    megabytes = tracemalloc.get_traced_memory()[1] / 2**20
    report(**{"s to build": building, "s for hand-over and results": solving, "MB": megabytes})


def main():
    for name, sizes in SIZES.items():
        small, large = (in_fresh_process(__spec__.name, *size) for size in sizes)
        for figure in small:
            growth = large[figure] / small[figure]
            print(f"10 times the {name}: {small[figure]:.3f} -> {large[figure]:.3f} {figure}, {growth:.1f} times")


if __name__ == "__main__":
    run_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main()
