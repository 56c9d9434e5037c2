import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from energygraph.blocks import Amount
from energygraph.cli import main
from tests.building import exchange, market, output, plant, quietly, roll, solve, store
from tests.installed_solvers import with_each_solver
from tests.random_systems import random_system
from tests.rolling.test_seams import assert_feasible_in_one_piece

DAYS = 6
HOURS = np.arange(24 * DAYS)
#: Four mild days and two cold ones, with a daily cycle.
LOAD = np.where(HOURS < 96, 10, 20) + np.where(HOURS % 24 < 12, -4, 4)


def lake(size=300, level=1, **options):
    options = {"nominal_capacity": size, "initial_storage_level": level, "balanced": False} | options
    return eg.GenericStorage("lake", outputs={"el": eg.Flow()}, **options)


def winter(*nodes, unit=1, load=LOAD):
    """Coal gives 14. What the load is above that comes to 24 h * 2 + 24 h * 10 = 288, which oil can give at 100."""
    return market(len(load), plant("coal", 14 * unit, 10), plant("oil", cost=100), *nodes, demand=load * unit)


ALL_COAL = 10 * LOAD.sum()


@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
def test_water_is_kept_for_the_cold_days(unit):
    system = winter(lake(300 * unit), unit=unit)
    assert roll(system, 24, 12).objective / unit == approx(ALL_COAL - 10 * 300 + 90 * 288)
    results = roll(system, 24, 12, outlook="1D")
    assert results.objective / unit == approx(ALL_COAL - 10 * 300)
    assert results.values("outlook.value")["storages.content", "lake"].iloc[:4].tolist() == approx([10] * 4)
    assert results.values("outlook.target")["storages.content", "lake"].iloc[2] / unit >= 288 - 1e-6


def test_of_equally_cheap_plans_the_outlook_takes_the_middle_one():
    """The cold days need 288 of the 300. The rest saves as much on any day."""
    targets = roll(winter(lake(300)), 24, outlook="1D").values("outlook.target")
    assert targets["storages.content", "lake"].iloc[0] == approx(294)


@with_each_solver
def test_an_emission_limit_is_spent_where_it_saves_most(solver):
    system = winter(plant("gas", cost=5, emission_factor=1), eg.EmissionLimit("co2", limit=200))
    results = eg.RollingHorizon(system, window=24, overlap=12, outlook="1D").solve(solver)
    assert results.objective == approx(ALL_COAL - 10 * 288 + 5 * 200 + 100 * 88)
    assert results.values("outlook.value").iloc[0].tolist() == approx([95])
    assert results.shadow_prices["co2"].iloc[-1] == approx(95)


def test_water_is_worth_the_marginal_quadratic_cost():
    """The 300 of water bring the plant down to 14 - 300 / 144 in every hour."""
    system = market(len(LOAD), plant("plant", quadratic_costs=1), lake(300), demand=14)
    results = roll(system, 24, outlook="1D")
    assert results.values("outlook.value").iloc[0].tolist() == approx([2 * (14 - 300 / 144)], rel=1e-4)
    assert results.objective == approx(144 * (14 - 300 / 144) ** 2, rel=1e-4)


def test_a_least_energy_is_given_where_it_costs_least():
    system = winter(plant("gas", 10, 60, full_load_time_min=20))
    assert roll(system, 24, outlook="1D").objective == approx(ALL_COAL + 50 * 288)


def test_a_yearly_throughput_limit_is_one_total():
    battery = store(10, 10, initial_storage_level=0, annual_throughput_limit=10 * 8760 / 8)
    results = quietly(roll, market(8, battery, *exchange([1, 2, 1, 2, 1, 9, 1, 2])), 2, outlook=4)
    assert results.objective == approx(-80)


@pytest.mark.parametrize("unit", [1e-3, 1e6])
def test_a_peak_that_later_days_will_pay_for_is_free(unit):
    """One more MW of grid saves 90 in each hour above it. Only up to 16 are these enough hours for its price."""
    grid = plant("grid", cost=10)
    charge = eg.PeakCharge("charge", flows="grid", per="month", price=90 * 40)
    system = market(len(LOAD), grid, plant("oil", cost=100), charge, demand=LOAD * unit)
    assert roll(system, 24, 12).objective / unit == approx(10 * ALL_COAL)
    results = roll(system, 24, 12, outlook="1D")
    assert results.objective / unit == approx(ALL_COAL + 90 * 40 * 16 + 90 * 24 * 8)
    assert results.values("outlook.target").iloc[0].tolist() == approx([16 * unit])


