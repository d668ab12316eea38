"""Groups of scenarios, their options, and sweeps."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import rabbench
from rabbench.base.validation import numbers
from rabbench.harness.results.numeric_fingerprints import draws_fingerprint
from rabbench.harness.running.cells.selection import select_cells
from rabbench.harness.running.cells.sweep import Sweep
from rabbench.plugin import Scenario
from rabbench.plugins.extras import using, with_plugins
from rabbench.plugins.scenarios.setting import Setting
from tests.cli.in_process import run


def cells(*scenarios, vary=(), runs=2):
    return select_cells(scenarios, [10.0], [], runs, 0, Sweep.of(vary, ["mvdr"]))


def jammed(rng, snr_db, snapshots, angle):
    return Setting(interferers=(angle,)).draw(rng, snr_db, snapshots)


JAMMED = Scenario("jammed", jammed, options={"angle": 40.0})


def test_a_bare_run_has_the_standard_scenarios_and_those_of_no_group():
    assert [it.cell.ranking for it in cells()] == ["standard"] * 15
    assert [it.name for it in cells("standard")] == [it.name for it in cells()]
    assert [it.cell.ranking for it in cells("hard", "echo")] == ["hard"] * 6
    others = [replace(JAMMED, name=it, group=it[:-1]) for it in ("hard1", "radar1", "radar2")]
    with using(with_plugins([], [JAMMED, *others])):
        assert [(it.suite, it.cell.ranking) for it in cells()[15:]] == [("jammed", "custom")]
        assert cells("hard")[-1].suite == "hard1"
        assert [it.cell.ranking for it in cells("radar")] == ["radar"] * 2
    assert {it.cell.ranking for it in cells("hard[inr_db=20]")} == {"custom"}


def test_a_file_may_have_the_name_of_a_hard_scenario(tmp_path):
    (tmp_path / "large.toml").write_text("sensors = 20")
    assert [(it.sensors, it.cell.ranking) for it in cells(tmp_path / "large.toml")] == [
        (20, "custom")
    ]
    with pytest.raises(rabbench.InputError, match="Two scenarios"):
        cells(tmp_path / "large.toml", "hard")


def test_a_power_on_the_edge_of_a_rounding_has_one_signature_and_keeps_its_released_one():
    def selected(last_bits):
        def draw(*point):
            truth = np.eye(10) * 10000.5 * (1 + last_bits)
            return replace(Setting().draw(*point), interference_covariance=truth)

        with using(with_plugins([], [Scenario("edge", draw)])):
            return cells("edge")[0]

    below, above = selected(-1e-15), selected(1e-15)
    assert below.fingerprint == above.fingerprint
    released = above.signatures[1]
    assert above.known_as({("edge", released)}).cell.signature == released != above.cell.signature


@pytest.mark.parametrize(
    ("label", "text"),
    [
        ("look[inr_db=20]", "inr_db = 20\nerrors.look = 4"),
        ("look[inr_db.1=20]", "inr_db = [30, 20]\nerrors.look = 4"),
        ("look[errors.look=2,errors.gain=0.1]", "errors.look = 2\nerrors.gain = 0.1"),
        (
            "few[sensors=16,spacing=0.4]",
            "sensors = 16\nspacing = 0.4\nsnapshots = 12\nerrors.look=4",
        ),
        ("exact[look=-20]", "look = -20"),
        ("exact[signal=5,snapshots=9]", "signal = 5\nsnapshots = 9"),
        ("exact[interferers.0=-12.5]", "interferers = [-12.5, 50]"),
        ("exact[interferers=20]", "interferers = [20]"),
        ("exact[sector.1=12]", "sector = [-2, 12]"),
        ("coherent[errors.coherent=false]", "errors.paths = 4\nerrors.coherent = false"),
    ],
)
def test_a_scenario_with_options_is_the_same_as_its_file(tmp_path, label, text):
    (tmp_path / "mine.toml").write_text(text)
    one, other = cells(label, tmp_path / "mine.toml")
    assert draws_fingerprint(one.draws()) == draws_fingerprint(other.draws())


def test_options_reach_a_planar_direction_a_random_scene_and_a_file_in_an_odd_folder(tmp_path):
    (path := tmp_path / "run[1]" / "mine.toml").parent.mkdir()
    path.write_text("sensors = 6")
    planar, random, plain, mine = cells(
        "planar[interferers.1.0=200,errors.look=0]",
        "random[sensors=5,errors.look=0]",
        path,
        f"{path}[signal=6]",
    )
    assert planar.draws()[0].interferer_directions == ((130, 35), (200, 55))
    for draw in random.draws():
        assert (draw.observation.sensors, draw.signal_direction) == (5, draw.observation.look)
    assert [it.draws()[0].signal_direction for it in (plain, mine)] == [3, 6]
    assert (mine.suite, mine.cell.choice) == ("mine[signal=6]", "mine.toml[signal=6]")


def test_the_points_of_a_sweep_share_their_random_numbers():
    half, whole = (it.draws()[1] for it in cells("look", vary="errors.look=2,4"))
    assert whole.signal_direction - 3 == pytest.approx(2 * (half.signal_direction - 3))
    low, middle, high = (
        it.draws()[1].observation.snapshots for it in cells("look", vary="inr_db=0:20:40")
    )
    assert high - middle == pytest.approx(10 * (middle - low))
    still, moved = (it.draws()[1] for it in cells("look", vary="errors.position=1e-9,0.05"))
    assert still.signal_direction == moved.signal_direction


def test_every_spelling_of_a_point_is_one_cell():
    spellings = (
        "inr_db=0:0.1:0.3",
        {"inr_db": np.arange(4) * 0.1},
        ["inr_db = [0.0 .1, 0.2,3e-1,0]"],
    )
    names = [[it.suite for it in cells("look", vary=vary)] for vary in spellings]
    assert names == [[f"look[inr_db={it}]" for it in (0, 0.1, 0.2, 0.3)]] * 3
    assert len(cells("look[inr_db=20]", "look[ inr_db = 20.0 ]")) == 1


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-10:5:5", (-10, -5, 0, 5)),
        ("0:4:10", (0, 4, 8)),
        ("3:-1.5:0", (3, 1.5, 0)),
        ("1:3, 10", (1, 2, 3, 10)),
        ("0 : 0.1 : 0.3", (0, 0.1, 0.2, 0.3)),
    ],
)
def test_a_range_has_both_its_ends(text, values):
    assert numbers("it", text) == values


def test_a_sweep_runs_resumes_and_verifies(tmp_path):
    grid = {"snr": 10, "runs": 3, "out": tmp_path, "scenarios": ["look", JAMMED]}
    methods = ["worst-case", "mvdr"]
    vary = {"worst-case.epsilon": "0.1N:0.2N:0.3N", "snapshots": [20]}
    rows = rabbench.evaluate(methods=methods, vary=vary, **grid).rows
    assert {(row["suite"], row["method"]) for row in rows} == {
        (f"{scenario}[snapshots=20]", method)
        for scenario in ("look", "jammed")
        for method in ("mvdr", "worst-case[epsilon=0.1N]", "worst-case[epsilon=0.3N]")
    }
    grid["scenarios"] = JAMMED
    more = rabbench.evaluate(methods="mvdr", vary={"angle": [20, 40]}, **grid).rows
    assert more[:6] == rows
    assert len({tuple(row["losses"]) for row in more[6:]}) == 2
    assert rabbench.evaluate(methods="mvdr", vary={"angle": [40.0]}, **grid).rows == more
    assert run("verify", tmp_path).code == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--vary inr=10", "Did you mean 'inr_db'? Choose from: snapshots, sensors,"),
        ("--vary errors.gian=0.1", "Did you mean 'errors.gain'"),
        ("--vary interferers.2=10", "interferers.0, interferers.1,"),
        ("--vary errors=1", "Unknown key"),
        ("--vary loaded.levle=1", "Did you mean 'level'"),
        ("--vary glc.level=1", "add --method glc"),
        ("--vary snr=1", "--snr"),
        ("--vary inr_db", "inr_db has none"),
        ("--vary =3", "needs a key"),
        ("--vary inr_db=1 --vary inr_db=2", "twice"),
        ("--vary inr_db=10,loud", "inr_db must be numbers"),
        ("--vary inr_db=10,nan", "NaN"),
        ("--vary inr_db=10:0:20", "FROM:STEP:TO"),
        ("--vary inr_db=20:5:10", "FROM:STEP:TO"),
        ("--vary inr_db=0:1e-9:1", "1,000,000,001 values"),
        ("--vary inr_db=1:100 --vary signal=0:0.01:0.99 --vary loaded.level=1:9", "450,000 jobs"),
        ("--vary sensors=8,2.5", "look[sensors=2.5]: sensors: 2.5 is not a whole number"),
        ("--vary errors.correlation=0:0.6:2", "correlation must be at most 1, not 1.2"),
        ("--scenario look[inr_db=3] --vary inr_db=1", "also sets"),
        ("--scenario planar --vary sensors=8", "planar[sensors=8]: Unknown key 'sensors'"),
        ("--scenario random[sensors=1]", "at least 2"),
        ("--scenario random[look=1]", "Choose from: snapshots, sensors, inr_db, errors.look"),
        ("--scenario look[inr_db]", "one value"),
        ("--scenario hardd", "Did you mean 'hard'"),
        ("--snapshots 10:2.5:20", "whole number"),
    ],
)
def test_a_wrong_sweep_is_named_before_anything_runs(tmp_path, arguments, words):
    chosen = "--method", "loaded", "--scenario", "look", "--out", tmp_path / "run"
    done = run("evaluate", *chosen, *arguments.split())
    assert (done.code, (tmp_path / "run").exists()) == (2, False), done.err
    assert words in " ".join(done.err.split())


@pytest.mark.parametrize("choice", ["large.toml", "look[sensors=4000]", "random[sensors=3000]"])
def test_a_huge_array_is_refused_before_it_is_drawn(tmp_path, monkeypatch, choice):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "large.toml").write_text("sensors = 4000")
    tracemalloc.start()
    with pytest.raises(rabbench.InputError, match=",000 sensors"):
        cells(choice, runs=20)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2**24
