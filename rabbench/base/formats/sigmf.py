"""Finds the recordings in SigMF, the format of software radio, and what is said of each.

A recording is a description in JSON, NAME.sigmf-meta, beside its samples, NAME.sigmf-data. A
collection, NAME.sigmf-collection, lists several that were made together. An archive, NAME.sigmf,
packs either.
"""

import hashlib
import json
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.formats.variable import reading, require_fits
from rabbench.base.text import counted, printable

META, DATA, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf-collection"

_NAME = re.compile(r"\.sigmf(-meta|-data|-collection|\.gz|\.xz|\.zip)?$", re.IGNORECASE)

Fields = dict[str, Any]


class Stored(NamedTuple):
    """A file on disk or in an archive."""

    path: Path
    size: int
    read: Callable[[], bytes]


_Finder = Callable[[Path], Stored | None]


@dataclass(frozen=True, eq=False)
class Stream:
    """One recording. `whole` has its "global" fields, and a capture is a stretch of its samples."""

    meta: Stored
    data: Stored
    whole: Fields
    captures: list[Fields]
    annotations: list[Fields]


class Description(NamedTuple):
    """The recordings, and the fields of their `collection`, which are empty if there is none."""

    streams: list[Stream]
    collection: Fields
    warnings: tuple[str, ...] = ()


def is_sigmf(path: Path) -> bool:
    """Whether the file is named as SigMF requires. Its samples have no header to know it by."""
    return bool(_NAME.search(path.name))


def sigmf_pair(path: Path) -> list[Path]:
    """Both files of a pair, from the name of either, and nothing for any other file."""
    is_half = path.suffix.lower() in (META, DATA)
    return [_sibling(path, META), _sibling(path, DATA)] if is_half else []


def sigmf_inputs(path: Path) -> list[Path]:
    """Every file that a pair or a collection stands for, and nothing for any other file."""
    files = [path] if path.suffix.lower() == COLLECTION else sigmf_pair(path)
    if files:
        with suppress(InputError), described(path) as found:
            files += [file.path for stream in found.streams for file in (stream.meta, stream.data)]
    return list(dict.fromkeys(files))


@contextmanager
def described(path: Path) -> Iterator[Description]:
    """The description of a pair, a collection or an archive. Inside, its data can be read."""
    with reading("a SigMF recording"):
        if path.suffix.lower() == COLLECTION:
            yield _collection(path, _on_disk)
        elif pair := sigmf_pair(path):
            yield Description([_stream(pair[0], _on_disk)], {})
        else:
            with _members(path) as members:
                yield _archive(members)


def _sibling(path: Path, suffix: str) -> Path:
    return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)


def _on_disk(path: Path) -> Stored | None:
    return Stored(path, path.stat().st_size, path.read_bytes) if path.is_file() else None


@contextmanager
def _members(path: Path) -> Iterator[list[Stored]]:
    """The files of an archive. Nothing is unpacked to the disk, and no link is followed."""
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as zipped:
            yield [
                Stored(Path(each.filename), each.file_size, partial(zipped.read, each))
                for each in zipped.infolist()
            ]
    else:
        with tarfile.open(path) as tar:
            yield [
                Stored(Path(each.name), each.size, partial(_from_start, content))
                for each in tar
                if each.isfile() and (content := tar.extractfile(each))
            ]


def _from_start(content: IO[bytes]) -> bytes:
    content.seek(0)
    return content.read()


def _archive(members: list[Stored]) -> Description:
    # macOS packs each file's attributes beside it, in a file named ._NAME.
    files = {each.path: each for each in members if not each.path.name.startswith("._")}
    require_fits(sum(each.size for each in files.values()))
    metas, collections = (
        [path for path in files if path.suffix.lower() == suffix] for suffix in (META, COLLECTION)
    )
    if len(collections) == 1:
        return _collection(collections[0], files.get)
    streams = [] if collections else [_stream(path, files.get) for path in metas]
    numbers = {stream.whole.get("spatial:channel_index") for stream in streams} - {None}
    if len(streams) == 1 or len(numbers) == len(streams) > 1:
        return Description(streams, {})
    raise InputError(
        f"It must hold one recording or one collection, but it has "
        f"{counted(len(metas), META + ' file')} and {counted(len(collections), 'collection')}."
    )


def _collection(path: Path, find: _Finder) -> Description:
    fields = _parse(_required(path, find, "collection"), "collection")["collection"]
    streams, changed = [], []
    for entry in fields.get("core:streams") or ():
        # An entry is an object or, in older files, a pair.
        name, digest = (entry["name"], entry.get("hash")) if isinstance(entry, dict) else entry
        stem = Path(name).name.removesuffix(META)
        places = [path.parent / it / f"{stem}{META}" for it in (Path(name).parent, "", stem)]
        streams.append(_stream(next(filter(find, places), places[0]), find))
        if digest and not matches(streams[-1].meta.read(), digest):
            changed.append(printable(stem))
    if not streams:
        raise InputError("The collection lists no recording under core:streams.")
    if len({stream.data.path for stream in streams}) < len(streams):
        raise InputError("The collection lists one recording twice.")
    warning = (
        f"The description of {', '.join(changed)} does not match its hash in the collection. "
        "Check that it was changed on purpose, and is not of another recording."
    )
    return Description(streams, fields, (warning,) if changed else ())


def _stream(path: Path, find: _Finder) -> Stream:
    meta = _required(path, find, "description")
    metadata = _parse(meta, "global")
    dataset = metadata["global"].get("core:dataset")
    data = path.with_name(Path(dataset).name) if dataset else _sibling(path, DATA)
    captures, annotations = (metadata.get(name) or [] for name in ("captures", "annotations"))
    return Stream(meta, _required(data, find, "data"), metadata["global"], captures, annotations)


def _required(path: Path, find: _Finder, role: str) -> Stored:
    if found := find(path):
        return found
    raise InputError(f"Its {role}, {printable(path.name)}, is missing. Keep its files together.")


def _parse(file: Stored, section: str) -> Fields:
    name = printable(file.path.name)
    require_fits(file.size)
    try:
        metadata = json.loads(file.read())
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON: {error}.") from error
    if not isinstance(metadata, dict) or not isinstance(metadata.get(section), dict):
        raise InputError(f'{name} has no "{section}" section, so it is not SigMF.')
    return metadata


def count_in(fields: Fields, name: str, default: int = 0) -> int:
    """A field with a whole number, which JSON may write as 1e6."""
    value = fields.get(name, default)
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    validation.require_count(name, value, at_least=0)
    return int(value)


def matches(content: bytes, digest: str) -> bool:
    """Whether these bytes have this SHA-512."""
    return hashlib.sha512(content).hexdigest() == digest.lower()
