"""What is not carried over is refused by name."""

import inspect

import pytest

import energygraph as eg
from tests.io.solph import both
from tests.io.solph.both import VERSION, flow, market, parts, since, sink, solph, source, storage

CONVERTED = {
    "GenericCHP",
    "PiecewiseLinearConverter",
    "PiecewiseLinearTransformer",
    "Bus",
    "Source",
    "Sink",
    "Converter",
    "GenericStorage",
    "Link",
    "OffsetConverter",
    "ExtractionTurbineCHP",
}
CONVERTED |= {"Transformer", "OffsetTransformer"}  # their names in early 0.5


def refused(system, text, **options):
    with pytest.raises(eg.InputError, match=text):
        eg.from_oemof(system, **options)


def other_classes():
    modules = [parts, parts.experimental, solph.buses, getattr(solph.buses, "experimental", solph.buses)]
    found = {kind for module in modules for _, kind in inspect.getmembers(module, inspect.isclass)}
    return sorted((kind for kind in found if kind.__name__ not in CONVERTED), key=lambda kind: kind.__name__)


@pytest.mark.parametrize("kind", other_classes())
def test_every_other_class_of_solph(kind):
    system, bus = market([1])
    node = solph.Bus(label="odd")
    system.add(node)
    node.outputs[bus] = flow()
    node.__class__ = kind  # each has a long list of arguments of its own, and only the class matters
    refused(system, f"{kind.__name__} 'odd': the class oemof.solph.* cannot be converted")


def test_subclasses_and_all_faults_at_once():
    class Heater(both.Converter):
        pass

    class Pipe(solph.Flow):
        pass

    system, bus = market([1])
    system.add(Heater(label="heater", inputs={bus: Pipe()}, outputs={bus: flow()}))
    refused(system, r"(?s)2 things.*Heater 'heater': the class .*flow 'el' -> 'heater': the class .*Pipe")


def switched(bus, capacity=10, least=0.5, **rules):
    return source("x", bus, capacity, minimum=least, nonconvex=solph.NonConvex(**rules))


def invested(**options):
    return solph.Investment(ep_costs=1, maximum=9, **options)


def case(version, text, make):
    return pytest.param(make, text, marks=since(*version), id=text)


#: solph does not apply these either, so the user may agree to lose them.
IDLE = [
    case((0, 5), "colour", lambda bus: source("x", bus, custom_properties={"colour": "red"})),
    case((0, 5), "space", lambda bus: source("x", bus, invested(custom_attributes={"space": 4}))),
    case((0, 5, 1), "lifetime", lambda bus: source("x", bus, 5, lifetime=20)),
    case((0, 5, 1), "age", lambda bus: source("x", bus, 5, age=3)),
    case((0, 5, 1), "fixed_costs", lambda bus: source("x", bus, 5, fixed_costs=3)),
    case((0, 5, 1), "lifetime", lambda bus: source("x", bus, invested(lifetime=20))),
    case((0, 5, 1), "overall_maximum", lambda bus: source("x", bus, invested(overall_maximum=0))),
    case((0, 5, 1), "overall_minimum", lambda bus: source("x", bus, invested(overall_minimum=8))),
    case((0, 5, 1), "fixed_costs", lambda bus: source("x", bus, invested(fixed_costs=2))),
    case((0, 5, 1), "lifetime_inflow", lambda bus: storage("x", bus, 5, lifetime_inflow=9)),
    case((0, 5, 1), "lifetime_outflow", lambda bus: storage("x", bus, 5, lifetime_outflow=9)),
    case((0, 5), "existing", lambda bus: switched(bus, invested(existing=3))),
    case((0, 5), "full_load_time_max", lambda bus: source("x", bus, invested(), full_load_time_max=1, **on_off())),
    case((0, 5, 4), "minimum", lambda bus: source("x", bus, invested(), 500, minimum=[0, 0.5, 0.5])),
]


def on_off():
    return {"nonconvex": solph.NonConvex()}


@pytest.mark.parametrize(("make", "name"), IDLE)
def test_attributes_without_effect_are_refused_unless_ignored(make, name):
    system, bus = market([1, 4, 2])
    system.add(make(bus))
    refused(system, rf"'x'.*{name} .*ignore=\['{name}'\]")
    both.same_optimum(system, ignore=[name])


@pytest.mark.parametrize(
    ("make", "text"),
    [
        case((0, 5), "startup_costs is negative.* 01:00", lambda bus: switched(bus, startup_costs=[1, -1, 1, 1])),
        case((0, 5, 2), "minimum_uptime forbids starts", lambda bus: switched(bus, least=0, minimum_uptime=3)),
        case((0, 5, 2), "minimum_uptime must be one", lambda bus: switched(bus, minimum_uptime=[1, 2, 1, 1])),
        case((0, 5), "variable_costs has 2 values, but 4", lambda bus: source("x", bus, cost=[1, 2])),
        case((0, 5), "bidirectional .* integer", lambda bus: source("x", bus, 5, minimum=-1, integer=True)),
        case((0, 5), "bidirectional .* only between", lambda bus: storage("x", bus, 5, flow(5, minimum=-1))),
        case((0, 5), "'x'.*variable_costs", lambda bus: source("x", bus, cost=float("nan"))),
        case((0, 5), "integer .* no whole number", lambda bus: source("x", bus, 3, fix=[1, 0.5, 1, 1], integer=True)),
        case((0, 5), "'lost', which was not added", lambda bus: source("x", solph.Bus(label="lost"))),
        case((0, 5), "balanced is 1", lambda bus: storage("x", bus, 5, balanced=1)),
        case(
            (0, 6, 5),
            "constant_soc_until must be below 1",
            lambda bus: storage("x", bus, 5, flow(2), constant_soc_until=1, fraction_saturation_charging=0.1),
        ),
    ],
)
def test_what_has_an_effect_cannot_be_ignored(make, text):
    system, bus = market([1, 1, 1, 1])
    system.add(make(bus))
    refused(system, text, ignore=[text.split()[0]])


def test_the_gradient_limits_of_a_nonconvex():
    system, bus = market([1, 1])
    system.add(switched(bus, positive_gradient_limit=0.1, negative_gradient_limit=0.1))
    refused(system, "(?s)nonconvex.positive_gradient_limit.*nonconvex.negative_gradient_limit")


@since(0, 5, 2)
def test_uneven_steps_that_no_uptime_in_hours_matches():
    system, bus = market([1] * 5, hours=[4, 1, 1, 1, 1])
    system.add(switched(bus, minimum_uptime=2))
    refused(system, "minimum_uptime is 2 uneven steps")


def test_labels_that_read_alike():
    system, bus = market([1])
    system.add(sink(7, bus), sink("7", bus))
    refused(system, "2 nodes would have the label '7'")


def test_aggregated_series_without_an_order():
    system, _ = market([1])
    system.tsa_parameters = [{"timesteps": 1}]
    refused(system, "tsa_parameters")


def test_things_that_are_no_system():
    refused(solph.Model(market([1])[0]), r"pass its \.es")
    refused("model.oemof", "not a builtins.str")


def test_other_versions(monkeypatch):
    system, _ = market([1])
    monkeypatch.setattr(solph, "__version__", f"0.7.{VERSION[2]}")
    refused(system, "not those of version 0.7")
