"""Chooses each backend's settings on the suite `tuning`, and prints the backends' tuned.toml.

    python scripts/tune.py FOLDER [BACKEND...]

FOLDER keeps every trial, so an interrupted run resumes. docs/reference/backends.md has the rule.
"""

import math
import sys
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import rabbench

Settings = dict[str, Any]

# The shapes of program that get settings of their own, each with the formulation that states it.
SHAPES = {"matrices": "tightened-lmi", "scalars": "qmi"}
SCALES = (1.0, 30.0, 1000.0)
FORMS = [
    {"dualised": dualised, "cost_scale": cost, "constant_scale": constant}
    for dualised, cost, constant in product((False, True), SCALES, SCALES)
]
# Four trials of each solver's own options: its starting point, or else what steers its steps.
OWN: dict[str, list[Settings]] = {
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
# The option that limits each solver's iterations, and the limit while it is tuned.
LIMITS = {
    "direct:scs": ("max_iters", 50_000),
    "direct:clarabel": ("max_iter", 200),
    "direct:cvxopt": ("maxiters", 200),
    "direct:qics": ("max_iter", 200),
    "direct:sdpa": ("maxIteration", 200),
    "direct:dsdp": ("DSDP_MaxIts", 200),
    "direct:csdp": ("maxiter", 200),
}
# The final limit is this many times the most iterations that a verified answer took, within the
# range from the usual default up to the limit above.
HEADROOM = 4
FEWEST_ITERATIONS = 100
# A later trial must be this much faster to count as faster, since timings are noisy.
MARGIN = 0.9


class Trial(NamedTuple):
    """Some settings, and how they did. `iterations` is the most in one verified program."""

    settings: Settings
    wrong: int
    verified: int
    seconds: float
    iterations: float

    def beats(self, other: "Trial") -> bool:
        """By the rule of the boards: wrong claims, then problems verified, then time."""
        mine = (self.wrong, -self.verified, self.seconds)
        return mine < (other.wrong, -other.verified, MARGIN * other.seconds)


def tune(folder: Path, backend: str, formulation: str) -> tuple[Trial, Trial]:
    """The plain call, and the best: of the forms, then of the solver's own options on that form,
    and then of the forms again if an option won.
    """
    limit = dict([LIMITS[backend]]) if backend in LIMITS else {}
    forms = FORMS if backend.startswith("direct:") else [{}]

    def best_of(candidates: Sequence[Settings], *earlier: Trial) -> list[Trial]:
        trials = [*earlier, *run(folder, backend, formulation, [limit | it for it in candidates])]
        best = trials[0]
        for trial in trials:
            best = trial if trial.beats(best) else best
        return [trials[0], best]

    plain, formed = best_of(forms)
    _, best = best_of([formed.settings | own for own in OWN[backend]], formed)
    if best is not formed:
        _, best = best_of([best.settings | form for form in forms], best)
    if limit and best.iterations:
        most = max(HEADROOM * best.iterations, FEWEST_ITERATIONS)
        step = 10 ** math.floor(math.log10(most))
        name, ceiling = LIMITS[backend]
        best.settings[name] = min(step * math.ceil(most / step), ceiling)
    return plain, best


def run(folder: Path, backend: str, formulation: str, candidates: list[Settings]) -> list[Trial]:
    """Each candidate on every problem of the suite."""
    labels = [label(backend, settings) for settings in candidates]
    out = folder / f"{backend.replace(':', '-')}-{formulation}"
    rows = rabbench.compare(suite="tuning", formulations=formulation, backends=labels, out=out).rows
    trials = []
    for settings, name in zip(candidates, labels, strict=True):
        own = [row for row in rows if row["backend"] == name]
        good = [row for row in own if row["verdict"] == "verified"]
        wrong = sum(row["verdict"] == "wrong" for row in own)
        seconds = geometric_mean([row["seconds"] for row in own])
        most = max((row.get("iterations", 0) / row["steps"] for row in good), default=0)
        trials.append(Trial(settings, wrong, len(good), seconds, most))
    return trials


def label(backend: str, settings: Mapping[str, Any]) -> str:
    """As rows spell it."""
    options = ",".join(f"{name}={str(value).lower()}" for name, value in sorted(settings.items()))
    return f"{backend}[{options}]" if options else backend


def table(backend: str, shape: str, settings: Settings, comment: str) -> str:
    """One table of the TOML file, without the settings that change nothing."""
    kept = {name: value for name, value in settings.items() if FORMS[0].get(name, ...) != value}
    lines = [f"{name} = {repr(value).lower()}" for name, value in kept.items()]
    return "\n".join([f'["{backend}".{shape}]', f"# {comment}", *lines, ""])


def main() -> None:
    """Run with an empty tuned.toml, so that no earlier choice is part of a trial."""
    folder, *backends = sys.argv[1:]
    for backend, (shape, formulation) in product(backends or OWN, SHAPES.items()):
        plain, best = tune(Path(folder), backend, formulation)
        comment = (
            f"Verified {plain.verified} -> {best.verified}, wrong {plain.wrong} -> {best.wrong}, "
            f"time x {best.seconds / plain.seconds:.2f}."
        )
        print(table(backend, shape, best.settings, comment), flush=True)
        if backend == "direct:scs":
            limit = {"max_iters": best.settings["max_iters"]}
            print(table("cvxpy:scs", shape, limit, "The limit of direct:scs."), flush=True)


if __name__ == "__main__":
    main()
