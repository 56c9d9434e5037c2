"""German prices of 2019 against history, in the months that no fit has seen.

Run it as ``python -m tests.benchmarks.german_prices``. With ``--fit`` it finds the fitted numbers anew.
"""

import sys
import time
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import energygraph as eg
from tests.benchmarks.measuring import hush, timed
from tests.reference.german_bids import FITTED, FITTED_MERIT_ORDER, Behaviour, prices
from tests.reference.germany import germany, historical_prices

#: Where a fit starts, and the range that makes physical sense.
START = Behaviour(0.75, 3, 0.9, 0.55, 30, 100, 13, 0.6, 350, 0.4)
LOWEST = Behaviour(0.5, 1, 0.7, 0, 0, 0, 0, 0, 0, 0)
HIGHEST = Behaviour(1.2, 4, 1, 0.8, 200, 200, 100, 1, 1000, 2)


def fit(start, merit_order):
    """The least absolute error, smoothed, in the odd months. Each is rolled alone, so no even one plays any part."""
    history = historical_prices().tz_convert("Europe/Berlin")
    history = history[history.index.month % 2 == 1]
    months = [month.index for _, month in history.groupby(history.index.month)]
    names = [name for name in Behaviour._fields if not (merit_order and name == "startup_costs")]
    start, lowest, highest = (np.array([getattr(row, name) for name in names]) for row in (start, LOWEST, HIGHEST))

    @cache
    def errors(numbers, hour_by_hour):
        behaviour, parts = (
            Behaviour(**dict(zip(names, numbers, strict=True))),
            [history.index] if hour_by_hour else months,
        )
        found = pd.concat([prices(behaviour, steps, merit_order=hour_by_hour) for steps in parts])
        return found.to_numpy() - history.to_numpy()

    def slopes(numbers):
        """The merit order is much quicker, and responds in the same way to all but the start-up costs."""
        for at, name in enumerate(names):
            moved, hour_by_hour = numbers.copy(), name != "startup_costs"
            step = (0.02 if hour_by_hour else 0.1) * (highest - lowest)[at]
            moved[at] += step if numbers[at] + step <= highest[at] else -step
            yield (errors(tuple(moved), hour_by_hour) - errors(tuple(numbers), hour_by_hour)) / (moved - numbers)[at]

    best = least_squares(
        lambda numbers: errors(tuple(numbers), merit_order).copy(),
        start,
        jac=lambda numbers: np.column_stack(list(slopes(numbers))),
        bounds=(lowest, highest),
        x_scale=highest - lowest,
        **{"loss": "soft_l1", "f_scale": 1.5, "max_nfev": 7, "ftol": 2e-3, "verbose": 2},
    )
    return Behaviour(**{name: float(f"{number:.3g}") for name, number in zip(names, best.x, strict=True)})


def figures(found, history):
    error = found - history
    accuracy = {"error": error.abs().mean(), "correlation": np.corrcoef(found, history)[0, 1]}
    return {"mean": found.mean(), "deviation": found.std(), "negative": (found < 0).sum(), **accuracy}


def main():
    history = historical_prices().tz_convert("Europe/Berlin")
    unfitted = eg.RollingHorizon(germany(storages=True, gradients=True), window="24h", overlap="12h")
    runs = {
        "history": lambda: history,
        "unfitted merit order": lambda: eg.Model(germany()).solve().prices["power"],
        "unfitted rolling model": lambda: unfitted.solve().prices["power"],
        "fitted merit order": lambda: prices(FITTED_MERIT_ORDER, merit_order=True),
        "fitted rolling model": lambda: prices(FITTED),
        "the same without storages": lambda: prices(FITTED, storages=False),
    }
    rows, is_even, by_month = {}, history.index.month % 2 == 0, {}
    for name, run in runs.items():
        found, seconds = timed(run, time.process_time)
        found = found.tz_convert("Europe/Berlin")
        odd = (found - history)[~is_even].abs().mean()
        by_month[name] = (found - history).groupby(history.index.month).median()
        level = by_month[name][history.index.month].to_numpy()
        rows[name] = figures(found[is_even], history[is_even]) | {"odd months' error": odd, "CPU seconds": seconds}
        rows[name]["error less monthly bias"] = (found - history - level)[is_even].abs().mean()
    print("Even months:", pd.DataFrame(rows).T.round(2).to_string(), sep="\n")
    print("Median error by month:", pd.DataFrame(by_month).T.round(1).to_string(), sep="\n")


if __name__ == "__main__":
    hush()
    if "--fit" in sys.argv:
        print("FITTED_MERIT_ORDER =", (quick := fit(START, merit_order=True)), flush=True)
        print("FITTED =", fit(quick._replace(startup_costs=START.startup_costs), merit_order=False))
    else:
        main()
