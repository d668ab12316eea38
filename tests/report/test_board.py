from rabbench.contracts.accuracy import Accuracy
from rabbench.report.board import load_boards
from tests.report.made_up import row, write


def names(*folders):
    return [board.name for board in load_boards(folders)]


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
