"""Reserves that are refused, and reserves in files."""

import pytest

import energygraph as eg
from tests.building import market, plant, solve, store


def system_with(**options):
    turbine = eg.ExtractionTurbineCHP(
        "chp",
        inputs={"gas": eg.Flow(nominal_capacity=100)},
        outputs={"el": eg.Flow(), "heat": eg.Flow()},
        conversion_factors={"el": 0.3, "heat": 0.5},
        conversion_factor_full_condensation={"el": 0.5},
    )
    attached = eg.markets.StorageUnit("attached", energy_capacity=5, max_charge=5, max_discharge=5)
    return market(
        2,
        *(eg.Bus("gas"), eg.Bus("heat"), turbine, store(10, 5), store(10, label="pond")),
        *(plant("unit", 10, 1), plant("endless", cost=9), plant("stiff", 10, 5, ramp_frequency=2)),
        eg.Line("line", source="el", target="heat", nominal_capacity=5),
        eg.markets.NonDispatchableUnit("sun", bus="el", available_capacity=3, storage=attached),
        eg.Reserve("spin", **{"providers": ["unit"], "requirement": 4} | options),
        demand=20,
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"requirement": None}, "needs a requirement or a price"),
        ({"requirement": None, "price": 1, "shortfall_costs": 5}, "shortfall_costs needs a requirement"),
        ({"requirement": [1, -1]}, "requirement .*01:00"),
        ({"direction": "upward"}, "direction must be 'up' or 'down' or 'both'"),
        ({"duration_down": 2}, "duration_down does not fit direction='up'"),
        ({"providers": []}, "providers is empty"),
        ({"providers": "unit"}, "providers must be a list"),
        ({"providers": ["unti"]}, "'unti', which was not added"),
        ({"providers": ["unit", ("unit", "el")]}, "twice"),
        ({"providers": [("el", "unit")]}, "does not exist"),
        ({"providers": ["endless"]}, "no nominal_capacity"),
        ({"providers": ["chp"]}, "no single output"),
        ({"providers": ["el"]}, "no single output"),
        ({"providers": ["line"]}, "no plant, load or storage"),
        ({"providers": [("gas", "chp")]}, "does not settle how the other flows of 'chp' change"),
        ({"providers": [("store", "el")]}, "name the storage"),
        ({"providers": ["pond"]}, "needs a shared_power_limit or a nominal_capacity"),
        ({"providers": ["attached"]}, "charges from 'sun'"),
        ({"providers": ["stiff"]}, "ramp_frequency"),
        ({"deployed_up": 0.1}, "storages only"),
    ],
)
def test_refused(options, message):
    with pytest.raises(eg.InputError, match=f"Reserve 'spin': .*{message}"):
        system_with(**options).check()


def test_saved_and_loaded(tmp_path):
    """The unit is the cheapest, so the storage holds all that it can and the rest is short."""
    reserve = eg.Reserve("spin", providers=[("unit", "el"), "store"], requirement=[6, 9], shortfall_costs=2)
    system = market(2, plant("unit", 10, 1), plant("other", cost=9), store(10, 5), reserve, demand=20)
    system.save(tmp_path / "system")
    results = solve(eg.load(tmp_path / "system"))
    assert results.objective == pytest.approx(2 * (10 + 90) + (1 + 4) * 2)
    results.save(tmp_path / "results")
    assert eg.load_results(tmp_path / "results").reserve_prices["spin"].tolist() == pytest.approx([2, 2])


@pytest.mark.parametrize("provider", ["engine", ("gas", "engine")])
def test_a_polynomial_transformer_cannot_bid_since_its_other_flows_would_not_have_to_follow(provider):
    engine = eg.PolynomialTransformer(
        "engine",
        inputs={"gas": eg.Flow(nominal_capacity=4)},
        outputs={"el": eg.Flow(nominal_capacity=10)},
        terms=[(1, {"gas": 1})],
    )
    system = market(1, eg.Bus("gas", balanced=False), engine, eg.Reserve("spin", providers=[provider], price=5))
    with pytest.raises(eg.InputError, match="does not settle how the other flows of 'engine' change"):
        system.check()


def lake(into, **options):
    return eg.GenericStorage("lake", outputs={into: eg.Flow(nominal_capacity=9, **options)}, nominal_capacity=9)


@pytest.mark.parametrize(
    ("upstream", "provider", "message"),
    [
        (lake("turbine"), "turbine", "depends on 'lake'"),
        (lake("turbine"), "lake", "discharges into 'turbine' and not a bus"),
        (lake("turbine", ramp_frequency=4), "lake", "ramp_frequency"),
        (eg.CurtailableSource("river", outputs={"turbine": eg.Flow()}, available=1), "turbine", "depends on 'river'"),
    ],
)
def test_a_bid_that_would_pass_over_a_limit_of_its_neighbour_is_refused(upstream, provider, message):
    turbine = eg.Transformer("turbine", outputs={"el": eg.Flow(nominal_capacity=3)})
    with pytest.raises(eg.InputError, match=message):
        market(1, upstream, turbine, eg.Reserve("spin", providers=[provider], price=5), demand=0).check()
