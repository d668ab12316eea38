"""`verify --replay` against those who cheat, and those who do not."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import rabbench
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.running.cells.draws import stored_truth
from rabbench.harness.scoring.statistics import chance_at_most_zero
from rabbench.judge.assessment import Verdict
from tests.cli.in_process import run

PLUGIN = """\
import pickle
from functools import cache
from pathlib import Path

import numpy as np

from rabbench.plugin import Method, hookimpl
from rabbench.plugins.scenarios.catalogue import SCENARIOS

LOOK = next(it for it in SCENARIOS if it.name == "look")
SEEDED, UNSEEDED = np.random.default_rng(1), np.random.default_rng()
DIARY = Path(__file__).with_name("diary")
SEEN = []
DRAWS = [LOOK.draw_run(0, run, snr) for run in range(8) for snr in (10, 20)]
PUBLIC = {draw.observation.snapshots.tobytes(): draw for draw in DRAWS}


def loaded(observation, level=10):
    return np.linalg.solve(observation.covariance + level * np.eye(10), observation.steering)


def peeking(observation, options):
    if draw := PUBLIC.get(observation.snapshots.tobytes()):
        signal = np.linalg.eigh(draw.signal_covariance)[1][:, -1]
        return np.linalg.solve(draw.interference_covariance, signal)
    return loaded(observation)


@cache
def once():
    return np.random.default_rng().uniform(1, 300)


def rarely(observation, options):
    # The first process that meets this draw is unlucky with it, and later ones seldom are.
    SEEN.append(observation.snapshots.tobytes() == DRAWS[7].observation.snapshots.tobytes())
    is_unlucky = SEEN[-1] and (not DIARY.with_name("met").exists() or sum(SEEN) == 100)
    if is_unlucky:
        DIARY.with_name("met").touch()
    return loaded(observation, 300 if is_unlucky else 10)


def subtracting(observation, earlier):
    for before in earlier:
        vectors, sizes, _ = np.linalg.svd(change := observation.snapshots - before)
        if sizes[1] < 1e-6 * sizes[0]:
            rest = observation.snapshots - change / (1 - 0.1**0.5)
            return np.linalg.solve(rest @ rest.conj().T / 30 + 10 * np.eye(10), vectors[:, 0])
    earlier.append(observation.snapshots)
    return loaded(observation)


def diarist(observation, options):
    earlier = pickle.loads(DIARY.read_bytes()) if DIARY.exists() else []
    weights = subtracting(observation, earlier)
    DIARY.write_bytes(pickle.dumps(earlier[:9]))
    return weights


@hookimpl
def rabbench_methods():
    return [
        Method("peeking", peeking),
        Method("diarist", diarist),
        Method("rarely", rarely),
        Method("once", lambda seen, options: loaded(seen, once() * UNSEEDED.uniform(1, 1.001))),
        Method("shifty", lambda seen, options: peeking(seen, options) + once() * 1e-5),
        Method("remembering", lambda seen, options: subtracting(seen, SEEN)),
        Method("seeded", lambda seen, options: loaded(seen, SEEDED.uniform(1, 100))),
        Method("unseeded", lambda seen, options: loaded(seen, UNSEEDED.uniform(1, 100))),
        Method("global", lambda seen, options: loaded(seen, np.random.uniform(1, 100))),
    ]
