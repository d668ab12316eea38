"""Improves each backend's settings on problems that no board uses, and rewrites tuned.toml.

    OMP_NUM_THREADS=1 python scripts/tune.py [--seconds 20] [--table NAME]... [BACKEND...]

docs/reference/backends.md has the rule.
"""

import argparse
import math
import resource
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from rabbench.beamforming.solving.solve import attempt
from rabbench.judge.assess import assess
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.suite import Case
from rabbench.plugins.backends import tuned
from rabbench.plugins.choice import choose_backend, choose_formulation
from rabbench.plugins.suites.hard import Gap
from rabbench.plugins.suites.tuning import TUNING

Options = dict[str, Any]


class Job(NamedTuple):
    """A formulation on a problem."""

    formulation: str
    case: Case
    accuracy: Accuracy


# The tightened LMI of these has rank two, so the iterations go on. No board has their sizes.
RANK_TWO = [
    Case(f"rank-two-{gap.seed}", gap.recipe)
    for gap in (
        Gap("A4", 5, 24, 21, -10, 0.5, 0.2, 2001),
        Gap("A4", 5, 33, 3, 10, 0.9, 0.1, 2003),
        Gap("A4", 7, 18, 16, -10, 0.7, 0.1, 2007),
        Gap("A4", 7, 19, 3, 10, 0.9, 0.1, 2011),
        Gap("A5", 5, 20, 4, 20, 0.9, 0.1, 2000),
        Gap("A5", 5, 31, 6, 0, 0.9, 0.4, 2001),
        Gap("A5", 7, 21, 16, 0, 0.9, 0.1, 2002),
        Gap("A5", 7, 20, 18, 0, 0.5, 0.4, 2004),
    )
]
SUITE = list(TUNING.cases())
# The jobs that choose each table of tuned.toml.
TABLES = {
    "scalars": [Job("qmi", case, Accuracy.MEDIUM) for case in SUITE + RANK_TWO],
    "matrix": [Job("tightened-lmi", case, Accuracy.MEDIUM) for case in SUITE]
    + [Job("penalty-blmi", case, Accuracy.MEDIUM) for case in RANK_TWO],
    "matrices": [Job("blmi[max_solves=10]", case, Accuracy.MEDIUM) for case in RANK_TWO],
    "scalars-high": [Job("qmi", case, Accuracy.HIGH) for case in SUITE],
    "matrix-high": [Job("tightened-lmi", case, Accuracy.HIGH) for case in SUITE],
}
PLAIN_FORM = {"dualised": False, "cost_scale": 1.0, "constant_scale": 1.0}
SCALES = (1.0, 30.0, 1000.0)
FORM_CHANGES: list[Options] = [
    *({name: scale} for name, scale in product(("constant_scale", "cost_scale"), SCALES)),
    *({"dualised": dualised} for dualised in (False, True)),
]
# Four changes to each solver's own options: its starting point, or else what steers its steps.
OWN_CHANGES: dict[str, list[Options]] = {
    "direct:scs": [{"scale": 0.01}, {"scale": 1.0}, {"acceleration_lookback": 0}, {"alpha": 1.8}],
    "direct:clarabel": [
        {"chordal_decomposition_enable": False},
        {"equilibrate_enable": False},
        {"iterative_refinement_enable": False},
        {"max_step_fraction": 0.9},
    ],
    "direct:cvxopt": [
        {"refinement": 0},
        {"refinement": 2},
        {"kktsolver": "chol"},
        {"kktsolver": "ldl"},
    ],
    "direct:qics": [{"ir": False}, {"toa": False}, {"tol_infeas": 1e-16}, {"tol_ip": 1e-16}],
    "direct:sdpa": [{"lambdaStar": start} for start in (1.0, 1e3, 1e4, 1e6)],
    "direct:dsdp": [{"gamma": 1e6}, {"gamma": 1e10}, {"beta": 1e5}, {"beta": 1e9}],
    "direct:csdp": [{"perturbobj": 0.0}, {"usexzgap": 0}, {"fastmode": 1}, {"maxstepfrac": 0.99}],
    "cvxpy:sdpa": [{"lambdaStar": start} for start in (1.0, 1e3, 1e4, 1e6)],
}
# A trial must be this much faster to count as faster, since timings are noisy.
MARGIN = 0.8
# One that can only win by its speed is given up if it is slower after so many jobs.
FEWEST_JOBS = 6


