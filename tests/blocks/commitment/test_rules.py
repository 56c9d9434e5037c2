import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, roll, solve

IN_ONE_PIECE_OR_ROLLED = pytest.mark.parametrize("run", [solve, lambda system: roll(system, 2)], ids=["one", "rolled"])


def trader(margins, freq="h", flow=None, **rules):
    """A unit of 5 to 10 MW that earns these margins."""
    unit = plant("unit", **{"capacity": 10, "minimum": 0.5} | (flow or {}), commitment=eg.Commitment(**rules))
    return market(len(margins), unit, *exchange(margins), freq=freq)


def status(results):
    return results.commitment["unit", "el"].tolist()


@IN_ONE_PIECE_OR_ROLLED
def test_rules_bind_from_the_first_step(run):
    results = run(trader([10, -1, -1, -1], minimum_uptime=3))
    assert (status(results), results.objective) == ([1, 1, 1, 0], approx(-90))


@IN_ONE_PIECE_OR_ROLLED
@pytest.mark.parametrize(("hours", "expected"), [(1, [1, 1, 0, 0]), (5, [0, 0, 0, 0]), (0, [1, 1, 1, 0])])
def test_time_already_on_counts(run, hours, expected):
    assert status(run(trader([-1] * 4, minimum_uptime=3, initial_status=1, initial_hours=hours))) == expected


def test_time_already_off_counts():
    assert status(solve(trader([1] * 4, minimum_downtime=3, initial_hours=1))) == [0, 0, 1, 1]


def test_rules_bind_to_the_end():
    assert status(solve(trader([9, 9, -50, 9], minimum_downtime=3))) == [1, 1, 0, 0]


def test_hours_span_more_steps_when_steps_are_short():
    results = solve(trader([100] + [-1] * 9, "15min", minimum_uptime=2, activity_costs=4, startup_costs=7))
    assert status(results) == [1] * 8 + [0] * 2
    assert results.costs.loc["unit", ["activity", "startup"]].tolist() == approx([8, 7])


@pytest.mark.parametrize("relaxed", [False, True])
def test_a_long_up_time_holds_across_short_windows(relaxed):
    assert status(roll(trader([10] + [-1] * 7, minimum_uptime=5, relaxed=relaxed), 2)) == approx([1] * 5 + [0] * 3)


def test_a_fraction_is_passed_on():
    unit = plant("unit", 10, minimum=1, commitment=eg.Commitment(startup_costs=100, relaxed=True))
    results = roll(market(3, unit, demand=[3, 3, 5]), 1)
    assert (status(results), results.objective, results.pricing) == (approx([0.3, 0.3, 0.5]), approx(50), "lp")


@pytest.mark.parametrize(
    ("rules", "expected"),
    [({}, [0, 100, 100, 0]), ({"startup_limit": 0.45}, [0, 45, 55, 0]), ({"shutdown_limit": 0.4}, [0, 50, 40, 0])],
)
def test_a_slow_unit_can_start_and_stop(rules, expected):
    flow = {"capacity": 100, "minimum": 0.4, "positive_gradient_limit": 0.1, "negative_gradient_limit": 0.1}
    assert output(solve(trader([-99, 1, 1, -99], flow=flow, **rules)), "unit") == approx(expected)


def test_a_start_limit_holds_on_its_own():
    assert output(solve(trader([1, 1], startup_limit=0.6)), "unit") == approx([6, 10])


def test_a_unit_comes_down_from_its_initial_output_before_it_stops():
    flow = {"initial_output": 1, "negative_gradient_limit": 0.2}
    results = solve(trader([-1] * 4, flow=flow, initial_status=1, shutdown_limit=0.6))
    assert output(results, "unit") == approx([8, 6, 0, 0])


@IN_ONE_PIECE_OR_ROLLED
def test_full_load_time_holds(run):
    assert sum(output(run(trader([5] * 4, flow={"minimum": 1, "full_load_time_max": 2})), "unit")) == approx(20)


