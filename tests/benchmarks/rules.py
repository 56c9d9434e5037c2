"""What a monthly demand charge or energy limit adds to the time of a year.

    python -m tests.benchmarks.rules [SYSTEM ...]

Times are CPU seconds of building and solving, with child processes. ``site_year`` needs the shared folder.
"""

import importlib
import sys

import energygraph as eg
from tests.benchmarks.frameworks import system_of
from tests.benchmarks.generated import tables
from tests.benchmarks.measuring import cpu_seconds, hush, timed
from tests.reference.shared import SHARED


def site_year():
    """A factory that sizes its supply, in quarter-hours."""
    sys.path.insert(0, str(SHARED / "bench"))
    planning = importlib.import_module("planning")
    return planning.system_of(planning.PLANS["site-year"]()), ("grid", "power"), 8000


def market_year():
    """Dispatch of 72 plants in three zones, in hours."""
    return system_of(tables(3, 72, 8760)), ("extra coal", "coal"), 500


def solved(system, *rules):
    system = system.copy()
    system.add(rules)
    return timed(lambda: eg.Model(system).solve(), cpu_seconds)


def main():
    hush()
    for build in (site_year, market_year):
        if build.__name__ in sys.argv[1:] or not sys.argv[1:]:
            system, flow, price = build()
            free, plain = solved(system)
            most = 0.8 * (free.flows[flow] * free.hours).resample("MS").sum().max()
            print(f"{build.__name__:12}{'no rule':15}{plain:7.1f} s, cost {free.objective:,.0f}", flush=True)
            for rule in (
                eg.PeakCharge("demand charge", flows=flow, per="month", price=price),
                eg.FlowLimit("energy limit", flows=flow, per="month", upper=most),
            ):
                results, seconds = solved(system, rule)
                figures = f"{seconds:7.1f} s, cost {results.objective:,.0f}: {seconds / plain:.2f} of the time"
                print(f"{'':12}{rule.label:15}{figures}", flush=True)


if __name__ == "__main__":
    main()
