import pytest

from energygraph.solvers.lp import method_choice


@pytest.fixture
def interior(monkeypatch):
    """Sends LPs of any size to the interior-point method, and lists those that it solved."""
    solved, original = [], method_choice.solve_by_interior_point

    def recorded(problem, settings):
        solved.append(original(problem, settings))
        return solved[-1]

    monkeypatch.setattr(method_choice, "_TINY", 0)
    monkeypatch.setattr(method_choice, "speedup", lambda problem: 2)
    monkeypatch.setattr(method_choice, "solve_by_interior_point", recorded)
    return solved
