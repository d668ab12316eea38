"""Every job of a board, packed small enough to ride in the page."""

from typing import Any

from rabbench.base.text import printable
from rabbench.harness.scoring.board import Board

_WORDS = ("problem", "set", "formulation", "backend", "verdict", "reason", "status", "claim")
_COUNTS = ("sensors", "repeat", "steps", "iterations")
_DIGITS = {
    "seconds": 3,
    "build_seconds": 3,
    "solve_seconds": 3,
    "peak_memory": 3,
    "error": 2,
    "primal_residual": 2,
    "dual_residual": 2,
    "duality_gap": 2,
    "optimality_gap": 3,
    "value": 9,
    "known_value": 9,
    "objective": 9,
}


def packed_jobs(board: Board) -> dict[str, Any]:
    """A list for each field. One of text is given as its distinct `words` and each job's `codes`.

    A job's command is its `command_start` and then its `command_end`, which many jobs share.
    """
    rows = sorted(board.entered, key=lambda row: (row.sensors, row.problem, row.key))
    commands = [board.results.command(row).rpartition(" --formulation ") for row in rows]
    texts = {name: [printable(getattr(row, name) or "") for row in rows] for name in _WORDS}
    texts["command_start"] = [start for start, _, _ in commands]
    texts["command_end"] = [flag + end for _, flag, end in commands]
    return (
        {name: _coded(column) for name, column in texts.items()}
        | {name: [getattr(row, name) for row in rows] for name in _COUNTS}
        | {
            name: [rounded(getattr(row, name), digits) for row in rows]
            for name, digits in _DIGITS.items()
        }
    )


def rounded(value: float | None, digits: int) -> float | None:
    """To significant digits, which is how JSON gets short."""
    return value and float(f"{value:.{digits}g}")


def _coded(column: list[str]) -> dict[str, Any]:
    codes = {word: code for code, word in enumerate(sorted(set(column)))}
    return {"words": list(codes), "codes": [codes[word] for word in column]}
