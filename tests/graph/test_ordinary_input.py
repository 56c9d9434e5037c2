"""Input as scripts and pandas give it: rounded, infinite, negative, and in many types."""

import enum
from decimal import Decimal
from math import inf

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph import markets
from tests.building import market, output, plant, roll, solve, store

HOURS = pd.date_range("2030-01-01", periods=2, freq="h")
ABOVE = 1 + 1e-12


def cost_with(*items):
    return solve(market(2, plant("backup", cost=[5, 9]), *items, demand=10)).objective


def link(kind, **options):
    return [
        eg.Bus("far"),
        eg.Source("dam", outputs={"far": eg.Flow()}),
        kind("a", source="far", target="el", **options),
    ]


def shifting(**options):
    return eg.DemandResponse("a", inputs={"el": eg.Flow()}, demand=1, **options)


@pytest.mark.parametrize(
    ("items", "cost"),
    [
        (plant("a", 4, maximum=[inf, 1]), 54),
        (plant("a", 0, maximum=inf), 140),
        (plant("a", eg.Investment(ep_costs=1), maximum=[inf, 1]), 10),
        (plant("a", 10, commitment=eg.Commitment(startup_limit=inf, shutdown_limit=[inf, 1], maximum_startups=inf)), 0),
        ([plant("a", emission_factor=1), eg.EmissionLimit("cap", limit=inf)], 0),
        ([plant("a", eg.Investment(ep_costs=1)), eg.InvestmentBudget("cap", limit=inf)], 10),
        (store(inf, inf, initial_storage_level=0, shared_power_limit=inf, throughput_limit=inf), 100),
        (link(eg.Line, nominal_capacity=inf), 0),
        (link(eg.Line, nominal_capacity=4, maximum=[inf, 1]), 54),
        (link(eg.Interconnector, nominal_capacity=4, maximum=[inf, 1]), 54),
        (shifting(capacity_up=inf, capacity_down=inf, formulation=eg.IntervalBalance(shift_interval=2)), 150),
        (
            shifting(
                capacity_up=1, capacity_down=1, formulation=eg.DLR(delay_time=1, shift_time_up=inf, maximum_shifts=1)
            ),
            150,
        ),
        (markets.Producer("a", resource="el", max_capacity=inf, ramp_limit=inf), 0),
        (markets.DispatchableUnit("a", bus="el", max_capacity=10, ramp_up=inf, startup_limit=inf), 0),
        (markets.Store("a", resource="el", max_capacity=10, max_charge_rate=inf), 100),
    ],
)
def test_infinity_is_no_limit_also_in_files(items, cost, tmp_path):
    system = market(2, plant("backup", cost=[5, 9]), items, demand=10)
    system.save(tmp_path / "system")
    solve(eg.load(tmp_path / "system")).save(tmp_path / "results")
    results = eg.load_results(tmp_path / "results")
    assert results.objective == approx(cost)
    assert results.shadow_prices.tolist() == [0] * len(results.shadow_prices)


@pytest.mark.parametrize(
    ("item", "cost"),
    [
        (plant("a", 10, minimum=0.1 + 0.2, maximum=0.3), 98),
        (plant("a", 10, minimum=0.1 + 0.2, maximum=0.3, commitment=eg.Commitment(must_run=[1 / ABOVE, ABOVE])), 98),
        (plant("a", 10, minimum=0.3 - 0.1 - 0.2), 0),
        (plant("a", eg.Investment(minimum=10 * ABOVE, maximum=10)), 0),
        (plant("a", 10, commitment=eg.Commitment(maximum_startups=ABOVE)), 0),
        (store(10, efficiency=ABOVE, min_storage_level=0.1 + 0.2, max_storage_level=0.3), 140),
        (markets.Producer("a", resource="el", max_capacity=10, capacity_factor=[-1e-16, ABOVE]), 50),
        (
            markets.StorageUnit(
                "a", bus="el", energy_capacity=5, max_charge=5, max_discharge=5, initial_content=5 * ABOVE
            ),
            95,
        ),
    ],
)
def test_rounding_is_forgiven(item, cost):
    assert cost_with(item) == approx(cost, abs=1e-6)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_rounding_is_judged_by_the_size_of_the_series(unit):
    def check(error):
        market(2, eg.CurtailableSource("a", outputs={"el": eg.Flow()}, available=[error * unit, unit])).check()

    check(-1e-13)
    with pytest.raises(eg.InputError, match="available is -"):
        check(-1e-6)


