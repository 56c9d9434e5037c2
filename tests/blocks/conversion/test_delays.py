import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import quietly, roll, solve

pytestmark = pytest.mark.filterwarnings("ignore:.*overlap is shorter")


def pipe(sent, hours=1, kind=eg.Transformer, entry=(), options=(), **exit_options):
    stamps = pd.Timestamp("2030") + pd.to_timedelta(np.cumsum([0, *np.broadcast_to(hours, len(sent))]) * 60, "min")
    system = eg.EnergySystem(stamps[:-1], end=stamps[-1])
    inputs = {"spring": eg.Flow(nominal_capacity=10, fix=np.divide(sent, 10), **dict(entry))}
    system.add(kind("pipe", inputs=inputs, outputs={"town": eg.Flow(**exit_options)}, **dict(options)))
    system.add(eg.Bus("spring", balanced=False), eg.Bus("town", balanced=False))
    return system


def arrived(results):
    return results.flows["pipe", "town"].tolist()


def test_a_delay_between_steps_splits_what_was_sent():
    system = pipe([8, 0, 0, 4], delay=1.25, under_way=2, options={"conversion_factors": {"town": [1, 1, 0.5, 1]}})
    for results in (solve(system), roll(system, 1), roll(system, 1, 2)):
        assert arrived(results) == approx([2, 6 + 0.5, 1, 0])


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_a_shift_by_the_minute(seed):
    random = np.random.default_rng(seed)
    minutes, sent = random.choice([5, 20, 60, 180], 7), random.uniform(0, 10, 7)
    delay, cyclic = int(random.choice([5, 20, 60, 77, 400, 2000])), seed % 2 == 1
    shifted = np.roll(np.repeat(sent, minutes), delay)
    shifted[:delay] = shifted[:delay] if cyclic else 3
    expected = np.add.reduceat(shifted, np.cumsum(minutes) - minutes) / minutes
    system = pipe(sent, minutes / 60, delay=delay / 60, **({"cyclic_delay": True} if cyclic else {"under_way": 3}))
    assert arrived(solve(system)) == approx(expected)
    assert cyclic or arrived(roll(system, 2, 1)) == approx(expected)


def test_offsets_and_curves_are_delayed_too():
    offset = {"conversion_factors": {"town": 0.5}, "normed_offsets": {"town": 0.1}}
    system = pipe([4, 0, 8], kind=eg.OffsetTransformer, entry={"commitment": eg.Commitment()}, options=offset, delay=1)
    system["spring", "pipe"].commitment.must_run = [1, 0, 1]
    system["pipe", "town"].variable_costs = -0.1 * np.array([1, 1, -1])
    assert arrived(roll(system, 1, 1)) == approx([0, 3, 0])
    curve = {"curves": {"town": [(0, 0), (0.5, 0.4), (1, 0.6)]}, "exact": True}
    system = pipe([5, 10, 0], kind=eg.PiecewiseTransformer, options=curve, delay=1, under_way=1)
    assert arrived(roll(system, 1, 1)) == approx([1, 4, 6])


def test_a_delay_belongs_to_the_transformer_that_it_leaves():
    system = pipe([8, 2, 0], delay=1)
    system.remove("town")
    system.add(eg.Transformer("town", outputs={"sea": eg.Flow(delay=1)}), eg.Sink("sea"))
    assert solve(system).flows["town", "sea"].tolist() == approx([0, 0, 8])


def test_a_rolling_run_warns_of_a_short_overlap_and_refuses_a_cycle():
    assert "overlap is shorter" in " ".join(quietly(roll, pipe([1] * 6, delay=2), 2, 1).warnings)
    assert roll(pipe([1] * 6, delay=2), 2, 2).warnings == []
    with pytest.raises(eg.InputError, match="flow 'pipe' -> 'town' has a cyclic_delay"):
        roll(pipe([1] * 6, delay=2, cyclic_delay=True), 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delay": -1}, "delay is -1"),
        ({"under_way": 1}, "under_way needs a delay"),
        ({"delay": 1, "under_way": 1, "cyclic_delay": True}, "under_way cannot go with cyclic_delay"),
        ({"entry": {"delay": 1}}, "delay is for the output of a Transformer, not of Bus 'spring'"),
        ({"delay": 1, "options": {"conversion_factors": {"spring": [1, 0]}}}, "never 0 and which has no delay"),
        ({"delay": 1, "kind": eg.OffsetTransformer, "nominal_capacity": 1, "commitment": eg.Commitment()}, "no delay"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(eg.InputError, match=f"'pipe'.*{message}"):
        pipe([1, 1], **options).check()


def test_a_reserve_cannot_pass_a_delay():
    system = pipe([1, 1], delay=1, nominal_capacity=5)
    system.add(eg.Reserve("spare", providers=["pipe"], price=1))
    with pytest.raises(eg.InputError, match="cannot respect the delay"):
        system.check()
