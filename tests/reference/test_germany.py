"""The German market with gradients and storages, rolled day by day."""

import numpy as np
import pytest

import energygraph as eg
from tests.reference.germany import germany, table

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
