"""The German market of 2019: time, peak memory, and the error of the prices against history.

Run it as ``python -m tests.benchmarks.germany``.
"""

import sys

import energygraph as eg
from tests.benchmarks.measuring import hush, in_fresh_process, peak_megabytes, report, timed
from tests.reference.germany import germany, historical_prices

RUNS = {
    "merit order, in one piece": lambda: eg.Model(germany()).solve(),
    "gradients and storages, rolling": lambda: eg.RollingHorizon(
        germany(storages=True, gradients=True), window="24h", overlap="12h"
    ).solve(),
}


def run_one(name):
    hush()
    prices, seconds = timed(lambda: RUNS[name]().prices["power"])
    history = historical_prices()
    error = prices - history
    accuracy = {"mae": error.abs().mean(), "rmse": error.pow(2).mean() ** 0.5, "correlation": prices.corr(history)}
    report(seconds=seconds, megabytes=peak_megabytes(), mean=prices.mean(), deviation=prices.std(), **accuracy)


def main():
    for name in RUNS:
        figures = in_fresh_process(__spec__.name, name)
        print(f"{name}:", ", ".join(f"{figure} {value:.3f}" for figure, value in figures.items()), flush=True)


if __name__ == "__main__":
    run_one(sys.argv[2]) if sys.argv[1:2] == ["--one"] else main()
