"""Text tables as people save them."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from energygraph.errors import InputError
from energygraph.io.reading import limits, read_table

CLEAN = "label,capacity\nKöln,1200.5\nNA,-3\n007,0.125\n=A1,inf\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def table(tmp_path):
    def read(content, **options):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


VARIANTS = {
    **{name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "german": GERMAN,
    "declared": "sep=;\n" + GERMAN,
    "german thousands": GERMAN.replace("1200", "1.200"),
    "french thousands": GERMAN.replace("1200", "1\u202f200"),
    "swiss thousands": CLEAN.replace("1200", "1'200"),
    "english thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "title": "Plants, as built\nDraft, unchecked\n\n" + GERMAN,
    "padded title": "Plants,\n,\n" + CLEAN,
    "comment": "# label, then capacity\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "empty columns": "," + CLEAN.replace("\n", ",,\n,"),
    "header spelling": CLEAN.replace("label,capacity", " LABEL , Capa city\xa0"),
    "padded quotes": CLEAN.replace("NA,-3", '"NA" , "\u22123"'),
    "decomposed accent": CLEAN.replace("ö", "o\u0308"),
}


@pytest.mark.parametrize("expected", [(), ("label", "capacity", "cost")])
@pytest.mark.parametrize("variant", VARIANTS)
def test_variant_reads_like_the_clean_file(table, variant, expected):
    read = table(VARIANTS[variant], expected=expected)
    assert read.text("label") == ["Köln", "NA", "007", "=A1"]
    assert list(read.numbers("capacity")) == [1200.5, -3, 0.125, math.inf]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats(allow_nan=False), min_size=1, max_size=6), st.sampled_from([",.", ";,", "\t."]))
def test_floats_come_back_exactly(tmp_path_factory, values, style):
    delimiter, mark = style
    path = tmp_path_factory.getbasetemp() / "floats.csv"
    rows = ["label x", *(f"a {value!r}" for value in [*values, 0.5])]
    path.write_text("\n".join(rows).replace(" ", delimiter).replace(".", mark))
    assert [value.hex() for value in read_table(path).numbers("x")[:-1]] == [value.hex() for value in values]


@pytest.mark.parametrize(
    ("content", "options", "value"),
    [
        ("a,x\nb,1.234", {}, 1.234),
        ("x\n1.234", {}, 1.234),
        ("x\n1,5\n2", {}, 1.5),
        ("a;x\n0,5;1.234", {}, 1234),
        ("a;x\n0.5;1.234", {}, 1.234),
        ("a;x\nb;1,234\nc;1.000.000", {}, 1.234),
        ('a,x\n0.5,"1,234"', {}, 1234),
        ("a;x\nb;1.234", {"decimal": ","}, 1234),
        ("a;x\nb;1.234", {"decimal": "."}, 1.234),
        ("a,x\nb;c,(2)\nd;e,3", {}, -2),
    ],
)
def test_decimal_mark(table, content, options, value):
    assert table(content, **options).take([0]).numbers("x")[0] == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a;x\nb;1.234", r"t.csv, row 2, column 'x': '1.234' may be 1.234 or 1234.*decimal="),
        ('a,x\nb,"1,234"', "decimal="),
        ('a,x\n"1,2",1.234', "decimal="),
        ("a;x\n0,5;1.234\n0.5;1", "decimal="),
        ("a;x\nb;1,5\nc;2.5", "row 3.*mixes"),
        ("Title\n\na,x\n\nb,", "row 5, column 'x'.*missing"),
        ('a,x\n"b\nc",1\nd,nan', "row 4.*missing"),
        ("a,x\nb,1_000", "not a number"),
        ("a,x\nb,5%", "percent"),
        ("a,x\nb,5-", "minus"),
        ("a,x\nb,#DIV/0!", "error '#DIV/0!'"),
        ("a,x\nb,1,5\nc,2,5", "row 2: '5' is in column 3"),
        ('a,x\n"b,1\nc,2', "row 2: a quotation mark"),
        ("x,x\n1,2", "more than once"),
        ("a,xx\nb,2", "did you mean 'xx'"),
        ("\n,\n", "empty"),
        ("a,x\nЖилищ,1".encode("cp1251"), "row 2.*encoding="),
        ("a,x\nWrocław,1".encode("cp1250"), "row 2.*encoding="),
        (b"\xd0\xcf\x11\xe0", r"old \.xls"),
    ],
)
def test_fault_is_located(table, content, message):
    with pytest.raises(InputError, match=message):
        table(content).numbers("x")


def test_code_page_can_be_named(table):
    assert table("a,x\nWrocław,1".encode("cp1250"), encoding="cp1250").text("a") == ["Wrocław"]


def test_exact_name_wins(table):
    read = table("Gas,gas\n1,2")
    assert (read.numbers("Gas")[0], read.numbers("gas")[0]) == (1, 2)
    with pytest.raises(InputError, match="more than once"):
        read.find("GAS")


def test_blanks_and_spaces(table):
    read = table('label,capacty\n" a ",\nb,2', expected=["label", "capacity"])
    assert list(read.numbers("capacty", blank=7)) == [7, 2]
    assert read.text("label", strip=False) == [" a ", "b"]


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_CELLS", "MAX_ROWS"])
def test_limits(table, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match="limit of 3"):
        table(CLEAN)


def test_paths_that_are_no_file(tmp_path):
    (tmp_path / "prices.csv").touch()
    with pytest.raises(InputError, match=r"did you mean 'prices\.csv'"):
        read_table(tmp_path / "price.csv")
    with pytest.raises(InputError, match="folder"):
        read_table(tmp_path)
