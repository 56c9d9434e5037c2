"""An extraction turbine of 100 fuel: 50 of power without heat, 30 with 50 of heat. A unit of heat takes 0.4 power."""

import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, roll, solve


def turbine(fuel=None, power=None, **options):
    fields = {
        "inputs": {"gas": fuel or eg.Flow(nominal_capacity=100)},
        "outputs": {"heat": eg.Flow(), "el": power or eg.Flow()},
        "conversion_factors": {"el": 0.3, "heat": 0.5},
        "conversion_factor_full_condensation": {"el": 0.5},
    }
    return eg.ExtractionTurbineCHP("chp", **fields | options)


def town(unit, prices, heat, *others, freq="h"):
    """Gas costs 20, so power costs 40 where no heat goes with it."""
    supply = eg.Source("well", outputs={"gas": eg.Flow(variable_costs=20)})
    homes = eg.Sink("homes", inputs={"heat": eg.Flow(nominal_capacity=1, fix=heat)})
    nodes = eg.Bus("gas"), eg.Bus("heat"), supply, homes, unit, *exchange(prices), *others
    return market(len(prices), *nodes, freq=freq)


@pytest.mark.parametrize("freq", ["15min", "h"])
def test_it_runs_at_full_fuel_when_power_is_dear_and_at_back_pressure_when_cheap(freq):
    system = town(turbine(), [60, 60, 10, 10], [0, 25, 25, 0], freq=freq)
    for results in (solve(system), roll(system, 3)):
        assert output(results, "chp") == approx([50, 40, 15, 0])
        assert results.flows["gas", "chp"].tolist() == approx([100, 100, 50, 0])
        # The power that is lost; and two of fuel less the 0.6 of power that comes with it.
        assert results.prices["heat"].iloc[1:3].tolist() == approx([0.4 * 60, 2 * 20 - 0.6 * 10])


def test_a_commitment_on_the_fuel_gives_the_lower_edge():
    unit = turbine(eg.Flow(nominal_capacity=100, minimum=0.6, commitment=eg.Commitment()))
    assert output(solve(town(unit, [10, 10, 10], [0, 10, 40])), "chp") == approx([0, 30 - 4, 24])


def test_no_more_heat_than_at_full_extraction():
    with pytest.raises(eg.InfeasibleError, match="'heat'"):
        solve(town(turbine(), [10], [51]))


def test_efficiencies_in_time():
    unit = turbine(conversion_factor_full_condensation={"el": [0.5, 0.4]})
    assert output(solve(town(unit, [90, 90], 25)), "chp") == approx([40, 35])


def test_the_size_of_the_boiler_can_be_invested_in():
    unit = turbine(eg.Flow(nominal_capacity=eg.Investment(ep_costs=50)))
    assert solve(town(unit, [60, 10], [10, 25])).investments["gas", "chp"] == approx(50)


@pytest.mark.parametrize(("direction", "price", "power"), [("up", 60, 40 - 7), ("down", 10, 15 + 7)])
def test_reserve_stays_inside_the_region(direction, price, power):
    reserve = eg.Reserve("spin", providers=[("chp", "el")], direction=direction, requirement=7)
    results = solve(town(turbine(power=eg.Flow(nominal_capacity=50)), [price], 25, reserve))
    assert output(results, "chp") == approx([power])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outputs": {"el": eg.Flow()}, "conversion_factors": {"el": 0.3}}, "one input and two outputs"),
        ({"conversion_factors": {"el": 0.3}}, "must name both outputs"),
        ({"conversion_factor_full_condensation": {"gas": 0.5}}, "must name the power output"),
        ({"conversion_factor_full_condensation": {"el": [0.5, 0.2]}}, r"below conversion_factors\['el'\] at .* 01:00"),
    ],
)
def test_refused(options, message):
    with pytest.raises(eg.InputError, match=f"ExtractionTurbineCHP 'chp': .*{message}"):
        town(turbine(**options), [1, 1], 0, plant("other")).check()


def test_saved_and_loaded(tmp_path):
    town(turbine(), [60], 25).save(tmp_path / "system")
    assert solve(eg.load(tmp_path / "system")).objective == approx(2000 - 40 * 60)
