"""A system that went through a folder or a workbook has the same optimum, whatever it is made of."""

import inspect

import highspy
import pandas as pd
import pytest

import energygraph as eg
from energygraph import markets
from energygraph.io.systems.schema import stored_fields
from energygraph.markets.template import Template
from tests.building import quietly
from tests.io.solvable import Solvable
from tests.io.systems import AWKWARD, classes_and_fields, fingerprint, public_classes

PRICES = pd.Series([20.5, -5, 400, 90], pd.date_range("2030-01-01", periods=4, freq="30min", tz="Australia/Brisbane"))
BATTERY = {"energy_price": PRICES, "power": 5, "capacity": 9}
READY_MADE = {
    markets.nem_battery: {**BATTERY, "charge_efficiency": 0.9, "discharge_efficiency": 0.9, "cap_contract": 1},
    markets.us_battery: {
        **{"market": "ERCOT", **BATTERY, "round_trip_efficiency": 0.8},
        **{"reg_up_price": PRICES / 9, "reg_down_price": 7},
    },
    markets.hybrid_plant: {
        **{"timeindex": PRICES.index, "resources": ["=A1"]},
        "components": [markets.Store("007", resource="=A1", max_capacity=9), eg.Market("NA", bus="=A1", price=PRICES)],
    },
}


def solve(system):
    return quietly(eg.Model(system).solve, mip_gap=0, threads=1)


def assert_same_optimum(system, folder, *, priced=True):
    results = solve(system)
    for name in ("saved", "saved.xlsx"):
        system.save(folder / name)
        loaded = eg.load(folder / name)
        assert fingerprint(loaded) == fingerprint(system)
        assert solve(loaded).objective == pytest.approx(results.objective, rel=1e-9)
        results.save(folder / f"results.{name}")
        again = eg.load_results(folder / f"results.{name}")
        for table in ["flows", "costs", "storage_content", "reserves", "demand_response"] + ["prices"] * priced:
            pd.testing.assert_frame_equal(getattr(again, table), getattr(results, table), check_exact=True)


@pytest.mark.parametrize("seed", [2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 24))])
def test_seeded_systems(seed, tmp_path):
    assert_same_optimum(Solvable(seed).system, tmp_path, priced=seed % 2 == 0)


def test_seeded_systems_use_every_public_class_and_option():
    """A template is saved as the nodes that it stands for, so its own options are not in any file."""
    wanted = {(kind, None) for kind in public_classes()}
    wanted |= {(kind, name) for kind, _ in wanted if not issubclass(kind, Template) for name in stored_fields(kind)}
    assert wanted - classes_and_fields(Solvable(3).made) == set()


@pytest.mark.parametrize("make", READY_MADE)
def test_ready_made_systems(make, tmp_path):
    assert_same_optimum(make(**READY_MADE[make]), tmp_path)


def test_no_ready_made_system_is_left_out():
    functions = filter(inspect.isfunction, (getattr(markets, name) for name in markets.__all__))
    assert {make for make in functions if inspect.signature(make).return_annotation is eg.EnergySystem} == {*READY_MADE}


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
@pytest.mark.parametrize("options", [{}, {"io_options": {"symbolic_solver_labels": True}}])
def test_awkward_labels_stay_apart_in_lp_files(name, options, tmp_path):
    """Source number n supplies 1 at the cost n, so two labels that merged would change the sum."""
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=1, freq="h"))
    system.add(eg.Bus("bus"), eg.Sink("demand", inputs={"bus": eg.Flow(nominal_capacity=len(AWKWARD), fix=1)}))
    for cost, label in enumerate(AWKWARD):
        system.add(eg.Source(label, outputs={"bus": eg.Flow(nominal_capacity=1, variable_costs=cost)}))
    eg.Model(system).write(tmp_path / name, **options)
    assert "flows_flow(007,bus,0)" in (tmp_path / name).read_text("ascii")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(sum(range(len(AWKWARD))))
