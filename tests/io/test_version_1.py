"""Files of version 1 stay readable for good. Never change the samples; add new ones beside them."""

from pathlib import Path

import pytest

import energygraph as eg
from tests.io.systems import dispatch, fingerprint

SAMPLES = Path(__file__).parent / "version_1"
pytestmark = pytest.mark.filterwarnings("error::energygraph.EnergyGraphWarning")


@pytest.mark.parametrize("name", ["system", "system.xlsx"])
def test_system(name):
    loaded, expected = fingerprint(eg.load(SAMPLES / name)), fingerprint(dispatch(tz="Europe/Berlin", unit="us"))
    assert loaded == expected
