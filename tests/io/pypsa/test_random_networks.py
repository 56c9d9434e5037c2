"""PyPSA itself is the reference."""

import pytest
from pytest import approx

import energygraph as eg
from tests.io.pypsa.both import solve, their_optimum
from tests.io.pypsa.random_networks import RandomNetwork


def outcome(seed):
    original = RandomNetwork(seed).n
    try:
        converted = eg.from_pypsa(original)
    except eg.InputError:
        return "refused"
    try:
        expected = their_optimum(original)
    except (NotImplementedError, TimeoutError):
        return "beyond PyPSA"
    except KeyError:  # PyPSA can fail to find the slack buses of a grid with both periods and scenarios
        assert original.has_periods and original.has_scenarios, f"seed {seed}"
        return "beyond PyPSA"
    if expected is None:
        with pytest.raises((eg.InfeasibleError, eg.UnboundedError)):
            solve(converted)
        return "no optimum"
    assert solve(converted).objective == approx(expected, rel=1e-6, abs=1e-5), f"seed {seed}"
    return "same"


@pytest.mark.parametrize("seed", [1, 4, 11, 12])
def test_random_network_has_pypsas_optimum(seed):
    assert outcome(seed) == "same"


@pytest.mark.slow
@pytest.mark.parametrize("first", range(20, 140, 40))
def test_many_random_networks_convert_and_none_differs(first):
    """About half of them have an optimum on both sides."""
    assert [outcome(seed) for seed in range(first, first + 40)].count("same") >= 10
