"""The rankings in the terminal and in LaTeX."""

import io
import re
import shutil
import subprocess
import time

import pytest
from rich.console import Console

import rabbench
from rabbench.harness.report.sinr.latex import latex_tables, latex_text
from rabbench.harness.report.sinr.notes import notes
from rabbench.harness.report.terminal.sinr import print_sinr_board
from rabbench.harness.results.folder import open_folders
from rabbench.harness.scoring.sinr.board import load_sinr_boards
from rabbench.plugin import Method

NAMES = ["μ-loading", "Müller_Σ", "W" * 60]


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    """The standard and the varied scenarios are in one folder, and the hard ones in another."""
    first, second = tmp_path_factory.mktemp("first"), tmp_path_factory.mktemp("second")
    own = [Method(name, lambda observation, options: None) for name in NAMES]
    scenarios = ["look", "planar", "look[errors.gain=0.01,inr_db=20]"]
    grid = {"snr": -10, "runs": 5}
    rabbench.evaluate(methods=["glc", "tapered", *own], scenarios=scenarios, out=first, **grid)
    rabbench.evaluate(methods=["glc", "tapered"], scenarios="uneven-noise", out=second, **grid)
    return load_sinr_boards(open_folders([first, second]))[0]


@pytest.mark.parametrize("width", [80, 200])
def test_the_rankings_of_two_folders_stand_side_by_side(board, width):
    stream = io.StringIO()
    print_sinr_board(board, Console(file=stream, width=width), is_brief=True)
    text = stream.getvalue()
    assert re.search("Standard +Hard +Varied", text)
    (line,) = (it for it in text.splitlines() if it.startswith("tapered"))
    own = [it for table in board.side_by_side for it in table.standings if it.method == "tapered"]
    figures = [float(it) for it in re.findall(r"\d+\.\d+(?=\s|$)", line)]
    wanted = [value for it in own for value in (it.mean_loss, it.worst.regret)]
    assert figures == pytest.approx(wanted, abs=0.05)
    assert line.count("*") == 1
    assert "Ranked on 1 of the 2 standard scenarios, without planar: tapered." in notes(board)


@pytest.mark.parametrize("kind", ["article", "IEEEtran"])
def test_the_tables_compile_and_fit_the_page(board, kind, tmp_path):
    if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", f"{kind}.cls"]).returncode:
        pytest.skip(f"pdflatex with the class {kind} is not installed")
    start = rf"\documentclass{{{kind}}}\usepackage{{booktabs}}\begin{{document}}"
    (tmp_path / "page.tex").write_text(f"{start}\n{latex_tables(board)}\\end{{document}}", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert not re.search("Overfull|too large", done.stdout), done.stdout


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("μ-loading", r"$\mu$-loading"),
        ("\N{MICRO SIGN}Λ", r"$\mu$$\Lambda$"),
        ("Mu\N{COMBINING DIAERESIS}ller", r"M\"{u}ller"),
        ("a-1, -10 dB", "a-1, $-$10 dB"),
        ("波", "(U+6CE2)"),
        (r"\input{a_b}", r"\textbackslash{}input\{a\_b\}"),
    ],
)
def test_any_name_is_set_as_text(text, latex):
    assert latex_text(text) == latex


def test_a_timeout_gets_its_true_time_and_a_limit_that_would_do(tmp_path):
    def slow(observation, options):
        time.sleep(0.2)
        return observation.steering

    grid = {"scenarios": "look", "snr": 0, "runs": 100}
    rabbench.evaluate(methods=Method("slow", slow), time_limit=1.5, out=tmp_path, **grid)
    (board,) = load_sinr_boards(open_folders([tmp_path]))
    seconds = board.rankings[0].standings[0].seconds
    assert seconds >= 0.2
    assert int(re.search(r"--time-limit (\d+) would do", " ".join(notes(board)))[1]) > 100 * seconds
