"""Each warning comes where it should, in any units."""

import pandas as pd
import pytest

import energygraph as eg
from energygraph import markets
from energygraph.results.results import record_of
from energygraph.results.solution_warnings import solution_warnings
from tests.building import market, plant, quietly, solve, store


def cycling(**options):
    unit = plant("a", 10, 1, commitment=eg.Commitment(minimum_downtime=2), **options)
    return market(3, unit, plant("backup", cost=9), demand=[10, 0, 10])


def regulating(**duties):
    prices = pd.Series(20.0, pd.date_range("2030-01-01", periods=2, freq="h"))
    battery = {"power": 4, "capacity": 8, "round_trip_efficiency": 1, "deployed_up": 0, "deployed_down": 0}
    return markets.us_battery("ERCOT", energy_price=prices, reg_up_price=9, reg_down_price=0, **battery, **duties)


@pytest.mark.parametrize(
    ("faulty", "sound", "text"),
    [
        (cycling(), cycling(minimum=0.1), "is on at no output in 1 of 3 steps"),
        (regulating(), regulating(duration_up=1), "upward reserve while it is empty"),
        (*(market(1, plant("a", 5, -1), store(1, 9, 0.5, exclusive=on)) for on in (False, True)), "at once"),
    ],
)
def test_plans(faulty, sound, text):
    for system, count in ((faulty, 1), (sound, 0)):
        record = record_of(quietly(solve, system))
        for factor in (1, 1e-9, 1e18):
            for name, table in record.tables.items():
                table.values = table.values * (1 if name.startswith("commitment.") else factor)
            assert [text in found for found in solution_warnings(record)] == [True] * count


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_a_demand_in_other_units_is_no_slip(unit):
    load = eg.Sink("load", inputs={"el": eg.Flow(nominal_capacity=unit, fix=[80, 90])})
    assert solve(market(2, plant("a", 100 * unit), load)).warnings == []


def test_losses_that_stay_at_a_size_of_0():
    with pytest.warns(eg.EnergyGraphWarning, match="'store': fixed_losses_absolute .* nonconvex=True"):
        solve(market(1, plant("a"), store(eg.Investment(ep_costs=1), fixed_losses_absolute=1)))


def test_a_ramp_without_a_limit_for_the_stop():
    with pytest.warns(eg.EnergyGraphWarning, match="shutdown_limit=5 ") as caught:
        markets.DispatchableUnit("a", bus="el", max_capacity=9, min_capacity=3, ramp_down=2)
    assert caught[0].filename == __file__
