"""Statistics against a calculation by hand, and the sums that must hold for any system."""

import re

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import energygraph as eg
from energygraph.results.results import record_of


def two_zones():
    """Four steps of 6 h across the end of January.

    ========== === === === ===
    wind       60  20  0   60   of which the line takes 40 at most
    demand     50  70  30  50
    gas        10  50  30  10   at 2 * 15 + 5, built for 10 a MW
    ========== === === === ===
    """
    system = eg.EnergySystem(pd.date_range("2030-01-31 12:00", periods=4, freq="6h"))
    built = eg.Flow(nominal_capacity=eg.Investment(ep_costs=60), variable_costs=5)
    system.add(
        [eg.Bus(label, carrier="power") for label in ("north", "south")],
        eg.Bus("fuel"),
        eg.Line("line", source="north", target="south", nominal_capacity=40),
        [
            eg.Source(
                label, carrier="wind", outputs={"north": eg.Flow(nominal_capacity=size, maximum=[0.6, 0.2, 0, 0.6])}
            )
            for label, size in (("wind 1", 75), ("wind 2", 25))
        ],
        eg.Source("well", outputs={"fuel": eg.Flow(variable_costs=15, emission_factor=0.2)}),
        eg.Transformer(
            "ccgt",
            carrier="gas",
            inputs={"fuel": eg.Flow()},
            outputs={"south": built},
            conversion_factors={"south": 0.5},
        ),
        eg.Sink("demand", inputs={"south": eg.Flow(nominal_capacity=1, fix=[50, 70, 30, 50])}),
    )
    return system


@pytest.fixture(scope="module")
def results():
    return eg.Model(two_zones()).solve()


@pytest.mark.parametrize(
    ("carrier", "expected"),
    [
        # The price in the south is 35, and 45 in the step that sizes the plant. Wind gets that only there.
        ("wind", {"capacity": 100, "output": 600, "capacity_factor": 0.25, "curtailment": 240, "market_value": 9}),
        ("gas", {"capacity": 50, "investment_costs": 3000, "operating_costs": 3000, "levelised_cost": 40, "margin": 0}),
        ("gas", {"market_value": 40, "running_hours": 24, "full_load_hours": 12}),
        ("well", {"emissions": 240, "levelised_cost": 15}),
        ("line", {"capacity": 40, "congestion_rent": 2 * 240 * 35, "capacity_factor": 100 / 160}),
        ("demand", {"capacity": 70, "full_load_hours": 1200 / 70, "market_value": 38.5}),
    ],
)
def test_by_carrier(results, carrier, expected):
    assert results.statistics(by="carrier").loc[carrier, list(expected)].to_dict() == pytest.approx(expected, abs=1e-7)


def test_by_bus_and_month(results):
    table = results.statistics(by=["bus", "carrier"], per="month")
    assert table.loc[
        ("2030-01", "south", "gas"), ["output", "investment_costs", "capacity_factor"]
    ].tolist() == pytest.approx([360, 1500, 0.6])
    assert table.loc[("2030-02", "north", "wind"), "output"] == pytest.approx(240)


def test_energy_balance(results):
    balance = results.energy_balance()
    assert balance.loc["south", "net"].to_dict() == pytest.approx({"line": 600, "gas": 600, "demand": -1200})
    monthly = results.energy_balance(by="node", per="month")
    assert monthly["net"].groupby(["month", "bus"]).sum().tolist() == pytest.approx([0] * 6, abs=1e-7)


@pytest.mark.parametrize("per", [None, "month"])
@pytest.mark.parametrize("by", ["node", "carrier", "bus"])
def test_costs_add_up_with_terms_of_the_user(by, per):
    model = eg.Model(two_zones())
    model.fee = pyo.Var(bounds=(7, None))
    model.objective.expr += model.fee + 2 * model.flows.flow["ccgt", "south", 0]
    table = model.solve().statistics(by=by, per=per)
    assert table["costs"].sum() == pytest.approx(18_000 + 6000 + 7 + 20)
    assert table["investment_costs"].sum() + table["operating_costs"].sum() == pytest.approx(24_027)


def test_starts_and_cycles():
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=4, freq="30min"))
    unit = eg.Flow(
        nominal_capacity=10, minimum=1, variable_costs=[1, 99, 1, 99], commitment=eg.Commitment(initial_status=0)
    )
    ends = {"inputs": {"bus": eg.Flow()}, "outputs": {"bus": eg.Flow()}}
    system.add(
        eg.Bus("bus"),
        eg.Source("unit", outputs={"bus": unit}),
        eg.GenericStorage("store", nominal_capacity=4, initial_storage_level=0, **ends),
        eg.Sink("load", inputs={"bus": eg.Flow(nominal_capacity=5, fix=1)}),
    )
    table = eg.Model(system).solve().statistics()
    assert table.loc["unit", ["starts", "running_hours"]].tolist() == pytest.approx([2, 1])
    assert table.loc["store", ["storage_capacity", "cycles"]].tolist() == pytest.approx([4, 2 * 2.5 / 4])
    assert np.isnan(table.loc["store", "starts"])


