"""The course as a student meets it: real JupyterLab in headless Chromium."""

import os
import urllib.error

import nbformat
import pytest
from playwright.sync_api import expect

import fmskit
from fmskit.loaders.template import write_template
from tests.support.browser import (
    PATIENCE,
    chromium_page,
    fetch,
    find_chromium,
    jupyterlab,
    nudge,
    run_all,
    settled,
)

pytestmark = pytest.mark.slow
EVERY_WIDGET = [
    "import fmskit\nfrom fmskit import widgets\nfrom fmskit.models import bilge\nshop = "
    "fmskit.load('EX11')",
    "widgets.walk_stw(bilge.slide_windows(bilge.machine_schedule(shop)))",
    "widgets.order_jobs(fmskit.load('lacomme-n10-N4'))",
    "widgets.explore_novas(fmskit.load('P1'))",
    "fmskit.explore(fmskit.load('aircraft-2-hoists'))",
    "widgets.own_shop()",
    "fmskit.animate(fmskit.solve(shop))",
]


@pytest.fixture(scope="module")
def lab(tmp_path_factory, compiled):
    if not find_chromium():
        reason = "no Chromium on the PATH or in FMSKIT_CHROMIUM, so JupyterLab cannot be driven"
        (pytest.fail if os.environ.get("FMSKIT_REQUIRE_BROWSER") else pytest.skip)(reason)
    folder = tmp_path_factory.mktemp("course")
    nbformat.write(
        nbformat.v4.new_notebook(
            cells=[*map(nbformat.v4.new_code_cell, EVERY_WIDGET)],
            metadata={"kernelspec": {"name": "python3", "display_name": "Python"}},
        ),
        folder / "widgets.ipynb",
    )
    with jupyterlab(folder, tmp_path_factory.mktemp("home")) as server:
        yield server


@pytest.fixture
def page(lab):
    with chromium_page() as page:
        yield page
        assert (
            page.locator(
                "[data-mime-type='application/vnd.jupyter.error'], [data-state=error]"
            ).count()
            == 0
        )


def shows(locator, text):
    expect(locator).to_contain_text(text, timeout=PATIENCE)


def assert_no_upload_button(chart):
    expect(chart.locator(".modebar-btn").first).to_be_attached(timeout=PATIENCE)
    titles = chart.locator(".modebar-btn").evaluate_all("all => all.map(b => b.dataset.title)")
    assert "Zoom" in titles and not [title for title in titles if "Share" in title]


def test_saved_charts_have_no_upload_button(page, ex11_result, tmp_path):
    fmskit.gantt(ex11_result).write_html(tmp_path / "by plotly.html")
    for path in (fmskit.save(ex11_result, tmp_path / "saved.html"), tmp_path / "by plotly.html"):
        page.goto(path.as_uri())
        assert_no_upload_button(page)


def test_the_server_wants_its_token(lab):
    with pytest.raises(urllib.error.HTTPError, match="403"):
        fetch(f"{lab[0]}/api/contents")


def test_the_token_stays_on_against_the_users_configuration(tmp_path):
    (tmp_path / "jupyter_server_config.py").write_text(
        "c.ServerApp.token = c.IdentityProvider.token = ''"
    )
    with (
        jupyterlab(tmp_path / "course", tmp_path) as (url, _),
        pytest.raises(urllib.error.HTTPError, match="403"),
    ):
        fetch(f"{url}/api/contents")


def test_the_first_notebook_solves_again_as_sliders_move(lab, page):
    run_all(page, "{}/?token={}".format(*lab))
    panel, shop = page.locator(".fmskit-panel"), fmskit.load("workshop")
    shows(settled(panel), "Makespan 50: optimal")
    shows(panel.locator(".gtitle"), "makespan 50")

    nudge(panel, "AGV speed", 3)
    shows(panel.locator("[data-state=done]"), "Makespan 43: optimal")
    shows(panel.locator(".gtitle"), "makespan 43 ")

    for slider, steps in (("AGV speed", -5), ("AGV speed", 2), ("AGVs", -1), ("Buffer size", -2)):
        nudge(panel, slider, steps)
    last = fmskit.solve(shop.with_vehicles(1).with_buffers(3, 3)).makespan
    shows(panel.locator("[data-state=done]"), f"Makespan {last}: optimal")
    shows(panel.locator(".gtitle"), f"makespan {last} ")

    panel.get_by_role("button", name="Floor").click()
    panel.locator(".updatemenu-button", has_text="Play").click()
    shows(panel.locator(".slider-group > .slider-label"), f"time {last}")
    assert panel.locator(".barlayer .point").count() > 20


def test_every_widget_renders_and_responds(lab, page, tmp_path):
    run_all(page, "{}/lab/tree/widgets.ipynb?reset&token={}".format(*lab))
    for number, slider in enumerate(
        ["Iteration", "AGV speed", "AGV speed", "Hoist speed", "AGV speed"]
    ):
        panel = page.locator(".fmskit-panel").nth(number)
        settled(panel)
        before = panel.locator(".gtitle").text_content()
        nudge(panel, slider)
        expect(panel.locator(".gtitle")).not_to_have_text(before, timeout=PATIENCE)
        settled(panel)

    with page.expect_file_chooser() as chooser:
        panel.locator(".widget-upload").click()
    chooser.value.set_files(write_template(tmp_path / "line.xlsx", "hoist_line"))
    shows(panel.locator(".gtitle"), "my line")
    with page.expect_download() as template:
        panel.get_by_text("Download the template").click()
    assert fmskit.load(template.value.path()).jobs
    (tmp_path / "large.json").write_bytes(b" " * 12_000_000)
    for name, shown in (("large.json", "12.0 MB"), ("line.xlsx", "my line")):
        with page.expect_file_chooser() as chooser:
            panel.locator(".widget-upload").click()
        chooser.value.set_files(tmp_path / name)
        shows(panel, shown)
    with page.expect_download() as download:
        settled(panel).get_by_text("JSON").click()
    assert fmskit.load_schedule(download.value.path()).instance == "my line"

    floor = page.locator(".js-plotly-plot").last
    floor.scroll_into_view_if_needed()
    for chart in (panel.locator(".js-plotly-plot").last, floor):
        assert_no_upload_button(chart)
    floor.locator(".updatemenu-button", has_text="Play").click()
    shows(floor.locator(".slider-group > .slider-label"), "time 96")
