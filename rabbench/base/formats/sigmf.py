"""Reads SigMF, the format of radio recordings: a description in JSON, and the samples beside it.

The two are a pair of files, NAME.sigmf-meta and NAME.sigmf-data, or one archive, NAME.sigmf.
"""

import json
import re
import tarfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.formats.variable import Variable, reading, require_fits
from rabbench.base.text import counted, printable

META, DATA = ".sigmf-meta", ".sigmf-data"

_NAME = re.compile(r"\.sigmf(-meta|-data|-collection|\.gz|\.xz|\.zip)?$", re.IGNORECASE)
_SAMPLE_TYPE = re.compile(r"([cr])(?:[iu](?=8|16|32)|f(?=32|64))(8|16|32|64)(_[lb]e)?")
_LIGHT_SPEED = 299_792_458.0


@dataclass(frozen=True, eq=False)
class Description:
    """A recording's `metadata`, and the bytes of its `data` file, which is None in an archive."""

    metadata: dict[str, Any]
    data: Path | None
    size: int

    def field(self, name: str, default: Any = None) -> Any:
        """A field of the recording as a whole, such as "sample_rate"."""
        return self.metadata["global"].get(f"core:{name}", default)

    def of_captures(self, name: str) -> list[Any]:
        """The values of a field in those captures, or stretches of the recording, that have it."""
        captures = self.metadata.get("captures", [])
        return [capture[f"core:{name}"] for capture in captures if f"core:{name}" in capture]


def is_sigmf(path: Path) -> bool:
    """Whether the file is named as SigMF requires. Its samples have no header to know it by."""
    return bool(_NAME.search(path.name))


def sigmf_inputs(path: Path) -> list[Path]:
    """Both files of a pair, from the name of either, and nothing for any other file."""
    is_half = path.suffix.lower() in (META, DATA)
    return [_sibling(path, META), _sibling(path, DATA)] if is_half else []


def sigmf_variables(path: Path) -> dict[str, Variable]:
    """The "samples", a row a channel, and the "wavelength" in metres if there is a frequency."""
    _require_library()
    with reading("a SigMF recording"):
        found = describe(path)
        shape, frequency = _shape(found), _frequency(found)
    note = f"It is SigMF of type {found.field('datatype')}"
    note += f" at {frequency / 1e6:g} MHz." if frequency else ", with no frequency."
    # Integers are read as single precision.
    size = max(found.size, 8 * shape[0] * shape[1])
    variables = {
        "samples": Variable(shape, size, lambda: _samples(path, found), (note,), sensors=shape[0])
    }
    if frequency:
        variables["wavelength"] = Variable.holding(np.array(_LIGHT_SPEED / frequency))
    return variables


def describe(path: Path) -> Description:
    """Read the description of a pair or an archive, and none of its samples."""
    if path.suffix.lower() == ".sigmf-collection":
        raise InputError(
            "It is a collection of recordings. Give one recording that has all the channels."
        )
    if not (pair := sigmf_inputs(path)):
        return _describe_archive(path)
    meta, data = pair
    if not meta.is_file():
        raise InputError(f"Its description, {meta.name}, is missing. Keep the two files together.")
    metadata = _parse(meta.read_bytes())
    if name := metadata["global"].get("core:dataset"):
        data = meta.with_name(Path(name).name)
    if not data.is_file():
        raise InputError(
            f"Its samples, {printable(data.name)}, are missing. Keep the two files together."
        )
    return Description(metadata, data, data.stat().st_size)


def _sibling(path: Path, suffix: str) -> Path:
    return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)


def _require_library() -> None:
    try:
        import sigmf  # noqa: F401
    except ImportError:
        raise InputError(
            "Reading SigMF needs the sigmf library, which is optional because it is under the "
            "LGPL. Get it with `pip install sigmf`, or install rabbench with the extra [sigmf]."
        ) from None


@contextmanager
def _members(path: Path) -> Iterator[tuple[dict[str, int], Any]]:
    """The size of each file in an archive, and the function that opens one."""
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as zipped:
            yield {each.filename: each.file_size for each in zipped.infolist()}, zipped.open
    else:
        with tarfile.open(path) as tar:
            yield {each.name: each.size for each in tar if each.isfile()}, tar.extractfile


