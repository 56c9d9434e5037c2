"""Every constraint stands on the formulation page."""

import importlib
import re

import pyomo.environ as pyo
import pytest
from declarations import Source

import energygraph as eg
from tests.random_systems import random_system

SAMPLE = '''
def add_known(block, members):
    """``first``, ``up_to`` and ``a_x`` and ``b_y``: :math:`x = 1`."""
    block.rows("first", members, 0)
    block.rows("second", members, 0)
    block.total(name="third", amount=0)
    block.polynomial("fourth", members, [], [])
    for one, other in (("a", "x"), ("b", "y"), ("c", "z")):
        block.rows(f"{one}_{other}", members, 0)
    _helper(block, "up")
    _helper(block, name="down")
    block.rows(members.name(), members, 0)

def _helper(block, name):
    block.rows(f"{name}_to", [], 0)

def add_without_maths(block):
    """``fifth`` is named, but has no equation."""
    block.rows("fifth", [], 0)

def build(block):
    """``sixth``, :math:`x = 1`, is in a function that the page does not show."""
    block.rows("sixth", [], 0)
'''


@pytest.fixture(scope="module")
def formulation():
    pytest.importorskip("sphinx")
    return importlib.import_module("formulation").Formulation()


def test_every_constraint_is_named_beside_its_equation():
    assert Source.of_package().undocumented() == []


def test_undocumented_constraints_are_found(tmp_path, monkeypatch):
    (tmp_path / "sample_block.py").write_text(SAMPLE)
    monkeypatch.syspath_prepend(tmp_path)
    missing = [line.split(": ")[1] for line in Source([importlib.import_module("sample_block")]).undocumented()]
    assert missing == ["second", "third", "fourth_definition", "c_z", "*", "down_to", "fifth", "sixth"]


def test_the_page_shows_every_function_that_declares_something(formulation):
    source = formulation.source
    shown = {helper for maths in formulation.blocks for helper in source.reached(maths, into_maths=False)}
    left_out = [item.tree.name for item in source.definitions if item not in shown and any(source.declared(item))]
    assert left_out == []


def test_the_page_has_the_names_of_real_models(formulation):
    shown, found = set(re.findall(r"``(\w+\.\w+)``", formulation.text())), set()
    for seed in range(12):
        model = eg.Model(random_system(seed, invest=True, commit=True))
        found |= {component.name for component in model.component_objects((pyo.Var, pyo.Constraint))}
    assert {"storages.content_upper", "lines.cycle", "commitment.uptime"} <= found
    assert {name for name in found - shown if re.sub("_(lower|upper)$", "", name) not in shown} == set()


def test_a_shared_helper_gives_each_block_only_its_own_names(formulation):
    shown = set(re.findall(r"``(\w+\.\w+)``", formulation.text()))
    assert {name for name in shown if name.endswith((".day_up", ".sheds", ".total_shed", ".recent_shed_sum"))} == {
        *("dlr.day_up", "dlr.sheds", "tud.sheds", "ier.total_shed", "ier.recent_shed_sum")
    }


def test_an_equation_stands_with_its_name_and_parameters(formulation):
    entry = next(part for part in formulation.text().split("~\n") if ":Constraint: ``storages.balance``" in part)
    assert r"(1 - \beta)^\tau" in entry
    assert re.search(r":Parameters: .*``fixed_losses_absolute``.*``loss_rate``", entry)
