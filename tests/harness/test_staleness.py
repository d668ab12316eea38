"""A researcher's day: one edit after another, and the same command after each."""

import json
import shutil
from pathlib import Path

import pytest

import rabbench
from rabbench.harness.running.labels import method_packages, own_packages
from rabbench.plugin import Backend, Formulation, Method, Scenario
from rabbench.plugins.choice import choose_backend, choose_formulation, choose_method
from rabbench.plugins.extras import using, with_plugins
from rabbench.plugins.versions import declared_versions, installed_versions
from tests.cli.in_process import run

# `learned` reads a level from its data, and `plain` does not. Both use the helper.
MINE = """\
from functools import partial
from pathlib import Path

from rabbench.plugin import Formulation, Method, Outcome, hookimpl

GAIN = 1
LEVEL = float(Path(__file__).with_name("level.txt").read_text())


def weights(level, covariance, steering):
    from helper import loaded

    return loaded(covariance, steering, GAIN * level)


def method(level, observation, options):
    return weights(level, observation.covariance, observation.steering)


def formulation(level, problem, solver):
    return Outcome(weights=weights(level, problem.covariance, problem.uncertainty.steering))


@hookimpl
def rabbench_methods():
    learned = Method("learned", partial(method, LEVEL), files=["level.txt"])
    return [learned, Method("plain", partial(method, 5))]


@hookimpl
def rabbench_formulations():
    learned = Formulation("learned", partial(formulation, LEVEL), kinds=(), files=["level.txt"])
    return [learned, Formulation("plain", partial(formulation, 5), kinds=())]
"""
HELPER = """\
import numpy as np


def loaded(covariance, steering, level):
    return np.linalg.solve(covariance + 1 * level * np.eye(len(steering)), steering)
"""
SCENE = """\
import numpy as np

from rabbench.plugin import Draw, Observation, Scenario, SensorArray, hookimpl


def draw(rng, snr_db, snapshots):
    array = SensorArray.line(4)
    signal = array.steering(2) * 10 ** (snr_db / 20)
    data = np.column_stack([signal, np.eye(4)]) @ rng.normal(size=(5, snapshots))
    seen = Observation(
        covariance=data @ data.conj().T / snapshots,
        steering=array.steering(0),
        noise_power=1.0,
        array=array,
        look=0.0,
        sector=(-5.0, 5.0),
    )
    return Draw(seen, np.outer(signal, signal.conj()), np.eye(4) + 0j)


@hookimpl
def rabbench_scenarios():
    return [Scenario("room", draw, files=["room.txt"])]
"""
CONTESTANTS = ("learned", "plain", "mvdr")
EVALUATE = ["evaluate", "--plugin=lab/scene.py", "--scenario=room", "--snr=10", "--runs=2"]
EVALUATE += [f"--method={name}" for name in CONTESTANTS]
COMPARE = ["compare", "--problem=quick-A1", *(f"--formulation={name}" for name in CONTESTANTS)]


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lab").mkdir()
    texts = {"mine.py": MINE, "helper.py": HELPER, "scene.py": SCENE, "unused.py": "x = 1"}
    for name, text in (texts | {"level.txt": "3", "room.txt": "1"}).items():
        Path("lab", name).write_text(text)


def edit(name, old, new):
    path = Path("lab", name)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def written():
    return [json.loads(line) for line in Path("out/results.jsonl").read_text().splitlines()]


