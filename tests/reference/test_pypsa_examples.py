"""PyPSA's five example networks give its total cost and its prices."""

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.reference.shared import shared_path

pytest.importorskip("pypsa", minversion="1.4")


@pytest.mark.parametrize(
    ("name", "total_cost"),
    [
        ("ac-dc-meshed", 18_441_021.48),
        ("storage-hvdc", 15_881_838.61),
        ("scigrid-de", 6_684_817.32),
        pytest.param("model-energy", 8_078_135_675.45, marks=pytest.mark.slow),
        pytest.param("stochastic-network", 968_918.16, marks=pytest.mark.slow),
    ],
)
def test_example_has_pypsas_cost_and_prices(name, total_cost):
    results = eg.Model(eg.from_pypsa(shared_path(f"data/pypsa/{name}.nc"))).solve()
    assert results.objective == approx(total_cost, rel=1e-6)
    if name != "stochastic-network":  # whose prices are not unique
        prices = pd.read_csv(shared_path(f"data/pypsa/{name}-prices.csv"), index_col=0)
        assert results.prices[prices.columns].to_numpy() == approx(prices.to_numpy(), rel=1e-6, abs=1e-4)
