"""What notebooks show."""

import re

import pytest

import energygraph as eg
from tests.results.test_statistics import two_zones


def marked_up():
    system = two_zones()
    system.add(eg.Source("<b>x</b>", outputs={"south": eg.Flow(nominal_capacity=1, fix=0)}))
    return system


def plan():
    return eg.Plan(lambda scenario: two_zones(), scenarios={"<b>x</b>": 0.5, "wet": 0.5})


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (marked_up, "4 from 2030-01-31 12:00"),
        (plan, "2 scenarios"),
        (lambda: eg.Model(marked_up()).solve(), "24,000"),
        (lambda: eg.Model(plan()).solve(), "24,000"),
    ],
)
def test_summary_keeps_labels_as_text(make, expected):
    html = make()._repr_html_()
    assert expected in html
    assert "&lt;b&gt;x&lt;/b&gt;" in html
    assert "<b>" not in html


def test_summary_stays_short():
    system = two_zones()
    system.add(eg.Source(f"unit {at}", outputs={"south": eg.Flow(variable_costs=99)}) for at in range(200))
    for shown in (system, eg.Model(system).solve()):
        assert len(re.findall("unit", shown._repr_html_())) <= 10
