import shlex
import sys

import pytest

from rabbench import Scene, save_problem
from rabbench.base.labels import Label
from rabbench.cli.main import main
from rabbench.harness.results.folder import ResultsFolder
from tests.harness.support import COMMAND, Bench, backends, finish


@pytest.fixture
def compare(monkeypatch, capsys, tmp_path):
    """The command in this process, for what ends before a worker starts."""

    def run(*words):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["rabbench", "compare", *words])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def test_files_run_into_a_new_folder_and_a_job_can_be_repeated(tmp_path):
    bench = Bench(tmp_path)
    path = bench.folder / "[bold]mesuré.npz"
    save_problem(Scene.narrowed(4).problem("A1"), path)
    formulations = [f"--formulation={name}" for name in ("lmi", "qmi", "long-trace")]
    contestants = backends("native", "cvxpy:scs[acceleration_lookback=0]")
    with bench.spawned([*COMMAND, str(path), *formulations, *contestants]) as command:
        printed = finish(command)
    (folder,) = (bench.folder / "results").iterdir()
    assert f"results/{folder.name}" in printed
    assert max(map(len, printed.splitlines())) <= 80

    results = ResultsFolder.open(folder)
    rows = {(row.formulation, Label.name_in(row.backend)): row for row in results.rows()}
    assert {pair: row.verdict for pair, row in rows.items()} == {
        ("lmi", "native"): "skipped",
        ("lmi", "cvxpy:scs"): "verified",
        ("qmi", "native"): "verified",
        ("qmi", "cvxpy:scs"): "verified",
        ("long-trace", "none"): "verified",
    }
    assert "no kind of program" in rows["lmi", "native"].reason
    assert rows["long-trace", "none"].trace["step"] == (*range(32), *range(968, 1000))
    timed = rows["lmi", "cvxpy:scs"]
    parts = timed.build_seconds + timed.solve_seconds + timed.extract_seconds
    assert parts == pytest.approx(timed.seconds, rel=1e-4)
    assert min(timed.cpu_seconds, timed.solver_seconds, timed.iterations, timed.peak_memory) > 0
    assert {"scs", "cvxpy", "numpy", "troublemakers"} <= results.manifest.packages.keys()
    assert tmp_path.name not in (folder / "manifest.json").read_text()

    words = shlex.split(results.command(rows["qmi", "native"]))[2:]
    bench.run(*(folder if word == "RESULTS" else word for word in words))
    (again,) = bench.rows()
    assert (again.key, again.problem) == (rows["qmi", "native"].key, "[bold]mesuré")


def test_an_unavailable_backend_or_a_broken_suite_is_an_error_only_when_named(tmp_path):
    bench = Bench(tmp_path)
    assert "skipped: pip install absent" in bench.run("--dry-run")
    assert "pip install absent" in bench.run(*backends("absent"), status=2)
    assert "ZeroDivisionError" in bench.run("--suite", "broken", status=2)


def test_a_dry_run_shows_the_plan_and_writes_nothing(compare, tmp_path):
    words = ["--suite", "scaling", "--formulation", "qmi", *backends("native"), "--repeats", "2"]
    status, printed, _ = compare(*words, "--out", "out", "--dry-run")
    assert status == 0
    assert "scaling-A5-n1024" in printed
    assert "80 jobs, 80 to run" in printed
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--suite papre", "Did you mean 'paper'"),
        ("--suite .", "no problem files"),
        ("--suite a.npz", "without --suite"),
        ("--suite a.toml", "a.toml"),
        ("missing.npz", "missing.npz"),
        ("--set A6", "Unknown set"),
        ("--suite hard --set A1", "on set A1"),
        ("--problem quick-a1", "Did you mean 'quick-A1'"),
        ("--formulation qim", "Did you mean 'qmi'"),
        ("--backend cvxpy:cvxopt[nonsense=1]", "nonsense"),
        ("--accuracy exact", "Unknown accuracy"),
        ("--time-limit 0", "--time-limit"),
        ("--time-limit nan", "--time-limit"),
        ("--memory-limit 512", "as 2G or 512M"),
        ("--memory-limit 0G", "as 2G or 512M"),
        ("--repeats 0", "--repeats"),
        ("--jobs 0", "--jobs"),
    ],
)
def test_wrong_input_is_named_and_leaves_nothing(compare, tmp_path, words, cause):
    status, _, complaint = compare(*words.split())
    assert status == 2
    assert cause in complaint
    assert not list(tmp_path.iterdir())


def test_dask_is_needed_only_with_a_scheduler(compare, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "rabbench.harness.running.cluster.client", raising=False)
    status, _, complaint = compare("--scheduler", "tcp://127.0.0.1:1")
    assert status == 2
    assert "dask[distributed]" in complaint
    assert compare("--dry-run")[0] == 0
