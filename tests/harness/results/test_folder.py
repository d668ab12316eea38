import json
from dataclasses import replace

import pytest

from rabbench import InputError, Scene, save_problem
from rabbench.base.errors import as_command
from rabbench.harness.results.folder import ResultsFolder, stored_problem
from rabbench.harness.results.manifest import Conditions
from rabbench.harness.results.writer import open_writer
from rabbench.harness.running.machine import this_machine
from rabbench.harness.running.run import run_plan
from rabbench.harness.running.solvers.plan import SolverPlan
from rabbench.harness.running.solvers.selection import select
from rabbench.model.contracts.accuracy import Accuracy
from tests.harness.support import made_up_row

CONDITIONS = Conditions(time_limit=2.5, memory_limit=512 * 2**20)


@pytest.fixture
def out(tmp_path):
    """A row for a stored problem, and one for a recipe."""
    save_problem(Scene.narrowed(4).problem("A5"), tmp_path / "my data.npz")
    problems = select([tmp_path / "my data.npz"], "quick", names=["my data", "quick-A1"])
    plan = SolverPlan(problems, [("qmi", "native")], CONDITIONS)
    with run_plan(plan, tmp_path / "out"):
        pass
    with open_writer(tmp_path / "out", CONDITIONS) as writer:
        for item in problems:
            row = made_up_row(problem=item.case.name, fingerprint=item.fingerprint)
            writer.append(row, this_machine())
    return tmp_path / "out"


def edit_manifest(out, edit):
    data = json.loads((out / "manifest.json").read_text())
    edit(data)
    (out / "manifest.json").write_text(json.dumps(data))


def begin_again(out, conditions=CONDITIONS):
    plan = SolverPlan(select(suite=str(out)), [("qmi", "native")], conditions)
    with run_plan(plan, out):
        pass


def test_a_folder_gives_back_its_plan_and_problems(out):
    results = ResultsFolder.open(out)
    stored, generated = results.rows()
    assert results.manifest.planned() == {stored.key, generated.key}
    assert results.problem(stored).uncertainty.name == "A5"
    assert results.problem(generated).sensors == 6
    assert len(list((out / "problems").iterdir())) == 1
    assert [item.case.name for item in select(suite=str(out))] == ["my data", "quick-A1"]


def test_each_job_has_a_command(out):
    results = ResultsFolder.open(out)
    rest = "--formulation qmi --backend native --time-limit 2.5 --memory-limit 512M"
    assert list(map(results.command, results.rows())) == [
        f"rabbench compare --suite RESULTS --problem 'my data' {rest}",
        f"rabbench compare --suite quick --problem quick-A1 {rest}",
    ]


def test_a_changed_problem_is_noticed(out):
    stored, generated = ResultsFolder.open(out).rows()
    save_problem(Scene.narrowed(4).problem("A5", seed=1), stored_problem(out, stored.fingerprint))
    edit_manifest(
        out, lambda data: data["problems"][generated.fingerprint]["recipe"].update(seed=1)
    )
    for row in (stored, generated):
        with pytest.raises(InputError, match="has been changed"):
            ResultsFolder.open(out).problem(row)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda data: data.update(format=3, runs="new"), "newer format, 3"),
        (lambda data: data.pop("format"), "damaged.*format"),
        (lambda data: data["conditions"].update(time_limit="x"), "conditions: time_limit"),
    ],
)
def test_a_newer_or_damaged_manifest_is_refused_by_reader_and_writer(out, edit, message):
    edit_manifest(out, edit)
    for use in (ResultsFolder.open, begin_again):
        with pytest.raises(InputError, match=message):
            use(out)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"accuracy": Accuracy.HIGH}, "--accuracy was medium and is now high"),
        ({"raw": True}, "--raw was off and is now on"),
        ({"time_limit": 3.0}, "--time-limit was 2.5 and is now 3"),
        ({"memory_limit": 2**31}, "--memory-limit was 512M and is now 2G"),
    ],
)
def test_other_conditions_are_refused_by_name(out, change, message):
    with pytest.raises(InputError, match=message), as_command():
        begin_again(out, replace(CONDITIONS, **change))


@pytest.mark.parametrize(
    "tear",
    [
        lambda text: text + text[:70],
        lambda text: text + text[:70] + b"\n",
        lambda text: text + b"\0" * 50,
        lambda text: text[:-1],
    ],
)
def test_a_torn_last_line_is_mended_and_nothing_else_changes(out, tear):
    before = {path: path.read_bytes() for path in out.glob("*.json*")}
    (out / "results.jsonl").write_bytes(tear(before[out / "results.jsonl"]))
    assert len(list(ResultsFolder.open(out).rows())) == 2
    begin_again(out)
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(("line", "number"), [(b"oops\n%b", 1), (b'%b{"problem":1}\n', 3)])
def test_other_damage_names_its_line(out, line, number):
    (out / "results.jsonl").write_bytes(line % (out / "results.jsonl").read_bytes())
    with pytest.raises(InputError, match=f"Line {number} of .* is damaged"):
        list(ResultsFolder.open(out).rows())


def test_rows_without_a_manifest_are_not_written_over(out):
    (out / "manifest.json").unlink()
    with pytest.raises(InputError, match="has rows but no manifest"), open_writer(out, CONDITIONS):
        pass


@pytest.mark.parametrize("end", [b"\r", b"\r\n"])
def test_resuming_cuts_one_torn_row_whatever_the_line_ends_and_keeps_it(out, end):
    whole = (out / "results.jsonl").read_bytes().replace(b"\n", end)
    (out / "results.jsonl").write_bytes(whole + whole[:70])
    begin_again(out)
    assert (out / "results.jsonl").read_bytes() == whole
    assert (out / "torn.txt").read_bytes() == whole[:70] + b"\n"
