"""What a window does without an outlook, where the rules by elapsed time would fail."""

import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, quietly, roll, store
from tests.installed_solvers import with_each_solver


def lake(size, level=0, **options):
    options = {"nominal_capacity": size, "initial_storage_level": level, "balanced": False} | options
    return eg.GenericStorage("lake", outputs={"el": eg.Flow()}, **options)


@pytest.mark.parametrize("maximum", [[0, 0, 1, 1], [1, 1, 0, 0], [0.1, 0, 0, 1], [1, 0, 0.1, 0]])
def test_a_least_energy_is_met_around_any_outage(maximum):
    system = market(4, plant("dear", 10, 50, maximum=maximum, full_load_time_min=1), plant("cheap", cost=10), demand=10)
    assert roll(system, 2).objective == approx(10 * 50 + 30 * 10)


def test_a_most_energy_leaves_enough_for_a_later_minimum_load():
    cheap = plant("cheap", 10, 1, minimum=[0, 0, 0.8, 0.8], full_load_time_max=2)
    assert sum(output(roll(market(4, cheap, plant("dear", cost=9), demand=10), 2), "cheap")[:2]) == approx(4)


@with_each_solver
@pytest.mark.parametrize("unit", [1e-4, 1, 1e9])
def test_a_window_goes_beyond_its_share_no_further_than_it_must(solver, unit):
    coal, gas = plant("coal", cost=10, emission_factor=1), plant("gas", 3 * unit, 30)
    system = market(
        4, coal, gas, eg.EmissionLimit("co2", limit=16 * unit), demand=[9 * unit, 9 * unit, 4 * unit, 4 * unit]
    )
    results = eg.RollingHorizon(system, window=2).solve(solver)
    burnt = results.flows["coal", "el"].to_numpy().reshape(2, 2).sum(axis=1) / unit
    assert burnt == approx([12, 4], rel=1e-6)  # its share is 8, but gas gives only 6 of the 18


def test_a_share_gives_way_beside_a_hook_and_integers():
    def hook(model):
        model.least = pyo.Constraint(model.steps, rule=lambda _, t: model.flows.flow["unit", "el", t] >= 0)

    unit = plant("unit", 10, 1, minimum=0.5, emission_factor=1, commitment=eg.Commitment())
    results = roll(market(4, unit, eg.EmissionLimit("co2", limit=24), demand=[10, 10, 0, 0]), 2, hook=hook)
    assert output(results, "unit") == approx([10, 10, 0, 0])


def test_the_limit_itself_never_gives_way():
    system = market(6, plant("coal", emission_factor=1), eg.EmissionLimit("co2", limit=15), demand=10)
    with pytest.raises(eg.InfeasibleError, match="window 1 of 2"):
        roll(system, 2, until="2030-01-01 04:00")


def test_a_share_is_not_blamed_for_another_conflict():
    system = market(4, plant("coal", 10, emission_factor=1), eg.EmissionLimit("co2", limit=24), demand=[10, 13, 0, 0])
    with pytest.raises(eg.InfeasibleError, match="bus 'el' is 3 short"):
        roll(system, 2)


@pytest.mark.parametrize("overlap", [0, 1])
@pytest.mark.parametrize("dump", [[], [eg.Sink("dump", inputs={"el": eg.Flow()})]])
def test_water_is_spilled_only_when_there_is_no_room(overlap, dump):
    system = market(
        6, lake(40, natural_inflow=[30, 30, 0, 0, 0, 0]), plant("gas", cost=50), dump, demand=[0] * 5 + [40]
    )
    results = roll(system, 2, overlap)
    assert results.storage_content["lake"].tolist() == approx([0, 30, 40, 40, 40, 40, 0])
    assert results.objective == approx(0)


def test_water_that_costs_money_to_keep_is_still_spilled():
    results = roll(market(4, lake(40, natural_inflow=[30, 0, 0, 0], storage_costs=1), demand=0), 2)
    assert results.objective == approx(0)


@pytest.mark.parametrize("efficiency", [1, 0.8])
@pytest.mark.parametrize(
    "limit",
    [{"throughput_limit": 4}, {"throughput_limit": 6, "initial_throughput": 2}, {"annual_throughput_limit": 8760}],
)
@pytest.mark.parametrize("loss_rate", [0, 0.1])
def test_a_balanced_storage_takes_in_only_what_it_may_give_out(efficiency, limit, loss_rate):
    battery = store(10, 10, efficiency, initial_storage_level=0, loss_rate=loss_rate, **limit)
    results = quietly(roll, market(4, battery, *exchange([-10, -10, 20, 20])), 2)
    assert results.storage_content["store"].iloc[-1] == approx(0, abs=1e-9)
    assert sum(output(results, "store")) <= 4 + 1e-9
    assert results.objective < -40


@pytest.mark.parametrize(
    ("window", "expected"), [("day", [12, 24, 24, 23, 24, 13]), ("week", [83, 37]), ("24h", [24] * 5)]
)
def test_windows_of_the_calendar(window, expected):
    system = eg.EnergySystem(pd.date_range("2030-03-28 12:00", periods=120, freq="h", tz="Europe/Berlin"))
    system.add(eg.Bus("el"), *exchange([1] * 120))  # the clocks go forward on Sunday, 31 March
    seen = []
    roll(system, window, hook=lambda model: seen.append(len(model.steps)))
    assert seen == expected
