"""Files of version 1 stay readable for good. Never change the samples; add new ones beside them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import energygraph as eg
from tests.io.systems import dispatch, fingerprint

SAMPLES = Path(__file__).parent / "version_1"
pytestmark = pytest.mark.filterwarnings("error::energygraph.EnergyGraphWarning")


@pytest.mark.parametrize("name", ["system", "system.xlsx"])
def test_system(name):
    loaded, expected = fingerprint(eg.load(SAMPLES / name)), fingerprint(dispatch(tz="Europe/Berlin", unit="us"))
    assert loaded == expected


@pytest.mark.parametrize("name", ["results", "results.xlsx"])
def test_results(name):
    results = eg.load_results(SAMPLES / name)
    assert results.objective == pytest.approx(4000)
    assert list(results.flows["wind", "power"]) == pytest.approx([90, 20, 50])
    assert list(results.prices["power"]) == pytest.approx([50, 50, 50])
    assert str(results.storage_content.index[-1]) == "2030-01-13 03:00:00+01:00"


@pytest.mark.parametrize(
    "name",
    [
        *["flows", "prices", "storage_content", "commitment", "reserves", "reserve_prices"],
        *["costs", "investments", "shadow_prices", "statistics"],
    ],
)
def test_no_quantity_of_the_record_was_renamed(name):
    """The record of an old save must still give the reports that were saved beside it."""
    report = pd.read_csv(SAMPLES / "rich_results" / f"{name}.csv", index_col=0)
    answer = getattr(eg.load_results(SAMPLES / "rich_results"), name)
    frame = answer()[report.columns] if name == "statistics" else pd.DataFrame(answer)
    np.testing.assert_allclose(frame, report, atol=1e-8)
