"""How a site's reader gets the results folders that its commands name."""

import os
import shutil
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError
from rabbench.base.text_output import file_stems
from rabbench.harness.results.folder import ResultsFolder

_TOP = "rabbench-results"
ARCHIVE = f"{_TOP}.zip"
_SIGNATURE = b"Written by rabbench publish."


@dataclass(frozen=True)
class Download:
    """`names` has what commands call each folder, by its path.

    Folders that lie within the site, as in a repository, are not copied. Others go in one archive,
    unless they are withheld.
    """

    folders: Sequence[ResultsFolder]
    names: dict[Path, str]
    is_within: bool
    is_archived: bool

    @classmethod
    def of(cls, folders: Sequence[ResultsFolder], out: Path, *, is_wanted: bool) -> "Download":
        """That of a site in `out`, or an InputError if it would replace somebody else's file."""
        site, paths = out.resolve(), [results.path.resolve() for results in folders]
        is_within = all(path.is_relative_to(site) for path in paths)
        if is_within:
            # Without the dot, --suite would take a folder called "paper" for that suite.
            names = [f"./{path.relative_to(site).as_posix()}".removesuffix("/.") for path in paths]
        else:
            names = [f"{_TOP}/{stem}" for stem in file_stems(path.name for path in paths)]
        is_archived = is_wanted and not is_within
        if is_archived and os.path.lexists(out / ARCHIVE) and not _is_ours(out / ARCHIVE):
            raise InputError(
                f"{out / ARCHIVE} was not written by this command, and would be overwritten. Move "
                "it, or choose another --out."
            )
        by_path = {results.path: name for results, name in zip(folders, names, strict=True)}
        return cls(folders, by_path, is_within, is_archived)

    def write(self, out: Path) -> list[Path]:
        """Write the archive, if there is one. The same results give the same bytes."""
        if not self.is_archived:
            return []
        with replacing(out / ARCHIVE) as stream, zipfile.ZipFile(stream, "w") as archive:
            archive.comment = _SIGNATURE
            for results in self.folders:
                for path in results.files():
                    within = path.relative_to(results.path).as_posix()
                    _add(archive, path, f"{self.names[results.path]}/{within}")
        return [out / ARCHIVE]


def _add(archive: zipfile.ZipFile, path: Path, name: str) -> None:
    entry = zipfile.ZipInfo(name)
    entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, path.stat().st_size
    entry.external_attr = 0o644 << 16
    with path.open("rb") as source, archive.open(entry, "w") as target:
        shutil.copyfileobj(source, target)


def _is_ours(path: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return archive.comment == _SIGNATURE
    return False
