"""Files as their publishers write them, against ``cases/published-files.json``."""

import numpy as np
import pandas as pd
import pytest

import energygraph as eg
from tests.reference.shared import case_file, every_case, shared_path

CONTENT = case_file("published-files.json")


@every_case(CONTENT)
@pytest.mark.filterwarnings("ignore:.*so the series ends there")
def test_case(case):
    path = shared_path(f"{CONTENT['data'].removeprefix('shared/')}/{case['file']}")
    series = eg.read_series(path, **case["arguments"])
    expected = dict(case["expected"])
    assert set(series.index[1:] - series.index[:-1]) == {pd.Timedelta(minutes=expected.pop("step_minutes"))}
    assert len(series) == expected.pop("count")
    if expected.pop("typical_year", False):
        first = series.index[0]
        assert (first.day_of_year, first.hour, first.is_leap_year) == (1, 0, False)
        assert expected.pop("order") == "file"  # which the first and the last value show
    else:
        assert series.index[0] == pd.Timestamp(expected.pop("first_start"))
        if "tz" not in case["arguments"]:
            converted = eg.read_series(path, **case["arguments"], tz="Asia/Tokyo")
            assert str(converted.index.tz) == "Asia/Tokyo"
            assert np.array_equal(converted.index, series.index)
    found = {"sum": series.sum(), "first_value": series.iloc[0], "last_value": series.iloc[-1]}
    assert found == pytest.approx(expected, rel=CONTENT["relative_tolerance"])