def test_a_peak_that_was_not_planned_renews_the_outlook():
    """The first day's 24 is paid for, so no water need be kept for the peak. The dear first days can have it."""

    def hook(model):
        if 0 in model.steps:
            model.forced = pyo.Constraint(expr=model.flows.flow["grid", "el", 0] == 24)

    grid = plant("grid", cost=np.where(HOURS < 96, 11, 10))
    charge = eg.PeakCharge("charge", flows="grid", per="month", price=1000)
    system = market(len(LOAD), grid, lake(96), charge, eg.Sink("dump", inputs={"el": eg.Flow()}), demand=LOAD)
    results = roll(system, 24, outlook="1D", hook=hook)
    assert results.storage_content["lake"].iloc[96] == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "extra"),
    [
        ({"per": "run", "lower": 200, "upper": 200}, 50 * 200 + 90 * 88),
        ({"per": "week", "upper": [100]}, 50 * 100 + 90 * 188),
        ({"per": "day", "upper": 100}, 50 * 200 + 90 * 88),
        ({"per": "month", "upper": [100], "penalty": 30}, 50 * 288 + 30 * 188),
        ({"per": "run", "share_of": "demand", "upper": 0.1}, 50 * 192 + 90 * 96),
    ],
)
def test_limits_on_sums_are_spent_on_the_cold_days(options, extra):
    """Gas costs 50 more than coal, and oil 90."""
    system = winter(plant("gas", cost=60), eg.FlowLimit("limit", flows="gas", **options))
    assert roll(system, 24, 12, outlook="1D").objective == approx(ALL_COAL + extra)


def test_a_balanced_storage_needs_no_initial_level():
    system = winter(lake(1000, None, balanced=True, natural_inflow=2), load=LOAD[::-1])
    results = roll(system, 24, outlook="1D")
    content = results.storage_content["lake"]
    assert content.iloc[-1] == approx(content.iloc[0])
    assert results.objective == approx(ALL_COAL - 10 * 288)
    assert system["lake"].initial_content is None


def test_a_value_of_the_user_takes_the_place_of_the_outlook():
    results = roll(winter(lake()), 24, outlook="1D", storage_values={"lake": 0})
    assert results.objective == approx(ALL_COAL - 10 * 300 + 90 * 288)


class Heap(eg.Node):
    """A stock and a total that no built-in block knows of."""

    start: Amount
    permit: Amount

    @staticmethod
    def build_block(block, heaps):
        taken = block.expression("taken", heaps, block.outflow(heaps) * block.time.hours)
        left = block.variable("left", heaps, before=heaps.start)
        block.rows("carry", heaps, left == left.previous - taken)
        block.total("permit", taken, upper=heaps.permit)


@pytest.mark.parametrize(("start", "permit"), [(288, 900), (900, 288)])
def test_stocks_and_totals_of_own_blocks(start, permit):
    system = winter(Heap("heap", outputs={"el": eg.Flow()}, start=start, permit=permit))
    assert roll(system, 24, outlook="1D").objective == approx(ALL_COAL - 10 * 288)


def test_the_outlook_sees_the_forecast_and_not_what_it_hides():
    def planned(actual):
        def forecast(window):
            return {("el", "demand", "fix"): LOAD[window.steps]}

        return quietly(roll, winter(lake(), load=actual), 24, 12, outlook="1D", forecast=forecast)

    noise = np.random.default_rng(0).uniform(0, 40, len(LOAD))
    first, second = planned(LOAD[::-1]), planned(noise)
    pd.testing.assert_frame_equal(first.flows, second.flows)
    assert first.objective == approx(ALL_COAL - 10 * 300)


def revised(window):
    """The cold is foreseen from the second day on."""
    return {("el", "demand", "fix"): (LOAD if window.steps[0] else np.full(len(LOAD), 10))[window.steps]}


def test_a_revised_forecast_renews_the_outlook():
    results = quietly(roll, winter(lake(200, 0.5)), 24, outlook="1D", forecast=revised)
    assert results.values("outlook.value").iloc[:2, 0].tolist() == approx([10, 100])


def test_a_forecast_that_fits_only_one_window_is_explained():
    with pytest.raises(eg.InputError, match="24 values for 144 steps") as raised:
        roll(winter(lake()), 24, outlook="1D", forecast=lambda _: {("el", "demand", "fix"): [1] * 24})
    assert "whole rest of the run" in raised.value.__notes__[0]


def drain(model):
    """What the outlook cannot know: the first day must take 240 from the lake."""
    steps = [step for step in model.steps if step < 24]
    if steps:
        model.drain = pyo.Constraint(expr=sum(model.flows.flow["lake", "el", step] for step in steps) == 240)


