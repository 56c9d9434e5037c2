"""Bad input is refused by name, and nothing that is given is ignored."""

import numpy as np
import pandas as pd
import pytest

import energygraph as eg
from energygraph import DIW, DLR, IER, TUD, IntervalBalance
from tests.blocks.demand_response.units import buying, mill
from tests.building import plant

DELAY = DIW(delay_time=1)
SHEDS = {"allow_shed": True}

FAULTS = [
    (DELAY, {"demand": [1, 1, -1, 1]}, "demand .*02:00"),
    (DELAY, {"capacity_up": [1, np.nan, 1, 1]}, "capacity_up .*01:00"),
    (DELAY, {"capacity_down": [1, 1, 1]}, "capacity_down .*3"),
    (DELAY, {"capacity_down": np.inf}, "capacity_down"),
    (DELAY, {"efficiency": 0}, "efficiency"),
    (DELAY, {"efficiency": 1.1}, "efficiency"),
    (DELAY, {"efficiency": [1, 1, 0.9, 1]}, "efficiency"),
    (DELAY, {"capacity_up": None}, "capacity_up must be given"),
    (DELAY, {"shed_costs": 5}, "shed_costs needs allow_shed=True"),
    (DELAY, {"allow_shift": False}, "formulation.delay_time needs allow_shift=True"),
    (DELAY, {"inputs": {}}, "input"),
    (DELAY, {"inputs": {"el": eg.Flow(), "grid": eg.Flow()}}, "inputs must hold one flow, not 2"),
    (None, {"allow_shift": True}, "formulation must be given"),
    (None, {"allow_shed": False}, "both False"),
    (None, {"increase_costs": 1}, "increase_costs needs allow_shift=True"),
    ("diw", {}, r"formulation must be IntervalBalance\(...\) or DIW"),
    (DIW, {}, r"formulation must be IntervalBalance\(...\) or DIW"),
    (IntervalBalance(shift_interval=0), {}, "shift_interval"),
    (IntervalBalance(shift_interval=1.5), {}, "shift_interval has 1.5 h, which is no whole number of steps of 1 h"),
    (DIW(), {}, "delay_time must be given"),
    (DIW(delay_time=0.25), {}, "delay_time has 0.25 h"),
    (DIW(delay_time="2h"), {}, "delay_time"),
    (DIW(delay_time=1, recovery_time_shift=2.5), {}, "recovery_time_shift has 2.5 h"),
    (DIW(delay_time=1, shed_time=1), SHEDS, "shed_time needs recovery_time_shed"),
    (DIW(delay_time=1, shed_time=1, recovery_time_shed=2), {}, "shed_time needs allow_shed=True"),
    (DLR(), {}, "delay_time or delay_times must be given"),
    (DLR(delay_time=1, delay_times=[2]), {}, "cannot both be given"),
    (DLR(delay_times=[1, 2.5]), {}, "delay_times has 2.5 h"),
    (DLR(delay_times=[1, 0]), {}, "delay_times"),
    (DLR(delay_time=1, maximum_shifts=2), {}, "maximum_shifts needs shift_time_up or shift_time_down"),
    (DLR(delay_time=1, shift_time_up=1, day_limit_window=1.5), {}, "day_limit_window has 1.5 h"),
    (IER(delay_time=1), {}, "cycle_starts must be given"),
    (IER(delay_time=2, cycle_starts=[0, 2]), {}, "steps 0 to 2 overlaps the one from step 2 at .*02:00"),
    (IER(delay_time=1, cycle_starts=[2, 0]), {}, "cycle_starts must rise, but 0 follows 2"),
    (IER(delay_time=1, cycle_starts=[4]), {}, "has step 4, but the run ends with step 3"),
    (IER(delay_time=1, cycle_starts=[-1]), {}, "cycle_starts"),
    (IER(delay_time=1, cycle_starts=[0.5]), {}, "cycle_starts"),
    (IER(delay_time=1, cycle_starts=[0], shed_time=0.5), SHEDS, "shed_time has 0.5 h"),
    (TUD(delay_time=1, shift_time_down=1), {}, "shift_time_down needs maximum_shifts_per_day"),
    (TUD(delay_time=1, maximum_sheds=1), SHEDS, "maximum_sheds needs shed_time"),
]


@pytest.mark.parametrize(("formulation", "options", "complaint"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_fault_names_the_unit_and_the_field(formulation, options, complaint):
    with pytest.raises(eg.InputError, match=f"'mill'.*{complaint}"):
        eg.Model(buying([1, 2, 3, 4], mill(formulation, **options)))


def test_a_formulation_takes_no_parameter_of_another():
    with pytest.raises(eg.InputError, match="DIW has no field 'cycle_starts'"):
        DIW(delay_time=1, cycle_starts=[0])
    with pytest.raises(eg.InputError, match="'mill' has no field 'delay_time'"):
        mill(DELAY, delay_time=1)


def test_days_must_be_whole_steps():
    with pytest.raises(eg.InputError, match="shed_time holds for days of 24 h, which is no whole number of steps of 5"):
        eg.Model(buying([1, 2], mill(TUD(delay_time=5, shed_time=1), **SHEDS), freq="5h"))


@pytest.mark.parametrize(
    ("formulation", "complaint"),
    [
        (IntervalBalance(shift_interval=2), "a block ends inside the step"),
        *((kind(delay_time=1), f"{kind.__name__} needs steps of equal length") for kind in (DIW, DLR, TUD)),
        (IER(delay_time=1, cycle_starts=[0]), "IER needs steps of equal length"),
    ],
)
def test_uneven_steps(formulation, complaint):
    starts = pd.Timestamp("2030-01-01") + pd.to_timedelta([0, 1, 3], unit="h")
    system = eg.EnergySystem(starts, end=pd.Timestamp("2030-01-01 04:00"))
    system.add(eg.Bus("el"), plant("grid"), mill(formulation))
    with pytest.raises(eg.InputError, match=f"'mill'.*{complaint}.*01:00"):
        eg.Model(system)


@pytest.mark.parametrize(
    "formulation",
    [
        IntervalBalance(shift_interval=1e12),
        DIW(delay_time=1e12, recovery_time_shift=1e12),
        DLR(delay_time=1e12, shift_time_down=9, day_limit_window=1e12),
        IER(delay_time=1e12, cycle_starts=[0], shift_time_down=9),
    ],
    ids=repr,
)
def test_a_duration_far_beyond_the_run_builds_no_larger_model(formulation):
    assert eg.Model(buying([50, 30, 10], mill(formulation))).solve().objective == pytest.approx(900 - 4 * 40)


def test_a_unit_cannot_hold_reserve():
    unit = mill(DELAY, inputs={"el": eg.Flow(nominal_capacity=20)})
    with pytest.raises(eg.InputError, match=r"'spin'.*'mill'.*cannot respect the capacities and delays"):
        eg.Model(buying([1, 2], unit, eg.Reserve("spin", providers=["mill"], price=5)))
