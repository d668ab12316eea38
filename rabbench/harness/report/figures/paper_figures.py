"""The paper's figures: which curves go together, and how each looks."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from rabbench.harness.report.figures.drawing import Line, Picture
from rabbench.harness.report.figures.looks import Look, method_looks
from rabbench.harness.simulation import HELD_SNAPSHOTS, HELD_SNR_DB, Curve, CurvePoint, Experiment

# The paper draws A1 alone, and A2 with A3.
_GROUPS = (("A1",), ("A2", "A3"), ("A4", "A5"))
_NAMES = {"qmi": "QMI", "mvdr-rab": "MVDR-RAB", "socp": "SOCP"}


def paper_figures(experiment: Experiment, points: Sequence[CurvePoint]) -> dict[str, Figure]:
    """Two figures for each group of sets, by file name without the extension."""
    by_snr = [p for p in points if p.snapshots == HELD_SNAPSHOTS and p.snr_db in experiment.snrs_db]
    by_count = [
        p for p in points if p.snr_db == HELD_SNR_DB and p.snapshots in experiment.snapshots
    ]
    sweeps = (
        ("snr", "snr_db", "SNR (dB)", f"{HELD_SNAPSHOTS} snapshots", by_snr),
        ("snapshots", "snapshots", "Snapshots", f"SNR {HELD_SNR_DB:g} dB", by_count),
    )
    order = list(dict.fromkeys([*_NAMES, *(curve.name for curve in experiment.curves)]))
    looks = method_looks(order)
    figures = {}
    for group in _GROUPS:
        curves = [curve for curve in experiment.curves if curve.set in group]
        curves.sort(key=lambda curve: (order.index(curve.name), curve.set))
        sets = sorted({curve.set for curve in curves})
        for name, field, label, held, swept in sweeps if curves else ():
            lines = [_line(it, swept, field, looks[it.name], sets) for it in curves]
            scene = f"{experiment.scene.sensors} sensors, {held}, {experiment.runs} runs"
            title = f"{' and '.join(sets)}: {scene}"
            picture = Picture(lines, label, "Output SINR (dB), linear average", title)
            figures[f"{'-'.join(sets)}-{name}"] = picture.figure()
    return figures


def _line(
    curve: Curve, swept: Sequence[CurvePoint], field: str, look: Look, sets: list[str]
) -> Line:
    """Colour and marker tell the formulation, and other dashes and filling the second set."""
    own = (point for point in swept if (point.method, point.set) == (curve.name, curve.set))
    points = [(getattr(point, field), point.sinr_db, point.standard_error_db) for point in own]
    if curve.set != sets[0]:
        look = replace(look.with_next_dashes(), is_filled=not look.is_filled)
    # Other curves often coincide with the first, whose larger markers then show behind theirs.
    if curve.name == next(iter(_NAMES)):
        look = replace(look, size=1.7)
    name = _NAMES.get(curve.name, curve.name)
    return Line(f"{name}, {curve.set}" if len(sets) > 1 else name, points, look)
