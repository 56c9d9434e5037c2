import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, solve, store


def test_n_steps_give_n_flows_and_one_more_storage_level():
    results = solve(market(3, plant("a", 10, 1), store(5, 1, 0.9), demand=5))
    assert len(results.flows) == len(results.prices) == 3
    assert results.storage_content.index.tolist() == pd.date_range("2030-01-01", periods=4, freq="h").tolist()


def test_quarter_hours_scale_energy_and_cost_but_not_the_price():
    results = solve(market(4, plant("a", 200, 30), demand=100, freq="15min"))
    assert results.objective == approx(3000)
    assert results.prices["el"].tolist() == approx([30] * 4)
    assert results.statistics().loc["a", "output"] == approx(100)


def test_uneven_steps():
    starts = pd.to_datetime(["2030-01-01 00:00", "2030-01-01 01:00", "2030-01-01 03:00"])
    system = eg.EnergySystem(starts, end="2030-01-01 03:30")
    system.add(eg.Bus("el"), plant("a", 20, 2), eg.Sink("b", inputs={"el": eg.Flow(nominal_capacity=10, fix=1)}))
    results = solve(system)
    assert results.objective == approx(70)
    assert results.prices["el"].tolist() == approx([2, 2, 2])
    with pytest.raises(eg.InputError, match=r"uneven from 2030-01-01 01:00.*end="):
        eg.EnergySystem(starts)


def test_gradients_are_per_hour():
    slow = plant("slow", 100, 1, positive_gradient_limit=0.1, initial_output=0)
    assert output(solve(market(3, slow, plant("b", cost=9), demand=50, freq="15min")), "slow") == approx([2.5, 5, 7.5])


@pytest.mark.parametrize(("day", "steps"), [("2025-03-30", 23), ("2025-10-26", 25)])
def test_clock_changes(day, steps):
    index = pd.date_range(day, pd.Timestamp(day) + pd.Timedelta(days=1), freq="h", tz="Europe/Berlin", inclusive="left")
    system = eg.EnergySystem(index)
    system.add(eg.Bus("el"), plant("a", cost=1), eg.Sink("b", inputs={"el": eg.Flow(nominal_capacity=1, fix=1)}))
    results = solve(system)
    assert results.objective == approx(steps)
    assert str(results.prices.index.tz) == "Europe/Berlin"


@pytest.mark.parametrize(("order", "message"), [([0, 2, 1], "comes after"), ([0, 1, 1], "is repeated")])
def test_stamps_must_rise(order, message):
    with pytest.raises(eg.InputError, match=message):
        eg.EnergySystem(pd.date_range("2030", periods=3, freq="h")[order])


@pytest.mark.parametrize("count", [23, 25])
def test_a_sequence_of_the_wrong_length_is_refused(count):
    with pytest.raises(eg.InputError, match=f"'a' -> 'el': variable_costs has {count} values for 24 steps"):
        eg.Model(market(24, plant("a", cost=np.ones(count))))


def test_a_series_is_aligned_by_label():
    costs = pd.Series([9, 1, 2, 3, 9], index=pd.date_range("2029-12-31 23:00", periods=5, freq="h"))
    assert solve(market(3, plant("a", cost=costs[::-1]), demand=1)).prices["el"].tolist() == approx([1, 2, 3])


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (pd.date_range("2030-01-01 01:00", periods=3, freq="h"), "has no value at 2030-01-01 00:00"),
        (pd.date_range("2030-01-01", periods=3, freq="h", tz="UTC"), "time zone"),
        (pd.date_range("2030-01-01", periods=6, freq="30min"), "between the steps"),
    ],
)
def test_a_series_that_does_not_fit_is_refused(index, message):
    with pytest.raises(eg.InputError, match=message):
        eg.Model(market(3, plant("a", cost=pd.Series(1.0, index=index))))
