"""Time to a proven gap on the pglib-uc instances, beside the plain three-binary formulation on the same HiGHS.

    python -m tests.benchmarks.commitment [--gap 0.01] [--plain]
    python -m tests.benchmarks.commitment --ca [--gap 0.0001] [--time-limit 600] [--alone]

energygraph's time runs from the file to the schedule, and the yardstick's covers only its solve. Neither finds prices.
Times are CPU seconds on one thread. Every schedule of ours is checked against the rules of its file.
"""

import argparse
import json
import math
import time
import warnings

import energygraph as eg
from tests.benchmarks.three_binary import three_binary_model
from tests.reference.pglib_rules import broken_rules, cost_of, tables_of
from tests.reference.shared import SHARED

TARGET = 2


def with_energygraph(path, instance, gap, time_limit, plain=False):
    start = time.process_time()
    try:
        model = eg.Model(eg.read_pglib_uc(path))
        results = model.solve(mip_gap=gap, time_limit=time_limit, threads=1, pricing=None, plain=plain)
    except eg.SolverError:
        return time.process_time() - start, math.inf, -math.inf
    seconds = time.process_time() - start
    on, power, held = tables_of(results, instance)
    assert not broken_rules(instance, on, power, held)
    # Before its optimum, a plan may book a start as colder, or an hour as dearer, than it is.
    assert cost_of(instance, on, power) <= results.objective * (1 + 1e-7)
    return seconds, results.objective, results.objective * (1 - results.gap)


def with_three_binaries(instance, gap, time_limit):
    engine = three_binary_model(instance).highs(mip_rel_gap=gap, time_limit=time_limit)
    start = time.process_time()
    engine.run()
    return time.process_time() - start, engine.getInfo().objective_function_value, engine.getInfo().mip_dual_bound


def show(name, seconds, objective, bound):
    found = f"objective {objective:14,.2f}  bound {bound:14,.2f}  gap {1 - bound / objective:.3%}"
    print(f"  {name:20}{seconds:8.1f} s  {found if math.isfinite(objective) else 'no schedule'}", flush=True)
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--ca", action="store_true", help="the 610-unit instance, in place of the three of RTS-GMLC")
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("--time-limit", type=float, default=600.0, help="seconds on the clock for each solve")
    parser.add_argument("--plain", action="store_true", help="also energygraph's formulation with plain=True")
    parser.add_argument("--alone", action="store_true", help="leave out the yardstick")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", eg.EnergyGraphWarning)
    paths = sorted((SHARED / "data" / "pglib-uc" / ("ca" if arguments.ca else "rts_gmlc")).glob("*.json"))
    if not paths:
        raise SystemExit("data/pglib-uc is not in the shared folder (set ENERGYGRAPH_SHARED)")
    ours, theirs, limits = [], [], (arguments.gap, arguments.time_limit)
    for path in paths:
        instance = json.loads(path.read_text(encoding="utf-8"))
        print(f"{path.stem}: {len(instance['thermal_generators'])} units, {instance['time_periods']} hours", flush=True)
        ours.append(show("energygraph", *with_energygraph(path, instance, *limits)))
        if arguments.plain:
            show("energygraph, plain", *with_energygraph(path, instance, *limits, plain=True))
        if not arguments.alone:
            theirs.append(show("three binaries", *with_three_binaries(instance, *limits)))
            print(f"  {theirs[-1] / ours[-1]:.1f} times as fast")
    if theirs:
        print(f"in all: {sum(theirs) / sum(ours):.1f} times as fast (target: {TARGET})")


if __name__ == "__main__":
    main()
