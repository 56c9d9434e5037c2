"""A month of five-minute battery decisions on AEMO's forecasts, each looking 12 hours ahead.

    python -m tests.benchmarks.nem_month [--days 31] [--every 50]

Beside the rolling simulation, one window in ``--every`` is solved with a fresh model from the content that the
simulation had reached: once by energygraph, and once as plain Pyomo with a binary in every step. Their times are scaled
to all windows, and their optima must agree. All times are CPU seconds on one thread.
"""

import argparse
import math
import time
from functools import partial

import pandas as pd
import pyomo.environ as pyo

from energygraph import markets
from tests.benchmarks import measuring
from tests.reference.shared import SHARED

STEP, HOURS, HORIZON = pd.Timedelta("5min"), 1 / 12, 144
POWER, CAPACITY, EFFICIENCY, LOWEST, HIGHEST, LIFETIME = 50, 100, 0.91, 0.1, 0.9, 365_000
#: Capital costs and hyperbolic discount rate. Without wear, every forecast price of 0 or less needs a binary.
OBJECTIVES = {"standard": (0, None), "discounted, with wear": (20_000, 0.05)}

timed = partial(measuring.timed, clock=time.process_time)


def read(days):
    folder = SHARED / "data" / "markets"
    if not folder.exists():
        raise SystemExit("data/markets is not in the shared folder (set ENERGYGRAPH_SHARED)")
    prices = pd.read_csv(folder / "aemo_dispatch_2021-01.csv", index_col=0, parse_dates=True)["nsw1"].shift(freq=-STEP)
    forecasts = pd.read_csv(folder / "aemo_predispatch_nsw1_2021-01.csv", parse_dates=["run_time", "target_time"])
    return prices[forecasts["run_time"].min() :].iloc[: days * 288 + HORIZON - 1], forecasts


def battery(prices, content, capital_costs):
    return markets.nem_battery(
        energy_price=prices,
        power=POWER,
        capacity=CAPACITY,
        charge_efficiency=EFFICIENCY,
        discharge_efficiency=EFFICIENCY,
        min_storage_level=LOWEST,
        max_storage_level=HIGHEST,
        initial_storage_level=content / CAPACITY,
        capital_costs=capital_costs,
        lifetime_throughput=LIFETIME,
    )


def prices_seen(forecasts, now, rate):
    """The discounted forecast for the window from ``now``."""
    issued = forecasts["run_time"]
    run = forecasts[issued == issued[issued <= now].max()].set_index("target_time")["price"]
    starts = pd.date_range(now, periods=HORIZON, freq=STEP)
    weights = [1 / (1 + (rate or 0) * step * HOURS) for step in range(1, HORIZON + 1)]
    return run.reindex(starts + STEP, method="bfill").set_axis(starts) * weights


def fresh_energygraph(prices, content, capital_costs):
    return markets.value_storage(battery(prices, content, capital_costs), threads=1).net_revenue


def fresh_pyomo(prices, content, capital_costs):
    model, steps, wear = pyo.ConcreteModel(), range(HORIZON), capital_costs * CAPACITY / LIFETIME
    model.sold, model.bought = pyo.Var(steps, bounds=(0, POWER)), pyo.Var(steps, bounds=(0, POWER))
    model.content = pyo.Var(steps, bounds=(LOWEST * CAPACITY, HIGHEST * CAPACITY))
    model.charging, model.rules = pyo.Var(steps, domain=pyo.Binary), pyo.ConstraintList()
    for t in steps:
        gained = HOURS * (EFFICIENCY * model.bought[t] - model.sold[t] / EFFICIENCY)
        model.rules.add(model.content[t] == (model.content[t - 1] if t else content) + gained)
        model.rules.add(model.bought[t] <= POWER * model.charging[t])
        model.rules.add(model.sold[t] <= POWER * (1 - model.charging[t]))
    earned = sum(HOURS * ((price - wear) * model.sold[t] - price * model.bought[t]) for t, price in enumerate(prices))
    model.objective = pyo.Objective(expr=earned, sense=pyo.maximize)
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0, "threads": 1})
    return pyo.value(model.objective)


def measure(prices, forecasts, capital_costs, rate, every):
    system = battery(prices, CAPACITY / 2, capital_costs)
    discount = rate and markets.Discount(rate=rate, function="hyperbolic", at="end")
    run, rolling = timed(
        lambda: markets.simulate_storage(system, forecasts=forecasts, overlap=HORIZON - 1, discount=discount, threads=1)
    )
    contents = run.results.storage_content["battery"].iloc[:-1]
    sample = [(prices_seen(forecasts, now, rate), held, capital_costs) for now, held in contents.iloc[::every].items()]
    ours, fresh = timed(lambda: [fresh_energygraph(*window) for window in sample])
    theirs, plain = timed(lambda: [fresh_pyomo(*window) for window in sample])
    assert all(math.isclose(a, b, rel_tol=1e-6, abs_tol=0.01) for a, b in zip(ours, theirs, strict=True))
    print(f"  {len(contents):,} windows, net revenue {run.net_revenue:,.0f}; {len(sample)} fresh optima agree")
    scale = len(contents) / len(sample)
    for name, seconds in {"rolling": rolling, "fresh energygraph": fresh * scale, "fresh Pyomo": plain * scale}.items():
        print(f"  {name:18}{seconds:8.1f} s{1000 * seconds / len(contents):8.1f} ms a window{seconds / rolling:7.1f} x")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--days", type=int, default=31, help="most days to simulate")
    parser.add_argument("--every", type=int, default=50, help="solve one in so many windows afresh; 1 for all")
    arguments = parser.parse_args()
    prices, forecasts = read(arguments.days)
    for name, (capital_costs, rate) in OBJECTIVES.items():
        print(name, flush=True)
        measure(prices, forecasts, capital_costs, rate, arguments.every)


if __name__ == "__main__":
    main()
