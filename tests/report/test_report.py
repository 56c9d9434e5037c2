"""The report as a file, and in a browser if Chromium is installed."""

import importlib
import os
import shutil

import pandas as pd
import pytest

import energygraph as eg
from tests.results.test_statistics import two_zones

pytest.importorskip("plotly")
pytest.importorskip("jinja2")

MARKUP = ["<b>bold</b>", "</script><i>x</i>", "a & b %{y}", "{{ 7 * 7 }}", "<!--$x$"]


def with_markup():
    bus, plant, store, load, carrier = MARKUP
    system = eg.EnergySystem(pd.date_range("2030-07-01", periods=48, freq="h", tz="Asia/Tokyo"))
    system.add(
        eg.Bus(bus),
        eg.Source(
            plant, carrier=carrier, outputs={bus: eg.Flow(nominal_capacity=99, variable_costs=[10] * 24 + [30] * 24)}
        ),
        eg.GenericStorage(
            store, nominal_capacity=24, inputs={bus: eg.Flow()}, outputs={bus: eg.Flow(nominal_capacity=1)}
        ),
        eg.Sink(load, inputs={bus: eg.Flow(nominal_capacity=1, fix=42)}),
    )
    return system


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (program or os.environ.get("CI")):
        pytest.skip("needs the browser Chromium")
    load = importlib.import_module if os.environ.get("CI") else pytest.importorskip
    with load("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens the report of some results, and fails if it asks for anything else or reports an error."""
    page, file = browser.new_page(offline=True, timezone_id="America/Chicago"), tmp_path / "study.html"
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))

    def open_report(results, **options):
        results.report(file, **options)
        page.goto(file.as_uri())
        page.locator("body[data-shown]").wait_for(timeout=120_000)
        return page

    yield open_report
    page.close()
    assert ([url for url in requests if not url.startswith(("data:", "blob:"))], errors) == ([file.as_uri()], [])


def test_labels_stay_text_and_charts_can_be_read_and_zoomed(opened):
    page = opened(eg.Model(with_markup()).solve(), title=MARKUP[1])
    assert page.title() == page.inner_text("h1") == MARKUP[1]
    assert page.locator("article b, article i").count() == 0
    assert page.locator(".headline dd").first.inner_text() == f"{24 * 43 * 10 + 24 * 41 * 30:,}"
    assert page.locator(".chart").count() == page.locator(".chart .plot-container").count() > 5
    assert page.evaluate("document.querySelector('img').naturalWidth") > 0
    dispatch = page.locator("section", has=page.locator("h2:text-is('Dispatch')"))
    assert set(dispatch.locator(".legendtext").all_text_contents()) == set(MARKUP[1:4])
    area = dispatch.locator(".nsewdrag")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    left, middle = box["x"] + box["width"] * 30 / 48, box["y"] + box["height"] / 2
    page.mouse.move(left, middle)
    dispatch.locator(".hoverlayer text").first.wait_for()
    told = " ".join(dispatch.locator(".hoverlayer text").all_text_contents())
    assert f"{MARKUP[1]} : 41" in told
    assert "Jul 2, 2030, 06:00" in told
    page.mouse.down()
    page.mouse.move(left + box["width"] / 8, middle, steps=3)
    page.mouse.up()
    zoomed = dispatch.locator(".chart").evaluate("chart => chart.layout.xaxis.range")
    assert [pd.Timestamp(edge).round("h").hour for edge in zoomed] == [6, 12]


def test_long_dispatch_shows_daily_means_until_it_is_zoomed(opened):
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=60 * 24, freq="h"))
    load = eg.Sink("load", inputs={"bus": eg.Flow(nominal_capacity=1, fix=[10, 30] * 720)})
    system.add(eg.Bus("bus"), eg.Source("plant", outputs={"bus": eg.Flow(variable_costs=1)}), load)
    chart = opened(eg.Model(system).solve()).locator("figure:has(select) .chart")

    def told(title):
        chart.locator(".ytitle", has_text=title).wait_for()
        chart.locator(".nsewdrag").hover()
        return chart.locator(".hoverlayer text", has_text="plant").text_content()

    assert told("Daily means") == "plant : 20"
    chart.page.mouse.down()
    box = chart.locator(".nsewdrag").bounding_box()
    chart.page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + box["height"] / 2, steps=3)
    chart.page.mouse.up()
    assert told("Power") in ("plant : 10", "plant : 30")
    assert chart.evaluate("chart => chart.layout.xaxis.range[0]").startswith("2030-01-3")
    chart.locator("[data-title='Reset axes']").click()
    assert told("Daily means") == "plant : 20"


def test_plan_has_a_page_for_each_run(opened):
    page = opened(eg.Model(eg.Plan(lambda scenario: two_zones(), scenarios={"dry": 0.5, "wet": 0.5})).solve())
    assert page.locator("#pages option").all_text_contents() == ["The whole plan", "dry", "wet"]
    page.select_option("#pages", "wet")
    page.locator("body[data-shown='2']").wait_for(timeout=120_000)
    run = page.locator("article:visible")
    assert run.locator(".headline dd").first.inner_text() == "24,000"
    run.locator("select").select_option("north")
    assert "wind 1" in run.locator("figure:has(select) .legendtext").all_text_contents()


def test_only_a_report_is_replaced(tmp_path):
    system = with_markup()
    system[MARKUP[2]].initial_storage_level = 0
    results = eg.RollingHorizon(system, window=24).solve()
    (tmp_path / "mine.html").write_text("mine")
    with pytest.raises(eg.InputError, match=r"mine\.html"):
        results.report(tmp_path / "mine.html")
    with pytest.raises(eg.InputError, match=r"must end in \.html"):
        results.report(tmp_path / "study.pdf")
    (tmp_path / "old.html").write_text('<meta name="generator" content="energygraph 1.0">')
    results.report(tmp_path / "old.html")
    assert "in 2 windows" in (tmp_path / "old.html").read_text("utf-8")
    assert (tmp_path / "mine.html").read_text() == "mine"
