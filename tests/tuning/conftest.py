import pytest

from energygraph.solvers import linear
from energygraph.solvers.reductions import chain
from energygraph.solvers.stretches import fitness, rounds, sifting


@pytest.fixture
def eager(monkeypatch):
    """Make every reduction and round act on problems that are small enough to check."""
    monkeypatch.setattr(linear, "_TINY", 0)
    monkeypatch.setattr(chain, "_WORTHWHILE", 0)
    for name, value in {"_COLUMNS": 1, "_LEAST_STEPS": 3, "_LONGEST_MEMORY": 1e99}.items():
        monkeypatch.setattr(fitness, name, value)
    for name, value in {"_JOINED": (4,), "_FIRST_REACH": 1}.items():
        monkeypatch.setattr(rounds, name, value)
    monkeypatch.setattr(sifting, "_MOST_FREE", 0.9)
    monkeypatch.setattr(sifting, "_LINKS", 1)
