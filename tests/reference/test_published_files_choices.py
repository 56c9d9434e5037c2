"""Market operators' downloads read as the README beside them says."""

import pandas as pd
import pytest

from energygraph.errors import InputError
from energygraph.io.reading import read_series
from tests.reference.shared import shared_path

PRICES, RESERVES = "ercot_DAMSPNP4190_20220201.csv", "ercot_DAMCPCNP4188_20220201.csv"
PJM, AEMO = "pjm_da_hrl_lmps.csv", "aemo_PRICE_AND_DEMAND_202408_TAS1.csv"
ENTSOE, SMARD = "entsoe_day_ahead_prices_PL_2022.csv", "smard_grosshandelspreise_2023_stunde.csv"
GERMANY = "Deutschland/Luxemburg [€/MWh] Originalauflösungen"


def read(name, **options):
    return read_series(shared_path(f"data/as-published/{name}"), **options)


@pytest.mark.parametrize("tz", [None, "Asia/Tokyo"])
@pytest.mark.parametrize(
    ("name", "column", "step", "first", "last", "total"),
    [
        (PRICES, "HB_HOUSTON", "h", "2022-02-01 06:00", "2022-02-01 17:00", 347.36),
        (RESERVES, "REGUP", "h", "2022-02-01 06:00", "2022-02-02 05:00", 301.14),
        (RESERVES, "REGDN", "h", "2022-02-01 06:00", "2022-02-02 05:00", 262.17),
        (PJM, "total_lmp_da", "h", "2025-01-01 05:00", "2025-04-01 03:00", 110993.438983),
        (AEMO, "RRP", "5min", "2024-07-31 14:00", "2024-08-31 13:55", 1148967.23),
        (ENTSOE, "Day-ahead Price [EUR/MWh]", "h", "2021-12-31 23:00", "2022-12-31 22:00", 1460464.27),
        (SMARD, GERMANY, "h", "2022-12-31 23:00", "2023-03-31 21:00", 250064.01),
    ],
)
def test_right_reading(name, column, step, first, last, total, tz):
    series = read(name, column=column, tz=tz)
    assert list(series.index.tz_convert("UTC")) == list(pd.date_range(first, last, freq=step, tz="UTC"))
    assert series.sum() == pytest.approx(total, abs=1e-6)
    assert tz is None or str(series.index.tz) == tz


@pytest.mark.parametrize(
    ("name", "options", "total"),
    [
        (PRICES, {"column": "SettlementPointPrice", "where": {"SettlementPoint": "HB_HOUSTON"}}, 347.36),
        (PJM, {}, 110993.438983),
        (PJM, {"column": "PJM-RTO"}, 110993.438983),
        (SMARD, {"column": "Deutschland/Luxemburg"}, 250064.01),
    ],
)
def test_other_ways_to_choose(name, options, total):
    assert read(name, **options).sum() == pytest.approx(total, abs=1e-6)


def test_repeated_hour_keeps_its_order():
    assert list(read(ENTSOE, tz="UTC")["2022-10-30 00:00":"2022-10-30 01:00"]) == [99.96, 97.23]


@pytest.mark.parametrize(
    ("name", "column", "message"),
    [
        (RESERVES, None, "'RRS', 'REGUP', 'REGDN'"),
        (PRICES, "SettlementPointPrice", "'AEEC'.* and 748 more"),
        (PRICES, "HB_HUSTON", "did you mean 'HB_HOUSTON'"),
        (AEMO, None, "'TOTALDEMAND', 'RRP'"),
        (SMARD, "DE/AT/LU", "row 2, column 'DE/AT/LU.*missing"),
    ],
)
def test_refusals_say_what_there_is(name, column, message):
    with pytest.raises(InputError, match=message):
        read(name, column=column)