@pytest.mark.parametrize("size", [2, eg.Investment(minimum=2, maximum=2)])
def test_a_net_load_may_be_negative(size):
    site = eg.Sink("site", inputs={"el": eg.Flow(nominal_capacity=size, fix=[1, -2])})
    assert cost_with(site) == approx(12 * 5 + 6 * 9)
    assert cost_with(markets.Consumer("site", resource="el", fixed_profile=[0, -2])) == approx(10 * 5 + 8 * 9)


def test_a_plant_cannot_run_backwards():
    pump = eg.Transformer("a", inputs={"el": eg.Flow(nominal_capacity=1, fix=[1, -1])}, outputs={"heat": eg.Flow()})
    with pytest.raises(eg.InputError, match=r"fix cannot be negative.*Transformer 'a'.*01:00"):
        cost_with(eg.Bus("heat"), pump)
    with pytest.raises(eg.InputError, match=r"commitment cannot go with a fix that is negative at .*01:00"):
        cost_with(plant("a", 1, fix=[1, -1], commitment=eg.Commitment()))


def test_a_boiler_may_change_its_fuel():
    fuels = {"gas": eg.Flow(variable_costs=1), "oil": eg.Flow(variable_costs=2)}
    factors = {"gas": [1, 0], "oil": [0, 1], "el": 0.5}
    unit = eg.Transformer("a", inputs=fuels, outputs={"el": eg.Flow()}, conversion_factors=factors)
    assert cost_with([eg.Bus(fuel, balanced=False) for fuel in fuels], unit) == approx(20 + 40)


@pytest.mark.parametrize(
    "values",
    [
        pd.array([3, 4], dtype="Int64"),
        pd.Categorical([3, 4]),
        [Decimal(3), Decimal(4)],
        pd.Series([4, 3], HOURS.to_period()[::-1], dtype="Float32"),
        pd.Series([4, 3], HOURS[::-1].astype(object)),
        pd.Series([4, 3], pd.CategoricalIndex(HOURS[::-1])),
        pd.Series([3, 4], pd.interval_range(HOURS[0], periods=2, freq="h")),
    ],
)
def test_series_of_any_type(values):
    assert output(solve(market(2, plant("a"), demand=values)), "a") == approx([3, 4])
    load = markets.Consumer("load", resource="el", fixed_profile=values)
    assert output(solve(market(2, plant("a"), load)), "a") == approx([3, 4])


@pytest.mark.parametrize(
    ("index", "last_hours"),
    [
        (pd.to_datetime(["2030-03-30", "2030-03-31"]).tz_localize("Europe/Berlin"), 23),
        (pd.to_datetime(["2030-03-30", "2030-03-31", "2030-04-01"]).tz_localize("Europe/Berlin"), 24),
        (pd.to_datetime(["2030-07-01", "2030-08-01", "2030-09-01"]), 30 * 24),
        (pd.to_datetime(["2030-01-01", "2031-01-01", "2032-01-01"]), 366 * 24),
        (pd.period_range("2030-02", periods=1, freq="M"), 28 * 24),
        (pd.date_range("2030-01-01", periods=2).date, 24),
    ],
)
def test_the_last_step_follows_the_calendar(index, last_hours):
    system = eg.EnergySystem(index)
    assert system.end - system.timeindex[-1] == pd.Timedelta(hours=last_hours)


def test_month_ends_are_doubted_unless_the_end_is_given():
    def warnings_of(**end):
        system = eg.EnergySystem(pd.date_range("2030-01-31", periods=2, freq=pd.offsets.MonthEnd()), **end)
        system.add(eg.Bus("el", balanced=False), plant("a"))
        return solve(system).warnings

    with pytest.warns(eg.EnergyGraphWarning, match="last days of months"):
        warnings_of()
    assert warnings_of(end="2030-03-31") == []


