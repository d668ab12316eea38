"""Publishing a very large run."""

import subprocess
import sys

import numpy as np

import rabbench
from rabbench.harness.publish import publish
from rabbench.harness.results.folder import open_folders
from tests.benchmarks.timing import seconds
from tests.harness.scoring.made_up import answer, write

ROWS = 50_000
BACKENDS = [f"layer:solver-{index}" for index in range(8)]
FORMULATIONS = ["lmi", "tightened-lmi", "blmi", "penalty-blmi", "qmi"]


def many_rows():
    rng = np.random.default_rng(0)
    for problem in range(ROWS // len(BACKENDS) // len(FORMULATIONS)):
        place = {"set": f"A{1 + problem % 5}", "sensors": 8 + 4 * (problem % 3)}
        for formulation in FORMULATIONS:
            for backend in BACKENDS:
                taken, value, *small = rng.lognormal([-2, 0, -18, -18, -18, -18]).tolist()
                names = ("error", "primal_residual", "dual_residual", "duality_gap")
                more = dict(zip(names, small, strict=True)) | place
                more |= dict.fromkeys(("value", "known_value", "objective"), value)
                weights = rng.normal(size=2 * place["sensors"]).view(complex)
                yield answer(
                    problem, backend, taken, formulation=formulation, weights=weights, **more
                )


def test_publishing_fifty_thousand_rows(benchmark, report, tmp_path):
    folder = write(tmp_path, list(many_rows()))
    page, *_ = benchmark.pedantic(
        lambda: publish(open_folders([folder]), tmp_path, is_checked=False), rounds=1
    )
    report(f"publish {ROWS:,} rows: seconds", benchmark.stats["median"], at_most=60)
    report(
        f"publish {ROWS:,} rows: bytes of the page a row", page.stat().st_size / ROWS, at_most=200
    )


def test_publishing_ten_thousand_real_rows_with_the_check(report, tmp_path):
    scenes = f"[[scenes]]\nsensors = 12\nsnr_db = [-10, 0, 10, 25]\nseed = {list(range(125))}\n"
    (tmp_path / "many.toml").write_text(scenes)
    results = rabbench.compare(
        suite=tmp_path / "many.toml",
        formulations=["qmi", "mvdr", "loaded-mvdr", "mvdr-rab"],
        backends=["native"],
        jobs=2,
        out=tmp_path / "run",
    )
    command = [
        sys.executable,
        "-m",
        "rabbench",
        "publish",
        results.path,
        "--out",
        tmp_path / "site",
    ]
    taken = seconds(subprocess.run, command, check=True, capture_output=True)
    report(f"publish {len(results.rows):,} real rows, checked: seconds", taken, at_most=90)
