"""What has no class of its own here, and becomes several nodes or a rule."""

import copy

import pytest
from pytest import approx

import energygraph as eg
from tests.io.solph.both import flow, market, parts, same_optimum, since, sink, solph, source, storage


@since(0, 6, 5)
@pytest.mark.parametrize("copied", ["flow", "investment", "nonconvex"])
def test_copy_that_has_lost_its_series_is_refused(copied):
    def twin(thing):  # a copy that gets the id of a deleted object has that one's series
        return min([copy.copy(thing) for _ in range(500)], key=lambda other: len(_series(other)))

    system, bus = market([1, 1])
    edge = flow(solph.Investment(maximum=9), nonconvex=solph.NonConvex())
    if copied != "flow":
        setattr(edge, copied, twin(getattr(edge, copied)))
    system.add(parts.Source(label="plant", outputs={bus: twin(edge) if copied == "flow" else edge}))
    with pytest.raises(eg.InputError, match=r"'plant' -> 'el': .* no value, as in a copy"):
        eg.from_oemof(system)


def _series(thing):
    return [name for name in ("maximum", "minimum_uptime") if hasattr(thing, name)]


def test_flow_from_a_bus_to_itself():
    system, bus = market([0, 0, 0])
    bus.inputs[bus] = flow(10, [-1, 2, -3], minimum=-0.5)
    assert list(same_optimum(system, -50).flows["el", "el: loop"]) == approx([10, 0, 10])


@since(0, 6, 5)
def test_charging_slows_as_the_storage_fills():
    system, bus = market([0, 100], backup=[1, 50])
    options = {"constant_soc_until": 0.5, "fraction_saturation_charging": 0.25, "initial_storage_level": 0}
    system.add(storage("battery", bus, 100, flow(100), **options))
    same_optimum(system, 70 + 30 * 50)  # the charge x is at most 175 - 1.5 x


@since(0, 6, 5)
def test_class_that_only_holds_subnodes():
    class House(pytest.importorskip("oemof.network").Node):
        def __init__(self, label, grid):
            super().__init__(label)
            self.rooms = 3
            self.subnode(parts.Sink, "lights", inputs={grid: flow(1, fix=[1, 2])})

    system, bus = market([0, 0])
    system.add(House("house", bus))
    same_optimum(system, 300)


@since(0, 5, 2)
@pytest.mark.parametrize(
    ("breakpoints", "function", "expected"),
    [
        ([0, 50, 100], lambda fuel: fuel**2 / 250, 10 * (25 + 75)),
        ([50, 100], lambda fuel: fuel / 2, 10 * (50 + 50)),
        ([0, 20, 100], {0: 0, 20: 30, 100: 20}.get, 10 * 25 * 2 / 3 + 100 * 5),
    ],
)
def test_piecewise_linear_converter(breakpoints, function, expected):
    (system, bus), gas = market([5, 25]), solph.Bus(label="gas")
    ends = {"inputs": {gas: flow(100)}, "outputs": {bus: flow()}}
    curve = {"in_breakpoints": breakpoints, "conversion_function": function, "pw_repn": "CC"}
    system.add(
        gas, source("well", gas, cost=10), parts.experimental.PiecewiseLinearConverter("engine", **ends, **curve)
    )
    same_optimum(system, expected)


@since(0, 6, 5)
@pytest.mark.parametrize("back_pressure", [False, True])
def test_generic_chp(back_pressure):
    (system, bus), gas, heat = market([0, 60, 90], hours=0.5), solph.Bus(label="gas"), solph.Bus(label="heat")

    def having(**values):
        return flow(custom_properties={name: [value] * 3 for name, value in values.items()})

    chp = parts.GenericCHP(
        label="chp",
        fuel_input={gas: having(H_L_FG_share_max=0.2)},
        electrical_output={bus: having(P_max_woDH=100, P_min_woDH=40, Eta_el_max_woDH=0.5, Eta_el_min_woDH=0.4)},
        heat_output={heat: having(Q_CW_min=10)},
        beta=[0.2, 0.1, 0.3],
        back_pressure=back_pressure,
    )
    system.add(gas, heat, chp, source("well", gas, cost=10), sink("town", heat, 70, cost=-4))
    assert same_optimum(system).commitment.iloc[:, 0].tolist() == [0, 1, 1]
