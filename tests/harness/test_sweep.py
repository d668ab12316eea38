"""The sweep of tolerances, what a layer costs, and the screen that a run ends with."""

from rabbench.harness.report.site.charts import sweep_charts
from rabbench.harness.results.folder import open_folders
from rabbench.harness.scoring.loading import load_boards
from rabbench.harness.scoring.solvers import layer_costs, rankings
from tests.cli.in_process import run


def test_swept_contestants_are_drawn_and_typed_ones_are_placed(tmp_path):
    typed = "direct:clarabel[tolerance=1e-07]"
    backends = "--backend", "direct:clarabel", "--backend", typed, "--backend", "cvxpy:clarabel"
    chosen = "--problem", "quick-A1", "--formulation", "tightened-lmi", "--formulation", "blmi"
    done = run("compare", *chosen, *backends, "--sweep", "--out", tmp_path)
    assert "blmi never left its first solve" in done.out
    assert f"Results: {tmp_path}" in done.out
    assert run("verify", tmp_path).code == 0

    (board,) = load_boards(open_folders([tmp_path]))
    ranking = rankings(board)[0]
    assert {it.backend for it in ranking.standings} == {"direct:clarabel", typed, "cvxpy:clarabel"}
    assert "direct:clarabel[tolerance=0.001]" in board.results.manifest.swept
    for curve in sweep_charts(board)[0].series:
        (_, loosest), *_, (_, tightest) = curve.points
        assert len(curve.points) == 8
        assert loosest > 100 * tightest
    (cost,) = layer_costs(board, ranking)
    (layered,) = (it for it in board.ranked["tightened-lmi"] if it.backend == "cvxpy:clarabel")
    assert (cost.solver, cost.layer) == ("CLARABEL", "cvxpy")
    assert cost.building == layered.build_seconds / layered.seconds
