"""Rules as people write them into tables. Diesel at 90 makes up for wind, in a load of 80 for two hours."""

import pytest
from pytest import approx

import energygraph as eg

TABLES = {
    "buses": "label\npower",
    "sources": "label,carrier\n7,green\ndiesel,",
    "sinks": "label\ndemand",
    "flows": "source,target,nominal_capacity,fix,variable_costs\n7,power,99\ndiesel,power,,,90\npower,demand,80,1",
    "series": "time,cable\n2030-01-31 23:00,30\n2030-02-01 00:00,20",
}
LIMIT = {"flow_limits": "label,per,upper\nx,step,cable"}


def load(folder, tables):
    for name, text in (TABLES | tables).items():
        (folder / f"{name}.csv").write_text(text)
    return eg.load(folder)


@pytest.mark.parametrize(
    ("tables", "cost"),
    [
        ({"flow_limits": "label,flows,per,upper\nx,green,step,30"}, 100 * 90),
        ({"flow_limits": "label,flows,share_of,per,upper\nx,7,demand,Run,0.25"}, 120 * 90),
        (LIMIT | {"flow_limits.flows": "label,key\nx,green"}, 110 * 90),
        (LIMIT | {"flow_limits.flows": "label,key.source,key.target,value\nx,7,power,"}, 110 * 90),
        (LIMIT | {"flow_limits.flows": "label,key,value\nx,green,2"}, 135 * 90),
        ({"flow_limits": "label,flows,per\nx,7,month", "flow_limits.upper": "label,value\nx,30\nx,inf"}, 50 * 90),
        ({"peak_charges": "label,flows,per,price\nx,green,month,5"}, 2 * 80 * 5),
        ({"at_mosts": "label,count,running\nx,0,green"}, 160 * 90),
    ],
)
@pytest.mark.filterwarnings("ignore:.*cable")
def test_short_forms(tmp_path, tables, cost):
    system = load(tmp_path, tables)
    assert eg.Model(system).solve().objective == approx(cost)
    system.save(tmp_path / "again.xlsx")
    assert eg.Model(eg.load(tmp_path / "again.xlsx")).solve().objective == approx(cost)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"flow_limits": "label,flows,per\nx,gren,step"}, r"row 2, column 'flows'.*did you mean 'green'"),
        ({"flow_limits": "label,flows,per\nx,7,step", "flow_limits.flows": "label,key\nx,diesel"}, "one or the other"),
        (
            {"flow_limits": "label,flows,per\nx,7,month", "flow_limits.upper": "label,value\nx,30"},
            "upper has 1 values, one for each month, but the run touches 2",
        ),
    ],
)
def test_faults_are_named(tmp_path, tables, message):
    with pytest.raises(eg.InputError, match=message):
        load(tmp_path, tables)
