import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.markets import Discount, MarketDesign, Valuation, simulate_storage, us_battery, value_storage

IDLE = {"deployed_up": 0, "deployed_down": 0}
PJM = {"reg_capacity_price": 10, "reg_performance_price": 2, "mileage_ratio": 3}


def series(values, start="2030-01-01", freq="h", tz=None):
    return pd.Series(values, index=pd.date_range(start, periods=len(values), freq=freq, tz=tz), dtype=float)


def battery(market="arbitrage", prices=(20, 20), **keywords):
    prices = prices if isinstance(prices, pd.Series) else series(prices)
    usual = {"energy_price": prices, "power": 1, "capacity": 1, "round_trip_efficiency": 0.8}
    return us_battery(market, **usual | keywords)


def test_arbitrage_takes_the_whole_loss_when_charging():
    valuation = value_storage(battery(prices=[10, 50]))
    assert valuation.schedule.to_numpy() == approx(np.array([[1, 0, 0.8], [0, 0.8, 0]]))
    assert valuation.revenue.to_dict() == approx({"energy": 30})
    assert (valuation.throughput, valuation.cycles) == approx((0.8, 0.8))
    assert valuation.bids.shape == (2, 0)


def test_self_discharge_compounds_by_the_hour():
    system = battery(prices=series([10, 50], freq="30min"), loss_rate=0.19)
    assert value_storage(system).net_revenue == approx(0.5 * 0.8 * 0.9 * 50 - 5)


def test_the_content_keeps_its_reserves_and_ends_as_it_began():
    system = battery(prices=[50, 10], min_storage_level=0.2, max_storage_level=0.9, initial_storage_level=0.6)
    assert value_storage(system).net_revenue == approx(0.4 * 50 - 0.5 * 10)
    system = battery(prices=[10, 50], min_storage_level=0.2, max_storage_level=0.6)
    assert value_storage(system).results.storage_content["battery"].tolist() == approx([0.2, 0.6, 0.2])


def test_at_a_negative_price_charging_and_discharging_share_the_rating():
    with pytest.warns(eg.EnergyGraphWarning, match="charges and discharges"):
        valuation = value_storage(battery(prices=[-90]))
    assert valuation.net_revenue == approx(90 * (1 - 0.8) / 1.8)


@pytest.mark.parametrize("market", ["ERCOT", "spp"])
def test_two_products_share_the_rating(market):
    valuation = value_storage(battery(market, reg_up_price=[7, 3], reg_down_price=[4, 5], **IDLE))
    assert valuation.bids.to_dict("list") == {"regulation_up": approx([1, 0]), "regulation_down": approx([0, 1])}
    assert valuation.net_revenue == approx(12)


def test_ercot_pays_for_deployed_energy():
    # Down bids w = 5/9 store 0.8 * 0.25 * w, which up bids u = 4/9 deliver: 17.5, against 14.25 by discharging.
    valuation = value_storage(battery("ERCOT", [18], reg_up_price=18, reg_down_price=18))
    expected = {"energy": 0, "regulation_up": 8, "regulation_down": 10, "deployed_energy": 18 * 0.25 * -1 / 9}
    assert valuation.revenue.to_dict() == approx(expected)
    assert valuation.throughput == approx(1 / 9)


@pytest.mark.parametrize(
    ("market", "terms", "pay"),
    [
        ("PJM", PJM, 0.95 * 16),
        ("ISO-NE", PJM | {"performance_score": 0.5}, 8),
        ("MISO", {"reg_capacity_price": 10}, 1.03 * 9.5),
        ("MISO", {"reg_capacity_price": 10, "make_whole": 0, "performance_score": [1, 0]}, 5),
        ("NYISO", {"reg_capacity_price": 10, "performance_score": 0.8}, 7.8),
        (MarketDesign(name="mine", both=lambda fee, bonus=2: fee + bonus), {"fee": 4}, 6),
    ],
)
def test_pay_for_one_product(market, terms, pay):
    assert value_storage(battery(market, **terms, **IDLE)).revenue["regulation"] == approx(2 * pay)


