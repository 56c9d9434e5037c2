"""The few figures with which every account of results begins."""

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats
from energygraph.graph.summary import readable, span
from energygraph.results.record import Record


def headline(record: Record, objective: float, nodes: pd.DataFrame) -> dict[str, str]:
    """``nodes`` are the statistics by node. What does not apply is left out."""
    uses = nodes[[record.kinds.get(label) in ("Sink", "DemandResponse") for label in nodes.index]]
    figures = {
        "Net revenue" if objective < 0 else "Total cost": abs(objective),
        "After investment of" if objective < 0 else "Of which investment": nodes["investment_costs"].sum() or np.nan,
        "Energy to sinks": uses["input"].sum() or np.nan,
        "Mean price paid by sinks": uses["purchases"].sum(min_count=1) / (uses["input"].sum() or np.nan),
        "Emissions": nodes["emissions"].sum(min_count=1),
    }
    return {name: readable(value) for name, value in figures.items() if not np.isnan(value)} | {
        "Steps": span(record.time)
    }


def mean_and_range(prices: pd.DataFrame, hours: Floats | None = None) -> pd.DataFrame:
    """For each column. The mean is weighted by the hours, if they are given."""
    mean = prices.mean() if hours is None else hours @ prices / hours.sum()
    return pd.DataFrame({"mean": mean, "lowest": prices.min(), "highest": prices.max()})
