import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, roll, solve, store


def site(demand, *items, start="2030-01-30", freq="D", **charge):
    system = eg.EnergySystem(pd.date_range(start, periods=len(demand), freq=freq))
    system.add(eg.Bus("el"), eg.Market("grid", bus="el", price=0, sell_limit=0), *items)
    system.add(eg.Sink("demand", inputs={"el": eg.Flow(nominal_capacity=1, fix=demand)}))
    system.add(eg.PeakCharge("tariff", **{"flows": "grid", "per": "month", "price": 10} | charge))
    return system


def peaks(results):
    return results.rule("tariff")["value"].tolist()


@pytest.mark.parametrize("run", [solve, lambda system: roll(system, 1), lambda system: roll(system, 1, 2)])
def test_each_month_pays_for_its_peak_once(run):
    results = run(site([3, 5, 2, 7, 4], price=[10, 100], reached=4))
    assert results.rule("tariff")["value"].to_dict() == approx({"2030-01": 5, "2030-02": 7})
    assert results.costs_by_step()["tariff", "peak"].tolist() == approx([40, 10, 200, 500, 0])
    assert results.objective == results.statistics().loc["tariff", "costs"] == approx(750)


def test_the_price_carries_the_charge_in_the_step_that_sets_the_peak():
    assert solve(site([3, 5], freq="2h")).prices["el"].tolist() == approx([0, 10 / 2])


def test_only_marked_steps_count():
    assert peaks(solve(site([9, 5, 2, 7], marked=[0, 1, 0, 0]))) == approx([5, 0])


def test_a_peak_that_costs_nothing_is_still_reported():
    assert peaks(solve(site([3, 5, 2, 7], price=0))) == approx([5, 7])


def test_a_step_counts_in_full_in_each_period_that_it_touches():
    system = site([2, 9, 1], start="2030-01-10", freq="14D")
    assert peaks(solve(system)) == peaks(roll(system, 1)) == approx([9, 9])
    assert solve(site([2, 9], start="2030-01-01", freq="2D", per="day")).objective == approx(10 * 22)


def test_a_battery_shaves_the_peak():
    assert peaks(solve(site([2, 10, 3], store(3), freq="h"))) == approx([7])


def test_a_window_uses_what_was_reached_and_forgets_the_overlap():
    """Own power costs 6 an hour, so shaving pays for one hour, but not for two."""
    system = site([8, 5, 12, 12], plant("own", cost=6), freq="h", reached=5)
    assert roll(system, 1).flows["grid", "el"].tolist() == approx([5, 5, 5, 5])
    assert roll(system, 1, 1).flows["grid", "el"].tolist() == approx([5, 5, 12, 12])


def test_a_run_that_stops_early_pays_for_the_steps_that_it_kept():
    results = roll(site([3, 5, 9, 9], freq="h"), 2, 2, until="2030-01-30 02:00")
    assert [results.objective, *peaks(results)] == approx([50, 5])


def test_a_resumed_run_remembers_the_peak(tmp_path):
    run = eg.RollingHorizon(site([3, 5, 2, 7, 4]), window=1, overlap=1)
    windows = run.windows(checkpoint=tmp_path)
    for _ in range(4):
        next(windows)
    assert run.solve(checkpoint=tmp_path).objective == approx(120)


def test_one_meter_for_several_flows_and_several_charges_on_one():
    charges = [eg.PeakCharge(per, flows=["a", "b"], per=per, price=price) for per, price in (("day", 1), ("year", 5))]
    results = solve(market(2, plant("a", 3), plant("b"), charges, demand=[4, 6], freq="D"))
    assert results.costs["peak"].to_dict() == approx({"day": 10, "year": 30})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"price": -1}, "price is -1"),
        ({"price": np.ones(3)}, "price has 3 values, one for each month"),
        ({"marked": [1, 0.5, 0]}, "marked is neither 0 nor 1 at 2030-01-31"),
        ({"per": "step"}, "per must be"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(eg.InputError, match=f"PeakCharge 'tariff': {message}"):
        site([1, 1, 1], **options).check()
