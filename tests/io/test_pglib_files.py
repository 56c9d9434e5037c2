import json

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.benchmarks.three_binary import three_binary_model
from tests.building import solve
from tests.reference.pglib_rules import broken_rules, cost_of, tables_of

LEFT_OUT = object()
STEAM, WIND = ("thermal_generators", "steam"), ("renewable_generators", "wind")


def thermal(least, most, points, startup=((1, 0),), **fields):
    unit = {"power_output_minimum": least, "power_output_maximum": most, "must_run": 0}
    unit |= {f"ramp_{kind}_limit": most for kind in ("up", "down", "startup", "shutdown")}
    unit |= {"time_up_minimum": 1, "time_down_minimum": 1, "time_up_t0": 0, "time_down_t0": 9}
    unit |= {"unit_on_t0": 0, "power_output_t0": 0}
    unit["piecewise_production"] = [{"mw": mw, "cost": cost} for mw, cost in points]
    unit["startup"] = [{"lag": lag, "cost": cost} for lag, cost in startup]
    return unit | fields


def running(output):
    return {"unit_on_t0": 1, "power_output_t0": output, "time_up_t0": 1, "time_down_t0": 0}


def small():
    steam = thermal(20, 100, [(20, 400), (60, 1000), (100, 2000)], [(1, 100), (4, 500)], name="steam")
    return {
        "time_periods": 4,
        "demand": [10, 50, 90, 10],
        "reserves": [0, 5, 5, 0],
        "thermal_generators": {"steam": steam},
        "renewable_generators": {"wind": {"power_output_minimum": [0] * 4, "power_output_maximum": [10] * 4}},
    }


def changed(place, value):
    instance = entry = small()
    for name in place[:-1]:
        entry = entry[name]
    entry[place[-1]] = value
    if value is LEFT_OUT:
        del entry[place[-1]]
    return instance


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "case.json"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return eg.read_pglib_uc(path, **options)

    return read


def test_a_small_instance_by_hand(read):
    results = solve(read(small(), start="2020-07-06"))
    assert results.flows["steam", "power"].tolist() == approx([0, 40, 80, 0])
    assert results.objective == approx(500 + 700 + 1500)
    assert str(results.timeindex[-1]) == "2020-07-06 03:00:00"


def test_the_ramp_down_to_a_stop_leaves_room_for_reserve(read):
    instance = changed((*STEAM, "ramp_down_limit"), 20) | {"demand": [10, 50, 10, 10], "reserves": [0, 60, 0, 0]}
    results = solve(read(instance))
    assert (results.flows["steam", "power"].tolist(), results.objective) == (approx([0, 40, 0, 0]), approx(500 + 700))


def random_instance(seed, periods=8):
    rng, units = np.random.default_rng(seed), {}
    for number in range(3):
        least, most, up, down = rng.uniform(10, 30), rng.uniform(50, 90), *rng.integers(1, 4, 2).tolist()
        outputs = np.linspace(least, most, 3)
        costs = np.cumsum([300, *np.sort(rng.uniform(10, 40, 2)) * np.diff(outputs)])
        fields = {f"ramp_{way}_limit": rng.uniform(8, 60) for way in ("up", "down")}
        fields |= {f"ramp_{at}_limit": rng.uniform(least, most + 9) for at in ("startup", "shutdown")}
        fields |= {"time_up_minimum": up, "time_down_minimum": down} | (running(least + 5) if number else {})
        units[f"unit{number}"] = thermal(
            least, most, zip(outputs, costs, strict=True), [(down, 50), (5, 300)], **fields
        )
    units["peaker"] = thermal(0, 300, [(0, 200), (300, 30_000)])
    wind = {"power_output_minimum": [1] * periods, "power_output_maximum": rng.uniform(1, 90, periods).tolist()}
    instance = {"demand": rng.uniform(75, 200, periods).tolist(), "reserves": rng.uniform(0, 30, periods).tolist()}
    return instance | {"time_periods": periods, "thermal_generators": units, "renewable_generators": {"wind": wind}}


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40))])
def test_the_optimum_is_that_of_the_three_binary_model(read, seed):
    instance = random_instance(seed)
    results = solve(read(instance), mip_gap=0, threads=1)
    yardstick = three_binary_model(instance).highs(mip_rel_gap=0.0)
    yardstick.run()
    assert results.objective == approx(yardstick.getInfo().objective_function_value)
    on, power, held = tables_of(results, instance)
    assert broken_rules(instance, on, power, held) == set()
    assert cost_of(instance, on, power) == approx(results.objective)