@pytest.mark.parametrize(
    ("market", "switch", "is_paid"),
    [("MISO", None, False), ("MISO", True, True), ("NYISO", None, True), ("NYISO", False, False)],
)
def test_called_energy_moves_the_content_whether_paid_or_not(market, switch, is_paid):
    # A bid r drains 0.2 r, which charging of 0.25 r makes good: r = 0.8.
    keywords = {} if switch is None else {"settle_deployed_energy": switch}
    system = battery(market, [10], reg_capacity_price=50, deployed_up=0.2, deployed_down=0, **keywords)
    revenue = value_storage(system).revenue
    assert (revenue["energy"], revenue.get("deployed_energy", 0)) == approx((-2, 1.6 * is_paid))


@pytest.mark.parametrize(("duty", "bid"), [({"duration_up": 2}, 0.15), ({"duration_down": 2}, 0.7 / 1.6)])
def test_only_the_upper_margin_carries_the_efficiency(duty, bid):
    system = battery("PJM", [20], initial_storage_level=0.3, **PJM, **IDLE, **duty)
    assert value_storage(system).bids["regulation"].tolist() == approx([bid])


def test_the_first_step_is_not_discounted():
    halving = Discount(rate=np.log(2))
    valuation = value_storage(battery(prices=[10, 50]), discount=halving)
    assert (valuation.planned_revenue.sum(), valuation.net_revenue) == approx((10, 30))
    assert value_storage(battery(prices=[10, 24]), discount=halving).throughput == approx(0)
    regulating = value_storage(battery("PJM", **PJM, **IDLE, performance_score=1), discount=halving)
    assert (regulating.planned_revenue["regulation"], regulating.revenue["regulation"]) == approx((24, 32))


def test_month_by_month_each_month_stands_alone():
    prices = series([50, 10, 70, 20], start="2030-01-31 22:00", tz="America/Chicago")
    system = battery(prices=prices, round_trip_efficiency=1, initial_storage_level=0.5)
    at_once, monthly = value_storage(system), value_storage(system, by_month=True)
    assert at_once.revenue_by_month["energy"].tolist() == approx([25 - 10, 70 - 10])
    assert monthly.revenue_by_month["energy"].tolist() == approx([25 - 5, 35 - 10])
    assert monthly.revenue_by_month.index.astype(str).tolist() == ["2030-01", "2030-02"]
    discounted = value_storage(system, by_month=True, discount=Discount(rate=1, function="hyperbolic"))
    assert discounted.planned_revenue.sum() == approx(25 - 2.5 + 35 - 5)


def test_a_month_ends_with_its_initial_content_even_where_more_would_pay():
    system = battery(prices=series([5, -10, 5, 5], start="2030-01-31 22:00"), round_trip_efficiency=1)
    system["battery"].exclusive = True
    assert value_storage(system, by_month=True).net_revenue == approx(0)


def test_the_system_can_be_extended_rolled_and_saved(tmp_path):
    system = battery("ERCOT", [10, 50, 10, 50], reg_up_price=1, reg_down_price=1, **IDLE)
    system.add(eg.Source("solar", outputs={"grid": eg.Flow(nominal_capacity=2, maximum=[0, 1, 0, 0])}))
    system.save(tmp_path / "system")
    rolled = eg.RollingHorizon(eg.load(tmp_path / "system"), window=2).solve()
    assert Valuation(rolled).net_revenue == approx(2 * (30 + 0.2) + 100)


def test_a_battery_can_be_sized():
    system = battery(prices=[10, 50])
    system["battery"].nominal_capacity = eg.Investment(ep_costs=5)
    valuation = value_storage(system)
    assert valuation.revenue.to_dict() == approx({"energy": 30, "investment": -4})
    assert valuation.cycles == approx(1)


