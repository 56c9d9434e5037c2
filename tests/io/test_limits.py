"""The limits that the manual states, at their real sizes where that is cheap."""

import re
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import energygraph as eg
from energygraph.graph import snapshot
from energygraph.io.reading import limits
from tests.io.systems import dispatch

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize(
    ("page", "line"),
    [
        ("series", f"Size of a file {limits.MAX_FILE_BYTES / 1e6:g} MB"),
        ("series", f"Size of a workbook, unpacked {limits.MAX_UNPACKED_BYTES / 1e9:g} GB"),
        ("series", f"Cells in a file {limits.MAX_CELLS / 1e6:g} million"),
        ("series", f"Rows in a table {limits.MAX_ROWS / 1e6:g} million"),
        ("files", f"Tables of a folder, in all {limits.MAX_UNPACKED_BYTES / 1e9:g} GB"),
        ("files", f"Flows times steps {snapshot.MOST_FLOW_VALUES / 1e6:g} million"),
    ],
)
def test_the_manual_states_them(page, line):
    assert line in re.sub(" +", " ", (DOCS / f"{page}.rst").read_text("utf-8"))


@pytest.mark.parametrize("read", [eg.read_series, eg.read_pglib_uc, eg.load, eg.load_results])
def test_a_large_file_is_not_opened(read, tmp_path, monkeypatch):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(500_000_001)
    monkeypatch.delattr(Path, "open")
    with pytest.raises(eg.InputError, match=r"large: .* limit of 500,000,000 bytes"):
        read(tmp_path / "large")


@pytest.mark.parametrize("read", [eg.read_series, eg.load, eg.load_results])
def test_a_workbook_that_unpacks_too_far_is_not_unpacked(read, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.infolist()[0].file_size = 1_000_000_001  # as the archive's table of contents will state it
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(eg.InputError, match=r"book\.xlsx: .* limit of 1,000,000,000 bytes when unpacked"):
        read(tmp_path / "book.xlsx")


@pytest.mark.parametrize("use", [eg.Model, eg.EnergySystem.check, lambda system: system.save("unused")])
def test_a_model_with_too_many_flow_values(use):
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=1_000_000, freq="min"))
    system.add(eg.Bus("bus"), (eg.Source(f"s{number}", outputs={"bus": eg.Flow()}) for number in range(501)))
    with pytest.raises(eg.InputError, match=r"501 flows and 1,000,000 steps, .* limit of 500,000,000"):
        use(system)


def test_files_that_stand_for_too_many_values(place, monkeypatch):
    """The system has 7 flows and 3 steps."""
    dispatch().save(place)
    eg.Model(dispatch()).solve().save(place.with_stem("results"))
    monkeypatch.setattr(snapshot, "MOST_FLOW_VALUES", 20)
    for read, path in ((eg.load, place), (eg.load_results, place.with_stem("results"))):
        with pytest.raises(eg.InputError, match="limit of 20 "):
            read(path)
