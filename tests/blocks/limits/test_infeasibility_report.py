"""A report names each rule that is to blame, and no other."""

import pytest

import energygraph as eg
from tests.building import market, plant, solve


def report(problem):
    with pytest.raises(eg.InfeasibleError) as caught:
        solve(problem)
    return str(caught.value)


@pytest.mark.parametrize("per", ["step", "day", "run"])
def test_each_limit_is_named_once(per):
    limits = [eg.FlowLimit(f"cap {name}", flows=name, per=per, upper=1) for name in "abc"]
    loose = eg.FlowLimit("loose", flows="a", per=per, upper=999)
    system = market(3, [plant(name, 9) for name in "abc"], limits, loose, demand=5)
    for problem in (system, eg.Plan(system, periods=[2030, 2040], scenarios={"dry": 0.5, "wet": 0.5})):
        text = report(problem)
        assert [text.count(f"'{limit.label}'") for limit in (*limits, loose)] == [1, 1, 1, 0]


@pytest.mark.parametrize("field", ["running", "built"])
def test_a_count_is_named_where_only_whole_numbers_break_it(field):
    """Each plant can give 3 of its 10, so fractions of both would do."""
    plants = [plant(name, eg.Investment(maximum=10)) for name in "ab"]
    fuel = [eg.FlowLimit(f"fuel {name}", flows=name, per="step", upper=3) for name in "ab"]
    rules = [eg.AtMost(label, count=count, **{field: ["a", "b"]}) for label, count in (("one", 1), ("both", 2))]
    text = report(market(2, plants, fuel, rules, demand=5))
    assert "bus 'el' is 2 short" in text
    assert f"limits.{field}_count of 'one'" in text
    assert "'both'" not in text


def test_a_delay_is_named():
    pipe = eg.Transformer("pipe", outputs={"el": eg.Flow(delay=1)})
    text = report(market(3, eg.Source("well", outputs={"pipe": eg.Flow()}), pipe, demand=5))
    assert "transformers.delay of ('pipe', 'el') at 2030-01-01 00:00" in text
