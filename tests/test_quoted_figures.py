"""What the README and the manual say of the published boards is what the boards hold."""

import csv
import json
from pathlib import Path
from statistics import fmean

import pytest

from rabbench.harness.report.words import duration

ROOT = Path(__file__).parents[1]
BOARDS = ROOT / "leaderboards"
README = " ".join((ROOT / "README.md").read_text("utf-8").split())
RANKINGS = "standard", "hard", "measured"
OWN = "guarded", "split", "split-qmi"


def table(name):
    with (BOARDS / name).open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def rows(board):
    return map(json.loads, (BOARDS / board / "results.jsonl").read_text("utf-8").splitlines())


CELLS = [*table("sinr.csv"), *table("sinr-measured.csv")]


def column(name="mean_loss_db", **wanted):
    return [float(cell[name]) for cell in CELLS if wanted.items() <= cell.items()]


def by_loss(ranking):
    methods = {cell["method"] for cell in CELLS if cell["ranking"] == ranking}
    return sorted(methods, key=lambda method: fmean(column(method=method, ranking=ranking)))


@pytest.mark.parametrize("method", [*OWN, "max-entropy", "worst-case", "qmi", "mvdr"])
def test_the_readmes_losses(method):
    line = README.split(f"| `{method}` |", 1)[1].split(" | ")[1:4]
    quoted = [cell.strip(" *|").split()[0].rstrip("*") for cell in line]
    assert quoted == [f"{fmean(column(method=method, ranking=it)):.1f}" for it in RANKINGS]


@pytest.mark.parametrize(
    ("formulation", "besides"), [("qmi", ""), ("qmi", "native"), ("tightened-lmi", "")]
)
def test_the_readmes_solvers(formulation, besides):
    lines = [it for it in table("solvers.csv") if it["board"] == "paper"]
    first = next(
        it for it in lines if it["formulation"] == formulation and it["backend"] != besides
    )
    blas = next(
        row["blas"] for row in rows("paper") if row["backend"] == first["backend"] and "blas" in row
    )
    figures = f"{first['verified']} of {first['problems']} | {duration(float(first['seconds']))}"
    assert f"`{first['backend']}` | {figures} | {blas} |" in README


def test_the_readmes_gaps():
    summary = (BOARDS / "leaderboard.md").read_text("utf-8")
    for formulation, gap in ("blmi", "467%"), ("tightened-lmi", "4.7%"):
        assert (f"{formulation} {gap}" in summary, gap in README) == (True, True)
    assert "Proved exactly: 90 of 90" in summary


def test_who_leads_in_the_advice():
    published = [next(it for it in by_loss(name) if it not in OWN) for name in RANKINGS]
    assert [by_loss(name)[0] for name in RANKINGS] == ["guarded"] * 3
    assert published == ["max-entropy", "max-entropy", "worst-case"]
    for name in RANKINGS:
        one, other = (fmean(column(method=it, ranking=name)) for it in ("split", "split-qmi"))
        assert abs(one - other) < 0.5


@pytest.mark.parametrize(
    ("method", "scenarios", "least", "most", "words"),
    [
        ("split", "echo", 39, 40, "up to 40 dB to an echo"),
        ("split", "close crowded gain-phase position coupling", 10, 20, "10 to 20 dB to a close"),
        ("max-entropy", "gain-phase position coupling", 11.5, 21.5, "12 to 21 dB without"),
        ("worst-case", "exact", 19, 23, "about 20 dB at an SNR of 30 dB"),
    ],
)
def test_the_failures_in_the_advice(method, scenarios, least, most, words):
    assert words in (ROOT / "docs" / "reference" / "methods.md").read_text("utf-8")
    for scenario in scenarios.split():
        assert least <= max(column(method=method, scenario=scenario)) <= most


def test_the_limits_in_the_advice():
    for scenario in ("random-error", "office"):
        assert min(column(scenario=scenario, snr_db="30")) >= 10
    worst = max(column("regret_db", method="guarded"))
    assert worst in column("regret_db", method="guarded", scenario="far-off")
    far = [it for it in rows("sinr") if (it["method"], it["suite"]) == ("guarded", "far-off")]
    assert 1 / 8 < max(fmean(loss > 20 for loss in row["losses"]) for row in far) <= 1 / 7