def _describe_archive(path: Path) -> Description:
    with _members(path) as (sizes, open_member):
        require_fits(sum(sizes.values()))
        metas, datas = ([name for name in sizes if name.endswith(end)] for end in (META, DATA))
        if len(metas) != 1 or len(datas) != 1:
            raise InputError(
                f"It must hold one recording, but it has {counted(len(metas), META + ' file')} "
                f"and {counted(len(datas), DATA + ' file')}."
            )
        return Description(_parse(open_member(metas[0]).read()), None, sizes[datas[0]])


def _parse(text: bytes) -> dict[str, Any]:
    try:
        metadata = json.loads(text)
    except ValueError as error:
        raise InputError(f"Its description is not valid JSON: {error}.") from error
    if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
        raise InputError('Its description has no "global" section, so it is not SigMF.')
    return {"captures": [], "annotations": []} | metadata


def _shape(found: Description) -> tuple[int, int]:
    """Channels and samples, once the data's length agrees with all that is said of it."""
    name, channels = found.field("datatype"), found.field("num_channels", 1)
    if not (kind := _SAMPLE_TYPE.fullmatch(str(name))):
        raise InputError(f"core:datatype must be a type such as cf32_le or ci16_le, not {name!r}.")
    validation.require_count("core:num_channels", channels, at_least=1)
    if channels == 1:
        raise InputError(
            "It has one channel, and a beamformer needs at least two. If the samples of several "
            "take turns in it, give their number as core:num_channels."
        )
    headers = found.of_captures("header_bytes")
    if any(headers[1:]):
        raise InputError("It has headers among its samples. Convert it to a plain SigMF dataset.")
    size = found.size - sum(headers) - found.field("trailing_bytes", 0)
    step = channels * int(kind[2]) // 8 * (2 if kind[1] == "c" else 1)
    if size <= 0 or size % step:
        raise InputError(
            f"Its data has the wrong length: {counted(max(size, 0), 'byte')}, where each sample "
            f"of {channels} channels of {name} takes {step}. It is cut short, or core:datatype or "
            "core:num_channels is wrong."
        )
    ends = [start + 1 for start in found.of_captures("sample_start")] + [
        note.get("core:sample_start", 0) + note.get("core:sample_count", 0)
        for note in found.metadata["annotations"]
    ]
    if (described := max(ends, default=0) - found.field("offset", 0)) > size // step:
        raise InputError(
            f"Its data has the wrong length: {counted(size // step, 'sample')}, where the "
            f"description speaks of {described:,}. Copy it again."
        )
    return channels, size // step


def _frequency(found: Description) -> float:
    """The frequency in hertz, or 0 where none is stated."""
    values = found.of_captures("frequency")
    frequencies = {validation.real_number("core:frequency", value, at_least=0) for value in values}
    if len(frequencies) > 1:
        raise InputError(
            f"It was retuned, between {min(frequencies) / 1e6:.9g} and "
            f"{max(frequencies) / 1e6:.9g} MHz, and weights hold for one frequency. Split it."
        )
    return max(frequencies, default=0.0)


def _samples(path: Path, found: Description) -> np.ndarray:
    from sigmf import SigMFFile, error, sigmffile

    # The library warns of lengths, which have been checked, and of fields that are not used.
    with reading("a SigMF recording"), warnings.catch_warnings(action="ignore"):
        try:
            if found.data:
                recording = SigMFFile(found.metadata, found.data)
            else:
                recording = sigmffile.fromarchive(path)
        except error.SigMFFileError as fault:
            if "hash" not in str(fault):
                raise
            raise InputError(
                "Its data does not match the checksum in its description, so it was cut short or "
                "changed. Copy it again, or remove core:sha512 if you changed it on purpose."
            ) from fault
        # Slicing keeps double precision, and `read_samples` centres unsigned integers on zero.
        is_float = "f" in found.field("datatype")
        return np.asarray(recording[:] if is_float else recording.read_samples()).T
