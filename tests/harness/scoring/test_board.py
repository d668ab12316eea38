from rabbench.harness.report.notes import notes
from rabbench.harness.results.folder import open_folders
from rabbench.harness.scoring.loading import load_boards
from rabbench.model.contracts.accuracy import Accuracy
from tests.harness.scoring.made_up import board, row, write


def names(*folders):
    return [each.name for each in load_boards(open_folders(folders))]


def test_each_suite_is_a_board_and_a_folder_counts_once(tmp_path):
    write(tmp_path, [row(0, "a"), row(1, "a", suite="other")])
    assert names(tmp_path, tmp_path / ".." / tmp_path.name) == ["made-up", "other"]


def test_runs_of_one_suite_stay_apart_and_are_named_by_what_differs(tmp_path):
    rows = [row(0, "a")]
    plain, twin = write(tmp_path / "x/one", rows), write(tmp_path / "y/one", rows)
    raw, high = (
        write(tmp_path / "r", rows, raw=True),
        write(tmp_path / "h", rows, accuracy=Accuracy.HIGH),
    )
    assert names(plain, raw) == ["made-up, normalised", "made-up, raw"]
    assert names(plain, high) == ["made-up, medium accuracy", "made-up, high accuracy"]
    assert names(plain, write(tmp_path / "two", rows)) == ["made-up, one", "made-up, two"]
    assert names(plain, twin) == ["made-up, 1", "made-up, 2"]


def test_a_repeated_row_is_not_shown_in_silence(tmp_path):
    rows = [row(0, "a"), row(1, "a")]
    assert notes(board(tmp_path, rows), []) == []
    (note,) = notes(board(tmp_path, [*rows, rows[0]]), [])
    assert "1 row repeated" in note
