"""The German market with gradients and storages, rolled day by day."""

import numpy as np
import pytest

import energygraph as eg
from tests.reference.german_bids import FITTED, Behaviour, prices
from tests.reference.germany import germany, historical_prices, table

pytestmark = pytest.mark.filterwarnings("ignore::energygraph.EnergyGraphWarning")


def rolled(steps):
    system = germany(steps, storages=True, gradients=True)
    return system, eg.RollingHorizon(system, window="24h", overlap="12h").solve()


@pytest.mark.parametrize("steps", [168, pytest.param(8760, marks=pytest.mark.slow)])
def test_gradients_and_storages_hold_across_the_seams(steps):
    system, results = rolled(steps)
    for plant in table("plants").itertuples():
        limit = np.asarray(system[plant.Index, "power"].positive_gradient_limit)[1:] * plant.capacity_mw
        assert (abs(np.diff(results.flows[plant.Index, "power"])) <= limit + 1e-5).all(), plant.Index
    for plant in table("storages").itertuples():
        charged, discharged = results.flows["power", plant.Index], results.flows[plant.Index, "power"]
        gained = charged * plant.charge_efficiency - discharged / plant.discharge_efficiency
        content = plant.energy_mwh / 2 + np.append(0, gained.cumsum())
        assert results.storage_content[plant.Index].to_numpy() == pytest.approx(content, abs=1e-3)
        assert content[-1] == pytest.approx(content[0], abs=1e-3)


def test_rolling_costs_a_little_more_than_perfect_foresight():
    system, results = rolled(96)
    assert -1e-7 <= results.objective / eg.Model(system).solve().objective - 1 <= 0.002


def test_bids_make_a_stormy_week_that_no_fit_saw_more_like_history():
    history = historical_prices().tz_convert("Europe/Berlin").loc["2019-12-05":"2019-12-11"]
    fitted, plain = prices(FITTED, history.index), prices(Behaviour(), history.index, merit_order=True)
    assert (fitted - history).abs().mean() < (plain - history).abs().mean()
    assert fitted.std() > plain.std()


@pytest.mark.slow
def test_the_even_months_have_negative_hours_and_beat_the_plain_merit_order():
    history = historical_prices().tz_convert("Europe/Berlin")
    even = history.index.month % 2 == 0
    fitted, plain = prices(FITTED), eg.Model(germany()).solve().prices["power"].tz_convert("Europe/Berlin")
    assert (fitted - history)[even].abs().mean() < (plain - history)[even].abs().mean()
    assert fitted[even].min() < 0 <= plain.min()