@pytest.mark.parametrize(
    ("command", "who", "answer"),
    [(EVALUATE, "method", "losses"), (COMPARE, "formulation", "weights")],
    ids=["evaluate", "compare"],
)
def test_each_edit_makes_exactly_its_rows_stale(command, who, answer):
    command = [*command, "--plugin=lab/mine.py", "--out=out"]
    assert run(*command).code == 0
    for change, stale in [
        (("unused.py", "1", "2"), []),
        (("mine.py", "GAIN = 1", "GAIN = 2"), ["learned", "plain"]),
        (("helper.py", "1 * level", "4 * level"), ["learned", "plain"]),
        (("level.txt", "3", "7"), ["learned"]),
    ]:
        edit(*change)
        before = written()
        # The user is told, and nothing runs until they ask.
        told = run(*command, "--dry-run")
        warning = (told.out + told.err).partition("Stale:")[2].partition("(")[0]
        assert [name for name in CONTESTANTS if name in warning] == stale
        assert run(*command, "--rerun=stale").code == 0
        new, last = written()[len(before) :], {row[who]: row[answer] for row in before}
        assert sorted(row[who] for row in new) == stale
        assert all(row[answer] != last[row[who]] for row in new)
    assert len(rabbench.load_results("out").rows) == len(CONTESTANTS)
    assert run("verify", "out").code == 0

    # A scenario is every method's, so a changed one is refused and the board stays as it was.
    before = written()
    changes = [("scene.py", "steering=array.steering(0)", "steering=array.steering(1)")]
    changes += [("scene.py", "steering(2)", "steering(3)"), ("room.txt", "1", "2")]
    for name, old, new in changes if command[0] == "evaluate" else ():
        edit(name, old, new)
        refused = run(*command, "--rerun=stale", "--method=loaded")
        assert (refused.code, "'room'" in refused.err, written()) == (2, True, before), new
        edit(name, new, old)


def versions(kind, offer):
    with using(with_plugins(objects=[offer])):
        if kind is Scenario:
            return declared_versions(offer)
        pair = ("mine", "none") if kind is Formulation else ("qmi", "mine")
        return installed_versions(
            method_packages("mine") if kind is Method else own_packages(*pair)
        )


@pytest.mark.parametrize("kind", [Method, Formulation, Backend, Scenario])
def test_an_object_names_files_folders_and_packages(kind, monkeypatch):
    about = Path("site/trainer.dist-info/METADATA")
    about.parent.mkdir(parents=True)
    about.write_text("Name: trainer\nVersion: 1\n")
    monkeypatch.syspath_prepend("site")
    shutil.copy("lab/level.txt", ".")
    offer = kind("mine", print, files=["level.txt", Path("lab").absolute()], packages=["trainer"])
    noun = kind.__name__.lower()
    for path, text, name in [
        (Path("level.txt"), "4", f"level.txt of {noun} mine"),
        (Path("lab/new.txt"), "", f"lab of {noun} mine"),
        (about, "Name: trainer\nVersion: 2\n", "trainer"),
    ]:
        before = versions(kind, offer)
        path.write_text(text)
        assert [it for it, now in versions(kind, offer).items() if now != before[it]] == [name]


@pytest.mark.parametrize(
    ("choose", "offer", "cause"),
    [
        (choose_method, Method("mine", print, files=["net.pt"]), "net.pt among its `files`"),
        (choose_method, Method("mine", print, files="net.pt"), "must be a list of paths"),
        (
            choose_method,
            Method("mine", print, packages=["absent"]),
            "'absent' among its `packages`",
        ),
        (choose_formulation, Formulation("mine", print, packages=["absent"]), "not installed"),
        (choose_backend, Backend("mine", print, files=["net.pt"]), "does not exist"),
        (choose_backend, Backend("mine", print, packages=("json", "sh", "scz")), "'scz' among"),
        (declared_versions, Scenario("mine", print, files=["net.pt"]), "does not exist"),
    ],
)
def test_a_name_that_does_not_exist_is_an_error(choose, offer, cause):
    with pytest.raises(rabbench.InputError, match=cause):
        choose(offer)


@pytest.mark.skipif(not shutil.which("octave"), reason="GNU Octave is not installed")
def test_a_method_in_octave_goes_stale_with_its_helper_and_its_data():
    Path("lab/mine.m").write_text("function w = mine(o)\nw = helper(o, load('level.txt'));\nend")
    Path("lab/helper.m").write_text("function w = helper(o, level)\nw = 1 * o.steering;\nend")
    Path("lab/other.m").write_text("function w = other(o)\nw = 1 * o.steering;\nend")

    def version():
        with using(with_plugins(objects=["lab/mine.m"])):
            return installed_versions(method_packages(choose_method("lab/mine.m").label))

    before = version()
    for change, changed in [
        (("other.m", "1", "2"), []),
        (("helper.m", "1", "2"), ["mine.m"]),
        (("level.txt", "3", "7"), ["level.txt of method mine"]),
    ]:
        edit(*change)
        now = version()
        assert [name for name in now if now[name] != before[name]] == changed
        before = now
