import pickle
import random
import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

import rabbench
from rabbench.judge.truth import Truth
from rabbench.plugin import SensorArray
from rabbench.plugins.choice import choose_method
from rabbench.plugins.extras import using, with_plugins
from rabbench.plugins.octave.method_file import MethodFile
from rabbench.plugins.octave.session import OctaveError
from rabbench.plugins.registry import registry
from tests.cli.in_process import run

EXAMPLES = Path(__file__).parents[3] / "examples"
ONE_CELL = {"scenarios": ["look"], "snr": [10], "runs": 3}
SEEN = registry().scenarios["look"].draw_run(0, 0, 10).observation

pytestmark = pytest.mark.skipif(not shutil.which("octave"), reason="GNU Octave is not installed")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my földer").mkdir()
    return Path("my földer")


@pytest.fixture
def write(folder):
    def write(body, name="mine", signature="w = {}(observation, options)"):
        path = folder / f"{name}.m"
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"function {signature.format(path.stem)}\n{body}\nend\n")
        return path

    return write


def octaves():
    return [it for it in psutil.Process().children(recursive=True) if "octave" in it.name()]


def test_the_same_method_in_python_gives_the_same_losses():
    (python,) = runpy.run_path(str(EXAMPLES / "shrink.py"))["rabbench_methods"]()
    octave = choose_method(EXAMPLES / "shrunk.m").plugin
    for scenario in registry().scenarios.values():
        draws = [scenario.draw_run(0, run, snr) for run, snr in enumerate((-10, 10, 30))]
        ours, theirs = (
            Truth.of(draws).losses(
                {
                    run: it.weights(draw.observation, {"share": 0.02})
                    for run, draw in enumerate(draws)
                }
            )
            for it in (python, octave)
        )
        assert theirs == pytest.approx(ours, abs=1e-9, rel=0)


def test_every_field_and_option_arrives_exactly(write):
    body = """
    o = observation;
    assert(options, struct('big', -Inf, 'count', 3, 'on', true, 'text', 'μ");error("x'));
    assert([o.sensors, o.array.sensors, o.count, size(o.snapshots)], [10, 10, 30, 10, 30]);
    assert(o.array.is_line && strcmp(o.array.kind, 'line') && isrow(o.sector));
    w = [o.covariance(2, 1), o.snapshots(3, 2), o.steering(4), o.noise_power, o.look, o.sector, ...
         o.positions(2), o.array.positions(3), o.array.aperture];
    """
    chosen = choose_method(f'{write(body)}[big=-inf,count=3,on=true,text=μ");error("x]')
    matrices = SEEN.covariance[1, 0], SEEN.snapshots[2, 1], SEEN.steering[3]
    expected = [*matrices, SEEN.noise_power, SEEN.look, *SEEN.sector, 0.5, 1, 4.5]
    assert chosen.plugin.weights(SEEN, chosen.options).tolist() == expected
    with pytest.raises(rabbench.InputError, match="Did you mean 'count'"):
        choose_method(f"{write(body)}[cuont=3]")


def test_steer_is_the_steering_of_the_array(write):
    body = """
    if observation.array.is_line
      d = [observation.steer(20), observation.array.steering([-30; 5])];
    else
      d = [observation.steer([20 10]), observation.steer([30 40], 5)];
      d = [d, observation.steer([1 2; 3 4])];
    end
    w = d * (1:columns(d))';
    """
    method = choose_method(write(body)).plugin
    places = np.random.default_rng(0).normal(size=(10, 3))
    for array, directions in [
        (SensorArray(places[:, 0]), [20, -30, 5]),
        (SensorArray(places), ([20, 30, 40, 1, 2], [10, 5, 5, 3, 4])),
    ]:
        vectors = array.steering(directions)
        seen = replace(SEEN, array=array, snapshots=None, count=None)
        assert method.weights(seen) == pytest.approx(vectors @ np.arange(1, len(vectors.T) + 1))


def test_habits_and_mishaps_cost_no_later_call(write, capfd):
    write("\nw = nowhere;", "helper", "w = {}()")
    body = """switch options.deed
      case 'habits', w = observation.steering.'
        fclose all; clear -x w; clear functions; format long; cd ..; fwrite(stdout, 0:127);
      case 'error', w = helper();
      case 'ask', w = input('?');
      case 'exit', exit(3);
      case 'text', w = 'weights';
      case 'matrix', w = eye(10);
      case 'empty', w = [];
      case 'huge', w = zeros(1e9, 1e9);
      case 'random', w = randn(10, 1) + rand(10, 1);
    end"""
    method = choose_method(write(body)).plugin
    for deed, error, message in [
        (
            "error",
            OctaveError,
            r"'nowhere' undefined.*helper.m, line 3, called from mine.m, line 5",
        ),
        ("ask", OctaveError, "input"),
        ("exit", OctaveError, "ended with status 3"),
        ("text", OctaveError, "returned a char"),
        ("matrix", rabbench.InputError, r"shape \(10, 10\)"),
        ("huge", MemoryError, "out of memory"),
    ]:
        with pytest.raises(error, match=message):
            method.weights(SEEN, {"deed": deed})
        assert np.array_equal(method.weights(SEEN, {"deed": "habits"}), SEEN.steering)
    assert method.weights(SEEN, {"deed": "empty"}) is None
    drawn = []
    for seed in (0, 0, 1):
        random.seed(seed)
        drawn.append(method.weights(SEEN, {"deed": "random"}).tolist())
    assert drawn[0] == drawn[1] != drawn[2]
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("mine", "function w = mine(o)\nw = 1;\nw = (;\nend", "near line 3 of file mine.m"),
        ("mine", "% A script.\nw = 1;", "begins: function w = mine(observation, options)"),
        ("my-own", "function w = mine(o)\nend", "Rename it"),
        ("mvdr", "function w = mvdr(o)\nend", "already used by rabbench"),
        ("mine", None, "No such file"),
    ],
)
def test_a_faulty_file_is_refused_before_anything_runs(folder, name, text, cause):
    if text:
        (folder / f"{name}.m").write_text(text)
    done = run("evaluate", "--method", folder / f"{name}.m", "--out", "out")
    assert (done.code, cause in " ".join(done.err.split())) == (2, True), done.err
    assert not Path("out").exists()


