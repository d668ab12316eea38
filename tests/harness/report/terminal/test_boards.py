import io

import pytest
from rich.cells import cell_len
from rich.console import Console

from rabbench.harness.publish import print_boards
from rabbench.harness.results.folder import open_folders
from tests.harness.scoring.made_up import HOSTILE, answer, row, write

LONG = "cvxpy:scs[acceleration_lookback=0,max_iters=100000]"


def printed(folder, width=80):
    console = Console(file=io.StringIO(), width=width)
    print_boards(open_folders([folder]), console)
    return console.file.getvalue()


def line_of(text, start):
    return next(line.split() for line in text.splitlines() if line.strip().startswith(start))


def test_the_tables_show_ties_wrong_claims_and_both_gaps(tmp_path):
    rows = [answer(n, name, gap=0.25, bound_gap=0.035, set="A5") for n in range(5) for name in "ab"]
    rows += [answer(n, "liar", verdict="wrong", set="A5") for n in range(5)]
    text = printed(write(tmp_path, rows))
    assert line_of(text, "=1")[:7] == ["=1", "a", "5/5", "0%", "1×", "–", "100"]
    assert line_of(text, "–")[:4] == ["–", "liar", "0/5", "100%"]
    assert line_of(text, "lmi  ")[:6] == ["lmi", "5/5", "25%", "25%", "3.5%", "3.5%"]


@pytest.mark.parametrize("width", [36, 50, 80, 160])
def test_no_figure_is_cut_at_any_width(tmp_path, width):
    rows = [row(n, name, time) for n in range(20) for name, time in [("a", 0.01), (LONG, 1.5)]]
    text = printed(write(tmp_path, rows), width)
    assert max(map(cell_len, text.splitlines())) <= width
    assert "…" not in text
    assert {"20/20", "0%", "150×"} <= set(line_of(text, "2  "))


def test_a_name_stays_text(tmp_path):
    text = printed(write(tmp_path, [row(0, HOSTILE, formulation=HOSTILE, suite=HOSTILE)]), 300)
    assert "\x1b" not in text
    assert text.count(r"[red]*b*`c`\x1b[2J\n{{7*7}}") == 4


def test_a_run_in_which_nothing_ran_says_why(tmp_path):
    text = printed(write(tmp_path, [row(0, "a", verdict="skipped", reason="it is absent")]))
    assert "a ran nothing: it is absent." in text
