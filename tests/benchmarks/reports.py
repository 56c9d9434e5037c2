"""Size and time of the report of a year of 500 plants, and a year's results as a workbook beside pandas.

Run with ``python -m tests.benchmarks.reports``.
"""

import tempfile
import time
from pathlib import Path

import pandas as pd

import energygraph as eg
from tests.benchmarks.frameworks import system_of
from tests.benchmarks.generated import tables
from tests.benchmarks.measuring import hush, timed


def seconds(work):
    return timed(work, time.process_time)[1]


def year_of(zones, plants):
    return eg.RollingHorizon(system_of(tables(zones, plants, 8760)), window=73).solve()


def report(results, file):
    took = seconds(lambda: results.report(file))
    return f"report: {took:.1f} s, {file.stat().st_size / 1e6:.1f} MB"


def workbook(folder):
    market = tables(1, 1, 8760)
    market.parks, market.stores = market.parks.iloc[[0, -1]], market.stores.head(1)
    market.load *= 0.5
    results, ours, theirs = eg.Model(system_of(market)).solve(), folder / "ours.xlsx", folder / "theirs.xlsx"
    times = {"save": seconds(lambda: results.save(ours)), "load": seconds(lambda: eg.load_results(ours))}
    sheets = pd.read_excel(ours, sheet_name=None)

    def with_pandas():
        with pd.ExcelWriter(theirs, engine="openpyxl") as book:
            for name, sheet in sheets.items():
                sheet.to_excel(book, sheet_name=name, index=False)

    peer = {"save": seconds(with_pandas), "load": seconds(lambda: pd.read_excel(theirs, sheet_name=None))}
    return "workbook: " + ", ".join(f"{name} {times[name]:.1f} s (pandas {peer[name]:.1f} s)" for name in times)


if __name__ == "__main__":
    hush()
    with tempfile.TemporaryDirectory() as name:
        print(workbook(Path(name)))
        print(report(year_of(10, 500), Path(name) / "year.html"))