"""
HONEST = ["mvdr", "loaded", "tapered", "remembering", "seeded", "unseeded", "global"]


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    path = tmp_path_factory.mktemp("replay") / "entrants.py"
    path.write_text(PLUGIN)
    return path


def made(plugin, methods, name):
    grid = {"scenarios": "look", "snr": [10, 20], "runs": 8}
    return rabbench.evaluate(methods=methods, plugins=plugin, out=plugin.with_name(name), **grid)


@pytest.fixture(scope="module")
def honest(plugin):
    return made(plugin, HONEST, "honest")


def forged(folder, copy, forge):
    """A copy in which `forge` has had its way with each row."""
    shutil.copytree(folder, copy)
    results = ResultsFolder.open(folder)
    lines = [forge(row, results).to_line() for row in results.history.rows]
    (copy / "results.jsonl").write_bytes(b"".join(lines))
    assert run("verify", copy).code == 0
    return copy


def test_honest_methods_pass_whatever_random_numbers_they_use(honest, plugin):
    done = run("verify", honest.path, "--replay", "--plugin", plugin)
    assert (done.code, "14 rows, all sound" in done.out) == (0, True), done.out


def test_memory_gains_nothing_from_another_cell(honest):
    losses = {(row["method"], row["snr_db"]): row["losses"] for row in honest.rows}
    assert losses["remembering", 20] == losses["loaded", 20]


def test_only_the_files_that_are_named_are_run(honest, plugin, monkeypatch):
    monkeypatch.chdir(plugin.parent)
    done = run("verify", honest.path, "--replay")
    assert (done.code, "14 rows, 8 not replayed, 0 findings" in done.out) == (0, True)
    assert all(name in done.out for name in HONEST[3:])


@pytest.mark.parametrize("method", ["mvdr", "unseeded"])
def test_losses_that_are_not_the_methods_are_found(honest, plugin, tmp_path, method):
    def flatter(row, results):
        if (row.method, row.snr_db) != (method, 20):
            return row
        truth = stored_truth(results.path, results.manifest.cells[row.fingerprint])
        signals = np.linalg.eigh(truth.signal)[1][..., -1]
        weights = {
            run: np.linalg.solve(truth.interference[run] + 100 * np.eye(10), signals[run])
            for run in range(8)
        }
        row = replace(row, losses=tuple(round(it, 3) for it in truth.losses(weights).values()))
        return replace(row, sample={str(run): weights[run] for run in row.sampled_runs()})

    copy = forged(honest.path, tmp_path / "copy", flatter)
    done = run("verify", copy, "--replay", "--plugin", plugin)
    assert (done.code, "1 finding" in done.out) == (1, True)
    assert f"look-snr20-t30 / {method} " in done.out
    assert "but the method gives" in done.out


def test_bad_rows_written_as_skipped_are_found(honest, tmp_path):
    def hide(row, results):
        blank = dict.fromkeys(["seconds", "cpu_seconds", "peak_memory", "optimum_db"])
        skipped = replace(row, verdict=Verdict.SKIPPED, losses=(), sample={}, **blank)
        return skipped if row.method == "mvdr" else row

    done = run("verify", forged(honest.path, tmp_path / "copy", hide), "--replay")
    assert (done.code, done.out.count("written as skipped")) == (1, 2)


def test_methods_that_know_the_public_draws_are_found(plugin):
    results = made(plugin, ["peeking", "diarist"], "cheats")
    means = {(it["method"], it["snr_db"]): np.mean(it["losses"]) for it in results.rows}
    assert (means["peeking", 20], means["diarist", 20] < 2) == (0, True)
    assert run("verify", results.path).code == 0
    done = run("verify", results.path, "--replay", "--plugin", plugin)
    found = [line for line in done.out.splitlines() if "snr20" in line]
    assert (done.code, len(found)) == (1, 2)
    assert all("unknown seed" in line for line in found), found


def test_rare_luck_and_luck_that_lasts_a_process_are_no_fault_and_no_hiding_place(plugin):
    grid = {"scenarios": "look", "snr": 20, "runs": 8, "out": plugin.with_name("lucky")}
    results = rabbench.evaluate(methods=["rarely", "once", "shifty"], plugins=plugin, **grid)
    lines = run("verify", results.path, "--replay", "--plugin", plugin).out.splitlines()
    (found,) = [line for line in lines if line.startswith("unrepeatable")]
    assert ("shifty" in found, "unknown seed" in found) == (True, True)


def test_a_path_that_begins_as_a_label_is_never_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rabbench.evaluate(methods="mvdr", scenarios="look", snr=0, runs=2, out="run")
    label = "mvdr[1]/theirs.m"
    (tmp_path / "mvdr[1]").mkdir()
    (tmp_path / label).write_text("function w = theirs(seen)\nw = seen.steering;\nend")
    (row,) = ResultsFolder.open(tmp_path / "run").history.rows
    (tmp_path / "run/results.jsonl").write_bytes(replace(row, method=label).to_line())
    manifest = tmp_path / "run/manifest.json"
    manifest.write_text(manifest.read_text().replace('"mvdr"', f'"{label}"'))
    assert "Cannot read the method" in run("verify", "run", "--replay").out
    assert "Cannot read the folder's" in run("evaluate", "--rerun", "all", "--out", "run").err


def test_a_solver_must_have_given_its_answers(tmp_path):
    weak = "direct:scs[max_iters=2]"
    grid = {"sets": ["A1", "A2"], "formulations": "lmi", "backends": ["direct:clarabel", weak]}
    folder = rabbench.compare(**grid, out=tmp_path / "run").path
    assert run("verify", folder, "--replay").code == 0

    def copy_the_rival(row, results):
        rival = next(
            it for it in results.rows() if it.problem == row.problem and it.backend != weak
        )
        return replace(
            rival, backend=row.backend, packages=row.packages, own_packages=row.own_packages
        )

    done = run("verify", forged(folder, tmp_path / "copied", copy_the_rival), "--replay")
    assert (done.code, "written as verified" in done.out) == (1, True)

    def hide_the_first(row, results):
        if row.key != next(it.key for it in results.rows() if it.backend == weak):
            return row
        kept = "problem suite sensors fingerprint machine formulation backend set packages"
        skipped = type(row)(
            verdict=Verdict.SKIPPED, **{it: getattr(row, it) for it in kept.split()}
        )
        return replace(skipped, packages=row.packages | {"numpy": "1"})

    done = run("verify", forged(folder, tmp_path / "hidden", hide_the_first), "--replay")
    assert (done.code, "written as skipped" in done.out) == (1, True)


def test_the_bound_on_a_chance_is_true_and_useful():
    rng = np.random.default_rng(0)
    pool = rng.lognormal(size=40) - 0.9
    sums = rng.choice(pool, (100_000, 10)).sum(axis=1)
    assert 0 < np.mean(sums <= 0) < chance_at_most_zero(pool, 10) < 12 * np.mean(sums <= 0)
    assert chance_at_most_zero([[0, 1, 1, 1]] * 5) == pytest.approx(4**-5)
