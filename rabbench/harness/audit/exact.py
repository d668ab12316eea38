"""Exact proofs of known values: as files for a stranger, and held against a folder's rows.

No folder records that a value was proved, so none can merely claim it. Whoever says so has just
made the proof and checked it.
"""

import inspect
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from rabbench.base.errors import InputError
from rabbench.base.text import counted, printable, round_down, round_up
from rabbench.base.text_output import file_stems, require_own, write_text
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import Row
from rabbench.harness.scoring.board import Board, grouped
from rabbench.judge import check_proof
from rabbench.judge.proofs import NoProofError, Proof, prove
from rabbench.judge.verdict import KNOWN_SHARE
from rabbench.model.contracts.formulation import Target
from rabbench.model.contracts.suite import Case

CHECKER = "check_proof.py"
# The time for a proof grows as N³. Publishing makes each one again, and so stops sooner.
_MOST_SENSORS = 64
_MOST_SENSORS_ON_A_BOARD = 32


class Attempted(NamedTuple):
    """A known value, and the relative `width` that it is proved to, or the `reason` that it is not.

    An infeasible target has the width 0. `is_refuted` says that a row was ranked by a false value.
    """

    problem: str
    target: Target
    width: float = math.inf
    reason: str = ""
    is_refuted: bool = False


def write_proofs(
    cases: Sequence[Case],
    targets: Sequence[Target],
    folder: Path,
    advance: Callable[[], None] = lambda: None,
) -> list[Attempted]:
    """Write each proof that is found, and the checker. `advance` is called after each target."""
    stems = file_stems(case.name for case in cases)
    names = [{it: f"{stem}.{it}.proof.json" for it in targets} for stem in stems]
    openings = {name: '{"target": "' for files in names for name in files.values()}
    checker = inspect.getsource(check_proof)
    require_own(folder, openings | {CHECKER: checker[: checker.index(" of ")]})
    write_text(folder / CHECKER, [checker])
    attempts = []
    for case, files in zip(cases, names, strict=True):
        for target, file in files.items():
            try:
                proof = _prove(case, target, _MOST_SENSORS)
            except NoProofError as error:
                # An earlier export's proof would pass for this problem's.
                (folder / file).unlink(missing_ok=True)
                attempts.append(Attempted(case.name, target, reason=str(error)))
            else:
                write_text(folder / file, [proof.text])
                attempts.append(Attempted(case.name, target, _width([proof.lower, proof.upper])))
            advance()
    return attempts


def prove_folder(
    results: ResultsFolder, advance: Callable[[int, int], None] = lambda done, total: None
) -> list[Attempted]:
    """Prove the known values of a folder's rows. `advance` is told how many problems are done."""
    rows = []
    for _, line in results.lines():
        # The ordinary check names a damaged line.
        with suppress(InputError):
            rows.append(results.manifest.row_type.from_line(line))
    return _prove_rows(results, [it for it in rows if isinstance(it, Row)], _MOST_SENSORS, advance)


def in_words(attempts: Sequence[Attempted]) -> Iterator[str]:
    """A sentence for what is proved, and one for each reason that something is not."""
    if not attempts:
        yield "There are no known values to prove."
        return
    widths = [it.width for it in attempts if not it.reason]
    widest = max(widths, default=0.0)
    within = f", each to a relative {round_up(widest, 1):.0e} or better" if widest else ""
    yield f"Proved exactly: {len(widths):,} of {counted(len(attempts), 'known value')}{within}."
    counts = Counter(it.problem for it in attempts)
    for reason, own in grouped((it for it in attempts if it.reason), lambda it: it.reason).items():
        # A problem's targets are named only if some of them fared otherwise.
        names = (
            problem
            if len(values) == counts[problem]
            else f"{problem} ({', '.join(it.target for it in values)})"
            for problem, values in grouped(own, lambda it: it.problem).items()
        )
        outcome = "Proved FALSE" if own[0].is_refuted else "Not proved"
        yield printable(f"{outcome}, as {reason}: {', '.join(names)}.")


def board_note(board: Board) -> str:
    """Which of a board's known values are proved. It proves them, which takes a while."""
    attempts = _prove_rows(board.results, board.stored, _MOST_SENSORS_ON_A_BOARD)
    return " ".join(
        [*in_words(attempts), "To check such proofs yourself, use rabbench export --proofs."]
    )


def _prove_rows(
    results: ResultsFolder,
    rows: Iterable[Row],
    most_sensors: int,
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> list[Attempted]:
    mark = results.manifest.conditions.accuracy.pass_mark
    answered = grouped((row for row in rows if row.claim), lambda row: row.fingerprint)
    attempts = []
    for done, (fingerprint, own) in enumerate(answered.items()):
        advance(done, len(answered))
        # Every answered row holds the QMI's value, as its `optimum`.
        for target in (it for it in Target if it in {Target.QMI, *(row.target for row in own)}):
            try:
                proof = _prove(results.case(fingerprint), target, most_sensors)
            except (NoProofError, InputError) as error:
                attempts.append(Attempted(own[0].problem, target, reason=str(error).rstrip(".")))
            else:
                attempts.append(_held_against(own, target, proof, mark))
    return attempts


def _prove(case: Case, target: Target, most_sensors: int) -> Proof:
    if case.sensors > most_sensors:
        raise NoProofError(f"N is above {most_sensors}")
    # Threads only slow such small matrices.
    with threadpool_limits(1):
        return prove(case.build(), target)


def _held_against(rows: Sequence[Row], target: Target, proof: Proof, mark: float) -> Attempted:
    """It is the rows' own numbers that count as proved, and only as closely as a ranking needs."""
    name, ends = rows[0].problem, [proof.lower, proof.upper]
    judged = [row for row in rows if row.target == target]
    for row in judged:
        if row.ranked and _width([row.known_value, *ends]) > _width(ends) + mark:
            truth = f"from {round_down(proof.lower, 12):.12g} to {round_up(proof.upper, 12):.12g}"
            truth = truth if proof.lower < math.inf else "infeasible"
            reason = f"a row has {row.known_value or 'infeasible'}, but it is {truth}"
            return Attempted(name, target, reason=reason, is_refuted=True)
    stored = [row.known_value for row in judged]
    if target == Target.QMI:
        stored += [row.optimum for row in rows]
    if (width := _width([*stored, *ends])) > KNOWN_SHARE * mark:
        return Attempted(name, target, reason="the proof and the rows do not agree closely enough")
    return Attempted(name, target, width)


def _width(values: Sequence[float | None]) -> float:
    """How far apart some values are, as a share. None and inf both stand for infeasible."""
    numbers = [math.inf if value is None else value for value in values]
    least, most = min(numbers), max(numbers)
    if least == most:
        return 0.0
    return most / least - 1 if least > 0 else math.inf
