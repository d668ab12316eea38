"""Dividing results folders into boards, each with a name of its own."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from rabbench.harness.results.folder import ResultsFolder
from rabbench.harness.results.record import Row
from rabbench.harness.scoring.board import Board, grouped
from rabbench.harness.scoring.suite_versions import suite_versions


def load_boards(folders: Iterable[ResultsFolder]) -> list[Board]:
    """A board for each version of each suite in these folders of `compare`."""
    boards = [
        board
        for results in folders
        for suite, rows in grouped(results.rows(), lambda row: row.suite).items()
        for board in _boards_of(results, suite, rows)
    ]
    paths = list(dict.fromkeys(board.results.path for board in boards))
    qualifiers: list[Callable[[Board], str]] = [
        lambda board: "raw" if board.conditions.raw else "normalised",
        lambda board: f"{board.conditions.accuracy} accuracy",
        lambda board: "sweep" if len(board.entered) < len(board.stored) else "",
        lambda board: board.results.path.resolve().name,
        lambda board: str(1 + paths.index(board.results.path)),
    ]
    for qualifier in qualifiers:
        boards = _told_apart(boards, qualifier)
    return boards


def _boards_of(results: ResultsFolder, suite: str, rows: Sequence[Row]) -> Iterator[Board]:
    versions = suite_versions(results.manifest, suite)
    if len(versions) <= 1:
        listed = (key for key, entry in results.manifest.problems.items() if entry.suite == suite)
        yield Board(suite, suite, results, rows, frozenset(listed))
        return
    stated = {version.stated for version in versions if version.stated.isdigit()}
    for count, version in enumerate(versions, 1):
        number = version.stated if len(stated) == len(versions) else count
        own = [
            it
            for it in rows
            if it.fingerprint in version.problems and it.contestant in version.pairs
        ]
        if own:
            name = f"{suite}, version {number}"
            yield Board(name, suite, results, own, frozenset(version.problems))


def _told_apart(boards: list[Board], qualifier: Callable[[Board], str]) -> list[Board]:
    """Add the qualifier to the names of boards that share a name and differ in it."""
    namesakes = grouped(boards, lambda board: board.name)
    return [
        replace(board, name=f"{board.name}, {qualifier(board)}")
        if qualifier(board) and len(set(map(qualifier, namesakes[board.name]))) > 1
        else board
        for board in boards
    ]
