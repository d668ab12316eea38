"""Places on the SINR board, from invented losses."""

from dataclasses import replace

import numpy as np
import pytest

from rabbench.harness.results.cells import Cell, MethodEntry
from rabbench.harness.results.manifest import Conditions, Manifest
from rabbench.harness.results.record import CellRow
from rabbench.harness.scoring.sinr.curves import sinr_curves
from rabbench.harness.scoring.sinr.losses import cell_scores
from rabbench.harness.scoring.sinr.tables import sinr_tables
from rabbench.judge.assessment import Verdict

RUNS = 40
CELLS = {
    f"c{snr}": Cell(f"c{snr}", "look", snr, 30, RUNS, 0, 10, "line") for snr in (0, 10, 20, 30)
}
# Some draws are far harder than others, for every method alike.
LUCK = np.random.default_rng(0).exponential(5, RUNS)
WOBBLE = np.resize([0.5, -0.5], RUNS)


def rows(method, losses, cells=CELLS, **more):
    shared = {"suite": "look", "sensors": 10, "machine": "m", "snapshots": 30, "seconds": 2.0}
    return [
        CellRow(
            verdict=Verdict.VERIFIED,
            method=method,
            problem=key,
            fingerprint=key,
            snr_db=CELLS[key].snr_db,
            optimum_db=CELLS[key].snr_db + 10,
            losses=tuple(losses),
            **shared | more,
        )
        for key in cells
    ]


def table(*lists):
    scores = cell_scores(CELLS, [row for each in lists for row in each])
    return sinr_tables(Manifest(Conditions()), scores)[0]


def test_pairing_tells_a_small_steady_difference_from_a_larger_unsteady_one():
    found = table(rows("a", LUCK + 1), rows("b", LUCK + 1.05 + WOBBLE), rows("c", LUCK + 1.1))
    assert [(it.method, it.place, it.tied) for it in found.standings] == [
        ("a", 1, True),
        ("b", 1, True),
        ("c", 3, False),
    ]
    assert found.standings[2].behind == pytest.approx((0.1, 0.1))


def test_the_figures_of_a_standing():
    uneven = rows("b", LUCK, ["c0", "c10", "c30"]) + rows("b", LUCK + 9, ["c20"])
    first, second = table(rows("a", LUCK + 1), uneven).standings
    assert (first.mean_regret, second.mean_regret) == pytest.approx((0.75, 2))
    assert (second.worst.cell.snr_db, second.worst.regret) == pytest.approx((20, 8))
    assert first.mean_loss == pytest.approx(LUCK.mean() + 1)
    assert np.mean(first.high_loss >= LUCK + 1) == 0.95
    assert first.seconds == 2 / RUNS
    assert first.scores[0].standard_error == pytest.approx(LUCK.std(ddof=1) / RUNS**0.5)


def test_skipping_the_hard_cells_buys_no_place():
    found = table(
        rows("all", LUCK), rows("most", LUCK + 1, ["c0", "c10"]), rows("one", 0 * LUCK, ["c0"])
    )
    assert [(it.method, it.place) for it in found.standings] == [
        ("all", 1),
        ("most", 2),
        ("one", None),
    ]
    assert [cell.name for cell in found.left_out] == ["c20", "c30"]
    assert len(found.standings[0].scores) == 2


def test_a_failed_run_costs_at_least_delay_and_sum():
    fallback = tuple(np.resize([0.0, 99.0], RUNS))
    _, failed = table(rows("a", LUCK), rows("b", [], fallback_losses=fallback)).standings
    assert np.array_equal(failed.scores[0].losses, np.maximum(LUCK, fallback))
    assert failed.failed == 4 * RUNS


def test_a_curve_is_the_optimum_less_the_loss():
    (curves,) = sinr_curves(table(rows("a", [3.0] * RUNS)).scores)
    assert [it[:2] for it in curves.optimum] == [(0, 10), (10, 20), (20, 30), (30, 40)]
    assert [it.sinr_db for it in curves.methods["a"]] == [7, 17, 27, 37]


def test_places_go_by_loss_and_not_by_name_or_by_who_skipped_first():
    first = rows("a", LUCK + 2, ["c0", "c10"])
    found = table(
        first, rows("y", LUCK + 1, ["c10", "c20", "c30"]), rows("z", LUCK), rows("zz", LUCK)
    )
    assert [(it.method, it.place) for it in found.standings] == [
        ("z", 1),
        ("zz", 1),
        ("y", 3),
        ("a", None),
    ]
    assert [cell.name for cell in found.cells] == ["c10", "c20", "c30"]
    assert [it.behind for it in found.standings[::3]] == [None, None]


def test_even_lines_come_first_and_a_variant_is_described_as_its_method():
    cells = CELLS | {"c0": replace(CELLS["c0"], geometry="planar")}
    manifest = Manifest(Conditions(), methods={"m": MethodEntry(own=True)})
    tables = sinr_tables(manifest, cell_scores(cells, rows("m[size=2]", LUCK)))
    assert [(it.geometry, len(it.cells)) for it in tables] == [("line", 3), ("planar", 1)]
    assert tables[0].standings[0].entry.own