def test_members_of_a_string_enum_are_labels(tmp_path):
    name = enum.Enum("Name", {word.upper(): word for word in ("gas", "unit", "fuel", "cap", "spare")}, type=str)
    fuel = eg.Flow(emission_factor=1, cash_flows=[eg.CashFlow(name.FUEL, price=1, sign=-1)])
    ends = {"inputs": {name.GAS: fuel}, "outputs": {"el": eg.Flow(nominal_capacity=20)}}
    system = market(
        2,
        eg.Bus(name.GAS, balanced=False),
        eg.Transformer(name.UNIT, conversion_factors={name.GAS: 2}, **ends),
        eg.EmissionLimit(name.CAP, limit=99, flows=[(name.GAS, name.UNIT)]),
        eg.Reserve(name.SPARE, providers=[name.UNIT], requirement=1),
        demand=10,
    )
    system.save(tmp_path / "system")
    for results in (solve(system), roll(system, 1), solve(eg.load(tmp_path / "system"))):
        assert results.costs.loc[name.UNIT, name.FUEL] == approx(40)
        assert str(results.reserves.columns.tolist()) == "[('spare', 'unit')]"


@pytest.mark.parametrize("series", [[1, 2], np.ones(2), pd.Series([1, 2])])
def test_a_series_for_one_number_is_refused_where_it_is_given(series):
    with pytest.raises(eg.InputError, match=r"nominal_capacity must be one number.*maximum"):
        eg.Flow(nominal_capacity=series)
    with pytest.raises(eg.InputError, match="'store': initial_storage_level must be one number"):
        store(1).initial_storage_level = series


@pytest.mark.parametrize(
    ("attempt", "ours"),
    [
        (lambda: eg.SinkDSM, "DemandResponse"),
        (lambda: eg.Simulator, "RollingHorizon"),
        (lambda: markets.Storage, "Store"),
        (lambda: eg.Flow(nominal_value=1), "nominal_capacity"),
        (lambda: eg.Flow(min=1), "minimum"),
        (lambda: eg.CashFlow("a", dprime=1), "reference"),
        (lambda: markets.Store("a", rte=1), "round_trip_efficiency"),
        (lambda: markets.DispatchableUnit("a", start_cost=1), "startup_cost_per_mw"),
    ],
)
def test_a_name_of_another_tool_gets_ours(attempt, ours):
    with pytest.raises(AttributeError, match=ours):
        attempt()


def test_the_default_of_a_subclass_acts():
    class Priced(eg.Flow):
        variable_costs: float = 5.0
        maximum: float = 0.5

    system = market(1, eg.Source("unit", outputs={"el": Priced(nominal_capacity=8)}), demand=4)
    assert solve(system).objective == approx(20)
    with pytest.raises(eg.InputError, match="maximum"):
        eg.Model(market(1, eg.Source("unit", outputs={"el": Priced()})))


def test_a_default_in_a_subclass_needs_no_annotation():
    class Wind(eg.Source):
        carrier = "wind"

    class Priced(eg.Flow):
        variable_costs = 3

    system = market(1, Wind("unit", outputs={"el": Priced()}), demand=4)
    assert (system["unit"].carrier, solve(system).objective) == ("wind", approx(12))


def test_a_default_in_a_subclass_may_be_a_series_or_a_dict():
    class Windy(eg.Flow):
        maximum = np.array([0.25, 0.5])

    class Connection(eg.FlowLimit):
        flows, per = {"unit": 2}, "step"

    wind, limit = eg.Source("unit", outputs={"el": Windy(nominal_capacity=8)}), Connection("cable", upper=6)
    system = market(2, wind, eg.Source("backup", outputs={"el": eg.Flow(variable_costs=1)}), limit, demand=4)
    assert solve(system).flows["unit", "el"].tolist() == approx([2, 3])
    assert limit.flows is not Connection("other").flows


def test_a_block_finds_the_default_that_a_subclass_gave_to_its_own_field():
    class Well(eg.Source):
        toll: float = 0

        @staticmethod
        def build_block(block, wells):
            paying = wells.having("toll")
            block.cost("toll", paying, block.outflow(paying) * paying.toll)

    class DeepWell(Well):
        toll = 3

    assert solve(market(1, DeepWell("unit", outputs={"el": eg.Flow()}), demand=4)).objective == approx(12)
