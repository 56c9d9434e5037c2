"""The statistics of PyPSA's example networks are those of its ``n.statistics``, where the optimum is unique."""

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.reference.shared import shared_path

pypsa = pytest.importorskip("pypsa", minversion="1.4")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

#: Plants that cost nothing. The optimum leaves open which is curtailed, and how much surplus a storage takes.
TIED = {"scigrid-de": ["Solar", "Wind Offshore", "Wind Onshore"], "model-energy": ["solar", "wind"]}
#: These have the same marginal cost, so only their sum is unique.
SAME_COST = {"Storage Hydro": "Run of River"}
SLOW = [pytest.param(name, marks=pytest.mark.slow) for name in ("storage-hvdc", "scigrid-de", "model-energy")]


@pytest.fixture(scope="module", params=["ac-dc-meshed", *SLOW])
def solved(request):
    path = shared_path(f"data/pypsa/{request.param}.nc")
    network = pypsa.Network(path)
    network.generators["carrier"] = network.generators["carrier"].replace(SAME_COST)
    system = eg.from_pypsa(network)
    network.optimize(log_to_console=False, include_objective_constant=False)
    return network, eg.Model(system).solve(), TIED.get(request.param, [])


def theirs(network, figure, components, **options):
    found = getattr(network.statistics, figure)(components, nice_names=False, drop_zero=False, round=9, **options)
    return found.groupby(level=-1).sum()


def assert_agree(ours, expected, scale=None):
    size = expected.abs().max() if scale is None else scale
    assert ours.reindex(expected.index).fillna(0).to_dict() == approx(expected.to_dict(), rel=1e-5, abs=1e-6 * size)


def test_generators(solved):
    network, results, tied = solved
    ours = results.statistics(by="carrier")
    for column, figure in {"capacity": "optimal_capacity", "operating_costs": "opex", "revenue": "revenue"}.items():
        assert_agree(ours[column], theirs(network, figure, ["Generator"]))
    ran = theirs(network, "supply", ["Generator"]).drop(tied).loc[lambda supply: supply > 0].index
    for column, figure in {"output": "supply", "capacity_factor": "", "market_value": ""}.items():
        assert_agree(ours[column], theirs(network, figure or column, ["Generator"]).reindex(ran))
    # PyPSA also calls the idle capacity of a plant without a weather series curtailed.
    unused = theirs(network, "curtailment", ["Generator"]).drop(tied)
    assert_agree(ours["curtailment"], unused[ours["curtailment"].notna()], scale=ours["output"].max())


def test_investment_costs_of_what_is_extendable(solved):
    """PyPSA's statistics, unlike its objective, also charge the capacities that were given."""
    network, results, _ = solved
    ours = results.statistics()["investment_costs"]
    capex = network.statistics.capex(groupby=False, drop_zero=False, round=9)
    extendable = [(kind, name) for kind, name in capex.index if name in network.components[kind].extendables]
    assert ours.sum() == approx(capex[extendable].sum(), rel=1e-6)
    for kind in ("Generator", "StorageUnit"):
        assert_agree(ours, pd.Series({name: capex[own, name] for own, name in extendable if own == kind}, dtype=float))


def test_loads_storages_and_branches(solved):
    network, results, _ = solved
    ours = results.statistics()
    earned, scale = ours["revenue"] - ours["purchases"], ours["purchases"].max()
    kinds = {"Sink": ["Load"], "GenericStorage": ["StorageUnit", "Store"], "Line": ["Line", "Transformer"]}
    system = eg.from_pypsa(network)
    for kind, components in kinds.items():
        labels = [node.label for node in system if type(node).__name__ == kind]
        expected = network.statistics.revenue(components, at_port="all", round=9).sum()
        assert earned[labels].sum() == approx(expected, rel=1e-5, abs=1e-6 * scale), kind
        if kind == "Line":
            assert ours.loc[labels, "congestion_rent"].sum() == approx(expected, rel=1e-5, abs=1e-6 * scale)
        if kind == "Sink":
            assert ours.loc[labels, "input"].sum() == approx(network.statistics.withdrawal(components).sum())
    assert ours["operating_costs"].sum() == approx(network.statistics.opex().sum(), rel=1e-5)
