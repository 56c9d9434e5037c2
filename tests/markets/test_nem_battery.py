import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.markets import Discount, compare_foresight, nem_battery, simulate_storage, value_storage

START = pd.Timestamp("2030-01-01")
WEAR = {"capital_costs": 500, "lifetime_throughput": 100}  # 5 for each unit delivered by a capacity of 1


def battery(prices, freq="h", efficiency=1, tz=None, **keywords):
    series = pd.Series(prices, index=pd.date_range(START, periods=len(prices), freq=freq, tz=tz))
    usual = {"power": 1, "capacity": 1, "charge_efficiency": efficiency, "discharge_efficiency": efficiency}
    return nem_battery(energy_price=series, **usual | keywords)


def issued(runs):
    """``{hour of the run: {hour at which a period ends: price}}`` as a table."""
    rows = [(run, target, price) for run, prices in runs.items() for target, price in prices.items()]
    table = pd.DataFrame(rows, columns=["run_time", "target_time", "price"])
    return table.assign(**{name: START + pd.to_timedelta(table[name], "h") for name in ("run_time", "target_time")})


def test_standard():
    valuation = value_storage(battery([10, 50], efficiency=0.9))
    assert (valuation.net_revenue, valuation.throughput) == approx((30.5, 0.81))


def test_at_negative_prices_it_makes_room_but_never_burns_within_a_step():
    valuation = value_storage(battery([-50, -50], efficiency=0.9, initial_storage_level=1))
    assert valuation.schedule.to_numpy() == approx(np.array([[0, 0.81, 0.1], [1, 0, 1]]))
    assert valuation.net_revenue == approx(50 * 0.19)


def test_wear_spreads_the_price_of_a_new_battery():
    assert value_storage(battery([10, 50], capacity=2, **WEAR)).revenue.to_dict() == approx(
        {"energy": 40, "throughput": -10}
    )
    assert value_storage(battery([10, 14], **WEAR)).throughput == approx(0)


@pytest.mark.parametrize(("strike", "payout"), [({}, 3 * 200 / 2), ({"cap_strike_price": 100}, 3 * 600 / 2)])
def test_a_cap_costs_money_and_leaves_the_plan_alone(strike, payout):
    valuation = value_storage(battery([300, 500], freq="30min", cap_contract=3, **strike))
    assert valuation.revenue.to_dict() == approx({"energy": 100, "cap_payout": -payout})


@pytest.mark.parametrize(
    ("discount", "weights"),
    [
        (Discount(rate=np.log(4), at="end"), (1 / 2, 1 / 4)),
        (Discount(rate=2, function="hyperbolic", at="end"), (1 / 2, 1 / 3)),
        (Discount(function=lambda hours: 1 - hours / 2, at="end"), (3 / 4, 1 / 2)),
    ],
)
def test_all_objectives_combine_and_only_prices_are_discounted(discount, weights):
    system = battery([10, 400], freq="30min", cap_contract=2, annual_throughput_limit=8760 / 4, **WEAR)
    valuation = value_storage(system, discount=discount)
    planned = {"energy": (400 * weights[1] - 10 * weights[0]) / 4, "throughput": -5 / 4, "cap_payout": -100}
    assert valuation.planned_revenue.to_dict() == approx(planned)
    assert valuation.revenue.to_dict() == approx(planned | {"energy": 390 / 4})


def test_a_single_step_is_not_discounted():
    valuation = value_storage(battery([10], initial_storage_level=1), discount=Discount(rate=1, at="end"))
    assert valuation.planned_revenue.sum() == approx(10)


@pytest.mark.parametrize(("initial", "price", "revenue"), [(0, 10, -2), (1, -10, -3)])
def test_a_start_outside_the_levels_is_made_good_in_the_first_step(initial, price, revenue):
    system = battery([price], min_storage_level=0.2, max_storage_level=0.7, initial_storage_level=initial)
    assert value_storage(system).net_revenue == approx(revenue)


def test_it_is_saved_with_all_its_terms(tmp_path):
    system = battery([10, 400], cap_contract=2, annual_throughput_limit=8760 / 4, initial_throughput=7, **WEAR)
    system.save(tmp_path / "system")
    valuation = value_storage(eg.load(tmp_path / "system"))
    assert valuation.net_revenue == approx(385 / 2 - 200)
    assert valuation.results.details("battery")["cumulative_throughput"].tolist() == approx([7, 7.5])


def test_each_window_decides_on_the_newest_run_and_is_paid_actual_prices():
    # The run of hour 0 promises a rise, so it buys. That of hour 1 says sell now; that of 1.5 comes too late for it.
    forecasts = issued({-1: {1: 90, 2: 1, 3: 1}, 0: {1: 10, 2: 50, 3: 90}, 1: {2: 60, 3: 5}, 1.5: {2: 1, 3: 99}})
    shuffled = forecasts.sample(frac=1, random_state=0)
    valuation = simulate_storage(battery([20, 12, 70]), forecasts=shuffled, overlap=1)
    assert valuation.schedule["content"].tolist() == approx([1, 0])
    assert (valuation.planned_revenue.sum(), valuation.net_revenue) == approx((50, -8))


