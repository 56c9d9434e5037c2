"""Each rule alone, on a load of 10 that can move by 4 each way."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph import DIW, DLR, IER, TUD, IntervalBalance
from tests.blocks.demand_response.units import buying, mill
from tests.building import plant, roll, solve

PAIRS, SHEDS = IntervalBalance(shift_interval=2), {"allow_shift": False}
POSTPONING = {"delay_time": 1, "shift_time_up": 0, "shift_time_down": 1}

#: The formulation, other fields, hourly prices, and the money saved as energy times spread.
CASES = {
    "a last block of one step keeps its load": (PAIRS, {}, [10, 50, 20, 80, 99], 4 * 40 + 4 * 60),
    "losses": (PAIRS, {"efficiency": 0.8}, [10, 50], 3.2 * 50 - 4 * 10),
    "both legs cost": (PAIRS, {"increase_costs": 1, "decrease_costs": 2}, [10, 50], 4 * 37),
    "the load is never negative": (PAIRS, {"demand": 1}, [10, 50], 1 * 40),
    "shifting and shedding share a capacity": (PAIRS, {"allow_shed": True, "shed_costs": 30}, [10, 50], 4 * 40),
    "shedding needs no formulation": (None, {"shed_costs": 30}, [10, 50], 4 * 20),
    "diw within the delay": (DIW(delay_time=2), {}, [100, 50, 0], 4 * 100),
    "diw beyond the delay": (DIW(delay_time=1), {}, [100, 50, 0], 4 * 50),
    "diw passes load on": (DIW(delay_time=1), {"combined_limit": False}, [100, 50, 0], 4 * 100),
    "diw recovers": (DIW(delay_time=1, recovery_time_shift=4), {}, [0, 10, 0, 10], 4 * 10),
    "diw takes the first capacity of a span": (
        DIW(delay_time=1, recovery_time_shift=3),
        {"capacity_up": [0, 4, 4, 4]},
        [50, 0, 30, 20],
        4 * 10,
    ),
    "diw recovers from shedding": (DIW(shed_time=1, recovery_time_shed=2), SHEDS, [100] * 4, 8 * 100),
    "dlr picks a delay": (DLR(delay_time=2), {}, [0, 50, 10], 4 * 50),
    "dlr has only listed delays": (DLR(delay_times=[2]), {}, [0, 50, 10], 4 * 10),
    "dlr limits what is owed": (DLR(delay_time=1, shift_time_down=0.5), {}, [50, 0], 2 * 50),
    "dlr limits what is in hand": (DLR(delay_time=1, shift_time_up=0.25), {"efficiency": 0.5}, [0, 50], 1 * 50),
    "dlr counts shifts": (DLR(**POSTPONING, maximum_shifts=1.5), {}, [10, 0] * 3, 6 * 10),
    "dlr starts one shift in a window": (DLR(**POSTPONING, day_limit_window=4), {}, [10, 0] * 3, 8 * 10),
    "dlr sheds at the mean capacity": (
        DLR(shed_time=0.5, maximum_sheds=2),
        SHEDS | {"capacity_down": [2, 6]},
        [100] * 2,
        4 * 100,
    ),
    "ier rests outside cycles": (IER(delay_time=1, cycle_starts=[1]), {}, [90, 0, 50, 90], 4 * 50),
    "ier settles a cycle that is cut": (IER(delay_time=5, cycle_starts=[1]), {}, [0, 50, 90], 4 * 40),
    "ier spans two cycles": (IER(delay_time=1, cycle_starts=[0, 2], shift_time_down=1), {}, [0, 10, 10, 0], 4 * 10),
    "ier has a total": (IER(delay_time=1, cycle_starts=[0, 2], total_shift_time=1.5), {}, [0, 10, 10, 0], 6 * 10),
    "ier sheds once in two steps": (IER(shed_time=1), SHEDS, [100] * 4, 8 * 100),
    "ier sheds at the largest capacity": (IER(total_shed_time=1), SHEDS | {"capacity_down": [2, 6]}, [100] * 2, 600),
    "tud has a checkpoint at step 0": (TUD(delay_time=1), {}, [99, 0, 10, 0, 20], 4 * 10 + 4 * 20),
    "tud spends its shifts first": (TUD(delay_time=1, maximum_shifts=3), {}, [99, 0, 10, 0, 20], 4 * 10),
    "tud rests after a decrease": (TUD(delay_time=4), {}, [0, 0, 0, 10, 10], 4 * 10),
    "tud divides a short day by 24": (
        TUD(delay_time=2, shift_time_down=1, maximum_shifts_per_day=2),
        {"demand": 12},
        [0, 0, 10],
        36 / 24 * 2 * 10,
    ),
    "tud sheds by the day": (TUD(shed_time=3), SHEDS, [100] * 48, 2 * 12 * 100),
    "tud counts sheds": (TUD(shed_time=3, maximum_sheds=1.5), SHEDS, [100] * 48, 18 * 100),
}


def saved(results, prices, demand=10):
    return demand * results.hours @ np.array(prices) - results.objective


@pytest.mark.parametrize("case", CASES)
def test_saving(case):
    formulation, options, prices, saving = CASES[case]
    results = solve(buying(prices, mill(formulation, **options)))
    assert saved(results, prices, options.get("demand", 10)) == approx(saving)


@pytest.mark.parametrize(
    "formulation",
    [
        IntervalBalance(shift_interval=0.75),
        DIW(delay_time=0.25),
        DLR(delay_time=0.25),
        IER(delay_time=0.25, cycle_starts=[1]),
        TUD(delay_time=0.25),
    ],
    ids=repr,
)
def test_a_quarter_hour_moves_a_quarter_of_the_energy(formulation):
    results = solve(buying([30, 50, 10], mill(formulation, decrease_costs=2), freq="15min"))
    assert saved(results, [30, 50, 10]) == approx(1 * 38)
    assert results.demand_response["mill", "owed"].tolist() == approx([0, 1, 0])


def test_intervals_take_uneven_steps():
    starts = pd.Timestamp("2030-01-01") + pd.to_timedelta([0, 1, 3], unit="h")
    system = eg.EnergySystem(starts, end=pd.Timestamp("2030-01-01 04:00"))
    system.add(eg.Bus("el"), plant("grid", cost=[10, 50, 0]), mill(IntervalBalance(shift_interval=3)))
    assert solve(system).flows["el", "mill"].tolist() == approx([14, 8, 10])


def test_a_lossy_unit_burns_energy_at_a_negative_price_and_says_so():
    """An increase of 4 is made up for by a decrease of 2, which leaves 2 more to be paid for taking."""
    with pytest.warns(eg.EnergyGraphWarning, match="'mill' raises and lowers its load at once in 1 of 1 steps"):
        assert saved(solve(buying([-10], mill(PAIRS, efficiency=0.5))), [-10]) == approx(2 * 10)


def test_a_recovery_time_as_long_as_the_run_needs_rows_only_where_the_capacity_falls():
    """The last 10 hours are the dear ones, and their span starts at a capacity of 1: so 2 are shed there, 6 before."""
    unit = mill(DIW(shed_time=2, recovery_time_shed=500), **SHEDS, capacity_down=[4] * 490 + [1] * 10)
    prices = [10] * 490 + [100] * 10
    model = eg.Model(buying(prices, unit))
    assert list(model.diw.shed_recovery_end) == [("mill", 10)]
    assert saved(model.solve(), prices) == approx(2 * 100 + 6 * 10)


def test_shedding_sets_the_price():
    system = buying([200], plant("coal", 8, 20), mill(shed_costs=70))
    assert solve(system).prices["el"].tolist() == approx([70])


def test_the_options_of_the_flow_act_on_the_changed_load():
    unit = mill(PAIRS, inputs={"el": eg.Flow(nominal_capacity=11)})
    assert solve(buying([10, 50], unit)).flows["el", "mill"].tolist() == approx([11, 9])


@pytest.mark.parametrize(
    "formulation",
    [
        IntervalBalance(shift_interval=3),
        DIW(delay_time=1),
        DLR(delay_time=1),
        IER(delay_time=1, cycle_starts=[1]),
        TUD(delay_time=1),
    ],
    ids=repr,
)
@pytest.mark.parametrize(("overlap", "load"), [(0, [10, 10, 10]), (1, [10, 6, 14])])
def test_a_shift_crosses_a_seam_only_with_an_overlap(formulation, overlap, load):
    results = roll(buying([50, 50, 10], mill(formulation, decrease_costs=[99, 1, 1])), 2, overlap)
    assert results.flows["el", "mill"].tolist() == approx(load)


@pytest.mark.parametrize(
    "formulation",
    [DLR(shed_time=1, maximum_sheds=1.5), IER(total_shed_time=1.5), TUD(shed_time=1.5)],
    ids=repr,
)
def test_a_budget_holds_once_and_goes_to_the_first_windows(formulation):
    results = roll(buying([10, 20, 30, 40], mill(formulation, **SHEDS)), 1)
    assert results.demand_response["mill", "shed"].tolist() == approx([4, 2, 0, 0])


def test_what_was_postponed_on_a_wrong_forecast_is_still_made_up_for():
    def forecast(window):
        return {("grid", "el", "variable_costs"): [50, 10] if window.start == 0 else [90]}

    results = roll(buying([50, 90], mill(DIW(delay_time=1))), 1, 1, forecast=forecast)
    assert results.flows["el", "mill"].tolist() == approx([6, 14])
    assert results.settled_costs.to_numpy().sum() == approx(6 * 50 + 14 * 90)


def test_a_kept_step_just_beyond_a_limit_does_not_stop_the_run():
    """The hook stands in for a solver that meets the limit of 2 only within its tolerance."""

    def hook(model):
        if 0 in model.steps:
            for step in (0, 1):
                model.diw.shed_recovery["mill", step].setub(2 + 3e-6)

    unit = mill(DIW(shed_time=0.5, recovery_time_shed=2), **SHEDS)
    results = roll(buying([100, 50, 10], unit), 1, 1, hook=hook)
    assert results.demand_response["mill", "shed"].tolist() == approx([2 + 3e-6, 0, 2], abs=1e-7)
