"""The ready-made generators. All values are worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.markets import DispatchableUnit, NonDispatchableUnit, StorageUnit
from tests.building import market, output, plant, roll, solve


def coal(**options):
    """A unit of energy costs 2 x 9 + 2 = 20."""
    fields = {"max_capacity": 100, "min_capacity": 40, "heat_rate": 9, "fuel_price": 2, "operating_cost": 2}
    return DispatchableUnit("coal", **{"bus": "el"} | fields | options)


def sun(**options):
    return NonDispatchableUnit("sun", **{"bus": "el", "available_capacity": [50, 0], "contract_price": 5} | options)


def battery(label="battery", **options):
    return StorageUnit(label, **{"energy_capacity": 100, "max_charge": 20, "max_discharge": 30} | options)


def backup():
    return plant("backup", cost=100)


def assert_parts(unit, results, **expected):
    parts = unit.parts(results)
    assert list(parts) == ["dispatched", "curtailed", "charged", "discharged"]
    for name in parts:
        assert parts[name].tolist() == approx(expected.get(name, [0] * len(parts))), name


@pytest.mark.parametrize(("freq", "hours"), [("15min", 0.25), ("h", 1)])
def test_each_cost_of_a_dispatchable_unit(freq, hours):
    unit = coal(fixed_cost_per_mw=3, startup_cost_per_mw=7, derated_capacity=[100, 100, 80])
    results = solve(market(3, unit, backup(), demand=[10, 60, 90], freq=freq))
    assert_parts(unit, results, dispatched=[0, 60, 80])
    costs = {"fuel": 140 * 18 * hours, "operating": 140 * 2 * hours, "activity": 600 * hours, "startup": 700}
    assert unit.costs(results).to_dict() == approx(costs)
    assert results.objective == approx(sum(costs.values()) + 20 * 100 * hours)


def test_ramps_and_limits_are_powers():
    unit = coal(ramp_up=10, ramp_down=20, startup_limit=45, shutdown_limit=42)
    system = market(6, unit, backup(), demand=[100] * 5 + [0])
    assert output(solve(system), "coal") == approx([45, 55, 65, 62, 42, 0])


def test_the_state_before_the_run():
    """It owes two of its three hours, and falls from 90 at 30 an hour."""
    unit = coal(initial_on=True, initial_output=90, initial_hours_in_state=1, min_up_time=3, ramp_down=30)
    system = market(3, unit, eg.Sink("dump", inputs={"el": eg.Flow()}))
    assert output(solve(system), "coal") == output(roll(system, 1), "coal") == approx([60, 40, 0])


def test_a_unit_derated_below_its_minimum_is_off():
    unit = coal(derated_capacity=[100, 30, 100, 100], min_down_time=2)
    assert output(solve(market(4, unit, backup(), demand=[60, 60, 50, 60])), "coal") == approx([60, 0, 0, 60])


def test_must_take_is_paid_for_even_while_off():
    unit = coal(must_take=True, derated_capacity=[90, 70], fuel_price=[2, 3])
    results = solve(market(2, unit, plant("cheap", cost=1), demand=[60, 10]))
    assert_parts(unit, results, dispatched=[60, 0], curtailed=[30, 70])
    assert unit.costs(results).to_dict() == approx({"fuel": 1080, "operating": 120, "curtailment": 600 + 70 * 29})
    assert results.statistics().loc["coal", "curtailment"] == approx(100)


def test_a_must_take_unit_charges_its_storage_with_what_it_would_curtail():
    unit = coal(must_take=True, storage=battery())
    results = solve(market(2, unit, backup(), demand=[60, 130]))
    assert_parts(unit, results, dispatched=[60, 100], curtailed=[20, 0], charged=[20, 0], discharged=[0, 20])
    assert results.objective == approx(180 * 20 + 10 * 100)


@pytest.mark.parametrize(
    ("must_take", "used", "costs"), [(False, 0, {}), (True, 10, {"contract": 50, "curtailment": 200})]
)
def test_a_contract_price_is_due_on_curtailment_only_with_must_take(must_take, used, costs):
    unit = sun(must_take=must_take)
    results = solve(market(2, unit, plant("cheap", cost=1), demand=10))
    assert_parts(unit, results, dispatched=[used, 0], curtailed=[50 - used, 0])
    assert unit.costs(results).to_dict() == approx(costs)
    assert results.statistics().loc["sun", "curtailment"] == approx(50 - used)


def test_available_power_is_dispatched_curtailed_or_charged():
    unit = sun(
        storage=battery(charge_efficiency=0.9, discharge_efficiency=0.8, self_discharge_rate=0.5, discharge_cost=2)
    )
    system = market(2, unit, backup(), demand=10)
    for results in (solve(system), roll(system, 1, 1)):
        assert_parts(unit, results, dispatched=[10, 0], curtailed=[20, 0], charged=[20, 0], discharged=[0, 7.2])
        assert unit.costs(results).to_dict() == approx({"contract": 50, "discharge": 14.4})
        assert results.statistics().loc["sun", "curtailment"] == approx(20)


def test_an_attached_storage_cannot_charge_from_the_bus_but_a_free_one_can():
    grid = plant("grid", cost=[1, 100])
    attached = sun(available_capacity=0, storage=[battery(initial_content=4), battery("second", initial_content=1)])
    assert solve(market(2, attached, grid, demand=[0, 30])).objective == approx(2500)
    assert solve(market(2, battery(bus="el", initial_content=5), grid, demand=[0, 30])).objective == approx(20 + 500)


def test_series_are_aligned_by_time():
    stamps = pd.date_range("2029-12-31 23:00", periods=4, freq="h")
    unit = coal(must_take=True, fuel_price=pd.Series([9, 2, 3, 9], stamps), operating_cost=pd.Series(2, stamps[1:]))
    wind = sun(available_capacity=pd.Series([99, 5, 7, 99], stamps), contract_price=0)
    results = solve(market(2, unit, wind, demand=[105, 107]))
    assert results.objective == approx(100 * 20 + 100 * 29)


def test_a_unit_is_an_ordinary_subgraph(tmp_path):
    system = market(2, coal(), sun(storage=battery()), backup(), demand=[10, 80])
    system["coal", "el"].emission_factor = 1
    system.add(eg.EmissionLimit("co2", limit=50))
    assert set(system.graph.successors("sun")) == {"el", "battery"}
    system.save(tmp_path / "system")
    assert solve(eg.load(tmp_path / "system")).objective == approx(10 * 5 + 50 * 20 + 10 * 100)


def test_a_unit_keeps_its_own_copy_of_a_series_and_cannot_change():
    available = np.array([50.0, 0])
    unit = sun(available_capacity=available)
    available[0] = 1
    assert output(solve(market(2, unit, backup(), demand=30)), "sun") == approx([30, 0])
    with pytest.raises(eg.InputError, match="'sun': contract_price cannot change"):
        unit.contract_price = 1


def test_results_that_a_unit_is_not_in_are_refused():
    results = solve(market(2, backup(), demand=1))
    for read in (coal().parts, coal().costs, sun(must_take=True).parts):
        with pytest.raises(eg.EnergyGraphError, match=r"'coal'|'sun'"):
            read(results)


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (coal, {"min_capacity": 120}, "min_capacity is above max_capacity"),
        (coal, {"derated_capacity": [90, 120]}, "derated_capacity is above max_capacity"),
        (coal, {"startup_limit": 30}, "startup_limit is below min_capacity"),
        (coal, {"initial_output": 50}, "initial_output needs initial_on"),
        (coal, {"heat_rate": 0}, "fuel_price needs a heat_rate"),
        (coal, {"fuel_price": [2, np.nan]}, "fuel_price at position 1"),
        (coal, {"ramp_up": [1, 2]}, "ramp_up"),
        (coal, {"max_capacity": "100"}, "max_capacity"),
        (coal, {"must_take": "yes"}, "must_take must be True or False"),
        (coal, {"must_take": True, "fuel_price": [1, 2], "operating_cost": [1, 2, 3]}, "lists of one length"),
        (coal, {"storage": battery()}, "storage needs must_take"),
        (coal, {"heatrate": 1}, "heat_rate"),
        (coal, {"bus": None}, "bus must name a node"),
        (coal, {"fuel_price": [1, 2, 3]}, "3 values"),
        (sun, {"storage": "battery"}, r"storage must be StorageUnit\(...\)"),
        (sun, {"available_capacity": [5, -1]}, "available_capacity at position 1"),
        (battery, {}, "it needs a bus"),
        (battery, {"bus": "el", "initial_content": 101}, "initial_content is above energy_capacity"),
    ],
)
def test_refused(make, options, message):
    with pytest.raises(eg.InputError, match=f"'{make.__name__}'.*{message}"):
        market(2, make(**options)).check()