def test_a_step_gets_the_first_target_that_is_not_before_its_end():
    system = battery([0] * 4, freq="30min", efficiency=0.5, capacity=9)
    valuation = simulate_storage(system, forecasts=issued({0: {1: 10, 2: 100}}), window="2h", overlap=0)
    assert valuation.schedule["charge"].tolist() == approx([1, 1, 0, 0])


def test_forecasts_in_another_time_zone_are_aligned():
    forecasts = issued({-10: {-9: 10, -8: 50}})
    for name in ("run_time", "target_time"):
        forecasts[name] = forecasts[name].dt.tz_localize("UTC")
    valuation = simulate_storage(battery([20, 12], tz="Australia/Brisbane"), forecasts=forecasts, overlap=1)
    assert valuation.net_revenue == approx(-20)


@pytest.mark.filterwarnings("error")
def test_binaries_follow_the_forecast_not_the_actual_price():
    def schedule(actual, foreseen):
        system = battery([actual], efficiency=0.9, initial_storage_level=1)
        return simulate_storage(system, forecasts=issued({0: {1: foreseen}}), overlap=0).schedule.iloc[0].tolist()

    assert schedule(actual=50, foreseen=-50) == approx([0, 0, 1])
    assert schedule(actual=-50, foreseen=50) == approx([0, 0.9, 0])


def test_the_discount_starts_anew_in_each_window():
    halving = Discount(rate=np.log(2), at="end")
    valuation = simulate_storage(battery([10, 50, 10, 50], **WEAR), window=2, overlap=0, discount=halving)
    assert valuation.planned_revenue.sum() == approx(2 * (50 / 4 - 10 / 2 - 5))


def test_the_values_of_lookahead_and_information_leave_wear_out():
    # Seeing two hours, it misses 10 -> 13 (less than the wear) and buys at 13 for 40. It never gets to sell at 99.
    system = battery([10, 13, 40, 30, 99], **WEAR)
    flat = issued({0: {5: 20}})
    found = compare_foresight(system, forecasts=flat, overlap=1, until="2030-01-01 03:00")
    assert found.summary["energy"].to_dict() == approx({"forecast_run": 0, "actual_run": 27, "perfect_foresight": 30})
    assert found.summary["net_revenue"].tolist() == approx([0, 22, 25])
    assert (found.value_of_perfect_lookahead, found.value_of_perfect_information) == approx((27, 30))


GOOD = issued({0: {1: 1, 2: 1, 3: 1, 4: 1}})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"forecasts": GOOD[:3]}, "forecasts end too early.*02:00 reaches 2030-01-01 03:00.*reaches 2030-01-01 04:00"),
        ({"forecasts": issued({1: {4: 1}})}, "no run by 2030-01-01 00:00; the first is from 2030-01-01 01:00"),
        ({"forecasts": GOOD[:0]}, "the table is empty"),
        ({"forecasts": GOOD.assign(price=[1, None, 1, 1])}, "no usable price for 2030-01-01 02:00"),
        ({"forecasts": GOOD.assign(price=[1, 1, "n/a", 1])}, "no usable price for 2030-01-01 03:00"),
        ({"forecasts": GOOD.iloc[[0, 0, 3]]}, "two prices for 2030-01-01 01:00"),
        ({"forecasts": GOOD.drop(columns="price")}, "needs one column 'price'"),
        ({"forecasts": GOOD.astype(str)}, "run_time must hold time stamps"),
        ({"forecasts": GOOD.assign(run_time=START.tz_localize("UTC"))}, "run_time has a time zone"),
        ({"forecasts": GOOD["price"]}, "must be a DataFrame"),
        ({"until": "2030-01-01 04:00"}, "prices end too early.*window from 2030-01-01 03:00 needs 2 steps"),
        ({"overlap": "12h"}, "prices end too early.*window from 2030-01-01 00:00 needs 13 steps"),
        ({"window": 2, "overlap": 0, "until": "2030-01-01 03:00"}, "whole number of windows"),
        ({"window": 0}, "window must be at least 1"),
        ({"discount": Discount(function=lambda hours: -hours)}, "function gave -1 at 1 h"),
        ({"discount": Discount(function=lambda hours: [1, 1, 1])}, r"function gave \[1, 1, 1\] for 2 hours"),
    ],
)
def test_a_bad_simulation_is_named(keywords, message):
    with pytest.raises(eg.InputError, match=message):
        simulate_storage(battery([1, 2, 3, 4]), **{"overlap": 1} | keywords)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: battery([1, 2], charge_efficiency=90), "charge_efficiency is 90.*not a percentage"),
        (lambda: battery([1, 2], initial_storage_level=50), "initial_storage_level is 50"),
        (lambda: battery([1, 2], capital_costs=1), "capital_costs and lifetime_throughput must be given together"),
        (lambda: battery([1, 2], cap_strike_price=1), "cap_strike_price needs a cap_contract"),
        (lambda: battery([1, 2], annual_throughput_limit=-1), "annual_throughput_limit is -1"),
        (lambda: Discount(), "rate must be a number"),
        (lambda: Discount(rate=-1), "rate is -1"),
        (lambda: Discount(rate=1, function="linear"), "function must be 'exponential'"),
        (lambda: Discount(rate=1, function=np.exp), "takes no rate"),
        (lambda: Discount(rate=1, at="middle"), "at must be 'start' or 'end'"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(eg.InputError, match=message):
        make()
