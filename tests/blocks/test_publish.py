"""A user's block can put its rows and quantities into the built-in result tables."""

import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, roll, solve


class Hub(eg.Node):
    """A bus of one's own, whose throughput needs a size at 2 and may not exceed 25 in all."""

    @staticmethod
    def build_block(block, hubs):
        taken = block.expression("taken", hubs, block.inflow(hubs))
        block.rows("balance", hubs, taken - block.outflow(hubs) == 0)
        size = block.variable("size", hubs, per_step=False)
        block.rows("fits", hubs, taken <= size)
        block.cost("size", hubs, size * 2, per_step=False)
        block.total("quota", taken, upper=25)
        block.expression("unused", hubs, size - taken)
        tables = {"balance": "prices", "size": "investments", "quota": "shadow_prices", "unused": "curtailment"}
        for name, table in tables.items():
            block.publish(name, table)


def with_hub(demand):
    well = eg.Source("well", outputs={"hub": eg.Flow(variable_costs=10)})
    return market(len(demand), Hub("hub", outputs={"el": eg.Flow()}), well, plant("backup", cost=50), demand=demand)


def test_published_tables_reach_the_results_and_their_files(tmp_path):
    solved = solve(with_hub([20, 10]))
    solved.save(tmp_path / "results")
    for results in (solved, eg.load_results(tmp_path / "results")):
        # The quota goes to 15 and 10, so one more unit of it replaces backup, and needs fuel and size.
        assert results.prices["hub"].tolist() == approx([50, 48])
        assert results.investments["hub"] == approx(15)
        assert results.shadow_prices["hub"] == approx(50 - 10 - 2)
        assert results.statistics().loc["hub", "curtailment"] == approx(5)


def test_published_tables_survive_a_checkpoint(tmp_path):
    for _ in range(2):
        results = eg.RollingHorizon(with_hub([10, 10]), window=1).solve(checkpoint=tmp_path)
        assert results.prices["hub"].tolist() == approx([12, 12])


def test_a_variable_named_invest_is_an_investment():
    class Pit(eg.Source):
        @staticmethod
        def build_block(block, pits):
            block.variable("invest", pits, lower=3, upper=3, per_step=False)

    assert roll(market(1, Pit("pit", outputs={"el": eg.Flow()}), demand=1), 1).investments["pit"] == 3


@pytest.mark.parametrize(
    ("name", "table", "message"),
    [
        ("cap", "price", "the tables are 'prices'"),
        ("caps", "prices", "did you mean 'special.cap'"),
        ("cap", "investments", "takes a variable or expression with per_step=False"),
        ("cap", "prices", "already has 'el'"),
        ("edges", "prices", "whose members are nodes"),
    ],
)
def test_what_does_not_fit_a_table_is_refused(name, table, message):
    class Special(eg.Bus):
        @staticmethod
        def build_block(block, buses):
            block.rows("cap", buses, block.inflow(buses) <= 5)
            block.rows("edges", buses.input_flows(), block.flow(buses.input_flows()) <= 5)
            block.publish(name, table)

    system = market(1, plant("unit"), demand=1)
    system.remove("el")
    system.add(Special("el"))
    with pytest.raises(eg.InputError, match=message):
        eg.Model(system)