def test_drift_renews_the_outlook():
    results = roll(winter(lake(300)), 24, outlook="1D", hook=drain)
    assert results.values("outlook.value").iloc[:2, 0].tolist() == approx([10, 100])
    assert sum(output(results, "oil")) == approx(288 - 60)


def hidden_peaks():
    """Only water can meet the single peak of each day, and many other series draw the cuts away from them."""
    random = np.random.default_rng(1)
    flows = [eg.Flow(nominal_capacity=1, fix=random.integers(0, 2, 24).repeat(6)) for _ in range(40)]
    others = [eg.Sink("apart"), *(eg.Source(f"other {at}", outputs={"apart": flow}) for at, flow in enumerate(flows))]
    load = np.where(HOURS % 24 == 20, 16.0, 4.0)
    coal = plant("coal", 10, np.where(HOURS < 24, 11, 10))
    return market(len(load), coal, lake(36), others, demand=load)


def test_a_run_that_long_steps_lead_astray_is_repeated(tmp_path):
    horizon = eg.RollingHorizon(hidden_peaks(), window=24, outlook="1D")
    with pytest.warns(eg.EnergyGraphWarning, match="the run was repeated"):
        results = horizon.solve(checkpoint=tmp_path)
    assert results.flows["lake", "el"].iloc[20::24].tolist() == approx([6] * DAYS)
    (tmp_path / "window-000005.npz").unlink()
    pd.testing.assert_frame_equal(quietly(horizon.solve, checkpoint=tmp_path).flows, results.flows)


def test_a_run_without_a_plan_fails_in_its_window():
    with pytest.raises(eg.InfeasibleError, match=r"(?s)window 2 of 2.*bus 'el' is 1 short") as raised:
        roll(market(4, plant("a", 5), demand=[1, 1, 1, 6]), 2, outlook=2)
    assert "the outlook found no plan" in raised.value.results.warnings[0]


@pytest.mark.parametrize("options", [{}, {"forecast": revised}, {"hook": drain}], ids=["plain", "forecast", "hook"])
def test_a_resumed_run_is_the_one_that_never_stopped(tmp_path, options):
    system = winter(
        lake(), store(20, 5, 0.9), plant("gas", cost=5, emission_factor=1), eg.EmissionLimit("co2", limit=90)
    )
    horizon = eg.RollingHorizon(system, window=24, overlap=12, outlook="1D", **options)
    whole, windows = quietly(horizon.solve), horizon.windows(checkpoint=tmp_path)
    for _ in range(3):
        next(windows)
    resumed = quietly(horizon.solve, checkpoint=tmp_path)
    for table in (
        lambda results: results.flows,
        lambda results: results.prices,
        lambda own: own.values("outlook.value"),
    ):
        pd.testing.assert_frame_equal(table(resumed), table(whole), check_exact=True)
    with pytest.raises(eg.InputError, match="other inputs"):
        eg.RollingHorizon(system, window=24, overlap=12, outlook="2D", **options).solve(checkpoint=tmp_path)


def test_the_command_line_and_saved_values(tmp_path):
    winter(lake(), plant("gas", 1, 5, full_load_time_max=1)).save(tmp_path / "model")
    assert (
        main(["solve", str(tmp_path / "model"), "--out", str(tmp_path / "out"), "--window", "day", "--outlook", "1D"])
        == 0
    )
    results = eg.load_results(tmp_path / "out")
    assert results.objective == approx(ALL_COAL - 10 * 300 - 5)
    assert results.values("outlook.value")["storages.content", "lake"].iloc[0] == approx(10)


@pytest.mark.parametrize("outlook", [0, "90min", "soon", 1.5, True])
def test_bad_lengths(outlook):
    with pytest.raises(eg.InputError, match="outlook"):
        eg.RollingHorizon(winter(), window=24, outlook=outlook)


@pytest.mark.parametrize("seed", range(12))
def test_random_systems_stay_feasible(seed):
    system = random_system(seed, commit=seed % 4 == 0, steps=6 if seed % 4 == 0 else 16)
    best = quietly(solve, system, mip_gap=0).objective
    rolled = quietly(eg.RollingHorizon(system, window=1 + seed % 3, overlap=seed % 2, outlook=8).solve, mip_gap=0)
    assert_feasible_in_one_piece(system, rolled)
    assert rolled.objective >= best - 1e-6 * abs(best)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hydro_thermal", "tight_hydro", "heat_network", "battery"])
def test_a_year_costs_at_most_half_a_per_cent_more(name):
    from tests.benchmarks import seasonal

    system = getattr(seasonal, name)(seed=2)
    best = quietly(solve, system).objective
    assert -1e-7 <= (quietly(roll, system, 24, 12, outlook="1D").objective - best) / abs(best) <= 0.005
