import numpy as np
import pytest

import rabbench
from rabbench.harness.results.folder import ROWS
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugin import Method
from tests.cli.in_process import run
from tests.harness.scoring.made_up import SERVER, noisy, row, write


@pytest.fixture
def diff(tmp_path):
    def compared(old, new, *flags, **conditions):
        folders = write(tmp_path / "old", old), write(tmp_path / "new", new, **conditions)
        return run("diff", *folders, *flags)

    return compared


@pytest.mark.parametrize(
    ("seconds", "flags", "code", "word"),
    [
        (1, [], 0, "No regression"),
        (1.25, [], 0, "No regression"),
        (1.5, [], 1, "slower"),
        (1.5, ["--threshold", "2"], 0, "No regression"),
        (1.15, ["--threshold", "1.05"], 1, "slower"),
        (0.5, [], 0, "faster"),
    ],
)
def test_only_an_interval_wholly_above_the_threshold_regresses(diff, seconds, flags, code, word):
    done = diff(noisy("a", 1), noisy("a", seconds, seed=1), *flags)
    assert (done.code, word in done.out) == (code, True)


def test_one_slow_job_is_noise(diff):
    assert diff(noisy("a", 0.1, 8), [row(0, "a", 30), *noisy("a", 0.1, 8)[1:]]).code == 0


def test_one_problem_needs_repeats(diff):
    def repeats(seconds, count):
        return [row(0, "a", seconds + n / 50, repeat=n) for n in range(count)]

    done = diff(repeats(1, 1), repeats(3, 1))
    assert (done.code, "An interval needs" in done.out) == (0, True)
    assert diff(repeats(1, 5), repeats(3, 5)).code == 1


def test_another_kind_of_machine_is_not_timed(diff):
    done = diff(noisy("a", 1, machine=SERVER.fingerprint), noisy("a", 5))
    assert (done.code, "another kind of machine" in done.out) == (0, True)


@pytest.mark.parametrize("verdict", ["inaccurate", "wrong", "timeout", "skipped"])
def test_a_lost_verdict_regresses_on_any_machine(diff, verdict):
    new = row(0, "a", verdict=verdict, reason="why", machine=SERVER.fingerprint)
    done = diff([row(0, "a")], [new])
    assert done.code == 1
    assert f"lost: p0 / lmi / a: verified -> {verdict} (why)" in done.out


def test_a_gained_verdict_and_a_new_version_are_shown(diff):
    done = diff([row(0, "a", verdict="wrong")], [row(0, "a")], packages={"somesolver": "2"})
    assert done.code == 0
    assert "wrong -> verified" in done.out
    assert "somesolver was 1.2.3, and is now 2" in done.out


def test_an_unranked_verdict_cannot_be_lost(diff):
    assert diff([row(0, "a", ranked=False)], [row(0, "a", verdict="timeout")]).code == 0


def test_a_smaller_plan_is_noted_but_an_unfinished_one_loses_verdicts(diff, tmp_path):
    done = diff(noisy("a", 1), noisy("a", 1)[:6])
    assert (done.code, "14 jobs that only the old run has" in done.out) == (0, True)
    path = tmp_path / "new" / ROWS
    path.write_text("".join(path.read_text().splitlines(keepends=True)[1:]))
    done = run("diff", tmp_path / "old", tmp_path / "new")
    assert (done.code, "p0 / lmi / a: verified -> missing" in done.out) == (1, True)


@pytest.mark.parametrize(
    ("backend", "flags", "conditions", "cause"),
    [
        ("b", [], {}, "no job in common"),
        ("a", [], {"raw": True}, "--raw"),
        ("a", [], {"accuracy": Accuracy.LOW}, "--accuracy"),
        ("a", ["--threshold", "0.25"], {}, "--threshold"),
        ("a", ["--threshold", "nan"], {}, "--threshold"),
    ],
)
def test_wrong_input(diff, backend, flags, conditions, cause):
    done = diff([row(0, "a")], [row(0, backend)], *flags, **conditions)
    assert (done.code, cause in done.err) == (2, True)


def test_a_changed_option_does_not_hide_lost_verdicts(diff):
    failing = [row(number, "a[steps=2]", verdict="inaccurate") for number in range(6)]
    done = diff([*noisy("a", 1, 6), *noisy("b", 1, 6)], [*failing, *noisy("b", 1, 6)])
    assert (done.code, done.out.count("lost: "), "only in its options" in done.out) == (1, 6, True)


def test_what_has_no_partner_is_named_and_fails_only_if_strict(diff, tmp_path):
    done = diff([*noisy("a", 1), *noisy("b", 1)], [*noisy("a", 1), *noisy("c", 9)])
    assert (done.code, "lmi on b (20)" in done.out, "lmi on c (20)" in done.out) == (0, True, True)
    folders = tmp_path / "old", tmp_path / "new"
    assert run("diff", *folders, "--strict").code == 1
    paired = run("diff", *folders, "--pair", "b", "c")
    assert (paired.code, "b -> c" in paired.out, "No partner" in paired.out) == (1, True, False)
    assert run("diff", *folders, "--pair", "b", "c", "--threshold", 20, "--strict").code == 0
    assert "Choose from: lmi, a, c" in run("diff", *folders, "--pair", "b", "d").err


def test_two_settings_in_one_folder(tmp_path):
    folder = write(tmp_path / "run", [*noisy("a", 1), *noisy("a[gap=1e-06]", 2), *noisy("b", 9)])
    assert run("diff", folder, "--pair", "a", "a[gap=1e-6]").code == 1
    assert run("diff", folder, folder, "--pair", "a[gap=1e-6]", "a", "--strict").code == 0
    assert run("diff", folder).code == 2
    assert "two different names" in run("diff", folder, "--pair", "a", "a").err


def test_the_advice_fits_what_the_folders_lack(diff):
    assert "the same problems" in diff([row(0, "a")], [row(1, "a")]).err


def test_where_nothing_was_compared_nothing_is_claimed(diff):
    done = diff([row(0, "a", verdict="skipped")], [row(0, "a", verdict="skipped")], "--strict")
    assert (done.code, done.out.strip()) == (1, "Nothing was compared.")


def test_losses_are_compared_draw_by_draw(tmp_path):
    def loaded(level):
        def weights(seen, options):
            return np.linalg.solve(seen.covariance + level * np.eye(seen.sensors), seen.steering)

        return Method("mine", weights)

    grid = {"scenarios": "look", "snr": [-10, 20], "runs": 8}
    for name, level in ("good", 30), ("nearly", 30.01), ("bad", 0):
        rabbench.evaluate(methods=loaded(level), out=tmp_path / name, **grid)

    def compared(old, new):
        done = run("diff", tmp_path / old, tmp_path / new, "--threshold", 1000)
        return done.code, [word for word in ("worse", "better") if word in done.out]

    assert compared("good", "bad") == (1, ["worse"])
    assert compared("bad", "good") == (0, ["better"])
    assert compared("good", "nearly") == (0, [])
