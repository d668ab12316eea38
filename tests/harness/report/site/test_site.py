"""The site, in a real browser."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from rabbench.harness.publish import publish
from rabbench.harness.results.folder import open_folders
from tests.harness.scoring.made_up import HOSTILE, answer, write

sync_api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
expect = sync_api.expect

FIXTURES = Path(__file__).parents[3] / "fixtures"
NAMES = ("chromium", "chromium-browser", "google-chrome")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sité web")
    rows = [
        answer(n, backend, cost * n**2, sensors=n, formulation=formulation)
        for n in range(4, 24)
        for formulation in ("lmi", "qmi")
        for backend, cost in [("zippy", 1e-3), ("ambler", 9e-3), ("native", 2e-2)]
    ]
    rows[0] = answer(4, "zippy", sensors=4, verdict="wrong", reason="it was far off", error=0.5)
    odd = [answer(HOSTILE, HOSTILE, formulation=HOSTILE, suite=HOSTILE, reason=HOSTILE)]
    folders = open_folders([write(folder / "a", rows, raw=True), write(folder / "b", odd)])
    page, *_ = publish(folders, folder, is_checked=False)
    return page.as_uri()


@pytest.fixture
def visit(browser, address):
    """Opens the page. Any script error, alert, or request for another file fails the test."""
    trouble, pages = [], []

    def opened(**options):
        page = browser.new_page(offline=True, **options)
        pages.append(page)
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda it: it.url.startswith(address) or trouble.append(it.url))
        page.goto(address)
        return page

    yield opened
    for page in pages:
        page.close()
    assert not trouble


def backends(page):
    return page.locator(".ranking:visible [data-filter]")


def test_a_reader_can_sort_and_choose_a_formulation(visit):
    page = visit()
    expect(backends(page)).to_have_text(["ambler", "native", "zippy"])
    for _ in range(2):
        page.locator(".standings:visible").get_by_role("button", name="backend").click()
    expect(backends(page)).to_have_text(["zippy", "native", "ambler"])
    for order in (["zippy", "ambler", "native"], ["native", "ambler", "zippy"]):
        page.get_by_role("button", name="time vs first").click()
        expect(backends(page)).to_have_text(order)
    page.locator(".card:visible", has_text="qmi").click()
    page.reload()
    expect(page.locator(".ranking:visible")).to_have_attribute("data-formulation", "qmi")


def test_a_reader_can_go_down_to_one_job(visit):
    page = visit()
    count = page.get_by_role("status")
    page.get_by_role("button", name="Next").click()
    expect(count).to_have_text("16–30 of 120")
    backends(page).last.click()
    expect(count).to_have_text("1–15 of 20")
    page.get_by_role("combobox", name="verdict").select_option("wrong")
    page.get_by_role("button", name="p4", exact=True).click()
    expect(page.get_by_role("dialog")).to_contain_text("it was far off")
    command = (
        "rabbench compare --suite made-up --problem p4 --formulation lmi --backend zippy --raw"
    )
    page.locator("dialog pre").click()
    assert page.evaluate("getSelection().toString()").strip() == command
    page.keyboard.press("Escape")
    page.get_by_role("searchbox").fill("no such problem")
    expect(count).to_have_text("No job matches.")


def test_jobs_can_be_sorted(visit):
    page = visit()
    for _ in range(2):
        page.locator(".jobs:visible").get_by_role("button", name="time").click()
    expect(page.locator(".jobs:visible tbody tr").first).to_contain_text("10.6 s")


@pytest.mark.parametrize(("width", "scheme"), [(360, "dark"), (1400, "light")])
def test_the_page_fits_its_screen_in_its_theme(visit, width, scheme):
    page = visit(viewport={"width": width, "height": 800}, color_scheme=scheme)
    pictures = page.get_by_role("img")
    expect(pictures).to_have_count(4)
    for picture in pictures.all():
        box = picture.bounding_box()
        assert 300 < box["width"] <= width - box["x"]
        assert picture.locator(".series").count() == 3
    expect(page.locator(".growth .legend sup")).to_have_text(["2.0"] * 3)
    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert (paper == "rgb(255, 255, 255)") == (scheme == "light")
    for link in page.locator("nav a").all():
        link.click()
        expect(link).to_have_attribute("aria-current", "true")
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_name_stays_text(visit):
    page = visit()
    page.locator("nav a").last.click()
    # The board changes on the hashchange event, which comes after the click.
    expect(page.locator("nav a").last).to_have_attribute("aria-current", "true")
    expect(backends(page)).to_contain_text("<img src=x onerror=alert(1)></script>")
    backends(page).click()
    page.locator(".jobs:visible tbody button").click()
    assert shlex.split(page.locator("dialog pre").text_content()).count(HOSTILE) == 4
    assert page.locator("img").count() == 0


def test_the_tables_need_no_script(visit):
    page = visit(java_script_enabled=False)
    expect(backends(page)).to_have_count(7)


def test_the_heat_map_leads_to_the_curves_and_hostile_names_stay_text(browser, tmp_path):
    folder = shutil.copytree(FIXTURES / "format-2" / "evaluate", tmp_path / "run")
    for path in (folder / "manifest.json", folder / "results.jsonl"):
        path.write_text(path.read_text("utf-8").replace('"glc"', json.dumps(HOSTILE)), "utf-8")
    address, *_ = publish(open_folders([folder]), tmp_path / "site", is_checked=False)
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", trouble.append)
    page.on("dialog", trouble.append)
    page.goto(address.as_uri())
    expect(page.locator(".answers")).to_contain_text("split")
    page.locator(".heat td [data-scenario=mine][data-method=split]").click()
    expect(page.locator(".curves h3")).to_contain_text("mine: 30 snapshots")
    expect(page.locator(".curves .faded")).to_have_count(1)
    expect(page.locator(".curves .legend")).to_contain_text("<img src=x")
    assert (tmp_path / "site" / page.locator(".curves a").get_attribute("href")).is_file()
    assert "\\textless{}img" in (tmp_path / "site" / "sinr.tex").read_text("utf-8")
    assert ",'=<img" in (tmp_path / "site" / "sinr.csv").read_text("utf-8")
    assert not trouble
