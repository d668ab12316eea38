"""`evaluate`, from its draws to its board and its files."""

import csv
import json
import shutil
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import rabbench
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.scoring.sinr.board import SinrBoard
from rabbench.plugin import Method, Scenario
from rabbench.plugins.scenarios.setting import Setting
from tests.cli.in_process import run

EXAMPLE = Path(__file__).parents[2] / "examples" / "shrink.py"
SMALL = {"snr": [0, 20], "runs": 6}


def table(folder):
    with (folder / "sinr.csv").open() as stream:
        return {(it["scenario"], it["method"], it["snr_db"]): it for it in csv.DictReader(stream)}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Good methods, one that gives up on some runs and one that raises, on two geometries."""

    def shy(observation, options):
        return None if observation.snapshots[0, 0].real > 0 else observation.steering

    def broken(observation, options):
        raise RuntimeError("licence expired")

    methods = [
        "split",
        "mvdr",
        "tapered",
        "delay-and-sum",
        Method("shy", shy),
        Method("broken", broken),
    ]
    own = Scenario("own", Setting(interferers=(40.0,)).draw)
    folder = tmp_path_factory.mktemp("evaluate") / "run"
    return rabbench.evaluate(
        methods=methods, scenarios=["look", "planar", own], out=folder, **SMALL
    )


def test_a_cell_does_not_depend_on_the_others(made, tmp_path):
    (alone,) = rabbench.evaluate(
        methods="mvdr", scenarios="look", snr=20, runs=6, out=tmp_path
    ).rows
    key = "problem", "method", "losses"
    assert [alone[it] for it in key] in [[row.get(it) for it in key] for row in made.rows]
    assert list((tmp_path / "sinr-figures").iterdir())


def test_giving_up_is_charged_the_worst_loss_on_that_draw(made):
    cell = {row["method"]: row for row in made.rows if row["problem"] == "look-snr20-t30"}
    worst = np.max([cell[it]["losses"] for it in ("split", "mvdr", "tapered", "delay-and-sum")], 0)
    own = np.array(cell["shy"]["losses"], float)
    assert 0 < np.isnan(own).sum() < 6
    lines = table(made.path)
    for name, losses in {"broken": worst, "shy": np.where(np.isnan(own), worst, own)}.items():
        assert float(lines["look", name, "20"]["mean_loss_db"]) == pytest.approx(
            losses.mean(), abs=1e-3
        )
    assert lines["look", "broken", "20"]["failed_runs"] == "6"


def test_each_geometry_has_its_own_table_and_a_skipped_method_its_reason(made):
    lines, planar = SinrBoard(ResultsFolder.open(made.path)).tables
    assert [it.method for it in lines.standings][::5] == ["split", "broken"]
    assert lines.standings[-1].behind.low > 0
    assert "tapered" not in [it.method for it in planar.standings]
    printed = " ".join(run("publish", made.path).out.split())
    assert "Skipped on planar, as it needs a line array: tapered" in printed
    assert "This project's own" in printed


@pytest.mark.parametrize(
    "edit",
    [
        lambda row: row["losses"].__setitem__(5, 0.0),
        lambda row: row.update(losses=[loss / 2 for loss in row["losses"]]),
        lambda row: row.update(losses=row["losses"][:3]),
        lambda row: row.update(optimum_db=row["optimum_db"] + 1),
        lambda row: row.update(verdict="skipped"),
        lambda row: row.update(snr_db=-10.0),
        lambda row: row.update(sample={}),
        lambda row: row.update(fallback_losses=[200.0] * 6),
    ],
)
@pytest.mark.parametrize("scenario", ["look", "own"])
def test_verify_checks_a_row_without_its_method(made, tmp_path, scenario, edit):
    folder = shutil.copytree(made.path, tmp_path / "copy")
    rows = [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]
    edit(next(row for row in rows if (row["suite"], row["method"]) == (scenario, "mvdr")))
    (folder / "results.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    assert (run("verify", made.path).code, run("verify", folder).code) == (0, 1)
    assert run("publish", folder, "--out", tmp_path / "site").code == 1


def test_a_file_of_ten_lines_gets_onto_the_board_and_lives_there_for_years(tmp_path):
    plugin, out = Path(shutil.copy(EXAMPLE, tmp_path)), tmp_path / "run"
    grid = "--scenario", "look", "--snr", "-10,10", "--snapshots", "5,40", "--runs", 5
    command = "evaluate", "--plugin", plugin, *grid, "--method", "shrink", "--out", out
    first = run(*command, "--method", "mvdr")
    assert "shrink" in first.out
    assert "Places leave out 2 cells" in first.out
    assert len(list((out / "sinr-figures").glob("look-*.pdf"))) == 4
    assert "shrink" in (out / "sinr.tex").read_text()
    assert run("check", "--plugin", plugin, "--method", "shrink", "--examples", 2).code == 0

    before = table(out)["look", "shrink", "10"]["mean_loss_db"]
    plugin.write_text(plugin.read_text().replace("0.1", "0.5"))
    assert "--rerun stale" in run(*command).err
    assert run(*command, "--rerun", "stale").code == 0
    assert table(out)["look", "shrink", "10"]["mean_loss_db"] != before
    assert "runs from seed" in run(*command, "--seed", 1).err

    assert run("evaluate", *grid, "--method", "socp", "--out", tmp_path / "theirs").code == 0
    assert run("merge", out, tmp_path / "theirs", "--out", tmp_path / "both").code == 0
    assert {method for _, method, _ in table(tmp_path / "both")} == {"shrink", "mvdr", "socp"}
    assert run("publish", tmp_path / "both", "--out", tmp_path / "site").code == 0
    assert "Across versions" in (tmp_path / "site" / "index.html").read_text("utf-8")


def test_a_scenario_file_mixes_errors_and_is_checked_without_the_file(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text("sensors = 6\ninterferers = [-30]\n[errors]\nlook = 2\ngain = 0.05\n")
    results = rabbench.evaluate(methods="glc", scenarios=path, out=tmp_path / "run", **SMALL)
    path.unlink()
    assert {row["suite"] for row in results.rows} == {"mine"}
    assert run("verify", results.path).code == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sensor = 6", "Did you mean 'sensors'"),
        ("[errors]\nlook = -1", "look must be at least 0"),
        ("sensors = 6000", "limit"),
        ('name = "look"', "is taken"),
        ("positions = [[0, 0], [1, 0], [0, 1]]", "azimuth"),
    ],
)
def test_a_wrong_scenario_file_is_named(tmp_path, text, words):
    (tmp_path / "mine.toml").write_text(text)
    done = run("evaluate", "--scenario", tmp_path / "mine.toml", "--out", tmp_path / "run")
    assert (done.code, words in done.err, (tmp_path / "run").exists()) == (2, True, False), done.err


def test_the_commands_for_solvers_refuse_its_folder(made, tmp_path):
    for command in (
        ("compare", "--out", made.path),
        ("export", "--suite", made.path, "--out", tmp_path),
    ):
        done = run(*command)
        assert (done.code, "evaluate" in done.err) == (2, True), done.err


@pytest.mark.parametrize(
    ("body", "row"),
    [
        ("return observation.steering[1:]", "weights"),
        ("return observation.steering * np.nan", "weights"),
        ("observation.covariance[0, 0] = 0", "weights"),
        ("return np.random.default_rng().normal(size=observation.sensors)", "repeatable"),
        (
            "return observation.covariance @ observation.steering + 1",
            "units",
        ),
    ],
)
def test_check_finds_a_faulty_method(tmp_path, monkeypatch, body, row):
    monkeypatch.chdir(tmp_path)
    text = EXAMPLE.read_text().replace(
        "    covariance, sensors =", f"    {body}\n    covariance, sensors ="
    )
    Path("bad.py").write_text(text)
    done = run("check", "--plugin", "bad.py", "--method", "shrink", "--only", row, "--examples", 1)
    assert done.code == 1
    assert "--method shrink --plugin" in done.err


def test_a_longer_limit_buys_no_place(tmp_path):
    def slow(observation, options):
        time.sleep(0.3)
        return observation.steering

    grid = {"methods": [Method("slow", slow), "loaded"], "scenarios": "look", "snr": 0, "runs": 5}
    rabbench.evaluate(**grid, time_limit=1, out=tmp_path)
    before = table(tmp_path)["look", "slow", "0"]["mean_loss_db"]
    rows = rabbench.evaluate(**grid, time_limit=30, rerun="timeout", out=tmp_path).rows
    assert {row["verdict"] for row in rows} == {"verified"}
    assert table(tmp_path)["look", "slow", "0"]["mean_loss_db"] == before
    assert [*SinrBoard(ResultsFolder.open(tmp_path)).curves[0].methods] == ["loaded"]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda draw: Setting().draw(np.random.default_rng(), 0, 30), "randomness"),
        (
            lambda draw: replace(draw, signal_covariance=np.triu(draw.signal_covariance)),
            "Hermitian",
        ),
        (
            lambda draw: replace(
                draw, observation=replace(draw.observation, snapshots=np.ones((30, 10)))
            ),
            "a row for each",
        ),
    ],
)
def test_a_faulty_scenario_is_named_before_anything_runs(tmp_path, spoil, words):
    faulty = Scenario("faulty", lambda *point: spoil(Setting().draw(*point)))
    with pytest.raises(rabbench.InputError, match=words):
        rabbench.evaluate(scenarios=faulty, out=tmp_path / "run")
