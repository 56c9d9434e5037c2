"""Two of PyPSA's example networks, solved by PyPSA and by energygraph. They are in the shared folder.

    python -m tests.benchmarks.pypsa_examples [NETWORK ...]

Each run has a process of its own, and default settings. The clock runs from the loaded network to flows and prices, so
it includes the conversion. CPU seconds count all threads and child processes.
"""

import math
import os
import sys
import time

from tests.benchmarks.measuring import hush, in_fresh_process, report
from tests.reference.shared import SHARED

NETWORKS = ("scigrid-de", "model-energy")


def with_energygraph(network):
    import energygraph as eg

    def solve():
        results = eg.Model(eg.from_pypsa(network)).solve()
        assert results.flows.size and results.prices.size
        return results.objective

    return solve


def with_pypsa(network):
    def solve():
        network.optimize(log_to_console=False, progress=False)
        return network.objective + network.objective_constant

    return solve


def run_one(tool, name):
    import pypsa

    hush()
    pypsa.options.general.allow_network_requests = False
    solve = {"energygraph": with_energygraph, "pypsa": with_pypsa}[tool](
        pypsa.Network(SHARED / f"data/pypsa/{name}.nc")
    )
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    costs = solve()
    report(costs=costs, seconds=time.perf_counter() - wall, cpu=sum(os.times()[:4]) - cpu)


def main(names):
    for name in names or NETWORKS:
        ours, theirs = (in_fresh_process(__spec__.name, tool, name) for tool in ("energygraph", "pypsa"))
        assert math.isclose(ours["costs"], theirs["costs"], rel_tol=1e-6), (ours, theirs)
        for clock, unit in (("seconds", "s"), ("cpu", "CPU s")):
            times = f"energygraph {ours[clock]:6.2f} {unit:5}  PyPSA {theirs[clock]:6.2f} {unit:5}"
            print(f"{name:13} {times}  {theirs[clock] / ours[clock]:.1f} times as fast", flush=True)


if __name__ == "__main__":
    run_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main(sys.argv[1:])
