"""What a rule picks. Each flow is fixed at a power of two, so a sum tells its members."""

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import solve


def fixed(power):
    return eg.Flow(nominal_capacity=power, fix=1)


def picked(selectors, field="flows"):
    system = eg.EnergySystem(pd.date_range("2030", periods=1, freq="h"))
    system.add(eg.Bus(label, balanced=False, carrier=label.upper()) for label in ("el", "heat", "gas"))
    system.add(
        eg.Source("wind", carrier="wind", outputs={"el": fixed(1)}),
        eg.Source("offshore", carrier="wind", outputs={"el": fixed(2)}),
        eg.Source("sun", carrier="solar", outputs={"el": fixed(4), "heat": fixed(8)}),
        eg.Transformer("chp", carrier="GAS", inputs={"gas": eg.Flow()}, outputs={"el": fixed(16), "heat": fixed(32)}),
        eg.Sink("homes", inputs={"el": fixed(64)}),
    )
    system["chp"].conversion_factors = {"el": 1 / 8, "heat": 1 / 4}
    selectors = selectors(system) if callable(selectors) else selectors
    kind = {"flows": lambda **own: eg.FlowLimit(per="run", **own), "capacities": eg.CapacityLimit}[field]
    system.add(kind(label="rule", lower=-1e3, **{field: selectors}))
    return system


@pytest.mark.parametrize(
    ("selectors", "total"),
    [
        (("wind", "el"), 1),
        ("offshore", 2),
        ("solar", 12),
        ("homes", 64),
        ("gas", 128),
        ("EL", 64),
        ("carrier:wind", 3),
        ("node:wind", 1),
        (lambda system: system["wind"], 1),
        (lambda system: [(system["wind"], system["el"]), system["sun"]], 13),
        (("GAS", "HEAT"), 32),
        (["carrier:wind", ("solar", "el")], 7),
        ({"solar": 2, "homes": -1}, -40),
        (pd.Series({"offshore": 3, "homes": 1}), 70),
    ],
)
def test_flows(selectors, total, tmp_path):
    system = picked(selectors)
    system.save(tmp_path / "system")
    for results in (solve(system), solve(eg.load(tmp_path / "system"))):
        assert results.rule("rule")["value"].item() == approx(total)


def test_capacities():
    assert solve(picked(["solar", ("chp", "el"), "homes"], "capacities")).rule("rule")["value"].item() == approx(92)


@pytest.mark.parametrize(
    ("selectors", "field", "message"),
    [
        ("sola", "flows", "'sola', which is neither a node nor a carrier; did you mean 'solar'"),
        ("wind", "flows", "both a label and a carrier; write 'node:wind' or 'carrier:wind'"),
        ("chp", "flows", r"several outputs; name the one that is meant, as \('chp', 'el'\)"),
        ("chp", "capacities", "several capacities"),
        ("el", "capacities", "bus 'el' has no capacity"),
        (("sun", "offshore"), "flows", "no flow of the system; a tuple is one flow"),
        (["solar", ("sun", "el")], "flows", "picks flow 'sun' -> 'el' twice"),
        (["sun", "sun"], "flows", "the same entry twice"),
        ("heat", "flows", "bus 'heat' has no outputs"),
        ([], "flows", "flows is empty"),
        ([3], "flows", "must name a node, a carrier or a flow, not 3"),
        (eg.Flow(), "flows", "must be a list"),
    ],
)
def test_what_cannot_be_picked_is_refused(selectors, field, message):
    with pytest.raises(eg.InputError, match=f"'rule': .*{message}"):
        picked(selectors, field).check()
