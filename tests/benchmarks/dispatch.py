"""Time and peak memory beside PyPSA and oemof.solph, on the same HiGHS and with default settings.

    python -m tests.benchmarks.dispatch [WORKLOAD ...] [--peers pypsa oemof] [--shared] [--repeats N]

Each run has a process of its own. The clock runs from loaded tables to results, imports left out.
"""

import argparse
import importlib.util
import math
import sys

from tests.benchmarks import frameworks
from tests.benchmarks.generated import WORKLOADS
from tests.benchmarks.measuring import TimeInHighs, hush, in_fresh_process, peak_megabytes, report, timed

#: Rolling runs that break ties in different ways hand on different contents.
SAME_COSTS = {False: 1e-6, True: 1e-3}


def run_one(framework, name, shared_folder=None):
    if shared_folder:
        sys.path.insert(0, shared_folder)
    module = importlib.import_module("run") if shared_folder else frameworks
    solve, tables, highs = getattr(module, framework)(), module.workload(name), TimeInHighs()
    hush()
    (costs, *_), seconds = timed(lambda: solve(tables))
    report(seconds=seconds, megabytes=peak_megabytes(), costs=float(costs), in_highs=highs.seconds / seconds)


def compare(name, peers, source, repeats):
    def median_run(framework):
        runs = [in_fresh_process(__spec__.name, framework, name, *source) for _ in range(repeats)]
        return sorted(runs, key=lambda run: run["seconds"])[repeats // 2]

    ours = median_run("energygraph")
    print(
        f"{name}\n  energygraph {ours['seconds']:7.2f} s {ours['megabytes']:6.0f} MB  {ours['in_highs']:.0%} in HiGHS"
    )
    for peer in peers:
        try:
            theirs = median_run(peer)
        except RuntimeError as error:
            print(f"  {peer:11} failed: {error}")
            continue
        assert math.isclose(ours["costs"], theirs["costs"], rel_tol=SAME_COSTS["rolling" in name]), (ours, theirs)
        speed, memory = theirs["seconds"] / ours["seconds"], ours["megabytes"] / theirs["megabytes"]
        figures = f"{theirs['seconds']:7.2f} s {theirs['megabytes']:6.0f} MB"
        print(f"  {peer:11} {figures}  energygraph: {speed:.1f} times as fast, {memory:.2f} of the memory", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workloads", nargs="*", default=list(WORKLOADS), help=", ".join(WORKLOADS))
    parser.add_argument("--peers", nargs="*", default=["pypsa"], choices=["pypsa", "oemof"])
    parser.add_argument("--shared", action="store_true", help="the RTS-GMLC workloads of the shared folder")
    parser.add_argument("--repeats", type=int, default=1, help="give the median of so many runs")
    arguments, source = parser.parse_args(), []
    if arguments.shared:
        from tests.reference.shared import SHARED

        source = [SHARED / "bench"]
    peers = [peer for peer in arguments.peers if importlib.util.find_spec(peer) or print(f"{peer} is not installed")]
    for name in arguments.workloads:
        compare(name, peers, source, arguments.repeats)


if __name__ == "__main__":
    run_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main()
