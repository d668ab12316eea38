"""`rabbench.plot` and its command."""

import csv
import json
import shutil
import time

import numpy as np
import pytest

import rabbench
from rabbench.harness import plot as plotting
from rabbench.plugin import Method
from rabbench.plugins.registry import registry
from rabbench.workers.supervisor import Limits
from tests.cli.in_process import run

RUNS = 6


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plot") / "run"
    grid = {"methods": ["loaded", "mvdr"], "scenarios": "look", "runs": RUNS, "out": folder}
    rabbench.evaluate(**grid, snr=[0, 10, 20])
    rabbench.evaluate(**grid, snr=10, vary={"inr_db": [20, 10]})
    return rabbench.evaluate(**grid, snr=10, vary={"loaded.level": [1, 10, 100]})


def curves(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


def stored(made, problem, method):
    (row,) = (it for it in made.rows if (it["problem"], it["method"]) == (problem, method))
    return row


def test_each_quantity_is_what_the_rows_hold(made):
    rows = [stored(made, f"look[inr_db={inr}]-snr10-t30", "mvdr") for inr in (10, 20)]
    losses, best = np.mean([it["losses"] for it in rows], 1), [it["optimum_db"] for it in rows]
    wanted = {
        ("sinr", "optimum"): best,
        ("sinr", "mvdr"): best - losses,
        ("loss", "mvdr"): losses,
        ("seconds", "mvdr"): [it["seconds"] / RUNS for it in rows],
    }
    for (y, label), values in wanted.items():
        drawn = curves(rabbench.plot(made, x="inr_db", y=y))[label]
        assert drawn == pytest.approx(np.transpose([[10, 20], values]))


def test_a_linear_average_is_of_the_ratios_of_powers(made):
    ratios = []
    for number in range(RUNS):
        draw = registry().scenarios["look"].draw_run(0, number, 20)
        w = np.linalg.solve(draw.observation.covariance, draw.observation.steering)
        powers = (
            w.conj() @ it @ w for it in (draw.signal_covariance, draw.interference_covariance)
        )
        ratios.append(np.divide(*powers).real)
    figure = rabbench.plot(made, x="snr", average="linear")
    assert curves(figure)["mvdr"][-1] == pytest.approx(
        [20, 10 * np.log10(np.mean(ratios))], abs=1e-3
    )
    assert "linear" in figure.axes[0].get_ylabel()
    assert "averaged in dB" in rabbench.plot(made, x="snr").axes[0].get_ylabel()


def test_a_method_keeps_its_look_under_any_label_and_along_its_own_option(made):
    def look(**choices):
        line = rabbench.plot(made, y="loss", **choices).axes[0].lines[-1]
        return line.get_color(), line.get_marker(), line.get_linestyle()

    first = look(x="snr", methods=["mvdr", "loaded"])
    assert first == look(x="loaded.level", methods={"loaded": "Mine"})
    assert first != look(x="snr", methods=["loaded", "mvdr"])


def test_what_was_not_chosen_is_held_and_said(made):
    figure = rabbench.plot(made, x="snapshots", style="ieee")
    assert figure.axes[0].get_title("left") == "look: SNR 10 dB, 6 runs"
    assert not rabbench.plot(made, x="snr", style="ieee").axes[0].get_title("left")


def test_a_pattern_is_of_the_stored_draw_with_its_true_sources(made):
    figure = rabbench.plot(made, y="pattern", methods=["mvdr"], snr=20, run=2)
    pattern, *marks = figure.axes[0].lines
    draw = registry().scenarios["look"].draw_run(0, 2, 20)
    w = np.linalg.solve(draw.observation.covariance, draw.observation.steering)
    angles, gains = pattern.get_data()
    wanted = abs(w.conj() @ draw.observation.array.steering(angles))
    assert gains == pytest.approx(20 * np.log10(wanted / wanted.max()), abs=1e-6)
    sources = [draw.signal_direction, *draw.interferer_directions]
    assert [it.get_xdata()[0] for it in marks] == sources
    assert set(sources) < set(angles)


def test_a_pattern_never_runs_a_file_that_the_folder_names(made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = shutil.copytree(made.path, tmp_path / "copy")
    (tmp_path / "x.m").write_text("function w = x(observation, options)\n  w = 1;\nend\n")
    for path in (folder / "manifest.json", folder / "results.jsonl"):
        path.write_text(path.read_text("utf-8").replace('"mvdr"', json.dumps("x.m")), "utf-8")
    with pytest.raises(rabbench.InputError, match=r"x\.m again, which is not built in"):
        rabbench.plot(folder, y="pattern", snr=0)


def test_a_pattern_warns_of_a_method_that_has_changed_and_stops_one_that_hangs(
    tmp_path, monkeypatch
):
    def mine(run):
        return [Method("mine", run)]

    first = mine(lambda seen, _: seen.steering)
    grid = {"scenarios": "look", "snr": 10, "runs": 1, "time_limit": 3, "out": tmp_path}
    rabbench.evaluate(methods=first, **grid)
    with pytest.warns(UserWarning, match="mine now loses .* has changed since"):
        rabbench.plot(tmp_path, y="pattern", methods=mine(lambda seen, _: seen.steering.conj()))
    monkeypatch.setattr(plotting, "WARM_UP_LIMITS", Limits(0, 0))
    with pytest.raises(rabbench.InputError, match=r"mine failed on draw 0.*limit of 3 s"):
        rabbench.plot(tmp_path, y="pattern", methods=mine(lambda *_: time.sleep(600)))


@pytest.mark.filterwarnings("error")
def test_a_letter_comes_from_any_font_that_has_it_and_is_never_a_box(made):
    # Matplotlib brings a font that has the script A, though DejaVu Sans lacks it.
    label = "\N{MATHEMATICAL SCRIPT CAPITAL A}\N{TANGUT COMPONENT-001}"
    figure = rabbench.plot(made, x="snr", methods={"mvdr": label}, x_label=label)
    figure.draw_without_rendering()
    for text in (figure.legends[0].get_texts()[-1], figure.axes[0].xaxis.label):
        assert text.get_text() in (label, f"{label[0]}(U+18800)")


def test_short_times_are_ticked_as_decimals(made):
    label = rabbench.plot(made, y="seconds").axes[0].yaxis.get_major_formatter()
    assert [label(it) for it in (5e-6, 5e-5, 1e-4)] == ["0.000005", "0.00005", "0.0001"]


def test_the_ieee_style_fits_a_column_and_embeds_no_type_3_font(made, tmp_path):
    figure = rabbench.plot(made, x="snr", style="ieee", methods={"mvdr": "Wide words " * 12})
    figure.savefig(tmp_path / "own.pdf")
    assert b"/FontFile2" in (content := (tmp_path / "own.pdf").read_bytes())
    assert b"/Type3" not in content
    figure.draw_without_rendering()
    axes, (legend,) = figure.axes[0], figure.legends
    texts = [axes.xaxis.label, axes.yaxis.label, *axes.get_xticklabels(), *legend.get_texts()]
    assert (figure.get_figwidth(), {it.get_fontsize() for it in texts}) == (3.5, {8})
    assert 0 <= legend.get_window_extent().x0 < legend.get_window_extent().x1 <= figure.bbox.x1


@pytest.mark.parametrize(
    ("kind", "sign"),
    [("pdf", b"/FontFile2"), ("eps", b"/FontType 42"), ("svg", b"<svg"), ("png", b"PNG")],
)
def test_the_command_writes_a_figure_and_its_numbers(made, tmp_path, kind, sign):
    methods = "--method", "mvdr", "--method", "loaded[level=10]", "--label", "=$μ$"
    done = run(
        "plot", made.path, "--x", "snr", "--snr", 10, *methods, "--out", tmp_path / f"f.{kind}"
    )
    assert (done.code, done.err) == (0, "")
    assert sign in (tmp_path / f"f.{kind}").read_bytes()
    with (tmp_path / "f.csv").open(encoding="utf-8") as stream:
        lines = list(csv.DictReader(stream))
    assert [(it["method"], it["x"]) for it in lines] == [
        ("optimum", "10"),
        ("mvdr", "10"),
        ("'=$μ$", "10"),
    ]
    assert float(lines[0]["y"]) == stored(made, "look-snr10-t30", "mvdr")["optimum_db"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--x inr", "Choose from: inr_db, snr, snapshots, loaded.level"),
        ("--x inr_db --snr 0", "inr_db was varied, but not at"),
        ("--method mvdr --label loaded --method loaded", "loaded twice"),
        ("--y gain", "Choose from: sinr, loss"),
        ("--snr 7", "Choose from: 0, 10, 20"),
        ("--scenario lock", "Did you mean 'look'"),
        ("--scenario look[inr_db=5]", "No cell has inr_db = 5"),
        ("--method glc", "Unknown method 'glc'"),
        ("--method mvdr --method mvdr", "once"),
        ("--method mvdr --label A --method loaded --label A", "A twice"),
        ("--method mvdr --label A --label B", "must follow a --method"),
        ("--y pattern --run 6", "at most 5"),
        ("--y pattern --x snr", "leave out --x"),
        ("--out f.gif", "must end in"),
        ("--out mine.pdf", "would be overwritten"),
    ],
)
def test_a_wrong_choice_is_named_and_writes_nothing(made, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text("my data")
    done = run("plot", made.path, "--out", "f.pdf", *arguments.split())
    assert (done.code, words in done.err) == (2, True), done.err
    assert [it.read_text() for it in tmp_path.iterdir()] == ["my data"]
