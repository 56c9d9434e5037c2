"""Series files: stamps, clock changes, choices, and publishers' layouts on made-up numbers."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from energygraph.errors import InputError
from energygraph.io.reading import read_series

BERLIN = {"tz": "Europe/Berlin"}
NODES = "time,node,x\n2030-01-01 00:00,a,9\n2030-01-01 00:00,b,1\n2030-01-01 01:00,a,9\n2030-01-01 01:00,b,2"
ERCOT = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "s.csv").write_text(content, encoding="utf-8")
        return read_series(tmp_path / "s.csv", **options)

    return read


def stamped(*stamps, header="time,x"):
    return "\n".join([header, *(f"{stamp},{value}" for value, stamp in enumerate(stamps, 1))])


def hours(day, *numbers):
    return stamped(*(f"{day} {number:02}:00" for number in numbers))


@pytest.mark.parametrize(
    ("content", "options", "first", "second"),
    [
        (stamped("13.01.2030 23:00", "13.01.2030 24:00"), {}, "2030-01-13 23:00", "2030-01-14"),
        (stamped("1/13/30 12:00 AM", "1/13/30 12:00 PM"), {}, "2030-01-13", "2030-01-13 12:00"),
        (stamped("01/02/2030", "02/02/2030"), {"dayfirst": True}, "2030-02-01", "2030-02-02"),
        (stamped("01/02/2030", "02/02/2030"), {"dayfirst": False}, "2030-01-02", "2030-02-02"),
        (stamped("1-Feb-30", '"Feb 2, 2030 1:00 PM"'), {}, "2030-02-01", "2030-02-02 13:00"),
        (stamped("20300101:0010", "20300101T0110"), {}, "2030-01-01 00:10", "2030-01-01 01:10"),
        (stamped("2030-01-01T01:00+01:00", "2030-01-01T01:00Z"), {}, "2030-01-01 00:00Z", "2030-01-01 01:00Z"),
        (hours("2030-01-01", 1, 2), {"stamps": "end"}, "2030-01-01 00:00", "2030-01-01 01:00"),
        (hours("2030-03-31", 1, 3), BERLIN, "2030-03-31 00:00Z", "2030-03-31 01:00Z"),
        (hours("2030-03-31", 1, 2), {"tz": "UTC+01:00"}, "2030-03-31 00:00Z", "2030-03-31 01:00Z"),
        (hours("2030-10-27", 2, 3), BERLIN, "2030-10-27 01:00Z", "2030-10-27 02:00Z"),
        (hours("2030-01-01", 0, 1).replace("time", "time_utc"), BERLIN, "2030-01-01 00:00Z", "2030-01-01 01:00Z"),
        (hours("2030-01-01", 1, 2).replace("time", "Hour Ending"), {}, "2030-01-01 00:00", "2030-01-01 01:00"),
        (stamped("2030-01-01,5:00", "2030-01-01,6:00", header="d,t,x"), {}, "2030-01-01 05:00", "2030-01-01 06:00"),
        ("Source,us\nDate,2029-12-01\n" + stamped("2030-01-01", "2030-01-02"), {}, "2030-01-01", "2030-01-02"),
        (stamped("2030-01-01", "2030-01-02", header="time,x\n,MW"), {}, "2030-01-01", "2030-01-02"),
        (stamped("2030-01-01", "2030-01-02", header=",0"), {}, "2030-01-01", "2030-01-02"),
        ("time,x\n2030-01-02,2\n2030-01-01,1", {}, "2030-01-01", "2030-01-02"),
        ("a,b,x\n2029-01-01,2030-01-01,1\n2029-01-02,2030-01-02,2", {"time": "b"}, "2030-01-01", "2030-01-02"),
        (NODES, {"column": "b"}, "2030-01-01 00:00", "2030-01-01 01:00"),
        (NODES, {"where": {"Node": "b"}}, "2030-01-01 00:00", "2030-01-01 01:00"),
        (ERCOT + "11/03/2030,02:00,A,2,Y\n11/03/2030,02:00,A,1,N", {}, "2030-11-03 06:00Z", "2030-11-03 07:00Z"),
        (ERCOT + "03/10/2030,02:00,A,1,N\n03/10/2030,04:00,A,2,N", {}, "2030-03-10 07:00Z", "2030-03-10 08:00Z"),
        (
            "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice,DSTFlag\n"
            "01/02/2030,1,4,A,1,N\n01/02/2030,2,1,A,2,N",
            {},
            "2030-01-02 06:45Z",
            "2030-01-02 07:00Z",
        ),
        (
            "datetime_beginning_utc,pnode_name,total_lmp_rt,row_is_current\n1/2/2030 5:00:00 AM,A,9,False\n"
            "1/2/2030 5:00:00 AM,A,1,True\n1/2/2030 6:00:00 AM,A,2,True",
            {},
            "2030-01-02 05:00Z",
            "2030-01-02 06:00Z",
        ),
        (
            "REGION,SETTLEMENTDATE,RRP\nSA1,2030/01/01 10:30:00,1\nSA1,2030/01/01 11:00:00,2",
            {},
            "2030-01-01 00:00Z",
            "2030-01-01 00:30Z",
        ),
        (
            "MTU (CET/CEST),Price\n31.03.2030 01:00 - 31.03.2030 02:00,1\n31.03.2030 02:00 - 31.03.2030 03:00,\n"
            "31.03.2030 03:00 - 31.03.2030 04:00,2",
            {},
            "2030-03-31 00:00Z",
            "2030-03-31 01:00Z",
        ),
        (
            "Datum von;Datum bis;Last\n01.02.2030 01:00;01.02.2030 02:00;1,000\n01.02.2030 02:00;-;2,000",
            {},
            "2030-02-01 00:00Z",
            "2030-02-01 01:00Z",
        ),
    ],
)
def test_interval_starts(read, content, options, first, second):
    series = read(content, **options)
    assert series.dtype == float
    assert list(series.items()) == [(pd.Timestamp(first), 1), (pd.Timestamp(second), 2)]


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(["2030-03-30", "2030-10-26"]), st.sampled_from([15, 30, 60]), st.integers(20, 27), st.booleans())
def test_clock_times_across_a_change(tmp_path_factory, day, minutes, hour, ends):
    start = pd.Timestamp(day, tz="UTC") + pd.Timedelta(hours=hour)
    edges = pd.date_range(start, periods=14, freq=f"{minutes}min").tz_convert("Europe/Berlin")
    written = (edges[1:] if ends else edges[:-1]).strftime("%d.%m.%Y %H:%M")
    path = tmp_path_factory.getbasetemp() / "clock.csv"
    path.write_text(stamped(*written))
    series = read_series(path, stamps="end" if ends else "start", **BERLIN)
    assert list(series.index.tz_convert("UTC")) == list(edges[:-1].tz_convert("UTC"))
    assert list(series) == list(range(1, 14))


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (stamped("2030-03-30", "2030-03-31", "2030-04-01"), BERLIN),
        (stamped("2030-01-01", "2030-02-01", "2030-03-01"), {}),
        (hours("2030-01-01", 0, 1, 3), {"uneven": True}),
    ],
)
def test_steps_that_differ_without_a_gap(read, content, options):
    assert list(read(content, **options)) == [1, 2, 3]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (stamped("01.02.2030", "02.02.2030"), {}, "s.csv, row 2, column 'time'.*dayfirst=True"),
        (stamped("30/01/02", "30/01/03"), {}, "dayfirst"),
        (stamped("13/01/2030", "01/14/2030"), {}, "row 3.*day first"),
        (stamped("2030-02-30", "2030-03-01"), {}, "row 2.*not a valid time"),
        (stamped("soon", "2030-01-02", "2030-01-03"), {}, "row 2.*'soon'"),
        (stamped("47495.5", "47496.5"), {}, "row 2.*not a date"),
        (stamped("2030-01-01 00:00Z", "2030-01-01 01:00"), {}, "row 3.*offset"),
        (hours("2030-01-01", 0, 1, 3, 4), {}, "row 4.*gap: 2030-01-01 02:00:00 is missing"),
        (hours("2030-10-27", 1, 2, 2, 3), {}, "row 4.*duplicate of row 3.*tz="),
        (hours("2030-10-27", 1, 2, 2, 2, 3), BERLIN, "row 5.*duplicate"),
        (hours("2030-10-27", 1, 2, 3), BERLIN | {"uneven": True}, "row 3.*one of the two rows is missing"),
        (hours("2030-10-27", 3, 2, 2, 1), BERLIN, "oldest row first"),
        (hours("2030-03-31", 1, 2, 3), BERLIN, "row 3.*does not exist"),
        (hours("2030-01-01", 1), {"stamps": "end"}, "single row"),
        (hours("2030-01-01", 1), {"tz": "Europe/Berln"}, "did you mean 'Europe/Berlin'"),
        (hours("2030-01-01", 1), {"sheet": "a"}, "sheet= is for workbooks"),
        (stamped("2030-01-01 00:00 - 2030-01-01 01:00"), {"stamps": "end"}, "does not apply"),
        ("2030-01-01,1\n2030-01-02,2", {}, "add a header"),
        ("time,x\n2030-01-01,1,5\n2030-01-02,2,5", {}, "row 2.*column 3"),
        ("time,x\n2030-01-01,1\n2030-01-02,-", {}, "row 3, column 'x'.*missing"),
        ("time,x\n", {}, "no data"),
        ("time,wind,sun\n2030-01-01,1,", {}, "'wind', 'sun'"),
        ("time,wind,sun\n2030-01-01,1 MW,2", {}, "'wind', 'sun'"),
        ("time,wind,sun\n2030-01-01,1,2", {"column": "wnd"}, "did you mean 'wind'"),
        (NODES, {}, "several series: 'a', 'b'"),
        (NODES, {"where": {"node": "c"}}, "no row has 'c'.*'a', 'b'"),
        (ERCOT + "01/02/2030,01:00,A,1,N", {"stamps": "end"}, "ERCOT"),
        (ERCOT + "01/02/2030,00:00,A,1,N", {}, "row 2, column 'HourEnding'"),
    ],
)
def test_refusal_names_the_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_full_width_numbers(read):
    assert list(read("time,x\n2030-01-01,\uff14\uff11\uff0e\uff15\n2030-01-02,\uff0d\uff12")) == [41.5, -2]
