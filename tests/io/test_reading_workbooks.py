"""Sheets of workbooks."""

import re
import zipfile
from datetime import datetime, time

import openpyxl
import pandas as pd
import pytest

from energygraph.errors import InputError
from energygraph.io.reading import Workbook, limits, read_series, read_table

SERIES = [["time", "x"], [datetime(2030, 1, 1), 1.234], [datetime(2030, 1, 1, 0, 59, 59, 995000), "2,5"]]


@pytest.fixture
def save(tmp_path):
    def write(change=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if change:
            change(sheet)
        book.save(tmp_path / "b.xlsx")
        return tmp_path / "b.xlsx"

    return write


def rewrite_sheet(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert re.search(old, members["xl/worksheets/sheet1.xml"])
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, re.sub(old, new, content))


def test_series_beside_a_sheet_of_notes(save):
    series = read_series(save(notes=[["Read me"]], data=[["Title"], [], *SERIES]))
    assert series.to_dict() == {pd.Timestamp("2030-01-01 00:00"): 1.234, pd.Timestamp("2030-01-01 01:00"): 2.5}


def test_date_and_time_in_two_columns(save):
    rows = [["day", "time", "x"], *([datetime(2030, 1, 1), time(hour), hour] for hour in (5, 6))]
    assert list(read_series(save(data=rows)).index.hour) == [5, 6]


def test_several_sheets(save):
    path = save(north=SERIES, south=[["time", "x"], ["2030-01-01", 9]])
    assert list(read_series(path, sheet="South")) == [9]
    with pytest.raises(InputError, match="'north', 'south' as sheet="):
        read_series(path)
    with Workbook(path) as book, pytest.raises(InputError, match="did you mean 'north'"):
        book.table("nort")


def test_labels_stay_text_and_merged_cells_fill_their_rows(save):
    def change(sheet):
        sheet["A2"].data_type = "s"
        sheet["A3"].number_format = "000"
        sheet.merge_cells("B2:B3")

    table = read_table(save(change, data=[["label", "x"], ["=A1", 5], [7], ["NA", 6]]))
    assert table.text("label") == ["=A1", "007", "NA"]
    assert list(table.numbers("x")) == [5, 5, 6]


@pytest.mark.parametrize(("cell", "cause"), [("=1+1", "no saved value"), ("#REF!", "error #REF!")])
def test_cell_without_a_value_spoils_only_its_column(save, cell, cause):
    table = read_table(save(data=[["a", "x"], [], [1, cell]]))
    assert list(table.numbers("a")) == [1]
    with pytest.raises(InputError, match=f"b.xlsx, sheet 'data', row 3, column 'x': .*{cause}"):
        table.numbers("x", blank=0)


def test_saved_value_of_a_formula_counts_unless_it_is_a_placeholder(save):
    path = save(data=[["a", "x"], [1, "=40+2"]])
    rewrite_sheet(path, rb"<v ?/>|<v></v>", b"<v>42</v>")
    assert list(read_table(path).numbers("x")) == [42]
    rewrite_sheet(path, b"<v>42</v>", b"<v>0</v>")
    with pytest.raises(InputError, match="no saved value"):
        read_table(path).numbers("x")


def test_wrongly_stated_size_cuts_nothing_off(save):
    path = save(data=SERIES)
    rewrite_sheet(path, b'ref="A1:B3"', b'ref="A1:B2"')
    assert len(read_series(path)) == 2


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_CELLS"])
def test_limits_apply_before_parsing(save, monkeypatch, limit):
    path = save(data=SERIES)
    monkeypatch.setattr(limits, limit, 3)
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(InputError, match="limit of 3"):
        read_table(path)


def test_damaged_workbook(save):
    path = save(data=SERIES)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="cannot be read as an"):
        read_table(path)


def test_large_sheet_with_every_plain_kind_of_cell(save, monkeypatch):
    def change(sheet):
        for (cell,) in sheet["C2:C1001"]:
            cell.number_format = "000"

    stamps = pd.date_range("2030-01-01", periods=1000, freq="h")
    rows = [[stamp.to_pydatetime(), "a < b & c", 7, None if at % 2 else at / 8] for at, stamp in enumerate(stamps)]
    path = save(change, data=[["time", "remark", "code", "x"], *rows])
    monkeypatch.setattr(Workbook, "_records", None)  # the slow way
    table = read_table(path, sheet="data")
    assert table.text("time") == list(map(str, stamps))
    assert (set(table.text("remark")), set(table.text("code"))) == ({"a < b & c"}, {"007"})
    assert list(table.numbers("x", blank=-1)) == [-1 if at % 2 else at / 8 for at in range(1000)]


def test_large_sheet_with_an_error_cell(save):
    with pytest.raises(InputError, match=r"row 2002, column 'x'.*#REF!"):
        read_table(save(data=[["a", "x"], *([at, 1.5] for at in range(2000)), [0, "#REF!"]])).numbers("x")
