"""The few figures with which every account of results begins."""

import numpy as np
import pandas as pd

from energygraph.graph.summary import readable, span
from energygraph.results.record import Record


def headline(record: Record, objective: float, nodes: pd.DataFrame) -> dict[str, str]:
    """``nodes`` are the statistics by node. What does not apply is left out."""
    uses = nodes[[record.kinds.get(label) in ("Sink", "DemandResponse") for label in nodes.index]]
    figures = {
        "Total cost": objective,
        "Of which investment": nodes["investment_costs"].sum() or np.nan,
        "Energy to sinks": uses["input"].sum() or np.nan,
        "Mean price paid by sinks": uses["purchases"].sum(min_count=1) / (uses["input"].sum() or np.nan),
        "Emissions": nodes["emissions"].sum(min_count=1),
    }
    return {name: readable(value) for name, value in figures.items() if not np.isnan(value)} | {
        "Steps": span(record.time)
    }
