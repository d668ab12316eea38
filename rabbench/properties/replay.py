"""Saves the problem behind a violation, and writes the command that shows it again."""

import itertools
import os
import re
import shlex
import tempfile
from collections.abc import Sequence
from pathlib import Path

from rabbench.model.problems.problem_file import save_problem
from rabbench.plugins.extras import current_extras
from rabbench.properties.catalogue import Choice
from rabbench.properties.runner import Tally


def replay_command(row: Tally, choice: Choice, seed: int, files: Sequence[Path]) -> str:
    """The user's own `files` are not saved again. A constructed case has none, and always runs."""
    paths = files or ([_save(row)] if row.problem else [])
    words = ["rabbench", "check"]
    words += [f"./{path}" if str(path).startswith("-") else str(path) for path in paths]
    words += [] if paths else ["--examples", "1"]
    chosen = choice.backends, choice.formulations, choice.methods
    for option, names in zip(("--backend", "--formulation", "--method"), chosen, strict=True):
        words += [word for name in names for word in (option, name)]
    words += [word for file in current_extras().files for word in ("--plugin", file.path)]
    return shlex.join([*words, "--only", row.name, "--seed", str(seed)])


def _save(row: Tally) -> Path:
    """Under a new name, in the working folder if it can be written to."""
    assert row.problem
    folder = Path() if os.access(".", os.W_OK) else Path(tempfile.mkdtemp(prefix="rabbench-"))
    stem = "violation-" + re.sub(r"[^a-z0-9]+", "-", row.name.lower()).strip("-")[:100]
    names = (
        f"{stem}-{number}.npz" if number > 1 else f"{stem}.npz" for number in itertools.count(1)
    )
    path = next(folder / name for name in names if not os.path.lexists(folder / name))
    save_problem(row.problem, path)
    return path
