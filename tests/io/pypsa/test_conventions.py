"""Where PyPSA's conventions differ from ours. The values are worked out by hand, and PyPSA confirms them."""

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import roll
from tests.io.pypsa.both import assert_same_optimum, network, solve


def test_names_carriers_and_coordinates_are_kept():
    original = network()
    original.add("Bus", "far", x=7.5, y=51, carrier="hydrogen")
    original.add("Load", "far", bus="far", carrier="steel")
    original.add("Generator", "idle", bus="el", p_nom=50, active=False)
    system = eg.from_pypsa(original)
    assert (system["far"].carrier, system["far"].position) == ("hydrogen", (7.5, 51))
    assert system["Load far"].carrier == "steel"
    assert "idle" not in system


def test_converted_network_can_be_changed_rolled_and_saved(tmp_path):
    original = network()
    original.add("Generator", "coal", bus="el", p_nom=100, marginal_cost=10, ramp_limit_up=0.15)
    system = eg.from_pypsa(original)
    system["spare", "el"].variable_costs = 50
    system.save(tmp_path / "model")
    assert roll(eg.load(tmp_path / "model"), 1).objective == approx(55 * 10 + 5 * 50)


def test_initial_content_has_no_standing_loss_in_the_first_step():
    original = network([0, 30])
    original.add("Store", "tank", bus="el", e_nom=20, e_initial=20, standing_loss=0.5)
    assert assert_same_optimum(original).objective == approx(20 * 100)


def test_weights_count_for_energy_but_not_for_starts():
    original = network([10, 10])
    original.snapshot_weightings["objective"] = 5.0
    original.add("StorageUnit", "empty", bus="el")
    original.add("Generator", "coal", bus="el", p_nom=10, committable=True, start_up_cost=70, up_time_before=0)
    results = assert_same_optimum(original)
    assert results.objective == approx(70)


def test_prices_are_per_unit_of_energy():
    original = network([10, 30])
    original.snapshot_weightings[:] = 3.0
    original.add("Generator", "coal", bus="el", p_nom=20, marginal_cost=10)
    assert list(solve(eg.from_pypsa(original)).prices["el"]) == approx([10, 100])


def test_outage_counts_once_in_weighted_snapshots():
    original = network()
    original.snapshot_weightings["objective"] = [4.0, 1.0, 1.0]
    original.add("Generator", "coal", bus="el", p_nom=50, maintainable=True, maintenance_duration=1)
    assert assert_same_optimum(original).objective == approx(20 * 100)


def test_process_may_draw_later_than_it_delivers():
    original = network([10, 0])
    original.add("Bus", "gas")
    original.add("Generator", "well", bus="gas", p_nom=99, marginal_cost=[9, 2])
    original.add("Process", "loan", bus0="gas", bus1="el", p_nom=20, rate0=-2, delay0=1)
    assert assert_same_optimum(original).objective == approx(20 * 2)


def test_periods_become_a_plan():
    original = network([10], periods=[2030, 2040])
    original.add("Generator", "sun", bus="el", p_nom_extendable=True, capital_cost=30, build_year=2040, lifetime=20)
    plan = eg.from_pypsa(original)
    assert list(plan) == [2030, 2040]
    assert solve(plan).objective == approx(1000 + 300)


@pytest.mark.parametrize(("kind", "attribute"), [("primary_energy", "co2_emissions"), ("operational_limit", "gas")])
def test_limit_over_all_periods_may_have_nothing_to_count_in_one(kind, attribute):
    original = network([10], periods=[2030, 2040])
    original.add("Carrier", "gas", co2_emissions=1)
    original.add("Generator", "gas", bus="el", carrier="gas", p_nom=10, build_year=2040, lifetime=20)
    original.add("GlobalConstraint", "cap", type=kind, carrier_attribute=attribute, sense="<=", constant=4)
    assert solve(eg.from_pypsa(original)).objective == approx(1000 + 600)


def test_all_that_is_refused_is_named_at_once():
    original = network()
    original.add("Store", "tank", bus="el", e_nom=1, sign=-1)
    costs = pd.Series([0, -5, 0], original.snapshots)
    original.add("Generator", "coal", bus="el", p_nom=1, committable=True, start_up_cost=costs)
    with pytest.raises(eg.InputError, match=r"(?s)'coal': start_up_cost is negative.*01:00.*Store 'tank': sign"):
        eg.from_pypsa(original)


def test_attribute_of_a_later_release_is_refused(monkeypatch):
    from energygraph.io.pypsa import attributes

    monkeypatch.setattr(attributes, "_KNOWN", attributes._KNOWN - {"marginal_cost"})
    with pytest.raises(eg.InputError, match="generators: marginal_cost is an attribute that energygraph does not know"):
        eg.from_pypsa(network())