def test_without_octave_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(rabbench.InputError, match="apt-get install octave"):
        choose_method(EXAMPLES / "shrunk.m")


def test_its_code_and_data_are_what_it_names(write, folder):
    for name in ("unused", "private/deep", "+tools/packaged", "lib/added"):
        write("w = 1;", name)
    write("w = deep() + tools.packaged(); load net; save('cache.mat', 'w');", "helper")
    for name in ("net.mat", "cache.mat", "table.csv", "other.mat"):
        (folder / name).touch()
    used = ["+tools/packaged.m", "helper.m", "mine.m", "private/deep.m"]
    body = "w = helper(csvread('table.csv')); % Not unused.\nload('cache.mat');"
    file = MethodFile.read(write(body))
    assert (sorted(file.code), file.data) == (used, ("net.mat", "table.csv"))
    Path("above.mat").touch()
    assert MethodFile.read(write("load('../above.mat');")).data == ("../above.mat",)
    assert "lib/added.m" in MethodFile.read(write("addpath lib; w = added();")).code
    assert "unused.m" in MethodFile.read(write("w = feval(options.name);")).code


def test_it_runs_the_code_as_it_was_read_and_octave_ends_with_it(write, folder, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(Path.cwd()))
    before = octaves()
    write("w = ones(10, 1);", "helper", "w = {}()")
    sent = pickle.dumps(choose_method(write("w = helper();", signature="w = {}(o)")).plugin)
    write("w = 2 * ones(10, 1);", "helper", "w = {}()")
    assert pickle.loads(sent).weights(SEEN)[0] == 1
    shutil.rmtree(folder)
    assert pickle.loads(sent).weights(SEEN)[0] == 1
    with using(with_plugins(EXAMPLES / "shrunk.m")):
        choose_method("shrunk").plugin.weights(SEEN)
        assert set(octaves()) - set(before)
    assert set(octaves()) <= set(before)


def test_the_limits_hold_and_no_octave_outlives_its_job(write, monkeypatch):
    monkeypatch.setenv("MARK_OF_THIS_TEST", mark := str(Path.cwd()))
    # The first call is a warm-up, which has longer limits.
    once = "persistent calls = 0; calls += 1; w = observation.steering;\n"
    slow = write(once + "if calls > 1, pause(600); end", "slow")
    large = write(once + "if calls > 1, held = ones(5e7, 1); pause(600); end", "large")
    limits = {"time_limit": 3, "memory_limit": "300M"}
    rows = rabbench.evaluate(methods=[slow, large], **ONE_CELL, **limits, out="out").rows
    verdicts = {row["method"]: row["verdict"] for row in rows}
    assert verdicts == {"slow": "timeout", "large": "out-of-memory"}
    living = psutil.process_iter(["name", "environ"])
    ours = [it for it in living if (it.info["environ"] or {}).get("MARK_OF_THIS_TEST") == mark]
    assert not [it for it in ours if "octave" in it.info["name"]]


def test_solve_and_check_take_the_file():
    data = rabbench.Scene(sensors=4).draw(np.random.default_rng(0)).covariance
    np.save("data.npy", data)
    choice = f"{EXAMPLES / 'shrunk.m'}[share=0.5]"
    expected = np.linalg.solve(data + np.eye(4) * data.trace() / 4, np.ones(4))
    found = rabbench.beamform(data, look=0, method=choice).weights
    assert found / found[0] == pytest.approx(expected / expected[0])
    assert run("solve", "data.npy", "--look", 0, "--method", choice, "--json").json["weights"]
    checked = run("check", "--method", choice, "--examples", 1, "--only", "repeatable", "--json")
    assert [(row["held"] > 0, row["violated"]) for row in checked.json] == [(True, 0)]


def test_the_functions_that_serve_a_method_hide_none_of_the_users(write):
    path = write("w = observation.steer(observation.look);", name="weights")
    assert choose_method(path).plugin.weights(SEEN) == pytest.approx(SEEN.steering)


def test_a_function_that_returns_nothing_is_named_with_no_line(write):
    path = write("w = 1;", signature="{}(observation, options)")
    with pytest.raises(OctaveError, match=r"too many outputs \(in mine\.m\)"):
        choose_method(path).plugin.weights(SEEN)
