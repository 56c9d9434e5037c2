"""Tables that people write or edit load as meant, or each fault is named with its place."""

import pandas as pd
import pytest

import energygraph as eg

pytestmark = pytest.mark.filterwarnings("error::energygraph.EnergyGraphWarning")
TABLES = {
    "buses": "label\npower",
    "sources": "label\nwind",
    "sinks": "label\ndemand",
    "flows": "source,target,nominal_capacity,maximum\nwind,power,1200.5,breeze\npower,demand,,",
    "series": "time,breeze\n2030-01-13 00:00,0.9\n2030-01-13 01:00,0.25",
}


@pytest.fixture
def load(tmp_path):
    def load(options=None, **changes):
        for name, content in {**TABLES, **changes}.items():
            if content is not None:
                file = tmp_path / (name if name.endswith("xlsx") else f"{name}.csv")
                file.write_bytes(content.encode() if isinstance(content, str) else content)
        return eg.load(tmp_path, **(options or {}))

    return load


def flows(columns, cells):
    return {
        "flows": f"source,target,{columns}\nwind,power,{cells}\npower,demand",
        "series": "time\n2030-01-01\n2030-01-02",
    }


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"flows": "Title\n\nSource; Target;Nominal Capacity;MAXIMUM\nwind ;power;1.200,5;Breeze\n;;;\npower;demand"},
        {"flows": TABLES["flows"].replace(",", "\t").encode("utf-16")},
        {"flows": ",source,target,nominal_capacity,maximum,# why\n0,wind,power,1200.5,breeze,site\n1,power,demand"},
        {"buses": None, "Buses": "label,balanced\npower,Yes", "#old": "x"},
        {"series": "Date;Time;breeze;# spare\n13.01.2030;00:00;0,9;1\n13.01.2030;01:00;0,25;1"},
        {"series": ",breeze\n2030-01-13 00:00,0.9\n2030-01-13 01:00,0.25"},
    ],
)
def test_as_people_write_them(load, changes):
    system = load(**changes)
    assert [item.label for item in system] == ["power", "demand", "wind"]
    assert list(system.timeindex) == list(pd.date_range("2030-01-13", periods=2, freq="h"))
    assert system["wind", "power"].nominal_capacity == 1200.5
    assert list(system["wind", "power"].maximum) == [0.9, 0.25]


def test_parts_lists_and_clock_time(load):
    system = load(
        settings="setting,value\ntimezone,Europe/Berlin",
        series="time\n2030-10-27 01:00\n2030-10-27 02:00\n2030-10-27 02:00",
        flows="source,target,nominal_capacity,nominal_capacity.ep_costs,commitment\n"
        "wind,power,,7,\npower,demand,5,,Commitment",
        **{"flows.cash_flows": "source,target,name,price,sign\nwind,power,credit,3,1"},
    )
    assert str(system.end) == "2030-10-27 03:00:00+01:00"
    assert repr(system["wind", "power"]) == repr(
        eg.Flow(nominal_capacity=eg.Investment(ep_costs=7.0), cash_flows=[eg.CashFlow("credit", price=3.0, sign=1)])
    )
    assert isinstance(system["power", "demand"].commitment, eg.Commitment)


