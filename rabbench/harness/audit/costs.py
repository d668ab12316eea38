"""Holds a row's verdict against its own times and memory, and against the limits that it had."""

import math
import re
from collections.abc import Iterator

from rabbench.harness.results.record import JobRow
from rabbench.judge.assessment import Verdict
from rabbench.workers.supervisor import Limits

# Times are stored to six digits.
_ROUNDING = 1e-4
# Some systems count CPU time in ticks of up to 16 ms.
_CPU_TICKS = 0.035
_ANSWERED = (Verdict.VERIFIED, Verdict.INACCURATE, Verdict.WRONG)
_COSTS = ("seconds", "cpu_seconds", "peak_memory", "reference_seconds")
_PHASES = ("build_seconds", "solve_seconds", "extract_seconds")
_OF_A_RUN = ("seconds", "cpu_seconds", "peak_memory", "output", *_PHASES, "iterations", "trace")
# The harness's own reasons, each of which goes with one verdict.
_REASONS = {
    r"No answer within the limit of": Verdict.TIMEOUT,
    r"The worker held \d|The solver was refused memory": Verdict.OUT_OF_MEMORY,
    r"The worker (exited|was ended|was stopped|gave no answer)|The solver (called exit|closed its)"
    r"|The cluster's worker was lost": Verdict.CRASHED,
    r"It ran out of (time|memory) at N = ": Verdict.SKIPPED,
}


def cost_faults(row: JobRow, limits: Limits, cores: int) -> Iterator[str]:
    """Each way in which a row's costs contradict themselves, its verdict or its limits."""
    for name in _COSTS:
        if (getattr(row, name) or 0) < 0:
            yield f"{name} is negative"
    if row.jobs < 1:
        yield f"jobs is {row.jobs}"
    for pattern, verdict in _REASONS.items():
        if re.match(pattern, row.reason) and row.verdict != verdict:
            yield f"verdict is {row.verdict}, but the reason is that of {verdict}"
    seconds = row.seconds or 0.0
    if row.verdict == Verdict.SKIPPED:
        if filled := [name for name in _OF_A_RUN if getattr(row, name, None)]:
            yield f"it was skipped, yet it has {', '.join(filled)}"
    elif row.verdict == Verdict.TIMEOUT:
        if seconds < limits.seconds * (1 - _ROUNDING):
            yield f"it timed out after {seconds:g} s, within its limit of {limits.seconds:g} s"
    elif row.verdict in _ANSWERED:
        yield from _answer_faults(row, limits)
        if (row.cpu_seconds or 0) > cores * seconds + _CPU_TICKS:
            yield f"it used {row.cpu_seconds:g} s of CPU in {seconds:g} s, on {cores} cores"


def _answer_faults(row: JobRow, limits: Limits) -> Iterator[str]:
    if not row.seconds:
        yield f"verdict is {row.verdict}, but it took no time"
    elif row.seconds > limits.seconds * (1 + _ROUNDING):
        yield f"it took {row.seconds:g} s, past its limit of {limits.seconds:g} s"
    if (row.peak_memory or 0) > limits.memory:
        yield f"it held {row.peak_memory:,} bytes, past its limit of {limits.memory:,}"
    # A backend reports its own share of the building, so only the sum is the harness's word.
    if (phases := row.phases) and row.seconds:
        slack = _ROUNDING * sum(map(abs, phases))
        if not math.isclose(sum(phases), row.seconds, abs_tol=slack):
            yield f"seconds is {row.seconds:g}, but its three phases add up to {sum(phases):g}"
