"""A results folder, as a Python program reads it."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rabbench.harness.arguments import path_of
from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import parse_json


@dataclass(frozen=True)
class Results:
    """The rows of a results folder, as `compare`, `evaluate` and `load_results` return them.

    Attributes
    ----------
    path : pathlib.Path
        The folder.
    rows : list of dict
        The current row of each job, as it stands in ``results.jsonl``. Rows that a rerun or an
        upgrade superseded are left out. A field that has no value is absent or None.
    """

    path: Path
    rows: list[dict[str, Any]] = field(repr=False)

    def to_frame(self) -> Any:
        """The rows as a table.

        Returns
        -------
        pandas.DataFrame
            A line for each row, and a column for each field.

        Raises
        ------
        ImportError
            If pandas is not installed.
        """
        try:
            import pandas
        except ImportError:
            raise ImportError(
                "to_frame needs pandas. Install it with: pip install pandas"
            ) from None
        return pandas.DataFrame(self.rows)


def load_results(path: str | os.PathLike[str]) -> Results:
    """Read a results folder of `compare` or `evaluate`, from this release or an earlier one.

    No plugin is loaded, and no answer is checked: ``rabbench verify`` does that.

    Parameters
    ----------
    path : str or path
        The folder. A run may still be adding to it.

    Returns
    -------
    Results
        The current row of each job.

    Raises
    ------
    InputError
        If the folder is absent, damaged, or in a newer format than this rabbench knows.
    """
    stored = ResultsFolder.open(path_of("path", path))
    current = set(stored.rows())
    # The file only grows, so its first lines are still those that the history was read from.
    lines = zip(stored.history.rows, stored.lines(), strict=False)
    return Results(stored.path, [parse_json(line) for row, (_, line) in lines if row in current])
