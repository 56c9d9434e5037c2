"""A saved system comes back exactly."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import field
from datetime import timedelta, timezone
from typing import Any, Literal

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import energygraph as eg
from energygraph.graph.nodes import FlowName, NodeName
from energygraph.graph.part import Part
from energygraph.graph.values import Amount, Numbers
from energygraph.io.systems.schema import current_schema, stored_fields
from energygraph.io.tables.text import for_csv, for_workbook, unquoted
from tests.io.systems import AWKWARD, RandomSystem, dispatch, fingerprint, package_classes

SEEDS = range(12)
pytestmark = pytest.mark.filterwarnings("error::energygraph.EnergyGraphWarning", "ignore:.*nothing is connected")


def assert_round_trip(system, place):
    system.save(place)
    assert fingerprint(eg.load(place)) == fingerprint(system)


def supply(index, *, end=None, **flow):
    system = eg.EnergySystem(index, end=end)
    system.add(eg.Bus("bus"), eg.Source("source", outputs={"bus": eg.Flow(**flow)}))
    return system


@pytest.mark.parametrize("seed", SEEDS)
def test_random_systems(seed, tmp_path, any_combination):
    assert_round_trip(RandomSystem(seed).system, tmp_path / "folder")
    if 3 <= seed < 7:  # workbooks are slow, and differ from folders only in how a cell is written
        assert_round_trip(RandomSystem(seed).system, tmp_path / "book.xlsx")


def test_random_systems_cover_every_class_and_field():
    filled = set().union(*(RandomSystem(seed).filled for seed in SEEDS))
    wanted = {(kind, name) for kind in package_classes() for name in (None, *stored_fields(kind))}
    assert wanted - filled == set()


def test_names_are_distinct_and_fit_a_workbook():
    schema = current_schema()
    names = ["settings", "series", *(shape.name for shape in schema.shapes)]
    assert len(set(names)) == len(names) and max(map(len, names)) <= 31
    for shape in schema.shapes:
        assert not set(shape.keys) & set(shape.columns)
    for kind in (*schema.items, eg.Flow):
        assert not {"order", "given_at", "type"} & set(stored_fields(kind))


class Linear(Part):
    slope: Numbers = 1


class Curve(Part):
    slope: Amount = 2
    points: Sequence[tuple[Amount, Numbers]] = ()


class Tier(Part):
    label: str
    shape: Linear | Curve | None = None
    grid: Sequence[Sequence[Amount]] | None = None


class Novel(eg.Node):
    formulation: Linear | Curve
    tiers_with_a_rather_long_name: Sequence[Tier] = ()
    by_flow: Mapping[FlowName, Curve] = field(default_factory=dict)
    by_name: Numbers | Mapping[str, Numbers] = 0
    mode: Literal["auto", "007", 3] | None = 3
    remark: Amount | str = 0
    place: tuple[Amount, NodeName] | None = None
    flow: eg.Flow | None = None


class Coded(eg.Node):
    cost: Any = None


@pytest.fixture
def adopt(monkeypatch):
    """Makes classes count as built in."""

    def adopt(*kinds):
        for kind in kinds:
            monkeypatch.setattr(kind, "__module__", Part.__module__)
        current_schema.cache_clear()

    yield adopt
    current_schema.cache_clear()


@pytest.mark.parametrize("seed", range(4))
def test_new_classes_need_no_code(seed, place, adopt, any_combination):
    adopt(Linear, Curve, Tier, Novel)
    assert_round_trip(RandomSystem(seed, share=0.8).system, place)


def test_code_is_refused_by_name(tmp_path, adopt):
    class MyFlow(eg.Flow):
        pass

    system = dispatch()
    system.add(Coded("mine", cost=abs))
    with pytest.raises(eg.InputError, match="Coded 'mine' is a class of your own"):
        system.save(tmp_path / "saved")
    adopt(Coded)
    system["mine"].outputs["gas"] = MyFlow()
    with pytest.raises(eg.InputError, match=r"Coded 'mine': cost: a function.*flow 'mine' -> 'gas': MyFlow is a class"):
        system.save(tmp_path / "saved")
    assert list(tmp_path.iterdir()) == []


def hours(start, periods=5, freq="h", **options):
    return pd.date_range(start, periods=periods, freq=freq, **options)


@pytest.mark.parametrize(
    ("index", "end"),
    [
        (hours("2030-10-27", tz="Europe/Berlin"), None),
        (hours("2030-03-31", tz="Europe/Berlin"), None),
        (hours("2030-10-27", 3, tz="Europe/Berlin"), None),
        (hours("2030-03-29", 3, "D", tz="Europe/Berlin"), None),
        (hours("2030-01-01", tz="dateutil/America/New_York"), None),
        (hours("2030-01-01", tz=timezone(timedelta(hours=5, minutes=45))), None),
        (hours("2030-01-01", tz="Etc/GMT+5"), None),
        (hours("2030-01-01", freq="MS"), None),
        (hours("2030-01-01", freq="250ms", unit="ns"), None),
        (hours("1890-01-01", unit="s", name="=when"), None),
        (hours("2030-01-01", 1), None),
        (hours("2030-01-01"), "2030-01-02"),
        (hours("2030-01-01", 9, tz="UTC")[[0, 1, 5]], "2030-01-01 05:15"),
    ],
)
def test_time_axes(index, end, place):
    assert_round_trip(supply(index, end=end, variable_costs=np.arange(len(index))), place)


def test_floats_to_the_last_bit(place):
    values = [0.1 + 0.2, 1 / 3, 5e-324, -0.0, 1.234, 1234.0, 999999999999999.9, 2.0**-1022, 1e-5, -1 - 2**-52]
    system = supply(hours("2030-01-01", len(values)), variable_costs=values, nominal_capacity=1.234)
    assert_round_trip(system, place)


def test_shared_series_edges_at_either_end_and_nodes_as_keys(place):
    system, price, both = dispatch(), np.array([1.0, 2, 3]), eg.Flow()
    system.add(eg.Source("a"), eg.Sink("b", inputs={"gas": both}))
    system["gas"].inputs["a"], system["gas"].outputs["b"] = eg.Flow(variable_costs=price), both
    system["wind", "power"].variable_costs = price
    assert_round_trip(system, place)
    loaded = eg.load(place)
    assert loaded["a", "gas"].variable_costs is loaded["wind", "power"].variable_costs
    assert loaded["ccgt"].conversion_factors == {loaded["power"]: 0.6}


def awkward():
    system = eg.EnergySystem(hours("2030-01-01", 2))
    system.add(eg.Bus(label) for label in AWKWARD)
    system.add(eg.Source("all", outputs={label: eg.Flow(variable_costs=[1.234, 2]) for label in AWKWARD}))
    return system


def test_awkward_labels(place):
    assert_round_trip(awkward(), place)


def test_spreadsheets_see_text(tmp_path):
    awkward().save(tmp_path / "folder")
    for file in (tmp_path / "folder").iterdir():
        cells = [cell for row in csv.reader(file.read_text("utf-8-sig").splitlines()) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@", " ", "\t"))]
    labels = pd.read_csv(tmp_path / "folder" / "buses.csv")["label"]
    assert list(labels[:5]) == ["'=A1", "'NA", "'007", "'7", "a/b"] and "'TRUE" in set(labels)
    awkward().save(tmp_path / "book.xlsx")
    column = openpyxl.load_workbook(tmp_path / "book.xlsx")["buses"]["A"]
    assert {cell.data_type for cell in column} == {"s"}
    assert [cell.value for cell in column[1:5]] == ["=A1", "NA", "007", "7"]


@settings(derandomize=True, database=None, max_examples=300)
@given(st.text(st.characters() | st.sampled_from("\\'xu0n_ "), min_size=1))
def test_any_text_comes_back(text):
    for cell in (for_csv(text), for_workbook(text)):
        assert cell.isprintable() and unquoted(cell.strip()) == text


def test_only_columns_in_use_are_written(tmp_path):
    dispatch().save(tmp_path)
    assert (tmp_path / "flows.csv").read_text("utf-8-sig").splitlines() == [
        "source,target,nominal_capacity,variable_costs,maximum,fix",
        "gas_supply,gas,,30,,",
        "gas,ccgt,,,,",
        "ccgt,power,100,,,",
        "wind,power,100,,wind.power.maximum,",
        "power,store,,,,",
        "store,power,,,,",
        "power,demand,80,,,1",
    ]
