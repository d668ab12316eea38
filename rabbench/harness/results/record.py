"""One line of `results.jsonl`: what every row has, a solver's row, and a method's."""

import json
import random
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, NamedTuple, NoReturn, Self

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex
from rabbench.base.plain import from_plain
from rabbench.harness.results.fingerprints import digest
from rabbench.judge.assessment import Assessment, Verdict

# The backend of a baseline, and of a beamforming method.
NO_BACKEND = "none"
MOST_REPEATS = 10**6
# Losses are stored in dB, to this many decimals.
LOSS_DECIMALS = 3
_SAMPLED_RUNS = 3
CUT_SHORT = (Verdict.TIMEOUT, Verdict.OUT_OF_MEMORY, Verdict.CRASHED)

# The labels of a formulation and a backend, or of a method and NO_BACKEND.
Pair = tuple[str, str]


def pair_in_words(pair: Pair) -> str:
    """As in "qmi on native", or the first label alone where there is no backend."""
    return " on ".join(label for label in pair if label != NO_BACKEND)


class JobKey(NamedTuple):
    """What makes a job the same job. `approach` is a formulation or a method, with its options."""

    fingerprint: str
    approach: str
    backend: str
    repeat: int

    @property
    def contestant(self) -> Pair:
        """Who does the job."""
        return self.approach, self.backend


@dataclass(frozen=True, eq=False, kw_only=True)
class JobRow:
    """What a job was, how it ended, what it cost, and what it ran with."""

    # The command that makes such rows, and its flags that name a contestant.
    COMMAND: ClassVar[str]
    FLAGS: ClassVar[tuple[str, ...]]
    # The fields that open a line. They and the promised ones are written even as null, and any
    # other is left out where it has no value.
    FIRST: ClassVar[tuple[str, ...]] = ()
    PROMISED: ClassVar[tuple[str, ...]] = ()

    verdict: Verdict
    reason: str = ""
    problem: str
    suite: str
    sensors: int
    fingerprint: str
    # A few numbers that tell a cell's draws from any others. rabbench 0.2 wrote none.
    draws: tuple[float, ...] = ()
    repeat: int = 0
    # Attempt n supersedes the same job's attempt n − 1, which stays in the file.
    attempt: int = 0

    # A job with no answer has only `seconds`, the time until it ended; a skipped one has none.
    seconds: float | None = None
    cpu_seconds: float | None = None
    # Resident bytes of the worker, its imports included.
    peak_memory: int | None = None
    # True where the job had no warm-up, so that the times may include imports.
    cold: bool | None = None
    output: str = ""

    machine: str
    # How many jobs could run at once on that machine.
    jobs: int = 1
    # What a small fixed computation took there, just before the job. Only some rows have it.
    reference_seconds: float | None = None

    # rabbench 0.1 wrote none of the rest. Its limits and versions are those of the manifest.
    finished: str = ""
    time_limit: float | None = None
    memory_limit: int | None = None
    packages: dict[str, str] = field(default_factory=dict)
    # Those of the packages that are the contestant's own. A plugin file counts as one.
    own_packages: tuple[str, ...] = ()

    @property
    def contestant(self) -> Pair:
        """Who did the job."""
        raise NotImplementedError

    @property
    def series(self) -> tuple[str, str] | None:
        """What it shares with the same job at other sizes, where a suite can grow."""
        return None

    @property
    def phases(self) -> tuple[float, ...]:
        """The parts of `seconds`, where they are known."""
        return ()

    def is_labelled_as(self, listed: Any) -> bool:
        """Whether it describes its problem or cell as this entry of the manifest does."""
        raise NotImplementedError

    @property
    def key(self) -> JobKey:
        """The job that this row records."""
        return JobKey(self.fingerprint, *self.contestant, self.repeat)

    def to_line(self) -> bytes:
        """Strict JSON, with its newline."""
        values = dict.fromkeys(self.FIRST) | vars(self) | {"key": digest(self.key)}
        values["attempt"] = self.attempt or None
        always = {*self.FIRST, *self.PROMISED}
        kept = {name: it for name, it in values.items() if name in always or _has_value(it)}
        text = json.dumps(kept, allow_nan=False, separators=(",", ":"), default=_as_pairs)
        return text.encode() + b"\n"

    @classmethod
    def from_line(cls, line: bytes) -> Self:
        """The row of a line, or an InputError that says what is wrong with it."""
        row = from_plain(cls, parse_json(line))
        for name in ("repeat", "attempt"):
            if not 0 <= getattr(row, name) < MOST_REPEATS:
                raise InputError(f"{name}: {getattr(row, name)} is out of range")
        return row


