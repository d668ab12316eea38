"""Places on the SINR board, from invented losses."""

from dataclasses import replace

import numpy as np
import pytest

from rabbench.harness.results.cells import Cell, MethodEntry
from rabbench.harness.results.manifest import Conditions, Manifest
from rabbench.harness.results.record import CellRow
from rabbench.harness.scoring.sinr.curves import sinr_curves
from rabbench.harness.scoring.sinr.losses import cell_scores, paired_difference
from rabbench.harness.scoring.sinr.tables import side_by_side, sinr_rankings, sinr_tables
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


def ranked(cells, *lists):
    scores = cell_scores(cells, [row for each in lists for row in each])
    return sinr_rankings(Manifest(Conditions()), scores)


def changed(**by_key):
    return CELLS | {key: replace(CELLS[key], **fields) for key, fields in by_key.items()}


def test_no_ranking_is_averaged_into_another_and_a_sweep_has_its_own():
    cells = changed(
        c0={"scenario": "look[inr_db=20]"},
        c10={"scenario": "office", "group": "measured"},
        c20={"scenario": "echo", "group": "hard"},
        c30={"built_in": True},
    )
    uneven = [rows("b", LUCK + snr / 10, [f"c{snr}"]) for snr in (0, 10, 20, 30)]
    found = ranked(cells, rows("a", LUCK + 1.5), *uneven)
    assert [(it.ranking, it.standings[0].method) for it in found] == [
        ("standard", "a"),
        ("hard", "a"),
        ("measured", "b"),
        ("varied", "b"),
    ]
    means = [it.mean_loss - LUCK.mean() for it in side_by_side(found)["b"]]
    assert means == pytest.approx([3, 2, 1, 0])


@pytest.mark.parametrize("array", [{"geometry": "planar"}, {"sensors": 64}])
def test_a_method_that_declines_an_array_is_ranked_on_the_rest_and_gains_only_a_tie(array):
    easy, cells = ["c0", "c10", "c20"], changed(c30=array)
    whole = rows("whole", LUCK, easy) + rows("whole", LUCK + 20, ["c30"])
    (found,) = ranked(cells, whole, rows("shy", LUCK + 1, easy), rows("one", LUCK, ["c30"]))
    assert [(it.method, it.place, it.tied, it.is_partial) for it in found.standings] == [
        ("shy", 1, True, True),
        ("whole", 1, True, False),
        ("one", None, False, True),
    ]
    assert [it.mean_loss - LUCK.mean() for it in found.standings] == pytest.approx([1, 5, 0])
    assert found.standings[1].behind == pytest.approx((-1, -1))
    assert not found.left_out


def test_a_timeout_is_charged_whole_and_shows_the_time_of_its_finished_runs():
    (row,) = rows("slow", [0.0] * 4 + [None] * 36, ["c0"], run_seconds=0.5)
    _, slow = table(rows("a", LUCK, ["c0"]), [replace(row, verdict=Verdict.TIMEOUT)]).standings
    assert (slow.failed, slow.seconds) == (RUNS, 0.5)
    assert np.array_equal(slow.scores[0].losses, LUCK)
    unfinished = replace(row, verdict=Verdict.TIMEOUT, losses=(), run_seconds=None)
    assert table([unfinished]).standings[0].seconds is None


def test_a_paired_difference_is_of_the_shared_cells_alone():
    first = cell_scores(CELLS, rows("a", LUCK, ["c0"]) + rows("a", LUCK + 50, ["c10"]))
    second = cell_scores(CELLS, rows("b", LUCK + 2 + WOBBLE, ["c0", "c20"]))
    mean, (low, high) = paired_difference(second, first)
    assert mean == pytest.approx(2)
    assert 1.8 < low < 2 < high < 2.2
    assert paired_difference(second[1:], first) is None


@pytest.mark.parametrize(
    ("values", "places"),
    [(["10", "0.5", "2"], [0.5, 2, 10]), (["1N", "0.25N", "0.3N"], ["0.25N", "0.3N", "1N"])],
)
def test_the_settings_of_a_method_join_into_a_curve_beside_its_level_rivals(values, places):
    swept = [rows(f"m[size={it}]", [float(it.strip("N"))] * RUNS, ["c0"]) for it in values]
    curves, lone = sinr_curves(table(*swept, rows("a", [3.0] * RUNS, ["c0"])).scores)
    # A paper may include this one by its file's name.
    assert (lone.axis, len(lone.methods)) == ("snr", 4)
    assert (curves.axis, list(curves.places)) == ("m.size", places)
    assert [it.sinr_db for it in curves.methods["a"]] == [7, 7, 7]
    assert [it.sinr_db for it in curves.methods["m"]] == [
        10 - float(str(it).strip("N")) for it in places
    ]
