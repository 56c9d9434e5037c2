import pytest

from energygraph.graph.snapshot import Snapshot


@pytest.fixture(params=["saved", "saved.xlsx"])
def place(request, tmp_path):
    """The path of a folder, then of a workbook."""
    return tmp_path / request.param


@pytest.fixture
def any_combination(monkeypatch):
    """Lifts the rules between fields, so that one part can fill all of its fields."""
    monkeypatch.setattr(Snapshot, "broken_rules", lambda *_: ())