@dataclass(frozen=True, eq=False, kw_only=True)
class Row(JobRow, Assessment):
    """A formulation on a backend and one problem, with the judge's assessment."""

    COMMAND = "compare"
    FLAGS = ("--formulation", "--backend")
    FIRST = ("problem", "formulation", "backend", "repeat", "verdict", "reason", "seconds")
    PROMISED = (
        "objective",
        "lower_bound",
        "value",
        "primal_residual",
        "dual_residual",
        "duality_gap",
        "weights",
    )

    formulation: str
    backend: str
    set: str

    build_seconds: float | None = None
    solve_seconds: float | None = None
    extract_seconds: float | None = None
    solver_seconds: float | None = None
    iterations: int | None = None
    # The BLAS libraries that the solver had loaded, and whether all are optimised, where known.
    blas: str = ""
    blas_optimised: bool | None = None
    # True where the formulation raised an error though the backend had done its part.
    formulation_failed: bool | None = None
    # The formulation's steps, a column for each quantity.
    trace: dict[str, tuple[Any, ...]] = field(default_factory=dict)

    @property
    def contestant(self) -> Pair:
        """The formulation and the backend."""
        return self.formulation, self.backend

    @property
    def series(self) -> tuple[str, str]:
        return self.suite, self.set

    @property
    def phases(self) -> tuple[float, ...]:
        parts = self.build_seconds, self.solve_seconds, self.extract_seconds
        return () if None in parts else tuple(part or 0.0 for part in parts)

    def is_labelled_as(self, listed: Any) -> bool:
        own = self.problem, self.suite, self.sensors, self.set
        return own == (listed.name, listed.suite, listed.sensors, listed.set)

    @property
    def assessment(self) -> Assessment:
        """The judge's part alone."""
        return Assessment(**{part.name: getattr(self, part.name) for part in fields(Assessment)})


@dataclass(frozen=True, eq=False, kw_only=True)
class CellRow(JobRow):
    """A method on every run of one cell. `suite` is the scenario, and `seconds` covers all runs."""

    COMMAND = "evaluate"
    FLAGS = ("--method",)
    FIRST = ("problem", "method", "verdict", "reason", "seconds")

    method: str
    snr_db: float
    snapshots: int
    # The mean of the best possible SINR, in dB.
    optimum_db: float | None = None
    # Each run's loss in dB, or None where it gave no usable weights. Empty if no run finished.
    losses: tuple[float | None, ...] = ()
    # Where the job was cut short, the mean time of the runs that it had finished.
    run_seconds: float | None = None
    # Delay-and-sum's loss on each run, kept only if some run has no loss that counts.
    fallback_losses: tuple[float, ...] = ()
    # The weights of the runs that `sampled_runs` picks, by the run's number.
    sample: dict[str, Complex] = field(default_factory=dict)

    @property
    def contestant(self) -> Pair:
        """The method, which has no backend."""
        return self.method, NO_BACKEND

    @property
    def counted_losses(self) -> tuple[float | None, ...]:
        """The losses that are ranked. A job that was cut short is charged for all its runs."""
        return () if self.verdict in CUT_SHORT else self.losses

    def is_labelled_as(self, listed: Any) -> bool:
        own = self.problem, self.suite, self.sensors, self.snr_db, self.snapshots
        return own == (
            listed.name,
            listed.scenario,
            listed.sensors,
            listed.snr_db,
            listed.snapshots,
        )

    def sampled_runs(self) -> list[int]:
        """The runs whose weights are kept.

        The losses seed the choice, so changing any one of them asks for other weights.
        """
        scored = [run for run, loss in enumerate(self.losses) if loss is not None]
        # Only `random()` is promised to give the same numbers in every version of Python.
        chance = random.Random(digest([self.key, self.losses]))
        return sorted(sorted(scored, key=lambda run: chance.random())[:_SAMPLED_RUNS])


def is_torn(line: bytes) -> bool:
    """Whether a line is one row cut short, as opposed to a whole one, or several run together."""
    text = line.decode(errors="replace").replace("\0", "").strip()
    with suppress(ValueError, RecursionError):
        json.JSONDecoder().raw_decode(text)
        return False
    return text.count('"problem":') <= 1


def parse_json(text: bytes) -> Any:
    """Strict JSON, or an InputError."""
    try:
        return json.loads(text.decode("utf-8-sig"), parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not strict JSON ({getattr(error, 'msg', error)})") from None


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"it has a {name}")


def _has_value(value: object) -> bool:
    return isinstance(value, np.ndarray) or value not in (None, "", {}, ())


def _as_pairs(weights: object) -> list[list[float]]:
    if not isinstance(weights, np.ndarray):
        raise TypeError(f"A row cannot hold a {type(weights).__name__}.")
    return [[weight.real, weight.imag] for weight in weights.astype(complex).tolist()]
