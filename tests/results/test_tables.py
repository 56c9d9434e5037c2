import pickle

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, solve, store


@pytest.fixture(scope="module")
def solved():
    """The storage takes 4 in the first hour, and the sun gives 2 in the second. The reserve is 1 short throughout."""
    system = market(
        2,
        plant("grid", 100, [1, 20], commitment=eg.Commitment(must_run=True), emission_factor=1),
        plant("sun", eg.Investment(ep_costs=3, maximum=2), maximum=[0, 1]),
        plant("diesel", 1, 99),
        store(eg.Investment(ep_costs=1, maximum=4), initial_storage_level=0),
        eg.Reserve("spare", providers=["diesel"], requirement=2, shortfall_costs=7),
        eg.EmissionLimit("cap", limit=99),
        demand=10,
    )
    return system, solve(system)


def test_nodes_are_keys(solved):
    system, results = solved
    el, grid, sun, tank, spare = (system[label] for label in ("el", "grid", "sun", "store", "spare"))
    first = results.timeindex[0]
    assert results.flows[grid, el].tolist() == results.flows[grid]["el"].tolist() == approx([14, 4])
    assert results.flows.loc[first, (grid, el)] == results.flows.xs(el, level=1, axis=1).iloc[0]["grid"] == approx(14)
    assert results.prices[[el]].squeeze().tolist() == approx([1, 20])
    assert (el in results.prices, grid in results.prices) == (True, False)
    assert results.storage_content[tank].tolist() == approx([0, 4, 0])
    assert results.values("storages.content")[tank].tolist() == approx([4, 0])
    assert results.commitment[grid, el].tolist() == [1, 1]
    assert results.reserves[spare, system["diesel"]].tolist() == approx([1, 1])
    assert results.costs.at[sun, "investment"] == results.statistics().loc[sun, "costs"] == approx(6)
    assert results.statistics(by="flow").loc[(sun, el), "energy"] == approx(2)
    assert results.shadow_prices[system["cap"]] == 0
    for sizes in (results.investments, results.investments.loc, results.investments.at):
        assert [sizes[tank], sizes["store"], sizes[sun, el], sizes["sun", "el"]] == approx([4, 4, 2, 2])


def test_tables_pass_for_plain_ones(solved):
    _, results = solved
    pd.testing.assert_frame_equal(pd.DataFrame(results.flows), pickle.loads(pickle.dumps(results.flows)))
    assert dict(results.investments.items()) == approx({("sun", "el"): 2, "store": 4})


def test_statistics_hold_costs_that_belong_to_no_node(solved):
    model = eg.Model(solved[0])
    model.objective.expr += 5
    costs = model.solve().statistics()["costs"]
    assert [costs["spare"], costs["objective"], costs.sum()] == approx([14, 5, 14 + 80 + 6 + 4 + 14 + 5])


def test_what_a_market_sells_us_emits(tmp_path):
    exchange = eg.Market("market", bus="el", price=[1, 9], emission_factor=[2, 3])
    system = market(2, exchange, plant("own", 20, 5), eg.EmissionLimit("cap", limit=8), demand=10)
    system.save(tmp_path / "system")
    results = solve(eg.load(tmp_path / "system"))
    assert results.flows["market", "el"].tolist() == approx([4, 0])
    assert results.statistics().loc["market", "emissions"] == approx(8)  # the 10 sold earn no credit
    assert results.shadow_prices["cap"] == approx((5 - 1) / 2)
