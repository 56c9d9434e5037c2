"""A save replaces an earlier one and nothing else."""

import openpyxl
import pandas as pd
import pytest

import energygraph as eg
from energygraph.io.reading import limits
from energygraph.io.tables import workbook_writing
from tests.io.systems import dispatch, fingerprint


def test_second_save_leaves_no_table_of_the_first(place):
    system = dispatch()
    system.save(place)
    system.remove("store")
    system.save(place)
    assert fingerprint(eg.load(place)) == fingerprint(system)


def test_added_files_are_kept(tmp_path):
    dispatch().save(tmp_path)
    for name in ("notes.txt", "quotes.csv", "#old flows.csv"):
        (tmp_path / name).write_text("a,b\n1,2")
    dispatch().save(tmp_path)
    assert {(tmp_path / name).read_text() for name in ("notes.txt", "quotes.csv", "#old flows.csv")} == {"a,b\n1,2"}
    with pytest.warns(eg.EnergyGraphWarning, match="'quotes' is not known"):
        eg.load(tmp_path)


def test_added_tables_are_kept(tmp_path):
    dispatch().save(tmp_path)
    (tmp_path / "Lines.csv").write_text("mine")
    with pytest.raises(eg.InputError, match=r"would drop the added tables 'Lines\.csv'"):
        dispatch().save(tmp_path)
    assert (tmp_path / "Lines.csv").read_text() == "mine"


def test_added_sheets_are_kept(tmp_path):
    dispatch().save(file := tmp_path / "model.xlsx")
    book = openpyxl.load_workbook(file)
    book.create_sheet("#notes")["A1"] = "mine"
    book.save(file)
    with pytest.raises(eg.InputError, match="would drop the added sheets '#notes'"):
        eg.load(file).save(file)


def test_what_is_not_ours_is_kept(tmp_path):
    (tmp_path / "flows.csv").write_text("mine")
    (tmp_path / "settings.csv").write_text("setting,value\ntimezone,UTC")
    (tmp_path / "text.xlsx").write_text("mine")
    openpyxl.Workbook().save(tmp_path / "book.xlsx")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    for name in ("", "text.xlsx", "book.xlsx", "flows.csv", "new.csv"):
        with pytest.raises(eg.InputError, match=r"not an earlier save|not a \.csv file"):
            dispatch().save(tmp_path / name)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_newer_version_is_neither_read_nor_replaced(tmp_path):
    dispatch().save(tmp_path)
    (tmp_path / "settings.csv").write_text("setting,value\nformat,energygraph system\nversion,2\nnovelty,1")
    for action in (eg.load, dispatch().save):
        with pytest.raises(eg.InputError, match=r"settings\.csv, row 3.*version 2 .* newer .* upgrade it$"):
            action(tmp_path)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_CELLS", "MAX_UNPACKED_BYTES"])
def test_what_could_not_be_loaded_is_not_saved(place, monkeypatch, limit):
    dispatch().save(place)
    with monkeypatch.context() as patch:
        patch.setattr(limits, limit, 20)
        with pytest.raises(eg.InputError, match="limit of 20"):
            dispatch().save(place.with_stem("other"))
        with pytest.raises(eg.InputError, match="limit of 20"):
            eg.load(place)
    assert list(place.parent.iterdir()) == [place]


def test_refusals_keep_the_earlier_save(place, monkeypatch):
    dispatch().save(place)
    faulty, long, fine = dispatch(), dispatch(), eg.EnergySystem(pd.date_range("2030", periods=2, freq="ns"))
    faulty["wind", "power"].maximum = -1
    long.add(eg.Bus("x" * 40_000))
    fine.add(eg.Bus("a"), eg.Sink("b", inputs={"a": eg.Flow()}))
    for system, cause in ((faulty, "maximum is -1"), (long, "32,767 characters"), (fine, "whole microseconds")):
        with pytest.raises(eg.InputError, match=cause):
            system.save(place)
    assert fingerprint(eg.load(place)) == fingerprint(dispatch())


def test_table_too_wide_for_a_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook_writing, "_SHEET_COLUMNS", 5)
    with pytest.raises(eg.InputError, match=r"'flows' has 8 rows and 6 columns.*save to a folder"):
        dispatch().save(tmp_path / "model.xlsx")
