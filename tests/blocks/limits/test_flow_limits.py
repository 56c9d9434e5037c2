"""Limits on sums of flows. Unless a test says otherwise, 'hydro' is free and 'backup' costs 10."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, quietly, roll, solve


def valley(index, *items, demand=10, backup=10, **hydro):
    system = eg.EnergySystem(index)
    system.add(eg.Bus("el"), plant("hydro", 10, **hydro), plant("backup", cost=backup), *items)
    system.add(eg.Sink("demand", inputs={"el": eg.Flow(nominal_capacity=1, fix=demand)}))
    return system


def steps(start, count, freq="h", tz=None):
    return pd.date_range(start, periods=count, freq=freq, tz=tz)


def water(**options):
    return eg.FlowLimit("water", flows="hydro", **options)


@pytest.mark.parametrize("freq", ["15min", "h", "3h"])
def test_a_limit_on_power_and_its_price_per_unit_of_energy(freq):
    system = valley(steps("2030", 3, freq), water(per="step", upper=[4, np.inf, 7]))
    for results in (solve(system), roll(system, 1, 1)):
        assert output(results, "hydro") == approx([4, 10, 7])
        assert results.rule("water").to_dict("list") == {
            "value": approx([4, 10, 7]),
            "shadow_price": approx([10, 0, 10]),
        }


def test_a_soft_limit_on_power():
    system = valley(steps("2030", 2, "2h"), water(per="step", upper=4, penalty=6), backup=[5, 10])
    results = solve(system)
    assert results.rule("water")["missed"].tolist() == approx([0, 6])
    assert results.rule("water")["shadow_price"].tolist() == approx([5, 6])
    assert results.costs.loc["water", "penalty"] == results.statistics().loc["water", "costs"] == approx(6 * 2 * 6)


def test_one_number_shrinks_for_a_part_of_a_period_and_a_list_does_not():
    index = steps("2030-01-01 12:00", 7, "6h")
    assert solve(valley(index, water(per="day", upper=48))).rule("water")["value"].to_dict() == approx(
        {"2030-01-01": 24, "2030-01-02": 48, "2030-01-03": 12}
    )
    assert solve(valley(index, water(per="day", upper=[48, 40, 48]))).rule("water")["value"].tolist() == approx(
        [48, 40, 48]
    )


@pytest.mark.parametrize(
    ("start", "hours", "zone"),
    [
        ("2030-03-30", 71, "Europe/Berlin"),
        ("2030-10-26", 73, "Europe/Berlin"),
        ("2018-11-03", 71, "America/Sao_Paulo"),  # its midnight does not exist
        ("2030-11-02", 73, "America/Havana"),  # its midnight comes twice
    ],
)
def test_a_day_on_which_the_clocks_change_is_a_whole_day(start, hours, zone):
    system = valley(steps(start, hours, tz=zone), water(per="day", upper=100))
    for results in (solve(system), roll(system, 7, 2)):
        hydro = results.flows["hydro", "el"]
        assert hydro.groupby(hydro.index.date).sum().tolist() == approx([100] * 3)


def test_weeks_begin_on_monday():
    results = solve(valley(steps("2030-01-05", 9, "D"), water(per="week", upper=70)))  # a Saturday
    assert results.rule("water")["value"].to_dict() == approx({"2029-12-31": 20, "2030-01-07": 70})


def test_a_step_is_split_among_its_periods():
    """Steps of 36 hours: the first has 24 in day 1 and 12 in day 2, the second 12 in day 2 and 24 in day 3."""
    system = valley(steps("2030", 2, "36h"), water(per="day", upper=[96, 60, 240]), backup=[20, 10])
    assert output(solve(system), "hydro") == approx([4, 1])
    assert roll(system, 1).rule("water")["value"].tolist() == approx([60, 60, 60])  # half of day 2 for each window


def test_a_long_step_pays_the_penalty_of_each_of_its_periods():
    system = valley(steps("2030", 2, "3D"), water(per="day", upper=[240, 200, 100, 240, 0, 240], penalty=1))
    assert solve(system).costs_by_step()["water", "penalty"].tolist() == approx([40 + 140, 240])


def test_a_series_gives_each_period_its_value():
    monthly = pd.Series([1, 300, 200, 1], pd.date_range("2029-12-01", periods=4, freq="MS"))
    for given in (monthly, monthly.to_period("M"), monthly.set_axis(monthly.index.strftime("%Y-%m"))):
        results = solve(valley(steps("2030-01-20", 20, "D", "UTC"), water(per="month", upper=given)))
        assert results.rule("water")["value"].tolist() == approx([300, 200])


def test_a_share():
    """Of 20 units, 'hydro' at 14 gives 16. One more unit of it would cost 4 more."""
    system = valley(steps("2030", 2), water(per="run", share_of="demand", lower=0.8), cost=14)
    results = solve(system)
    assert results.rule("water").loc["run"].to_dict() == approx({"value": 16, "share": 0.8, "shadow_price": -4})
    assert results.shadow_prices["water"] == approx(-4)


@pytest.mark.parametrize("per", ["step", "day", "run"])
@pytest.mark.parametrize(("cost", "share", "price"), [(0, 0.6, 10), (14, 0.3, -4)])
def test_a_share_between_two_bounds(per, cost, share, price):
    system = valley(steps("2030", 2), water(per=per, share_of="demand", lower=0.3, upper=0.6), cost=cost)
    for results in (solve(system), roll(system, 1)):
        assert results.rule("water").iloc[-1][["share", "shadow_price"]].tolist() == approx([share, price])


def test_a_share_for_each_period():
    limit = water(per="day", share_of="demand", upper=[0.5, np.inf, 0.2])
    assert solve(valley(steps("2030", 6, "12h"), limit)).rule("water")["share"].tolist() == approx([0.5, 1, 0.2])


def test_a_window_gets_its_share_of_what_is_left():
    """The first window has a quarter of 96 and needs none, so the other three have 32 each."""
    results = roll(valley(steps("2030", 8, "6h"), water(per="day", upper=96), demand=[0] + [10] * 7), 1)
    assert np.multiply(output(results, "hydro"), 6) == approx([0, 32, 32, 32, 24, 24, 24, 24])
    assert results.shadow_prices["water", "2030-01-02"].tolist() == approx([0] * 4 + [10] * 4)


def test_a_floor_waits_out_an_outage():
    system = valley(steps("2030", 4, "6h"), water(per="day", lower=96), cost=20, maximum=[0, 0, 1, 1])
    assert output(roll(system, 1), "hydro") == approx([0, 0, 8, 8])


@pytest.mark.parametrize("per", ["day", "run"])
def test_a_rolled_penalty_is_booked_once_on_the_total(per):
    """The first window goes 24 beyond its share, and the second leaves 12 of the limit unused."""
    system = valley(steps("2030", 2, "12h"), water(per=per, upper=144, penalty=1), demand=[8, 3])
    assert roll(system, 1).objective == approx(0)
    results = roll(valley(steps("2030", 4, "6h"), water(per=per, upper=144, penalty=1)), 1, 2)
    assert [results.objective, results.rule("water")["missed"].item()] == approx([96, 96])


def test_an_infeasible_model_names_the_limit_and_its_period():
    system = market(48, plant("hydro"), water(per="day", upper=[240, 100]), demand=10)
    with pytest.raises(eg.InfeasibleError, match=r"period_limit of \('water', '2030-01-02'\)"):
        solve(system)


def test_a_line_counts_with_its_sign():
    far = [eg.Bus("far"), eg.Source("dam", outputs={"far": eg.Flow()})]
    for kind in (eg.Line, eg.Interconnector):
        limit = eg.FlowLimit("import", flows="cable", per="step", lower=-3)
        results = solve(market(1, far, kind("cable", source="el", target="far"), plant("own", cost=1), limit, demand=9))
        assert output(results, "own") == approx([6])


def test_a_storage_cannot_meet_a_floor_by_charging_and_discharging_at_once():
    ends = {side: {"el": eg.Flow(nominal_capacity=5)} for side in ("inputs", "outputs")}
    store = eg.GenericStorage(
        "store", **ends, nominal_capacity=9, inflow_conversion_factor=0.9, exclusive="where_needed"
    )
    floor = eg.FlowLimit("floor", flows="store", per="step", lower=1, penalty=99)
    assert quietly(solve, market(1, store, eg.Market("spot", bus="el", price=10), floor)).objective == approx(99)


def test_a_weight_can_be_forecast():
    system = valley(steps("2030", 2), eg.FlowLimit("water", flows={"hydro": [1, 1]}, per="step", upper=8))
    results = quietly(roll, system, 1, forecast=lambda _: {("water", "flows['hydro']"): 2})
    assert output(results, "hydro") == approx([4, 4])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"per": "hour"}, "per must be 'step' or 'day'"),
        ({"per": "day", "upper": [1, 2, 3]}, "upper has 3 values, one for each day, but the run touches 2"),
        ({"per": "day", "upper": [1, np.nan]}, "upper for 2030-01-02 is NaN"),
        ({"per": "day", "upper": pd.Series(1, steps("2030", 4, "12h"))}, "more than one value for the day 2030-01-01"),
        ({"per": "day", "upper": pd.Series(1, steps("2030", 1))}, "no value for the day 2030-01-02"),
        ({"per": "day", "lower": [1, 5], "upper": 4}, "lower is above upper for 2030-01-02"),
        ({"per": "step", "lower": [1, 5, 1, 1], "upper": 4}, "lower is above upper at 2030-01-01 12:00"),
        ({"per": "step", "lower": np.inf}, "lower is inf"),
        ({"per": "run", "upper": 1, "penalty": -1}, "penalty is -1"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(eg.InputError, match=f"FlowLimit 'water': .*{message}"):
        valley(steps("2030", 4, "12h"), water(**options)).check()


@pytest.mark.parametrize("run", [solve, lambda system: roll(system, 2, 1), lambda system: solve(eg.Plan(system))])
def test_an_emission_limit_is_a_limit_on_the_run(run):
    def table(limit):
        plants = [plant("coal", cost=1, emission_factor=2), plant("clean", cost=7)]
        return run(market(4, plants, limit, demand=5, freq="3h")).rule("cap")

    general = table(eg.FlowLimit("cap", flows={"coal": 2}, per="run", upper=48))
    assert general.loc["run"].tolist() == approx([48, (7 - 1) / 2])
    pd.testing.assert_frame_equal(table(eg.EmissionLimit("cap", limit=48)), general)
