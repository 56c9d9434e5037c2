"""Time and memory of ``read_series`` beside ``pandas.read_csv``, which is told the layout.

Run with ``python -m tests.benchmarks.reading``.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import energygraph as eg

ISO, GERMAN = "%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M"


def files():
    """The name, table, format of stamps, marks, and the column to read."""
    random = np.random.default_rng(0)

    def frame(rows, columns):
        values = pd.DataFrame(random.normal(50, 30, (rows, columns)).round(2)).add_prefix("v")
        return values.set_index(pd.date_range("2030-01-01", periods=rows, freq="5min", name="time"))

    yield "one series", frame(500_000, 1), ISO, {}, "v0"
    yield "decimal commas", frame(200_000, 5), GERMAN, {"sep": ";", "decimal": ","}, "v0"
    yield "100 columns", frame(20_000, 100), ISO, {}, "v50"
    items = frame(8760, 60).rename_axis(columns="node").stack().rename("price").reset_index("node")
    yield "60 items", items, ISO, {}, "v30"


def seconds(read):
    times = []
    for _ in range(3):
        start = time.process_time()
        read()
        times.append(time.process_time() - start)
    return min(times)


def measure(path, table, form, marks, column):
    table.to_csv(path, date_format=form, **marks)
    ours = seconds(lambda: eg.read_series(path, column=column))
    theirs = seconds(lambda: pd.read_csv(path, index_col=0, parse_dates=True, date_format=form, **marks))
    tracemalloc.start()
    eg.read_series(path, column=column)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{ours:5.2f} s, {ours / theirs:4.1f} times pandas, {peak / (table.size + len(table)):4.0f} bytes a cell"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, *case in files():
            print(f"{name:15}", measure(Path(folder) / "series.csv", *case))
