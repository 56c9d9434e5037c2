import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.graph.maintenance import Maintenance
from energygraph.graph.step_ramps import StepRamps
from tests.building import market, plant, quietly, solve, store
from tests.random_systems import random_system


def test_energy_is_conserved_over_uneven_steps_and_a_short_last_one():
    starts = pd.Timestamp("2030") + pd.to_timedelta([0, 1, 4, 5, 8], unit="h")
    system = eg.EnergySystem(starts, end="2030-01-01 09:00")
    system.add(
        eg.Bus("el"),
        plant("a", cost=2),
        eg.Sink("load", inputs={"el": eg.Flow(nominal_capacity=1, fix=[8, 4, 1, 5, 7])}),
    )
    coarse = system.coarsened("4h")
    assert coarse["el", "load"].fix.tolist() == approx([5, 4, 7])
    assert coarse.end == system.end
    assert solve(coarse).objective == approx(2 * 43)
    assert system["el", "load"].fix == [8, 4, 1, 5, 7]


def test_days_of_the_calendar():
    system = eg.EnergySystem(pd.date_range("2030-10-26", periods=49, freq="h", tz="Europe/Berlin"))
    system.add(eg.Bus("el"), eg.Market("spot", bus="el", price=np.arange(49)))
    assert system.coarsened("day")["spot"].price.tolist() == approx([11.5, 36])


def test_levels_are_read_at_the_boundaries_and_losses_compound():
    tank = store(1, min_storage_level=[0, 0.9, 0.2, 0.9, 0.4], loss_rate=[0.19, 0, 1, 0], exclusive=False)
    coarse = market(4, tank).coarsened(2)["store"]
    assert coarse.min_storage_level.tolist() == approx([0, 0.2, 0.4])
    assert coarse.loss_rate.tolist() == approx([0.1, 1])


def test_an_outage_takes_away_its_own_hours_only():
    rules = eg.Commitment(must_run=[1, 0, 1, 1, 0, 0])
    unit = plant("unit", 10, minimum=0.6, maximum=[1, 0.5, 1, 1, 0, 0], commitment=rules)
    coarse = market(6, unit, plant("backup", cost=1), demand=10).coarsened(2)
    assert coarse["unit", "el"].commitment.must_run.tolist() == [0, 1, 0]
    assert solve(coarse).objective == approx(60 - 30)


def test_a_long_step_is_metered_if_any_of_it_is_and_open_for_maintenance_if_all_of_it_is():
    unit = plant("unit", 10, maintenance=Maintenance(duration=2, allowed=[1, 0, 1, 1, 0, 0]))
    charge = eg.PeakCharge("charge", flows="unit", per="run", price=1, marked=[1, 0, 1, 1, 0, 0])
    coarse = market(6, unit, charge, demand=0).coarsened(2)
    assert coarse["charge"].marked.tolist() == [1, 1, 0]
    assert coarse["unit", "el"].maintenance.allowed.tolist() == [0, 1, 0]


def test_ramps_per_step_add_up():
    unit = plant("unit", 10, step_ramps=StepRamps(up=0.1, initial_power=0))
    coarse = market(5, unit, plant("backup", cost=1), demand=10).coarsened(2)
    assert solve(coarse).flows["unit", "el"].tolist() == approx([2, 4, 5])


def test_series_in_classes_of_your_own():
    class Well(eg.Source):
        def __init__(self, label, rain):
            super().__init__(label, outputs={"el": eg.Flow()})
            self.rain, self.also = rain, pd.Series(rain, pd.date_range("2030", periods=4, freq="h"))

    well = market(4, Well("well", [1, 3, 5, 9]), demand=0).coarsened(2)["well"]
    assert (type(well), well.rain.tolist(), well.also.tolist()) == (Well, [2, 7], [2, 7])


def test_a_delay_that_does_not_fit_is_refused_by_name():
    unit = eg.DemandResponse(
        "mill", inputs={"el": eg.Flow()}, demand=1, capacity_up=1, capacity_down=1, formulation=eg.DIW(delay_time=3)
    )
    with pytest.raises(eg.InputError, match=r"in steps of '2h', .*'mill'.*delay_time has 3 h"):
        market(6, plant("a"), unit).coarsened("2h")


@pytest.mark.parametrize("seed", range(8))
def test_a_copy_in_the_same_steps_has_the_same_optimum(seed):
    system = random_system(seed)
    assert quietly(solve, system.coarsened(1)).objective == approx(quietly(solve, system).objective)
