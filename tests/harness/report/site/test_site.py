"""The solver boards, in a real browser."""

import shlex
from dataclasses import replace

import pytest

from rabbench.harness.publish import publish
from rabbench.harness.results.folder import open_folders
from rabbench.harness.results.manifest import BackendEntry, Manifest
from tests.harness.report.site.browser import expect
from tests.harness.scoring.made_up import HOSTILE, answer, write

PHONE = {"width": 390, "height": 700}
SOLVERS = ("clarabel", "csdp", "cvxopt", "dsdp", "qics", "scs", "sdpa", "theirs", "yours")
ROUTES = ["native", *(f"{way}:{it}" for way in ("direct", "cvxpy", "picos") for it in SOLVERS)]
SWEPT = ["direct:scs[tolerance=0.001]", "direct:scs[tolerance=1e-06]"]


def crowded(folder):
    """Many routes to many solvers, and a sweep of one."""
    rows = [answer(n, backend, suite="crowd") for n in range(2) for backend in ROUTES + SWEPT]
    manifest = Manifest.read(write(folder, rows))
    described = {it: BackendEntry(*it.removeprefix("direct:").split(":")[::-1]) for it in ROUTES}
    runs = (replace(manifest.runs[0], swept=tuple(SWEPT)),)
    replace(manifest, runs=runs, backends=described).write(folder)
    return folder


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
    folders = write(folder / "a", rows, raw=True), crowded(folder / "b"), write(folder / "c", odd)
    page, *_ = publish(open_folders(folders), folder, is_checked=False)
    return page.as_uri()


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
    expect(backends(page)).to_have_count(7 + len(ROUTES))


def jobs(page):
    return page.locator(".jobs:visible tbody tr")


def test_a_view_of_the_jobs_survives_a_reload_and_can_be_shared(visit):
    page = visit()
    page.get_by_role("button", name="time vs first").click()
    page.get_by_role("combobox", name="backend").select_option("ambler")
    page.get_by_role("searchbox").fill("p")
    for _ in range(2):
        page.locator(".jobs:visible").get_by_role("button", name="time").click()
    page.get_by_role("button", name="Next").click()
    jobs(page).nth(2).click()
    parts = ".standings:visible tbody, .jobs:visible tbody, [role=status]:visible, dialog[open]"
    seen = page.locator(parts).all_inner_texts()
    assert "16–30 of 40" in seen
    page.reload()
    for each in (page, visit(page.url)):
        expect(each.get_by_role("dialog").get_by_role("heading")).to_have_text("p15")
        assert each.locator(parts).all_inner_texts() == seen
        expect(each.get_by_role("searchbox")).to_have_value("p")
        expect(each.locator(".jobs:visible [aria-sort=descending]")).to_have_text("time")
        expect(jobs(each).first).to_be_in_viewport()


def test_back_undoes_one_step_at_a_time(visit, address):
    page = visit()
    page.locator(".standings:visible").get_by_role("button", name="time vs first").click()
    page.get_by_role("searchbox").press_sequentially("zippy")
    jobs(page).first.click()
    page.go_back()
    expect(page.get_by_role("dialog")).to_be_hidden()
    expect(page.get_by_role("status")).to_have_text("1–15 of 40")
    page.go_back()
    expect(page.get_by_role("status")).to_have_text("1–15 of 120")
    page.go_back()
    expect(backends(page)).to_have_text(["ambler", "native", "zippy"])
    assert page.url == address


def test_an_address_that_names_nothing_gives_the_usual_view(visit):
    page = visit("#made-up?jobs.page=x&jobs.sort=y&jobs.backend=z&job=q&table1=r&at=%22]&%=%")
    expect(page.get_by_role("status")).to_have_text("1–15 of 120")
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_a_link_to_a_chart_scrolls_to_it(visit):
    page = visit("#made-up?formulation=qmi")
    link = page.get_by_role("link", name="Error against time").get_attribute("href")
    page = visit(link, viewport=PHONE)
    expect(page.locator(".ranking:visible")).to_have_attribute("data-formulation", "qmi")
    expect(page.get_by_role("img", name="Error against time")).to_be_in_viewport(ratio=1)


def test_another_board_opens_at_its_top_and_back_returns_to_the_place(visit):
    page = visit("#made-up?jobs.page=2")
    expect(jobs(page).first).to_be_in_viewport()
    page.get_by_role("link", name="crowd").click()
    expect(page.locator("#crowd > :first-child")).to_be_in_viewport(ratio=1)
    page.go_back()
    expect(jobs(page).first).to_be_in_viewport()


def test_failures_are_found_by_name_or_verdict_and_give_their_reason(visit):
    page = visit()
    page.get_by_role("searchbox").fill("AMBLER qmi")
    expect(page.get_by_role("status")).to_have_text("1–15 of 20")
    page.locator(".failures:visible").get_by_role("link", name="1 of 40 jobs").click()
    expect(page.get_by_role("combobox", name="verdict")).to_have_value("not verified")
    expect(jobs(page).locator(".reason")).to_have_text(["it was far off"])


def test_a_sweep_leads_to_its_jobs(visit):
    page = visit("#crowd")
    page.get_by_role("link", name="the sweep's jobs").click()
    expect(jobs(page)).to_contain_text(["tolerance="] * 4)
    expect(jobs(page)).to_have_count(4)
    expect(jobs(page).first).to_be_in_viewport()


def test_the_first_screen_explains_its_names_and_its_ties(visit):
    page = visit()
    for words in ("quadratic matrix inequality", "linear matrix inequality", "LMI relaxation"):
        expect(page.locator(".answers")).to_contain_text(words)
    hint = page.locator(".ranking:visible .hint")
    expect(hint).to_contain_text("level with 1 other")
    expect(hint).not_to_contain_text("+")


@pytest.mark.parametrize("board", ["#made-up", "#crowd"])
def test_both_axes_of_every_chart_have_a_label(visit, board):
    pictures = visit(board).get_by_role("img").all()
    assert len(pictures) == 4
    for picture in pictures:
        assert len(list(filter(None, picture.locator(".label").all_text_contents()))) == 2


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_no_two_backends_share_a_colour(visit, scheme):
    curves = visit("#crowd", color_scheme=scheme).locator(".profile:visible g.series")
    colours = curves.evaluate_all("all => all.map(it => getComputedStyle(it).color)")
    assert len(set(colours)) == len(ROUTES)


def test_on_a_phone_only_one_column_of_a_table_is_fixed(visit):
    page = visit("#crowd", viewport=PHONE)
    fixed = page.locator("article:visible .sortable:visible thead tr").evaluate_all(
        "all => all.map(it => [...it.cells].filter(c => getComputedStyle(c).left === '0px').length)"
    )
    # The backends, the modelling layers with their two columns of names, and the formulations.
    assert fixed == [1, 1, 1]


@pytest.mark.parametrize("closing", ["Escape", "Enter"])
def test_the_keyboard_stays_in_a_dialog_and_then_comes_back(visit, closing):
    page = visit()
    opener = jobs(page).nth(3).get_by_role("button")
    opener.press("Enter")
    for key in ["Tab"] * 4 + ["Shift+Tab"] * 4:
        page.keyboard.press(key)
        expect(page.locator("dialog :focus")).to_have_count(1)
    page.keyboard.press(closing)
    expect(opener).to_be_focused()
    assert "job=" not in page.url