@pytest.mark.parametrize(
    ("market", "keywords", "message"),
    [
        ("arbitrage", {"round_trip_efficiency": 90}, "round_trip_efficiency is 90.*not a percentage"),
        ("arbitrage", {"power": 0}, "power is 0"),
        ("arbitrage", {"min_storage_level": 0.6, "max_storage_level": 0.5}, "min_storage_level 0.6 is above"),
        ("arbitrage", {"min_storage_level": 0.5, "initial_storage_level": 0.1}, "initial_storage_level is outside"),
        ("arbitrage", {"deployed_up": 0.1}, "arbitrage has no use for deployed_up"),
        ("arbitrage", {"energy_price": None}, "energy_price must be a pandas Series"),
        ("arbitrage", {"energy_price": pd.Series([1, 2])}, "energy_price must be a pandas Series indexed by"),
        ("arbitrage", {"energy_price": series([])}, "energy_price: timeindex is empty"),
        ("arbitrage", {"energy_price": series([1, np.nan])}, "energy_price is NaN at 2030-01-01 01:00"),
        ("arbitrage", {"energy_price": series([1] * 4).iloc[[0, 2, 3]]}, "gap.*00:00 comes 2030-01-01 02:00"),
        ("arbitrage", {"energy_price": series([1] * 4).iloc[[0, 1, 1]]}, "energy_price.*01:00 is repeated"),
        ("arbitrage", {"energy_price": series([1] * 4).iloc[::-1]}, "energy_price.*must rise"),
        ("ERCOT", {"reg_up_price": 1}, "ERCOT needs reg_down_price"),
        ("ERCOT", {"reg_up_price": series([1]), "reg_down_price": 1}, "reg_up_price has no value at 2030-01-01 01:00"),
        ("ERCOT", {"reg_up_price": 1, "reg_dwn_price": 1}, "did you mean 'reg_down_price'"),
        ("PJM", {"reg_capacity_price": 1}, "PJM needs reg_performance_price and mileage_ratio"),
        ("PJM", PJM | {"performance_score": 95}, "performance_score is 95"),
        ("PJM", PJM | {"make_whole": 0.03}, "PJM has no use for make_whole"),
        ("PJM", PJM | {"deployed_down": 25}, "deployed_down is 25"),
        ("PJM", PJM | {"settle_deployed_energy": "no"}, "must be True or False"),
        ("ISONE", {}, "did you mean 'ISO-NE'"),
    ],
)
def test_bad_input_is_named(market, keywords, message):
    with pytest.raises(eg.InputError, match=message):
        battery(market, **keywords)


def test_bad_designs_and_settings_are_named():
    with pytest.raises(eg.InputError, match="'mine': up must be a function"):
        MarketDesign(name="mine", up=3)
    with pytest.raises(eg.InputError, match="discount must be Discount"):
        value_storage(battery(), discount=0.05)
    with pytest.raises(eg.InputError, match="no keyword 'by_months'"):
        value_storage(battery(), by_months=True)


def test_a_simulation_by_the_day_follows_the_clock():
    """Days of 24, 23 and 24 hours, each cheap in its first hour and dear in its last."""
    prices = series([20] * 71, start="2030-03-30", tz="Europe/Berlin")
    prices[prices.index.hour == 0], prices[prices.index.hour == 23] = 10, 50
    system = battery(prices=prices, round_trip_efficiency=1)
    assert simulate_storage(system, window="day", overlap=0).net_revenue == approx(3 * 40)
    assert len(simulate_storage(system, window="day", overlap="6h").schedule) == 47
    assert len(simulate_storage(system, window="day", overlap=0, until="2030-04-01").schedule) == 47
    with pytest.raises(eg.InputError, match=r"whole number of windows.* 2030-03-31 00:00"):
        simulate_storage(system, window="day", overlap=0, until="2030-03-31 12:00")
    with pytest.raises(eg.InputError, match=r"window from 2030-03-31 00:00.* needs 48 steps"):
        simulate_storage(system, window="day", overlap=25, until="2030-04-01")
