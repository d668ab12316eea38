"""A SINR board, in a real browser."""

import csv
import json
import re
import shlex
import shutil
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

import rabbench
from rabbench.harness.publish import publish
from rabbench.harness.results.folder import open_folders
from tests.cli.in_process import run
from tests.harness.report.site.browser import expect
from tests.harness.scoring.made_up import HOSTILE

FIXTURES = Path(__file__).parents[3] / "fixtures"
METHODS = ["mvdr", "loaded", "split", "delay-and-sum"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Two folders, whose rankings stand side by side."""
    folder = tmp_path_factory.mktemp("sinr")
    for name, scenarios in {"usual": ["look", "gain-phase"], "harder": ["close"]}.items():
        rabbench.evaluate(
            methods=METHODS, scenarios=scenarios, snr=[0, 20], runs=5, out=folder / name
        )
    publish(open_folders([folder / "usual", folder / "harder"]), folder / "site", is_checked=False)
    return folder / "site"


@pytest.fixture(scope="module")
def address(site):
    return (site / "index.html").as_uri()


def drawn(page):
    curves = page.locator("[data-curve]:visible").all()
    return {it.get_attribute("data-curve"): it.get_attribute("color") for it in curves}


def saved(page, role, name):
    with page.expect_download() as download:
        page.get_by_role(role, name=name, exact=True).first.click()
    return download.value.path()


def numbers(path):
    lines = csv.DictReader(path.read_text("utf-8").splitlines())
    return {(line["method"], float(line["x"])): float(line["y"]) for line in lines}


def test_chosen_curves_outlast_a_change_of_scenario_and_are_what_is_saved(
    visit, site, tmp_path, monkeypatch
):
    page = visit()
    colours = {method: drawn(page)[method] for method in METHODS[:3]}
    for method in colours:
        page.locator(f"[data-choice={method}]").click()
    page.locator("th [data-scenario=gain-phase]").click()
    expect(page.locator(".curves h3")).to_contain_text("gain-phase")
    assert drawn(page) == drawn(visit(page.url)) == colours

    picture = ElementTree.parse(saved(page, "button", "SVG"))
    curves = picture.findall(".//*[@data-curve]")
    assert {it.get("data-curve"): it.get("color") for it in curves} == colours
    seen = numbers(saved(page, "button", "CSV"))
    assert {method for method, _ in seen} == {"optimum", *colours}

    page.locator(".curves .copy").click()
    command = page.evaluate("getSelection().toString()")
    archive = page.locator(".curves + .before a:visible").get_attribute("href")
    zipfile.ZipFile(site / archive).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert run(*shlex.split(command)[1:]).code == 0
    assert numbers(tmp_path / "figure.csv") == pytest.approx(seen, abs=1e-3)


def test_a_curve_can_be_hidden_and_back_brings_it_back(visit):
    page = visit()
    page.get_by_role("button", name="Hide mvdr").click()
    assert drawn(page).keys() == set(METHODS[1:])
    expect(page.locator("[data-choice=mvdr]")).to_be_focused()
    page.go_back()
    expect(page.locator("[data-curve]")).to_have_count(4)


def test_a_link_to_a_scenario_scrolls_to_its_curves(visit):
    page = visit("#sinr?scenario=gain-phase", viewport={"width": 390, "height": 700})
    expect(page.locator(".curves h3")).to_contain_text("gain-phase")
    expect(page.locator(".curves h3")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_the_rankings_of_two_folders_stand_side_by_side(visit):
    headings = visit().locator(".across:visible .rankings th")
    expect(headings).to_have_text(
        [re.compile(r"Standard\. .*2 scenarios"), "Hard. Even lines, 1 scenario"]
    )


@pytest.mark.parametrize(("scheme", "paper"), [("light", 1.0), ("dark", 0.08)])
def test_the_heat_maps_key_has_its_squares_colours_in_either_theme(visit, scheme, paper):
    page = visit(color_scheme=scheme)
    read = """all => all.map(
        it => [+it.style.getPropertyValue("--shade"), getComputedStyle(it).backgroundColor])"""
    key = dict(page.locator(".key:visible span").evaluate_all(read))
    squares = dict(page.locator(".heat:visible td[style]").evaluate_all(read))
    assert (key[0], key[1]) == (squares[0], squares[1])
    greens = [float(re.findall(r"[\d.]+", colour)[1]) for colour in key.values()]
    from_the_paper = [abs(green - paper) for green in greens]
    assert from_the_paper == sorted(set(from_the_paper))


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
    assert (tmp_path / "site" / page.locator(".curves .save a").get_attribute("href")).is_file()
    assert "\\textless{}img" in (tmp_path / "site" / "sinr.tex").read_text("utf-8")
    assert ",'=<img" in (tmp_path / "site" / "sinr.csv").read_text("utf-8")
    assert not trouble