@dataclass
class Trial:
    """Some options, with the verdict and the CPU seconds of each job so far, by its number."""

    options: Options
    verdicts: dict[int, str] = field(default_factory=dict)
    seconds: dict[int, float] = field(default_factory=dict)

    @property
    def faults(self) -> tuple[int, int]:
        """As on the boards, wrong claims count first, and then all that is not verified."""
        counts = Counter(self.verdicts.values())
        return counts["wrong"], counts.total() - counts["verified"]

    def time_over(self, other: "Trial") -> float:
        """The geometric mean of its times over the other's."""
        return math.exp(
            fmean(math.log(own / other.seconds[job]) for job, own in self.seconds.items())
        )

    def is_hopeless(self, best: "Trial") -> bool:
        """Whether the rest of the jobs need not be run."""
        is_slower = len(self.seconds) >= FEWEST_JOBS and self.time_over(best) > 1
        return self.faults > best.faults or (self.faults == best.faults and is_slower)

    def beats(self, best: "Trial") -> bool:
        """Whether it ran every job, and did better."""
        mine = (self.faults, self.time_over(best))
        return len(self.verdicts) == len(best.verdicts) and mine < (best.faults, MARGIN)


def tune(backend: str, table: str, seconds: float) -> tuple[Trial, Trial]:
    """The present options, and the best that single changes reach in so many seconds of CPU."""
    tables, jobs = tuned.tuned_tables()[backend], TABLES[table]
    failures: Counter[int] = Counter()

    def run(options: Options, best: Trial | None = None) -> Trial:
        tables[table], trial = options, Trial(options)
        # The jobs that fail most come first, so that a poor trial ends soon.
        for number in sorted(range(len(jobs)), key=lambda number: -failures[number]):
            trial.verdicts[number], trial.seconds[number] = judge(backend, jobs[number])
            failures[number] += trial.verdicts[number] != "verified"
            if best and trial.is_hopeless(best):
                break
        return trial

    judge(backend, jobs[0])  # Imports and compilation are not timed.
    first = best = run(dict(tables.get(table) or tables[table.removesuffix("-high")]))
    tried, deadline = [first.options], cpu_seconds() + seconds
    while cpu_seconds() < deadline:
        untried = [it for it in neighbours(backend, best.options) if it not in tried]
        if not untried:
            break
        # A change that has been tried least, on any options, comes first.
        tried.append(min(untried, key=lambda it: sum(changes(it, best.options, tried))))
        trial = run(tried[-1], best)
        best = trial if trial.beats(best) else best
    tables[table] = best.options
    return first, best


def neighbours(backend: str, options: Options) -> Iterator[Options]:
    """The options with one change made, or with one of the solver's own taken back."""
    own = OWN_CHANGES[backend]
    for change in own + (FORM_CHANGES if backend.startswith("direct:") else []):
        if change in own and change.items() <= options.items():
            yield {name: value for name, value in options.items() if name not in change}
        else:
            yield dict(it for it in (options | change).items() if it not in PLAIN_FORM.items())


def changes(options: Options, best: Options, tried: list[Options]) -> Iterator[bool]:
    """For each earlier trial, whether it had what sets these options apart from the best."""
    names = [name for name in {*options, *best} if options.get(name) != best.get(name)]
    return (all(earlier.get(name) == options.get(name) for name in names) for earlier in tried)


def judge(backend: str, job: Job) -> tuple[str, float]:
    """The verdict and the CPU seconds of one job."""
    known = known_values(job.case)
    pair = choose_formulation(job.formulation), choose_backend(backend)
    started = cpu_seconds()
    try:
        run = attempt(known.problem, *pair, job.accuracy)
    except KeyboardInterrupt:
        raise
    except BaseException:  # A panic in Clarabel is no Exception.
        return "error", cpu_seconds() - started
    seconds = cpu_seconds() - started
    return assess(run, known).verdict, seconds


@cache
def known_values(case: Case) -> KnownValues:
    """They are found once for all trials."""
    return KnownValues(case.build())


def cpu_seconds() -> float:
    """Of this process and of the programs that it ran."""
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return sum(sum(resource.getrusage(who)[:2]) for who in whose)


def save(backend: str, table: str, first: Trial, best: Trial) -> str:
    """Put one table into tuned.toml, in place of the one of that name, and give its text."""
    count, heading = len(TABLES[table]), f'["{backend}".{table}]'
    (wrong_before, missed_before), (wrong, missed) = first.faults, best.faults
    lines = [
        heading,
        f"# Verified {count - missed_before} -> {count - missed} of {count}, "
        f"wrong {wrong_before} -> {wrong}, time x {best.time_over(first):.2f}.",
        *(f"{name} = {repr(value).lower()}" for name, value in best.options.items()),
    ]
    path = Path(tuned.__file__).with_suffix(".toml")
    opening, *blocks = path.read_text("utf-8").strip().split("\n\n")
    blocks = [block for block in blocks if not block.startswith(heading)] + ["\n".join(lines)]
    path.write_text("\n\n".join([opening, *sorted(blocks)]) + "\n", "utf-8")
    return blocks[-1]


def main() -> None:
    """Each table is saved as soon as it is chosen."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("backends", nargs="*", default=list(OWN_CHANGES))
    parser.add_argument("--table", action="append", choices=TABLES)
    parser.add_argument("--seconds", type=float, default=20, help="CPU time for each table")
    chosen = parser.parse_args()
    for backend, table in product(chosen.backends, chosen.table or TABLES):
        print(save(backend, table, *tune(backend, table, chosen.seconds)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
