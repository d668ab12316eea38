"""Scenarios with a table of measured responses, from their files to `verify`."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import rabbench
from rabbench.plugin import SensorArray
from rabbench.plugins.scenarios.scenario_file import load_scenario
from tests.cli.in_process import run
from tests.references import gaussian

FROZEN = Path(__file__).parents[1] / "fixtures" / "format-2" / "evaluate"
ANGLES = np.arange(-60.0, 61, 10)
LINE = 0.5 * np.arange(6)
RESPONSES = SensorArray(LINE).steering(ANGLES).T + 0.05 * gaussian(np.random.default_rng(0), 13, 6)
TABLE = {"responses": RESPONSES, "directions": ANGLES, "positions": LINE}


def written(folder, keys="separation = 20", **changes):
    folder.mkdir(exist_ok=True)
    arrays = {name: it for name, it in (TABLE | changes).items() if it is not None}
    np.savez(folder / "table.npz", **arrays)
    (folder / "mine.toml").write_text(f'responses = "table.npz"\n{keys}')
    return folder / "mine.toml"


def with_entry(index, value):
    responses = RESPONSES.copy()
    responses[index] = value
    return responses


def test_a_run_is_made_of_the_responses_at_places_that_are_far_enough_apart(tmp_path):
    tables = np.stack([RESPONSES, 1e-200 * RESPONSES * np.exp(0.3j * np.arange(6) ** 2)])
    keys = "separation = 20\ninterferer_count = 3\ninr_db = 20"
    scenario = load_scenario(written(tmp_path, keys, responses=tables))
    units = tables / np.abs(tables).max(axis=(1, 2), keepdims=True)
    units *= 6**0.5 / np.linalg.norm(units, axis=-1, keepdims=True)
    used, gaps = set(), set()
    for draw in (scenario.draw_run(0, it, 10) for it in range(200)):
        seen = draw.observation
        place, *others = np.searchsorted(ANGLES, [seen.look, *draw.interferer_directions])
        (layer,) = (
            layer
            for layer, a in enumerate(units[:, place])
            if np.allclose(draw.signal_covariance, 10 * np.outer(a, a.conj()))
        )
        jammers = units[layer, others].T
        assert np.allclose(
            draw.interference_covariance, 100 * jammers @ jammers.conj().T + np.eye(6)
        )
        assert np.allclose(seen.steering, seen.array.steering(seen.look))
        assert (seen.sector, len({*others})) == ((seen.look - 5, seen.look + 5), 3)
        used.add((layer, place))
        gaps.add(min(abs(ANGLES[others] - seen.look)))
    assert (len(used), min(gaps)) == (26, 20)


def test_off_a_line_the_separation_is_the_angle_between_two_directions(tmp_path):
    positions = [[0, 0], [0.5, 0], [0, 0.5]]
    directions = np.array([[359, 0], [1, 0], [0, 88], [180, 88]])
    responses = SensorArray(positions).steering(directions.T).T
    table = {"responses": responses, "directions": directions, "positions": positions}
    scenario = load_scenario(written(tmp_path, **table))
    for draw in (scenario.draw_run(0, it, 0) for it in range(20)):
        elevations = {it[1] for it in draw.interferer_directions}
        assert elevations == {88 - draw.observation.look[1]}


@pytest.mark.parametrize(("oned_as", "held"), [("row", TABLE), ("column", {"struct": TABLE})])
def test_a_matlab_file_gives_the_same_draws(tmp_path, oned_as, held):
    path = written(tmp_path)
    before = load_scenario(path).draw_run(0, 0, 0).observation
    savemat(tmp_path / "table.mat", held, oned_as=oned_as)
    path.write_text(path.read_text().replace(".npz", ".mat"))
    assert np.allclose(
        load_scenario(path).draw_run(0, 0, 0).observation.snapshots, before.snapshots
    )


@pytest.mark.parametrize(
    ("keys", "changes", "words"),
    [
        ("", {"responses": RESPONSES.T}, r"responses must be 13 × 6 .* shape is \(6, 13\)"),
        ("", {"responses": RESPONSES[None, None]}, "responses must be 13 × 6"),
        ("", {"responses": with_entry((4, 2), np.nan)}, r"responses has a NaN at index \[4, 2\]"),
        ("", {"responses": with_entry(7, 0)}, "Place 7, counted from 0, is dead"),
        ("", {"responses": [RESPONSES, with_entry(7, 0)]}, "Place 7 of table 1"),
        ("", {"directions": None}, "lacks directions. It holds responses"),
        ("", {"directions": np.c_[ANGLES, ANGLES]}, "directions must be M real angles"),
        ("", {"directions": ANGLES + 90}, r"from -90 to 90 degrees, .* place 7"),
        ("", {"positions": np.c_[LINE, LINE]}, "directions must be M × 2"),
        ("", {"positions": LINE + np.inf}, "positions has"),
        ("separation = 61", {}, r"too few places .* 61°: place 5 .* has 1 other "),
        ("interferer_count = 13\nseparation = 0", {}, "has 12 others"),
        ("interferer_count = -1", {}, "at least 0"),
        ("inr_db = [1, 2, 3]", {}, "one for each interferer"),
        ("sensors = 6", {}, "Leave out sensors"),
        ("errors.look = 1", {}, "look cannot be added"),
    ],
)
def test_a_wrong_table_is_named(tmp_path, keys, changes, words):
    with pytest.raises(rabbench.InputError, match=words):
        load_scenario(written(tmp_path, keys, **changes))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('responses = "absent.npz"', "absent.npz: It cannot be read"),
        ("responses = 3", "must name an .npz or .mat file"),
        ("separation = 3", "needs a table"),
    ],
)
def test_a_file_without_its_table_is_named(tmp_path, text, words):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(rabbench.InputError, match=words):
        load_scenario(tmp_path / "mine.toml")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, ""),
        ({"responses": RESPONSES.conj()}, "sign of the phase"),
        ({"positions": LINE * 0.08}, "in wavelengths"),
        ({"directions": np.radians(ANGLES)}, "in degrees"),
    ],
)
def test_a_table_that_is_unlike_its_array_is_doubted(tmp_path, changes, words):
    path = written(tmp_path, "separation = 0", **changes)
    done = run("evaluate", "--scenario", path, "--dry-run")
    assert (done.code, "Warning" in done.err) == (0, bool(words))
    assert words in " ".join(done.err.split())


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    root = tmp_path_factory.mktemp("measured")
    path = written(root / "private")
    scenarios = [path, f"{path}[inr_db=10]"]
    rabbench.evaluate(methods=["mvdr", "glc"], scenarios=scenarios, snr=0, runs=5, out=root / "run")
    return path, root / "run"


def test_the_folder_holds_nothing_of_the_table(made):
    _, folder = made
    text = (folder / "manifest.json").read_text()
    assert not (folder / "problems").exists()
    assert "private" not in text
    rows = [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]
    assert [(len(row["losses"]), "sample" in row) for row in rows] == [(5, False)] * 4
    cells = json.loads(text)["cells"].values()
    assert [(len(it["table"]), it["group"]) for it in cells] == [(4, "measured"), (4, "")]


def test_verify_lists_the_rows_as_unchecked_until_it_has_the_file(made, tmp_path):
    path, folder = made
    without = run("verify", folder)
    assert (without.code, "unchecked" in without.out, "mine.toml" in without.out) == (0, True, True)
    assert run("publish", folder, "--out", tmp_path / "site").code == 0
    # The same table, as another processor would compute it.
    for file in (path, written(tmp_path, responses=RESPONSES * (1 + 1e-13 * LINE))):
        done = run("verify", folder, "--scenario", file)
        assert (done.code, "unchecked" in done.out) == (0, False)
    done = run("verify", folder, "--scenario", file.rename(tmp_path / "other.toml"))
    assert (done.code, "no rows of" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("keys", "changes", "words"),
    [
        ("separation = 20", {"responses": with_entry((3, 3), RESPONSES[3, 3] * 1.01)}, "table"),
        ("separation = 20", {"directions": ANGLES + 0.1}, "table"),
        ("separation = 25", {}, "separation"),
    ],
)
def test_another_table_or_file_is_refused(made, tmp_path, keys, changes, words):
    path, folder = written(tmp_path, keys, **changes), made[1]
    done = run("verify", folder, "--scenario", path)
    assert (done.code, f"another {words}" in " ".join(done.err.split())) == (2, True), done.err
    with pytest.raises(rabbench.InputError, match=r"'mine' ha\w+ changed"):
        rabbench.evaluate(methods="loaded", scenarios=path, snr=0, runs=5, out=folder)


@pytest.mark.parametrize(
    ("edit", "shows_without_the_file"),
    [
        (lambda row: row.update(optimum_db=row["optimum_db"] + 1), False),
        (lambda row: row.update(losses=[row["losses"][0] / 2, *row["losses"][1:]]), False),
        (lambda row: row.update(sample={"0": [[1.0, 0.0]] * 6}), True),
        (lambda row: row.update(losses=row["losses"][:3]), True),
        (lambda row: row.update(draws=[1.0] * 6), True),
    ],
)
def test_an_edited_row_is_found(made, tmp_path, edit, shows_without_the_file):
    path, folder = made[0], shutil.copytree(made[1], tmp_path / "copy")
    rows = [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]
    edit(rows[0])
    (folder / "results.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    assert run("verify", folder, "--scenario", path).code == 1
    assert run("verify", folder).code == shows_without_the_file


@pytest.mark.parametrize("change", [{"group": "hard"}, {"table": [1.0]}])
def test_a_cell_cannot_be_moved_to_another_ranking_or_out_of_the_check(tmp_path, change):
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    next(iter(manifest["cells"].values())).update(change)
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    assert run("verify", tmp_path).code == 1
