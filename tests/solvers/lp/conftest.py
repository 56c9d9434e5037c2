import pytest

from energygraph.solvers.lp import method_choice
from energygraph.solvers.lp.decomposition import applicability, coordination, sifting
from energygraph.solvers.presolve import presolver


@pytest.fixture
def eager(monkeypatch):
    """Make every reduction and round act on problems that are small enough to check."""
    monkeypatch.setattr(method_choice, "_TINY", 0)
    monkeypatch.setattr(presolver, "_WORTHWHILE", 0)
    for name, value in {"_COLUMNS": 1, "_LEAST_STEPS": 3, "_LONGEST_MEMORY": 1e99}.items():
        monkeypatch.setattr(applicability, name, value)
    for name, value in {"_JOINED": (4,), "_FIRST_REACH": 1}.items():
        monkeypatch.setattr(coordination, name, value)
    monkeypatch.setattr(sifting, "_MOST_FREE", 0.9)
    monkeypatch.setattr(sifting, "_LINKS", 1)
