"""How energygraph's own time and memory grow with ten times the steps, and with ten times the nodes.

    python -m tests.benchmarks.scaling

Its own time is all but the time inside HiGHS, on one thread. Memory is the peak of Python's and numpy's allocations,
which leaves out HiGHS's, in a second run.
"""

import sys
import tracemalloc

import energygraph as eg
from tests.benchmarks.frameworks import system_of
from tests.benchmarks.generated import tables
from tests.benchmarks.measuring import TimeInHighs, hush, in_fresh_process, report, timed

#: Zones, plants and steps.
SIZES = {"steps": [(3, 72, 876), (3, 72, 8760)], "nodes": [(60, 600, 48), (600, 6000, 48)]}


def run_one(*size):
    market, highs = tables(*map(int, size)), TimeInHighs()
    hush()

    def work():
        results = eg.Model(system_of(market)).solve(threads=1)
        return results.flows, results.prices

    seconds = timed(work)[1] - highs.seconds
    tracemalloc.start()
    work()
    report(seconds=seconds, megabytes=tracemalloc.get_traced_memory()[1] / 2**20)


def main():
    for name, sizes in SIZES.items():
        small, large = (in_fresh_process(__spec__.name, *size) for size in sizes)
        for figure in small:
            growth = large[figure] / small[figure]
            print(f"10 times the {name}: {small[figure]:.2f} -> {large[figure]:.2f} {figure}, {growth:.1f} times")


if __name__ == "__main__":
    run_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main()