def test_an_emission_limit_leaves_too_little_for_a_second_hour():
    system = trader([5, 4], flow={"minimum": 0.8, "emission_factor": 1})
    system.add(eg.EmissionLimit("co2", limit=15))
    assert output(solve(system), "unit") == approx([10, 0])


def test_the_minimum_load_limits_what_is_worth_building():
    size = eg.Investment(ep_costs=1, maximum=200)
    unit = plant("unit", size, minimum=0.5, commitment=eg.Commitment(startup_costs=5))
    results = solve(market(3, unit, plant("backup", cost=10), demand=[30, 70, 0]))
    assert (results.investments["unit", "el"], results.objective) == approx((60, 60 + 5 + 100))


@IN_ONE_PIECE_OR_ROLLED
def test_the_count_of_starts_is_over_the_whole_run(run):
    assert sum(status(run(trader([5, -99] * 4, maximum_startups=2)))) == 2


@IN_ONE_PIECE_OR_ROLLED
def test_a_start_costs_more_the_longer_the_unit_was_off(run):
    on = [1, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 1]
    by_downtime = [(1, 10), (2, 20), (4, 40)]
    results = run(
        trader(
            [-1] * 12,
            flow={"maximum": [0.5 + x / 2 for x in on]},
            must_run=on,
            activity_costs=99,
            initial_hours=2,
            startup_costs_by_downtime=by_downtime,
            startup_costs=1,
        )
    )
    paid = results.costs_by_step()["unit", "startup"]
    assert paid.tolist() == approx([21, 0, 11, 0, 0, 0, 21, 0, 0, 0, 0, 41])


def test_starts_in_the_look_ahead_are_not_paid():
    assert roll(trader([-1, -1, 9, 9], startup_costs=7), 2, 2).costs.loc["unit", "startup"] == approx(7)


def test_every_rule_is_saved_and_loaded(tmp_path):
    rules = {"minimum_uptime": 2, "minimum_downtime": 1.5, "startup_costs": 3, "shutdown_costs": 4, "activity_costs": 5}
    rules |= {"startup_limit": 0.6, "shutdown_limit": 0.7, "maximum_startups": 1, "must_run": True}
    rules |= {"initial_status": 1, "initial_hours": 0.5, "relaxed": True}
    trader([1, 2], **rules).save(tmp_path / "system")
    loaded = eg.load(tmp_path / "system")["unit", "el"].commitment
    assert {name: getattr(loaded, name) for name in rules} == rules


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimum_uptime": -1}, "minimum_uptime is -1"),
        ({"minimum_uptime": [1, 2]}, "minimum_uptime must be one number"),
        ({"maximum_startups": 1.5}, "maximum_startups .* whole number"),
        ({"must_run": [1, 0.5]}, "must_run is neither 0 nor 1 at 2030-01-01 01:00"),
        ({"startup_limit": 0.4}, "startup_limit is below minimum"),
        ({"startup_costs_by_downtime": [(2, 1), (1, 2)]}, "order of rising hours"),
        ({"startup_costs_by_downtime": [(1, 2), (2, 1)]}, "must not fall"),
        ({"flow": {"initial_output": 0.5}}, "initial_output is above 0, but commitment.initial_status is 0"),
        ({"flow": {"capacity": eg.Investment()}}, "commitment needs a maximum on the Investment"),
    ],
)
def test_bad_rules_are_refused(options, message):
    with pytest.raises(eg.InputError, match=f"flow 'unit' -> 'el': .*{message}"):
        eg.Model(trader([1, 1], **options))


def test_must_run_against_a_down_time_is_explained():
    with pytest.raises(eg.InfeasibleError, match=r"status of .*unit.* at 2030-01-01 00:00"):
        solve(trader([1, 1], must_run=True, minimum_downtime=2, initial_hours=1))
