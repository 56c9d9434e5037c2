"""Files of version 1 stay readable for good. Never change the samples; add new ones beside them."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import energygraph as eg
from energygraph.markets.template import Template
from tests.building import quietly
from tests.io.systems import classes_and_fields, dispatch, fingerprint, public_classes

SAMPLES = Path(__file__).parent / "version_1"
pytestmark = pytest.mark.filterwarnings("error::energygraph.EnergyGraphWarning")


@pytest.mark.parametrize("name", ["system", "system.xlsx"])
def test_system(name):
    loaded, expected = fingerprint(eg.load(SAMPLES / name)), fingerprint(dispatch(tz="Europe/Berlin", unit="us"))
    assert loaded == expected


@pytest.mark.parametrize("name", ["results", "results.xlsx"])
def test_results(name):
    results = eg.load_results(SAMPLES / name)
    assert results.objective == pytest.approx(4000)
    assert list(results.flows["wind", "power"]) == pytest.approx([90, 20, 50])
    assert list(results.prices["power"]) == pytest.approx([50, 50, 50])
    assert str(results.storage_content.index[-1]) == "2030-01-13 03:00:00+01:00"


@pytest.mark.parametrize(
    "name",
    [
        *["flows", "prices", "storage_content", "commitment", "reserves", "reserve_prices"],
        *["costs", "investments", "shadow_prices", "statistics"],
    ],
)
def test_no_quantity_of_the_record_was_renamed(name):
    """The record of an old save must still give the reports that were saved beside it."""
    report = pd.read_csv(SAMPLES / "rich_results" / f"{name}.csv", index_col=0)
    answer = getattr(eg.load_results(SAMPLES / "rich_results"), name)
    frame = answer()[report.columns] if name == "statistics" else pd.DataFrame(answer)
    np.testing.assert_allclose(frame, report, atol=1e-8)


def test_every_class_and_option_still_means_the_same():
    """The plan was saved together with the system, so a field that changed its sense shows in the optimum."""
    system = eg.load(SAMPLES / "everything")
    assert fingerprint(eg.load(SAMPLES / "everything.xlsx")) == fingerprint(system)
    then = eg.load_results(SAMPLES / "everything_results.xlsx")
    now = quietly(eg.Model(system).solve, mip_gap=0, threads=1)
    assert now.objective == pytest.approx(then.objective, rel=1e-5)  # the polynomials are approximated
    assert set(now.demand_response.columns) == set(then.demand_response.columns)


def test_every_table_and_cell_is_written_as_it_was(tmp_path):
    eg.load(SAMPLES / "everything").save(tmp_path)
    for file in (SAMPLES / "everything").iterdir():
        then, now = (pd.read_csv(path, dtype=str, keep_default_na=False) for path in (file, tmp_path / file.name))
        pd.testing.assert_frame_equal(now, then, check_like=True, obj=file.name)


def test_the_samples_hold_every_public_class():
    """A new class needs a new sample, in a folder whose name begins with 'everything'."""
    systems = [list(eg.load(path)) for path in SAMPLES.glob("everything*") if path.is_dir()]
    saved = {kind for kind in public_classes() if not issubclass(kind, Template)}
    assert saved - {kind for kind, _ in classes_and_fields(systems)} == set()


def test_a_shortened_table_may_have_its_full_name(tmp_path):
    shutil.copytree(SAMPLES / "everything", tmp_path, dirs_exist_ok=True)
    short = tmp_path / "offset_trans.normed_offset.859c.csv"
    shutil.copy(short, tmp_path / "offset_transformers.normed_offsets.csv")
    with pytest.raises(eg.InputError, match="normed_offsets' is there twice"):
        eg.load(tmp_path)
    short.unlink()
    assert fingerprint(eg.load(tmp_path)) == fingerprint(eg.load(SAMPLES / "everything"))


def test_rules_still_mean_the_same():
    """The grid gives 150 of the load of 432, and peaks at 4.5 in both months. The dam grows by 2.5."""
    costs = eg.Model(eg.load(SAMPLES / "everything_rules")).solve(mip_gap=0).costs.sum(axis=1)
    expected = {"grid": 150 * 50, "tariff": 4.5 * (900 + 700), "own supply": 150 - 432 / 4, "dam": 250, "pipe": 1}
    assert costs[costs != 0].to_dict() == pytest.approx(expected)


def test_a_plan_and_its_results():
    """8 units cost 800 a year. Operation costs 160 or 320: 280 on average and 320 in the tail, so 300. For 20 years."""
    then = eg.load_results(SAMPLES / "plan_results.xlsx")
    for results in (then, quietly(eg.Model(eg.load(SAMPLES / "plan.xlsx")).solve)):
        assert results.objective == pytest.approx(20 * (800 + 300))
        assert results.investments.to_numpy().ravel().tolist() == pytest.approx([8, 0])
        assert results.summary.loc[2040, "operating_costs"].to_dict() == pytest.approx({"low": 160, "high": 320})
        assert results[2040, "low"].flows["plant", "power"].tolist() == pytest.approx([4] * 4)


def test_step_ramps_and_maintenance_still_mean_the_same():
    """The plant rises from 2 by 4 in a step, and half of it must be out in the last."""
    flows = eg.Model(eg.load(SAMPLES / "everything_maintenance")).solve().flows
    assert flows["plant", "power"].tolist() == pytest.approx([6, 10, 10, 5])
