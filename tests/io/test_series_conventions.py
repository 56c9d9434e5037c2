"""The kinds of things that publishers do in series files, on made-up numbers that count the steps from 1."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import energygraph as eg

LONDON, MADRID, CHICAGO = ({"tz": zone} for zone in ("Europe/London", "Europe/Madrid", "America/Chicago"))


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "s.csv").write_text(content, encoding="utf-8")
        return eg.read_series(tmp_path / "s.csv", **options)

    return read


def table(header, *times, above="", below=""):
    return above + "\n".join([header, *(f"{time},{value}" for value, time in enumerate(times, 1))]) + "\n" + below


def hourly(header, first="2030-07-01", count=3, form="%Y-%m-%d %H:%M", **notes):
    return table(header, *pd.date_range(first, periods=count, freq="h").strftime(form), **notes)


def numbered(header, *days, **notes):
    return table(header, *(f"{day},{number}" for day, numbers in days for number in numbers), **notes)


def up_to(last, first=1):
    return list(range(first, last + 1))


def row(*cells):
    return ",".join(map(str, cells)) + "\n"


CASES = {
    "zone joined to the name": (hourly("STARTTIMEGMT,x"), "2030-07-01 00:00Z"),
    "offset in the name": (hourly("Date (GMT+5:30),x"), "2030-06-30 18:30Z"),
    "zone in the name": (hourly("time (America/Denver),x"), "2030-07-01 06:00Z"),
    "prevailing time": (hourly("datetime_ept,x"), "2030-07-01 04:00Z"),
    "both seasons named": (hourly("Time (EET/EEST),x"), "2030-06-30 21:00Z"),
    "CET in winter": (hourly("Time (CET),x", "2030-01-01"), "2029-12-31 23:00Z"),
    "CET without summer time": (hourly("Time (CET),x", "2030-03-31", 5), "2030-03-30 23:00Z"),
    "EST with summer time": (
        table("Time (EST),x", "2030-03-10 01:00", "2030-03-10 03:00", "2030-03-10 04:00"),
        "2030-03-10 06:00Z",
    ),
    "end joined to the name": (hourly("UTCIntervalEnd,x"), "2030-06-30 23:00Z"),
    "zone in the stamp": (table("t,x", "11/13/2030 11 p.m. PST", "11/14/2030 12 a.m. PST"), "2030-11-14 07:00Z"),
    "zone in a column": (
        table("Time Stamp,Time Zone,x", "2030-11-03 01:00,EDT", "2030-11-03 01:00,EST"),
        "2030-11-03 05:00Z",
    ),
    "zone among the units": (hourly("time,x\nUTC,MW"), "2030-07-01 00:00Z"),
    "zone in a note": (hourly("time,x", above="# All times are in UTC\n"), "2030-07-01 00:00Z"),
    "zone under a key": (hourly("time,x", above="Site,Oslo\nTime zone,Europe/Oslo\n\n"), "2030-06-30 22:00Z"),
    "zone of the download": (hourly("time,x", above="Time of export: 2031-01-01 10:00 UTC\n"), "2030-07-01 00:00"),
    "ending in a note": (hourly("time,x", above="Values are hour-ending\n"), "2030-06-30 23:00"),
    "ends by the old clock": (
        table("end (CET/CEST),x", "2030-03-31 01:00", "2030-03-31 02:00", "2030-03-31 04:00"),
        "2030-03-30 23:00Z",
    ),
    "days that run to 24:00": (table("d,t,x", *(f"2030-07-01,{n:02}:00" for n in up_to(24))), "2030-07-01 00:00"),
    "a known zone beats an open one": (
        table("local,end_utc,x", "2030-07-01 02:00,2030-07-01 01:00", "2030-07-01 03:00,2030-07-01 02:00"),
        "2030-07-01 00:00Z",
    ),
    "time of publication": (
        table("publishTime,time,x", "2030-06-01T00:00Z,2030-07-01 00:00", "2030-06-01T01:00Z,2030-07-01 01:00"),
        "2030-07-01 00:00",
    ),
    "order of day and month in the name": (hourly("Date (DD/MM/YYYY),x", form="%d/%m/%Y %H:%M"), "2030-07-01"),
    "order shown by consecutive days": (hourly("t,x", count=30, form="%m/%d/%Y %H:%M"), "2030-07-01"),
    "digits alone": (hourly("MESS_DATUM,x", form="%Y%m%d%H"), "2030-07-01"),
    "ranges of hours": (table("Date,Hours,x", "2030-07-01,00 - 01", "2030-07-01,01 - 02"), "2030-07-01"),
    "ranges of times": (table("Date,Time,x", "2030-07-01,23:00-24:00", "2030-07-02,00:00-01:00"), "2030-07-01 23:00"),
    "hours from 1": (numbered("Date,Hour,x", ("2030-07-01", up_to(24))), "2030-07-01"),
    "hours from 0": (numbered("Date,Hour,x", ("2030-07-01", up_to(5, 0))), "2030-07-01"),
    "hours of a compact date": (numbered("YYYYMMDD,HH,x", ("20300701", up_to(24))), "2030-07-01"),
    "a few hours ending": (numbered("Date,HE,x", ("2030-07-01", up_to(9, 7))), "2030-07-01 06:00"),
    "quarter hours": (numbered("Date,Period,x", ("2030-07-01", up_to(96))), "2030-07-01", 15),
    "intervals of an hour": (
        numbered("Date,Hour Ending,Interval,x", ("2030-07-01,2", up_to(12))),
        "2030-07-01 01:00",
        5,
    ),
    "elapsed in spring": (
        numbered("Date,Settlement Period,x", ("2030-03-31", up_to(46)), ("2030-04-01", up_to(48))),
        "2030-03-31 00:00Z",
        30,
        LONDON,
    ),
    "elapsed in autumn": (numbered("Fecha,Hora,x", ("27/10/2030", up_to(25))), "2030-10-26 22:00Z", 60, MADRID),
    "clock in spring": (numbered("Date,HE,x", ("2030-03-10", [1, 2, *up_to(24, 4)])), "2030-03-10 06:00Z", 60, CHICAGO),
    "clock in autumn": (
        numbered("Date,HE,x", ("2030-11-03", [1, 2, "2*", *up_to(24, 3)])),
        "2030-11-03 05:00Z",
        60,
        CHICAGO,
    ),
    "25th in its place": (
        numbered("Date,HE,x", ("2030-11-03", [1, 2, 25, *up_to(24, 3)])),
        "2030-11-03 05:00Z",
        60,
        CHICAGO,
    ),
    "date in parts": (
        numbered("YEAR,MO,DY,HR,x", ("2030,7,1", up_to(23, 0)), above="Dates in UTC\n"),
        "2030-07-01 00:00Z",
    ),
    "no year": (numbered("Month,Day,Hour,x", ("1,1", up_to(23, 0)), above="PV,4 kW\n"), "2001-01-01"),
    "day in the title": (table("Hour,x", *up_to(24), above="Prices for 2030-07-01\n"), "2030-07-01"),
    "a row for each day": (
        row("Date", *(f"Hour {n}" for n in [1, 2, "3A", "3B", *up_to(24, 4)]), "Sum")
        + row("2030-10-26", 1, 2, 3, "", *up_to(24, 4), 300)
        + row("2030-10-27", *up_to(49, 25), 925),
        "2030-10-25 22:00Z",
        60,
        MADRID,
    ),
    "a row for each item": (
        "Prices\n01/13/2030\n,,All Hours-Ending are Eastern Standard Time (EST)\n"
        + row("Node", "Value", *(f"HE {n}" for n in up_to(24)))
        + row("A", "LMP", *up_to(24))
        + row("A", "MCC", *[0] * 24),
        "2030-01-13 05:00Z",
        60,
        {"column": "LMP"},
    ),
    "notes all round": (
        hourly(
            "time,x\n(provisional)", above='# {"a": "b", "c": 1}\nLoad\n', below="Total,6\n\n1) Metered, net, rounded\n"
        ),
        "2030-07-01",
    ),
    "units in words": (hourly("time,x\nyyyy-mm-dd,MW"), "2030-07-01"),
    "remarks": ("time,remark,x\n2030-07-01 00:00,,1\n2030-07-01 01:00,estimated,2\n", "2030-07-01"),
    "files joined together": ("time,x\n2030-07-01 00:00,1\ntime,x\n2030-07-01 01:00,2\n", "2030-07-01"),
    "the first of two tables": (hourly("time,x", below="\ntime,y\n2030-07-01,9\n"), "2030-07-01", 60, {"column": "x"}),
    "the second of two tables": (
        hourly("time,y", count=300, below="\n" + hourly("time,x")),
        "2030-07-01",
        60,
        {"column": "x"},
    ),
    "typical year": (
        table(
            "time,x",
            *pd.date_range("2012-01-01", "2012-01-31 23:00", freq="h"),
            *pd.date_range("2004-02-01", "2004-02-28 23:00", freq="h"),
            *pd.date_range("2019-03-01", "2019-03-02", freq="h"),
        ),
        "2013-01-01",
    ),
    **{
        name: (hourly(f"{name},x"), first)
        for name, first in {
            "Time (Eastern Time)": "2030-07-01 04:00Z",
            "Time (ET)": "2030-07-01 04:00Z",
            "Time (Pacific Daylight Time)": "2030-07-01 07:00Z",
            "Time (Australian Eastern Standard Time)": "2030-06-30 14:00Z",
            "Time (Central European Summer Time)": "2030-06-30 22:00Z",
            "Time (Coordinated Universal Time)": "2030-07-01 00:00Z",
            "Time (ACST)": "2030-06-30 14:30Z",
            "Time (UTC\u22125)": "2030-07-01 05:00Z",
            "Time (UTC+5.5)": "2030-06-30 18:30Z",
            "Time (+01:00)": "2030-06-30 23:00Z",
            "Time (Etc/GMT+5)": "2030-07-01 05:00Z",
            "time_utc_plus_1": "2030-06-30 23:00Z",
            "Time (converted to UTC)": "2030-07-01 00:00Z",
            "Time (1 Jan to 31 Dec)": "2030-07-01 00:00",
            "valid_to": "2030-06-30 23:00",
            "Hour ending (from meter)": "2030-06-30 23:00",
            "Intervallende": "2030-06-30 23:00",
            "Hora final": "2030-06-30 23:00",
        }.items()
    },
    **{
        f"{note} ({place})": (content, first)
        for note, first in {
            "All data in UTC": "2030-07-01 00:00Z",
            "Updated daily; all times are UTC": "2030-07-01 00:00Z",
            "Times are CET (UTC+1) or CEST (UTC+2)": "2030-06-30 22:00Z",
            "Time zone: (UTC-05:00) Eastern Time (US & Canada)": "2030-07-01 04:00Z",
            "Times are local, not UTC": "2030-07-01 00:00",
            "UTC offset: +5:30": "2030-06-30 18:30Z",
            "Station 7, UTC offset: -5": "2030-07-01 05:00Z",
            "The auction closes at noon CET": "2030-07-01 00:00",
            "Time series of ET and rain": "2030-07-01 00:00",
            "Load of zone WEST": "2030-07-01 00:00",
            "Timestamps denote the end of each half-hour": "2030-06-30 23:00",
            "Stamps are the end of the interval, not the start of it": "2030-06-30 23:00",
            "Values are means over the preceding hour": "2030-06-30 23:00",
            "Convention: period end": "2030-06-30 23:00",
            "Report for the period ending 31 July 2030": "2030-07-01 00:00",
            "Data are published at the end of each hour": "2030-07-01 00:00",
        }.items()
        for place, content in {
            "above": hourly("time,x", above=f'"{note}"\n'),
            "below the header": hourly(f'time,x\n"{note}"'),
            "after": hourly("time,x", below=f'\n"{note}"\n'),
        }.items()
    },
    "the title of the next table": (
        hourly("time,x", below="\nIn UTC\ntime,y\n2030-07-01,9\n"),
        "2030-07-01",
        60,
        {"column": "x"},
    ),
    "two rows of units": (hourly("time,x\n(end),DE\nUTC,MW"), "2030-06-30 23:00Z"),
    "order of day and month among the units": (hourly("t,x\ndd/mm/yyyy,MW", form="%d/%m/%Y %H:%M"), "2030-07-01"),
    "places in a column": (hourly("t,Time zone,x", form="%F %R,Europe/Berlin"), "2030-06-30 22:00Z"),
    "offsets in a column": (
        table("t,UTC offset,x", "2030-10-27 02:00,+02:00", "2030-10-27 02:00,+01:00"),
        "2030-10-27 00:00Z",
    ),
    "one offset in a column": (hourly("t,UTC offset,x", form="%F %R,-03:00"), "2030-07-01 03:00Z"),
    "a bidding zone in a column": (hourly("t,Zone,x", form="%F %R,WEST"), "2030-07-01 00:00"),
    "zone of numbered hours": (
        table("Date,Hour,Timezone,x", *(f"2030-07-01,{n},UTC" for n in up_to(24))),
        "2030-07-01 00:00Z",
    ),
    "PM in a column": (hourly("Date,Time,AM/PM,x", "2030-07-01 13:00", form="%F,%I:%M,%p"), "2030-07-01 13:00"),
    "00:00 for 24:00": (
        table("Date,Time,x", *(f"2030-07-0{day},{n % 24:02}:00" for day in (1, 2) for n in up_to(24))),
        "2030-07-01",
    ),
    "quarters of half a day": (numbered("Date,Viertelstunde,x", ("2030-07-01", up_to(48))), "2030-07-01", 15),
    "half hours": (numbered("Date,Half hour,x", ("2030-07-01", up_to(24))), "2030-07-01", 30),
    "length in the name": (numbered("Date,Period (5 min),x", ("2030-07-01", up_to(96))), "2030-07-01", 5),
    "time blocks": (numbered("Date,Time Block,x", ("2030-07-01", up_to(96))), "2030-07-01", 15),
    "hours with a letter": (numbered("Date,Hour,x", ("2030-07-01", [f"H{n:02}" for n in up_to(24)])), "2030-07-01"),
    "any name for periods": (numbered("Date,Pos,x", ("2030-07-01", up_to(48))), "2030-07-01", 30, {"time": "Pos"}),
    "23 hours in spring": (numbered("Fecha,Hora,x", ("31/03/2030", up_to(23))), "2030-03-30 23:00Z", 60, MADRID),
    "hours and minutes that end": (
        hourly("Year,Month,Day,Hour,Minute,x", form="%Y,%m,%d,%H,%M"),
        "2030-06-30 23:00",
        60,
        {"stamps": "end"},
    ),
    "hours and minutes to 24:00": (
        table("Date,Hour,Minute,x", *(f"2030-07-01,{n // 4},{n % 4 * 15}" for n in up_to(96))),
        "2030-07-01",
        15,
    ),
    "the last days of weeks": (table("Week ending,x", "2030-07-07", "2030-07-14"), "2030-07-01", 7 * 1440),
    "the last days of months": (table("Month end,x", "2030-07-31", "2030-08-31"), "2030-07-01", 31 * 1440),
    "ranges without spaces": (table("t,x", *(f"15.07.2030 {n:02}:00-{n + 1:02}:00" for n in range(24))), "2030-07-15"),
    "short ranges": (table("t,x", "15.07.2030 00:00-00:15", "15.07.2030 00:15-00:30"), "2030-07-15", 15),
    "long ranges": (table("Date,Time,x", "2030-07-01,00:00-04:00", "2030-07-01,04:00-08:00"), "2030-07-01", 240),
    "offsets like ranges": (hourly("Date,Time,x", count=8, form="%F,%R-05:00"), "2030-07-01 05:00Z"),
    "hour 0 for 24": (numbered("Date,Hour,x", *((f"2030-07-0{n}", [*up_to(23), 0]) for n in (1, 2))), "2030-07-01"),
    "the date says end": (hourly("End date,Time,x", form="%F,%R"), "2030-06-30 23:00"),
    "a date goes with its own time": (
        table("Date,Time UTC,Time,x", "2030-07-01,22:00,00:00", "2030-07-01,23:00,01:00"),
        "2030-07-01",
    ),
    "an end date goes with its own time": (
        table(
            "Start date,Start time,End date,End time,x",
            "2030-07-01,22:00,2030-07-01,23:00",
            "2030-07-01,23:00,2030-07-02,00:00",
        ),
        "2030-07-01 22:00",
        60,
        {"time": "End date"},
    ),
    "a note in many cells": (hourly("time,x", below="From A, B, C, all times in UTC\n"), "2030-07-01 00:00Z"),
    "a zone under a key after": (hourly("time,x", below="Time zone,UTC\nSource,meter\n"), "2030-07-01 00:00Z"),
    "an offset with the date": (hourly("Date (UTC+01:00),Time,x", form="%F,%R"), "2030-06-30 23:00Z"),
    "notes like a header": (hourly("time,x", below="Time zone: UTC\nSource: meter\n"), "2030-07-01 00:00Z"),
    "a note after rows of days": (
        row("Date", *up_to(24)) + row("2030-07-01", *up_to(24)) + "All times are UTC\n",
        "2030-07-01 00:00Z",
    ),
    "a note after a day in the title": (
        table("Hour,x", *up_to(24), above="Prices for 2030-07-01\n", below="All times are UTC\n"),
        "2030-07-01 00:00Z",
    ),
    "the zone is given": (hourly("Time (CET),x"), "2030-06-30 23:00Z", 60, {"file_tz": "UTC+01:00"}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CASES)
def test_convention(read, name):
    content, first, minutes, options = CASES[name] + (60, {})[len(CASES[name]) - 2 :]
    series = read(content, **options)
    assert len(series) > 1
    assert list(series) == up_to(len(series))
    assert list(series.index) == list(pd.date_range(first, periods=len(series), freq=f"{minutes}min"))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (numbered("Date,Hour,x", ("2030-07-01", up_to(9))), {}, "stamps='start' or stamps='end'"),
        (numbered("Date,Hour,x", ("2030-07-01", up_to(23, 5))), {}, "stamps='start' or stamps='end'"),
        (numbered("Date,Pos,x", ("2030-07-01", up_to(24))), {"column": "x"}, "pass its name as time="),
        (table("t,tz,x", "2030-07-01,Europe/Oslo", "2030-07-02,Asia/Tokyo"), {}, "does not tell one zone"),
        (hourly("time,x", below="\n2030-07-01 03h00,4\n"), {}, "row 6.*not a date"),
        (hourly("time,x", above="Missing values: -999\n", below="2030-07-01 03:00,-999\n"), {}, "row 6.*missing"),
        (numbered("Gas day,Hour,x", ("2030-07-01", up_to(23, 6) + up_to(5, 0))), {}, "row 20.*begin anew"),
        (numbered("Date,Period,x", ("2030-07-01", up_to(9))), {}, "does not show their length"),
        (numbered("Date,Hour,x", ("2030-10-27", up_to(25))), {}, "row 26.*tz="),
        (numbered("Date,Hour,x", ("2030-03-10", up_to(24))), CHICAGO, "row 4.*does not exist.*fixed offset"),
        (numbered("Date,Hour,x", ("2030-11-03", up_to(24))), CHICAGO, "row 3.*comes twice"),
        (table("t,UTC end,x", "2030-07-01 03:00,2030-07-01 01:00"), {"time": "t"}, "stamps='end'"),
        (hourly("time,x", below=",6\n"), {}, "row 5.*stamp is missing"),
        (hourly("time,x", below="2030-07-0,4\n"), {}, "row 5.*not a valid time"),
        (hourly("time,x", below="\ntime,y,x\n2030-07-02,9,4\n"), {"column": "x"}, "another table begins in row 6"),
        (hourly("time,x", count=300, below="2030-07-13 12:00,301,5\n"), {}, "row 302: '5' is in column 3"),
        (
            hourly("time,x", count=300, below='2030-07-13 12:00,"301\n2030-07-13 13:00,302\n'),
            {},
            "row 302: a quotation",
        ),
        (hourly("time,x", count=300, below="\n\n2030-07-13 12:00,x\n"), {}, "row 304, column 'x'"),
        (hourly("t,x", count=30, form="%m/%d/%Y %H:%M"), {"uneven": True}, "dayfirst="),
        (row("item", *up_to(24)) + row("a", *[5] * 24), {}, "neither a column nor the title gives its date"),
        ("time,pos,neg\n2030-07-01,0,1\n2030-07-02,0,2", {}, "'pos', 'neg'"),
    ],
)
def test_refusal(read, content, options, message):
    with pytest.raises(eg.InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "message", "first", "count"),
    [
        (hourly("Time (CET),x"), "file_tz='UTC\\+01:00'", "2030-06-30 22:00Z", 3),
        (hourly("t,tz,x", form="%F %R,CET"), "file_tz='UTC\\+01:00'", "2030-06-30 22:00Z", 3),
        (hourly("time,x", below="2030-07-01 03:00,-9999\n"), "row 5.*missing value", "2030-07-01", 4),
        (hourly("Time (EST),x"), "file_tz='America/New_York'", "2030-07-01 05:00Z", 3),
        (hourly("time,x", "2030-07-01 01:00", 24), "stamps='end'", "2030-07-01 01:00", 24),
        (hourly("time,x", below="2030-07-01 03:00,\n2030-07-01 04:00,-\n"), "after row 4", "2030-07-01", 3),
    ],
)
def test_what_is_likely_but_not_certain_comes_with_a_warning(read, content, message, first, count):
    with pytest.warns(eg.EnergyGraphWarning, match=message):
        series = read(content)
    assert (series.index[0], len(series)) == (pd.Timestamp(first), count)


@pytest.mark.parametrize(("hour", "first"), [(6, "2030-07-01 06:00"), (23, "2030-06-30 23:00")])
def test_days_that_do_not_begin_at_midnight_keep_their_order(read, hour, first):
    times = (f"2030-07-0{day},{(hour + n) % 24:02}:00" for day in (1, 2) for n in range(24))
    with pytest.warns(eg.EnergyGraphWarning, match="midnight passes and the date stays"):
        series = read(table("Day,Time,x", *times))
    assert list(series.items()) == list(zip(pd.date_range(first, periods=48, freq="h"), up_to(48), strict=True))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        hourly("Time (IST),x"),
        hourly("time,x", above="Time zone: Pacific\n"),
        hourly("time,x", above="Times are in China Standard Time\n"),
        hourly("time,x", above="Times are UTC+1 in winter and UTC+2 in summer\n"),
        hourly("time,x", above="Time zone: (UTC+01:00) Amsterdam\n"),
    ],
)
def test_a_zone_that_is_not_understood_is_not_passed_over(read, content):
    with pytest.warns(eg.EnergyGraphWarning, match="file_tz="):
        read(content, tz="UTC")
    assert read(content).index[0] == pd.Timestamp("2030-07-01")
    assert read(content, tz="UTC", file_tz="Asia/Kolkata").index[0] == pd.Timestamp("2030-06-30 18:30Z")


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([",.", ";,", "\t."]),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S%z", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%d %b %Y %H:%M"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "ok", '"two\nlines"', '"a;b,c"']),
    st.booleans(),
)
def test_long_files_come_back_exactly(tmp_path_factory, style, form, newline, remark, grouped):
    index = pd.date_range("2030-10-20", periods=400, freq="h", tz="Europe/Berlin")
    values = np.random.default_rng(0).normal(0, 1e4, len(index)).tolist()
    marks = str.maketrans(",.", ".," if style[1] == "," else ",.")
    numbers = [f'"{value:,}"' if grouped else repr(value) for value in values]
    cells = zip(
        index.strftime(form), [remark, *[""] * 398, remark], (text.translate(marks) for text in numbers), strict=True
    )
    path = tmp_path_factory.getbasetemp() / "long.csv"
    path.write_text(
        newline.join(map(style[0].join, [["Title"], ["time", "remark", "x"], *cells, ["The end"]])), newline=""
    )
    with warnings.catch_warnings(action="error"):
        series = eg.read_series(path, column="x", tz="Europe/Berlin")
    assert list(series.items()) == list(zip(index, values, strict=True))
