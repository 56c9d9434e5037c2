import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, roll, solve


def parallel(**options):
    """Two lines bring cheap power from 'far'. The direct one has a reactance of 1, and carries at most 40."""
    return market(
        2,
        eg.Bus("far"),
        eg.Source("cheap", outputs={"far": eg.Flow(variable_costs=1)}),
        plant("dear", cost=10),
        eg.Line("direct", source="far", target="el", reactance=1, nominal_capacity=40),
        eg.Line("shifter", **{"source": "far", "target": "el", "reactance": 2, **options}),
        demand=100,
    )


@pytest.mark.parametrize(
    ("options", "direct", "shifter"),
    [
        ({}, 40, 20),
        ({"phase_shift": 10}, 40, 15),
        ({"phase_shift": 10, "source": "el", "target": "far"}, 40, -25),
        ({"phase_shift": 10, "phase_shift_range": 30}, 40, 30),
        ({"phase_shift": 10, "maximum_angle": 30}, 30, 10),
        ({"phase_shift": 25, "reactance": 0}, 25, 75),
    ],
)
def test_angle_across_both_lines_is_the_same(options, direct, shifter):
    for results in (solve(parallel(**options)), roll(parallel(**options), 1)):
        assert results.flows["far", "direct"].tolist() == approx([direct] * 2)
        assert results.flows[options.get("source", "far"), "shifter"].tolist() == approx([shifter] * 2)


def test_shift_of_an_open_line_does_not_count():
    results = solve(parallel(phase_shift=99, maximum_angle=5, nominal_capacity=9, maximum=0))
    assert results.flows["far", "direct"].tolist() == approx([40, 40])


def test_angles_need_a_reactance():
    with pytest.raises(eg.InputError, match="phase_shift needs a reactance"):
        parallel(reactance=None, phase_shift=1).check()