def test_options_settle_what_is_ambiguous(load):
    tables = {"series": "time\n01/02/2030 00:00\n01/02/2030 01:00"}
    tables["flows"] = "source;target;nominal_capacity\nwind;power;1.200\npower;demand"
    with pytest.raises(eg.InputError, match=r"(?s)dayfirst=.*decimal="):
        load(**tables)
    system = load({"dayfirst": True, "decimal": ","}, **tables)
    assert (system.end.month, system["wind", "power"].nominal_capacity) == (2, 1200)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (flows("nominal_capcity,fix", "5,1"), r"flows.csv, row 1: .*did you mean 'nominal_capacity'"),
        (flows("ep_costs", "5"), "did you mean 'nominal_capacity.ep_costs'"),
        (flows("fix,Fix", "1,1"), "more than once"),
        (flows("nominal_capacity", "-5"), "row 2, column 'nominal_capacity': the value is -5, but must be at least 0"),
        (flows("nominal_capacity", "5 MW"), "row 2, column 'nominal_capacity': '5 MW' is not a number"),
        (flows("variable_costs", "5%"), "row 2, column 'variable_costs'.*percent"),
        (flows("nominal_capacity,nominal_capacity.ep_costs", "5,1"), "row 2, column 'nominal_capacity.ep_costs'"),
        (flows("nominal_capacity,commitment", "5,yes"), "column 'commitment': 'yes' is not Commitment"),
        (flows("nominal_capacity,minimum,maximum", "5,0.9,0.5"), "row 2, column 'minimum': .*minimum is above maximum"),
        (flows("cash_flows", "5"), "column 'cash_flows'.*'flows.cash_flows'"),
        ({"flows": TABLES["flows"].replace("breeze", "breze")}, "row 2, column 'maximum'.*did you mean 'breeze'"),
        ({"flows": TABLES["flows"].replace("1200.5", "breeze")}, "'breeze' is a series, but this must be one number"),
        ({"flows": TABLES["flows"].replace("wind", "wnd")}, "row 2, column 'source'.*did you mean 'wind'"),
        ({"flows": TABLES["flows"].replace("wind", "")}, "row 2, column 'source': the cell is empty"),
        ({"flows": TABLES["flows"] + "\nwind,power"}, "row 4.*'wind' -> 'power' is given twice, first in .*row 2"),
        ({"flows": None}, "the table 'flows' is missing"),
        ({"sinks": "label\ndemand\nwind"}, r"sources.csv, row 2, column 'label'.*twice.*sinks.csv, row 3"),
        ({"sinks": "label\ndemand\nidle"}, "sinks.csv, row 3: Sink 'idle': inputs is empty"),
        ({"sinks": None, "sink": "label\ndemand"}, "sink.csv.*did you mean 'sinks'"),
        ({"caps": "label,limit\nco2,5"}, "the table 'caps' is not known"),
        ({"sinks": None, "sinks.xlsx": "x"}, "save it as sinks.csv"),
        ({"buses": "label,balanced\npower,maybe"}, "row 2, column 'balanced': 'maybe' is not TRUE or FALSE"),
        ({"emission_limits": "label\nco2"}, "row 2, column 'limit': a value is needed"),
        ({"reserves": "label,price\nup,1"}, "list its entries in the table 'reserves.providers'"),
        ({"flows.cash_flows": "source,target,name,price,sign\nwnd,power,a,1,1"}, "did you mean 'wind -> power'"),
        ({"flows.cash_flows": "source,target,name,price,sign\nwind,power,a,1,2"}, "column 'sign': 2 is not -1 or 1"),
        ({"series": None}, "the table 'series' is missing"),
        ({"series": "time,breeze"}, "no time steps"),
        ({"series": TABLES["series"].replace("0.25", "")}, "series.csv, row 3, column 'breeze'.*missing"),
        ({"series": TABLES["series"].replace("0.25", "-1")}, "row 2.*the series 'breeze' is -1 at 2030-01-13 01:00"),
        ({"series": TABLES["series"] + "\n2030-01-13 03:00,1"}, "row 4, column 'time': there is a gap"),
        ({"series": TABLES["series"] + "\n2030-01-13 01:00,1"}, "row 4, column 'time': times must rise"),
        ({"settings": "setting,value\ntimezone,Europe/Berln"}, "row 2, column 'value'.*did you mean 'Europe/Berlin'"),
        (
            {"settings": "setting,value\ntimezone,UTC", "series": TABLES["series"].replace("time", "time (CET)")},
            "another zone than the setting",
        ),
        ({"settings": "setting,value\ntimezon,UTC"}, "row 2, column 'setting'.*did you mean 'timezone'"),
        ({"settings": "setting,value\nend,2030-01-01"}, "row 2.*must be later"),
        ({"settings": "setting,value\nfrequency,15min"}, "row 2.*do not have the frequency"),
    ],
)
def test_one_fault_gives_one_message(load, changes, message):
    with pytest.raises(eg.InputError, match=message) as caught:
        load(**changes)
    assert "\n" not in str(caught.value)


def test_all_faults_at_once(load):
    with pytest.raises(eg.InputError) as caught:
        load(
            buses="label,balanced\npower,maybe",
            flows="source,target,nominal_capacity,maximum\nwind,power,-1,breeze\npower,demand,,1\npower,dmand",
            series=TABLES["series"].replace("0.9", "n/a"),
        )
    heading, *faults = str(caught.value).splitlines()
    assert heading == "5 faults in the input:"
    assert {fault.replace("\\", "/").split(": ")[0].rpartition("/")[2] for fault in faults} == {
        "buses.csv, row 2, column 'balanced'",
        "flows.csv, row 2, column 'nominal_capacity'",
        "flows.csv, row 3, column 'maximum'",
        "flows.csv, row 4, column 'target'",
        "series.csv, row 2, column 'breeze'",
    }


def test_reading_stops_after_a_hundred_faults(load):
    with pytest.raises(eg.InputError, match="the first 100 faults"):
        load(buses="label,balanced\n" + "".join(f"bus {number},maybe\n" for number in range(500)))


def test_unused_series_is_reported(load):
    with pytest.warns(eg.EnergyGraphWarning, match="nothing uses the series 'breeze'"):
        load(flows="source,target\nwind,power\npower,demand")


def test_a_total_below_the_buses_does_not_pass_for_one(load):
    with pytest.warns(eg.EnergyGraphWarning, match=r"buses\.csv, row 3: nothing is connected to the bus 'Total'"):
        load(buses="label\npower\nTotal")
