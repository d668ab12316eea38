"""Writing a results folder, so that whatever stops a run loses only the jobs in hand."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from io import FileIO
from pathlib import Path

import filelock

from rabbench.base.errors import InputError, option
from rabbench.harness.results.folder import ROWS, ResultsFolder, raw_lines
from rabbench.harness.results.manifest import MANIFEST, Conditions, Machine, Manifest
from rabbench.harness.results.record import JobRow, is_torn

# Where the torn lines go that are cut from the rows.
TORN = "torn.txt"
# A written row survives any end of the process. Syncing guards against a power cut, and is slow.
_SYNC_SECONDS = 1.0


def held_so_far(path: Path, conditions: Conditions) -> ResultsFolder:
    """What the folder holds. One that is not there yet has no rows, and these conditions."""
    if (path / MANIFEST).exists():
        return ResultsFolder.open(path)
    if path.exists() and not path.is_dir():
        raise InputError(f"{option('out')} needs a folder, and {path} is a file.")
    if (path / ROWS).exists() and (path / ROWS).stat().st_size:
        raise InputError(
            f"{path} has rows but no {MANIFEST}. Restore it, or use another {option('out')}."
        )
    return ResultsFolder(path, Manifest(conditions))


@contextmanager
def open_writer(path: Path, conditions: Conditions) -> Iterator["FolderWriter"]:
    """The folder's only writer, until the block or the process ends."""
    held_so_far(path, conditions)
    path.mkdir(parents=True, exist_ok=True)
    try:
        lock = filelock.FileLock(path / ".lock").acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(
            f"Another rabbench is writing to {path}. Wait for it, or use another {option('out')}."
        ) from None
    with lock, FileIO(path / ROWS, "a+") as stream:
        try:
            yield FolderWriter(held_so_far(path, conditions), stream)
        finally:
            with suppress(OSError):
                os.fsync(stream.fileno())


class FolderWriter:
    """Whatever a row refers to is in the manifest before the row is written."""

    def __init__(self, results: ResultsFolder, stream: FileIO) -> None:
        self.results = results
        self._stream = stream
        self._synced = time.monotonic()

    def revise(self, manifest: Manifest) -> None:
        """Replace the manifest, if this one differs."""
        if manifest != self.results.manifest:
            manifest.write(self.results.path)
            self.results = replace(self.results, manifest=manifest)

    def mend_last_line(self) -> None:
        """End the last line, or move it to `torn.txt` if it is one row cut short."""
        position, start, last = 0, 0, b"\n"
        for line in raw_lines(self.results.path / ROWS):
            if line.strip():
                start, last = position, line
            position += len(line)
        if last.strip() and is_torn(last):
            with (self.results.path / TORN).open("ab") as kept:
                kept.write(last.rstrip(b"\r\n") + b"\n")
                kept.flush()
                os.fsync(kept.fileno())
            self._stream.truncate(start)
        elif not last.endswith((b"\n", b"\r")):
            self._stream.write(b"\n")

    def append(self, row: JobRow, machine: Machine) -> None:
        """Write a row, whole or not at all."""
        manifest = self.results.manifest
        machines = manifest.machines | {row.machine: machine}
        self.revise(replace(manifest, machines=machines, packages=row.packages | manifest.packages))
        line, start = row.to_line(), self._stream.seek(0, os.SEEK_END)
        try:
            while line:
                line = line[self._stream.write(line) :]
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._stream.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            with suppress(OSError):
                self._stream.truncate(start)
            raise OSError(error.errno, error.strerror, str(self.results.path / ROWS)) from None