@pytest.mark.parametrize("name", ["saved", "saved.xlsx"])
def test_a_shared_power_limit_rates_a_battery(tmp_path, name):
    """It charges in the first of four hours, and gives 1.125 in the second."""
    price = pd.Series([1.0, 9, 5, 4], pd.date_range("2030-01-01", periods=4, freq="h"))
    system = eg.markets.us_battery(
        "arbitrage", energy_price=price, power=1.125, capacity=1.125, round_trip_efficiency=1
    )
    results = eg.Model(system).solve()
    results.save(tmp_path / name)
    for own in (results, eg.load_results(tmp_path / name)):
        battery = own.statistics().loc["battery", ["capacity", "full_load_hours", "capacity_factor"]]
        assert battery.tolist() == pytest.approx([1.125, 1, 0.25])


def test_link_that_runs_both_ways():
    """It takes 10 to b in one hour and 10 back in the other, each time across a spread of 8."""
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=2, freq="h"))
    for bus, costs in (("a", [1, 9]), ("b", [9, 1])):
        system.add(
            eg.Bus(bus, carrier="power"), eg.Source(f"plant {bus}", outputs={bus: eg.Flow(variable_costs=costs)})
        )
        system.add(eg.Sink(f"load {bus}", inputs={bus: eg.Flow(nominal_capacity=30, fix=1)}))
    there, here = (eg.Flow(nominal_capacity=size, reverse_maximum=1) for size in (10, 20))
    system.add(eg.Transformer("link", inputs={"a": here}, outputs={"b": there}))
    link = eg.Model(system).solve().statistics().loc["link"]
    assert link[["output", "capacity_factor", "congestion_rent"]].tolist() == pytest.approx([0, 1, 160], abs=1e-9)
    assert link[["market_value", "levelised_cost"]].isna().all()


def test_weighted_steps_of_a_plan():
    plan = eg.Plan(lambda scenario: two_zones(), scenarios={"a": 0.5, "b": 0.5}, weights=2)
    results = eg.Model(plan).solve()
    gas = results.statistics(by="carrier").loc["a", "gas"]
    assert gas[["output", "capacity_factor", "operating_costs"]].tolist() == pytest.approx([1200, 0.5, 6000])
    assert results.energy_balance().loc[("b", "south", "demand"), "use"] == pytest.approx(2400)


@pytest.mark.parametrize("per", [None, "month"])
def test_costs_of_a_plan_add_up_with_terms_of_the_user(per):
    model = eg.Model(eg.Plan(lambda scenario: two_zones(), scenarios={"a": 0.25, "b": 0.75}))
    model.fee = pyo.Var(bounds=(7, None))
    model.objective.expr += model.fee
    results = model.solve()
    costs = results.statistics(by="carrier", per=per)["costs"].groupby("scenario").sum()
    assert (costs @ results.summary["probability"], results.custom_costs) == pytest.approx((24_000, 7))
    assert results.objective == pytest.approx(24_007)


@pytest.mark.parametrize("name", ["saved", "saved.xlsx"])
def test_carriers_are_saved(results, tmp_path, name):
    results.save(tmp_path / name)
    assert eg.load_results(tmp_path / name).statistics(by="carrier").loc["wind", "capacity"] == 100


@pytest.mark.parametrize("options", [{"by": "zone"}, {"by": []}, {"by": ["flow", "bus"]}, {"per": "week"}])
def test_unknown_choice(results, options):
    with pytest.raises(eg.InputError, match=f"{next(iter(options))} must be"):
        results.statistics(**options)


def sun_for_sale():
    sun = eg.Flow(nominal_capacity=eg.Investment(ep_costs=1e6, maximum=7), maximum=np.arange(1, 25) / 25)
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=24, freq="h"))
    system.add(eg.Bus("power"), eg.Source("pv", outputs={"power": sun}), eg.Market("grid", bus="power", price=1e5))
    return eg.Model(system).solve()


def test_rounding_is_no_curtailment():
    results = sun_for_sale()
    record_of(results).result("curtailment").values[:] += 1e-13
    assert results.statistics().loc["pv", "curtailment"] == 0


def test_a_gain_is_headed_as_revenue():
    """7 MW give 84 MWh, which earn 8.4 million and cost 7."""
    results = sun_for_sale()
    assert re.search("Net revenue.*?1,400,000.*?After investment of.*?7,000,000", results._repr_html_(), re.DOTALL)
    assert eg.plot.revenue(results).get_title("left") == "Without investments of 7,000,000"


def test_a_missing_key_names_those_with_its_labels():
    results = sun_for_sale()
    for table, key, meant in (
        (results.investments, "power", ("pv", "power")),
        (results.flows, ("power", "pv"), ("pv", "power")),
        (results.prices, "Power", "power"),
    ):
        with pytest.raises(KeyError) as caught:
            table[key]
        assert caught.value.__notes__ == [f"Did you mean {meant!r}?"]
