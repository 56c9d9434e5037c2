import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, roll, solve


def pumps(*rules, demand=(4, 12), **options):
    units = [plant("a", 5, 1, **options), plant("b", 8, 2), plant("c", eg.Investment(ep_costs=1, maximum=20), 3)]
    return market(len(demand), units, plant("backup", cost=10), *rules, demand=list(demand))


def test_only_so_many_run():
    results = solve(pumps(eg.AtMost("crew", count=1, running=["a", "b", "c"])), mip_gap=0)
    assert [output(results, label) for label in "abc"] == [approx([4, 0]), approx([0, 0]), approx([0, 12])]


def test_steps_of_a_rolling_run_are_independent():
    system = market(2, plant("a", 5, 1), plant("b", 8, 2), plant("backup", cost=10), demand=[4, 12])
    system.add(eg.AtMost("crew", count=1, running=["a", "b"]))
    assert roll(system, 1).objective == approx(4 + 16 + 40)


@pytest.mark.parametrize("options", [{"minimum": 0.1}, {"commitment": eg.Commitment(must_run=True)}])
def test_a_minimum_or_a_status_takes_a_place(options):
    results = solve(pumps(eg.AtMost("crew", count=1, running=["a", "b", "c"]), **options))
    assert output(results, "backup") == approx([0, 7])


def test_the_limits_of_a_market_and_an_interconnector_serve_as_bounds():
    grid = eg.Market("grid", bus="el", price=1, buy_limit=5)
    cable = eg.Interconnector("cable", source="far", target="el", nominal_capacity=4)
    far = [eg.Bus("far"), eg.Source("dam", outputs={"far": eg.Flow()})]
    rule = eg.AtMost("feeder", count=1, running=["grid", ("cable", "el")])
    assert solve(market(1, grid, cable, far, rule, plant("backup", cost=10), demand=9)).objective == approx(5 + 40)


def sites(count, **options):
    """For a unit added, 'a' saves 9, 'b' 8 and 'c' 7."""
    plans = {"a": {"maximum": 3, "existing": 1} | options, "b": {"maximum": 5, "nonconvex": True}, "c": {"maximum": 4}}
    units = [plant(label, eg.Investment(ep_costs=cost, **plans[label])) for cost, label in enumerate(plans, 1)]
    for unit in units:
        unit.carrier = "new"
    return market(1, units, plant("backup", cost=10), eg.AtMost("permits", count=count, built="new"), demand=99)


@pytest.mark.parametrize(
    ("count", "options", "added"), [(1, {}, [0, 5, 0]), (2, {}, [0, 5, 4]), (1, {"minimum": 1}, [3, 0, 0])]
)
def test_only_so_many_are_built(count, options, added):
    system = sites(count, **options)
    results = solve(system, mip_gap=0)
    assert results.investments.tolist() == approx(added)
    assert output(roll(eg.fix_capacities(system, results), 1), "a") == approx([1 + added[0]])


@pytest.mark.parametrize(
    "system",
    [
        sites(0, minimum=1),
        market(1, plant("a", 5), plant("b", 5), eg.AtMost("permits", count=1, running=["a", "b"]), demand=7),
        market(
            1, plant("a", 5, fix=1), plant("b", 2, fix=1), eg.AtMost("permits", count=1, running=["a", "b"]), demand=7
        ),
    ],
)
def test_an_infeasible_model_names_the_rule(system):
    with pytest.raises(eg.InfeasibleError, match="_count of 'permits'"):
        solve(system)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "it needs either running or built"),
        ({"running": ["a", "backup"]}, "running picks flow 'backup' -> 'el', which has no finite limit"),
        ({"running": ["a", "net"]}, "running picks flow 'net' -> 'el', which can be negative at 2030-01-01 01:00"),
        ({"built": ["a", "c"]}, "built names 'a', which has no Investment"),
        ({"built": ["c", "open"]}, "built picks flow 'open' -> 'el', which needs a maximum"),
    ],
)
def test_bad_input_is_named(options, message):
    others = [plant("net", 1, fix=[1, -1]), plant("open", eg.Investment())]
    with pytest.raises(eg.InputError, match=f"AtMost 'crew': {message}"):
        pumps(others, eg.AtMost("crew", count=1, **options)).check()
