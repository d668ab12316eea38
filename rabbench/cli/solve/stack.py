"""`rabbench solve` on a stack of covariances or snapshots."""

import sys
from collections import Counter
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.beamforming.design.aim import Aim
from rabbench.beamforming.design.rows import RowOptions
from rabbench.beamforming.files.arrays.sigmf_file import is_sigmf
from rabbench.beamforming.files.design_file import StackDesign
from rabbench.beamforming.files.signal import write_signal
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.stacks import Solutions, solve_stack
from rabbench.cli.design import as_pairs, print_facts
from rabbench.cli.solve.outputs import Outputs
from rabbench.cli.terminal import print_json, progress_bar, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_REASONS = 5


def solve_rows(design: StackDesign, approach: Approach, outputs: Outputs) -> bool:
    """Solve, write and print, and say whether every row has weights."""
    stack = design.stack
    outputs.require_one_problem("a stack")
    outputs.require_snapshots(stack.has_snapshots)
    if outputs.signal and is_sigmf(outputs.signal):
        raise InputError("A stack has an output for each block. Write it as .npy, .mat or .csv.")
    options = RowOptions.of(design.options, len(stack))
    aim = options.aim(0, np.ones(stack.channels, bool))
    with progress_bar() as bar, redirect_stdout(sys.stderr):
        advance = partial(bar.advance, bar.add_task("Solving", total=len(stack)))
        found, warned = solve_stack(stack, options, approach, advance)
    for warning in warned.in_words(found.weights):
        warn(f"Warning: {warning}")
    has_weights = np.isfinite(found.weights).all(axis=1)
    if has_weights.any():
        outputs.write(found.weights, partial(_figure, aim, approach.label, found.weights))
        if outputs.signal:
            write_signal(outputs.signal, found.weights, stack.matrices, Path())

    facts = design.facts | aim.facts | ({"method": approach.label} if approach.method else {})
    if outputs.as_json:
        print_json(rows_as_json(found) | {"assumed": facts})
    else:
        print_facts(facts)
        failed = [(f"row {row}", reason) for row, reason in enumerate(found.reason) if reason]
        print_facts(rows_in_words(found) | dict(failed[:_MOST_REASONS]))
        outputs.print_written(has_weights=bool(has_weights.any()))
    return bool(has_weights.all())


def rows_in_words(found: Solutions) -> dict[str, str]:
    """How many rows have each status, and the largest gap that is proved."""
    counts = Counter(found.status).most_common()
    facts = {"status": ", ".join(f"{count:,} {status}" for status, count in counts)}
    gaps = found.objective / found.lower_bound - 1
    if np.isfinite(gaps).any():
        facts["proved gap"] = f"at most {max(np.nanmax(gaps), 0):.2g}"
    return facts


def rows_as_json(found: Solutions) -> dict[str, Any]:
    """The keys of a single solution, each with a list."""
    return {
        "status": list(found.status),
        "objective": as_list(found.objective),
        "lower_bound": as_list(found.lower_bound),
        "weights": [as_pairs(row) if np.isfinite(row).all() else None for row in found.weights],
        "reason": found.reason,
    }


def as_list(values: Real) -> list[float | None]:
    """JSON has no NaN."""
    return [value if np.isfinite(value) else None for value in values.tolist()]


def _figure(aim: Aim, chosen: str, weights: Complex) -> "Figure":
    from rabbench.beamforming.band_plot import band_figure

    title = f"Over {aim.uncertainty.name}, {aim.uncertainty.sensors} sensors"
    rows = np.arange(len(weights), dtype=float)
    return band_figure({chosen: weights}, lambda row: aim.pointing, rows, "Row", title)