@pytest.mark.parametrize(
    ("place", "value", "broken"),
    [
        (("demand", 0), 11, ("system", "demand")),
        (("reserves", 1), 6, ("system", "reserves")),
        ((*WIND, "power_output_maximum"), [9] * 4, ("wind", "maximum")),
        ((*WIND, "power_output_minimum"), [11] * 4, ("wind", "minimum")),
        ((*STEAM, "must_run"), 1, ("steam", "must run")),
        ((*STEAM, "power_output_minimum"), 41, ("steam", "minimum")),
        ((*STEAM, "power_output_maximum"), 84, ("steam", "maximum")),
        ((*STEAM, "ramp_up_limit"), 44, ("steam", "ramp up")),
        ((*STEAM, "ramp_down_limit"), 59, ("steam", "ramp down")),
        ((*STEAM, "ramp_startup_limit"), 44, ("steam", "start")),
        ((*STEAM, "ramp_shutdown_limit"), 84, ("steam", "stop")),
        ((*STEAM, "time_up_minimum"), 3, ("steam", "up time")),
        ((*STEAM, "time_down_minimum"), 11, ("steam", "down time")),
    ],
)
def test_the_independent_check_notices_each_rule(place, value, broken):
    on = {"steam": np.array([0, 1, 1, 0])}
    plan = on, {"steam": np.array([0, 40, 80, 0]), "wind": np.full(4, 10)}, {"steam": 5 * on["steam"]}
    assert broken_rules(changed(place, value), *plan) == {broken}


def every_field():
    instance = small()
    yield from ((name,) for name in instance)
    for group, label in (STEAM, WIND):
        yield from ((group, label, name) for name in instance[group][label] if name != "name")
    yield from ((*STEAM, "startup", 1, name) for name in ("lag", "cost"))
    yield from ((*STEAM, "piecewise_production", 1, name) for name in ("mw", "cost"))


@pytest.mark.parametrize("place", list(every_field()), ids=str)
def test_a_field_that_is_missing_or_of_the_wrong_kind_is_named(read, place):
    for value in (LEFT_OUT, None, "7", [], [[1]], float("nan"), float("inf"), 10**400):
        with pytest.raises(eg.InputError) as raised:
            read(changed(place, value))
        assert all(str(name) in str(raised.value) for name in ("case.json", *place))


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("time_periods",), 10**12, "demand has 4 values for 1000000000000 time_periods"),
        (("time_periods",), 0, "time_periods must be at least 1"),
        (("demand", 2), -1, "demand in period 3 must be at least 0"),
        (("storage",), {}, "'storage' is no field"),
        ((*WIND, "power_output_minimum", 1), 11, "'wind': power_output_minimum is above .* in period 2"),
        ((*STEAM, "power_output_minimum"), 101, "'steam': power_output_minimum is above"),
        ((*STEAM, "power_output_maximum"), 120, "reaches 100.0 MW, but power_output_maximum is 120"),
        ((*STEAM, "ramp_startup_limit"), 19, "ramp_startup_limit must be at least 20"),
        ((*STEAM, "time_up_minimum"), 1.5, "time_up_minimum must be a whole number"),
        ((*STEAM, "must_run"), 2, "must_run must be 0 or 1"),
        ((*STEAM, "power_output_t0"), 30, "power_output_t0 is above 0, but unit_on_t0 is 0"),
        ((*STEAM, "unit_on_t0"), 1, "time_down_t0 is above 0, but unit_on_t0 is 1"),
        ((*STEAM, "startup", 1, "lag"), 1, "lag must rise"),
        ((*STEAM, "startup", 1, "cost"), 99, "must not fall"),
        ((*STEAM, "piecewise_production", 1, "mw"), 20, "mw must rise"),
        (("renewable_generators", "steam"), small()["renewable_generators"]["wind"], "'steam'"),
        (("renewable_generators", "demand"), small()["renewable_generators"]["wind"], "'demand'"),
        (("thermal_generators", " "), {}, "empty name"),
    ],
)
def test_values_that_do_not_fit_are_refused(read, place, value, message):
    with pytest.raises(eg.InputError, match=f"case.json.*{message}"):
        read(changed(place, value))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty|not JSON"),
        (json.dumps(small()).encode()[:-9], r"line 1, column \d+: not JSON"),
        (b"[1, 2]", "must be an object"),
        (b'{"demand": [1], "demand": [2]}', "'demand' is given twice"),
        (b"[" * 200_000, "nested too deeply"),
        (bytes(range(256)), ""),
    ],
    ids=["empty", "cut short", "a list", "a field twice", "nested", "binary"],
)
def test_a_file_that_is_no_instance_is_refused(read, content, message):
    with pytest.raises(eg.InputError, match=f"case.json.*({message})"):
        read(content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_names_survive_common_encodings_and_line_ends(read, encoding):
    text = json.dumps(small(), indent=1).replace("steam", "Mühle").replace("\n", "\r\n")
    assert read(text.encode(encoding))["Mühle", "power"].nominal_capacity == 100


def test_bad_arguments_are_refused(read, tmp_path):
    for path in (tmp_path / "absent.json", tmp_path, small()):
        with pytest.raises(eg.InputError):
            eg.read_pglib_uc(path)
    with pytest.raises(eg.InputError, match="start must be a time"):
        read(small(), start="soon")


def test_scip_takes_the_rows_that_the_initial_state_leaves_empty(read):
    pytest.importorskip("pyscipopt")
    assert solve(read(small()), solver="scip").objective == approx(2700)
