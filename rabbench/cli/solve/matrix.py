"""`rabbench solve` on one covariance, one block of snapshots or a problem file."""

import math
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rabbench.base.errors import InputError, as_command
from rabbench.base.linalg import Complex
from rabbench.beamforming.design.design import Design
from rabbench.beamforming.files.signal import write_signal
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.beamforming import in_data_terms, solve_baselines, solve_design
from rabbench.beamforming.solving.solve import Solution
from rabbench.cli.design import as_pairs, print_facts, result_facts
from rabbench.cli.solve.outputs import Outputs
from rabbench.cli.terminal import print_json, warn
from rabbench.judge.assessment import Status
from rabbench.judge.certificate import certify
from rabbench.model.problems.problem_file import save_problem
from rabbench.spectral.gain import make_robust
from rabbench.workers.isolation import ProcessEndedError, isolated

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def solve_matrix(file: Path, design: Design, approach: Approach, outputs: Outputs) -> bool:
    """Solve, write and print, and say whether there are weights."""
    snapshots = design.measurement.snapshots
    outputs.require_snapshots(snapshots is not None)
    if outputs.plot and not design.pointing:
        raise InputError(
            f"--plot needs the array's geometry, which {file} does not show. Use the raw data."
        )
    for warning in design.warnings:
        warn(f"Warning: {warning}")

    # What a plugin prints must not get into the JSON.
    with redirect_stdout(sys.stderr):
        found, warned = _solve(design, approach)
        baselines = {} if found.weights is None else solve_baselines(design)
    for warning in warned:
        warn(f"Warning: {warning}")
    gain = None if found.weights is None else certify(design.problem, found.weights).lower
    solution = in_data_terms(found, design)
    if outputs.problem:
        save_problem(design.problem, outputs.problem)
        if design.decades:
            warn(f"Warning: the powers in {outputs.problem} are in units of 1e{design.decades}.")
    if (weights := solution.weights) is not None:
        outputs.write(weights, partial(_figure, design, approach.label, weights))
        if outputs.signal and snapshots is not None:
            write_signal(outputs.signal, weights, snapshots, file)
    elif outputs.weights or outputs.plot or outputs.signal:
        warn("There are no weights to write or to plot.")

    if outputs.as_json:
        print_json(_as_json(design, solution, gain, baselines))
    else:
        print_facts(design.facts | ({"method": approach.label} if approach.method else {}))
        _print(solution, gain, baselines)
        outputs.print_written(has_weights=weights is not None)
    return weights is not None


def _solve(design: Design, approach: Approach) -> tuple[Solution, list[str]]:
    """Any solver but the default runs in a process of its own."""
    if approach.method or approach.backend is None or approach.is_judges_search:
        return solve_design(design, approach)
    labels = approach.formulation.label, approach.backend.label
    without_snapshots = replace(design, measurement=replace(design.measurement, snapshots=None))
    try:
        return isolated(partial(_solve_by_name, without_snapshots, *labels, approach.accuracy))
    except ProcessEndedError as error:
        return Solution(Status.FAILED, None, None, None, str(error)), []


def _solve_by_name(
    design: Design, formulation: str, backend: str, accuracy: str
) -> tuple[Solution, list[str]]:
    with as_command():
        return solve_design(design, Approach.of(formulation, backend, accuracy=accuracy))


def _figure(design: Design, chosen: str, weights: Complex) -> "Figure":
    """It sets the weights against the plainest beamformer, the steering vector itself."""
    from rabbench.beamforming.beam_plot import beam_figure

    assert design.pointing
    beams = {chosen: weights[design.live]}
    if (steering := design.problem.uncertainty.steering) is not None:
        beams.setdefault("delay-and-sum", make_robust(design.problem, steering)[0])
    title = f"{chosen} over {design.problem.uncertainty.name}, {design.problem.sensors} sensors"
    if design.from_problem_file or not design.pointing.look:
        title += f"\nassuming {design.pointing.geometry}"
    return beam_figure(design.problem, design.pointing, beams, title)


def _as_json(
    design: Design, solution: Solution, gain: float | None, baselines: dict[str, Solution]
) -> dict[str, Any]:
    return {
        "status": solution.status,
        "objective": solution.objective,
        "lower_bound": solution.lower_bound,
        "worst_case_gain": gain,
        "weights": as_pairs(solution.weights),
        "reason": solution.reason,
        "dead_channels": [channel for channel, live in enumerate(design.live) if not live],
        "baselines": {
            name: {"status": baseline.status, "objective": baseline.objective}
            for name, baseline in baselines.items()
        },
        "assumed": design.facts,
    }


def _print(solution: Solution, gain: float | None, baselines: dict[str, Solution]) -> None:
    facts = {"status": str(solution.status)}
    if solution.reason:
        facts["reason"] = solution.reason
    facts |= result_facts(solution.objective, solution.lower_bound)
    print_facts(facts | ({} if gain is None else {"worst-case gain": f"{gain:.8g}"}))
    if baselines:
        rows = {name: _compared(other, solution) for name, other in baselines.items()}
        print_facts({"baseline": "objective, and worst-case SINR against the above"} | rows)


def _compared(baseline: Solution, solution: Solution) -> str:
    if baseline.objective is None:
        return str(baseline.status)
    if solution.objective is None:
        return f"{baseline.objective:.6g}"
    change = 10 * math.log10(solution.objective / baseline.objective)
    return f"{baseline.objective:<13.6g}{change:+z7.2f} dB"
