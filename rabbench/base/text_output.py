"""Writing into a folder that may hold a user's own files."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from rabbench.base.atomic import replacing
from rabbench.base.errors import InputError
from rabbench.base.outputs import require_folder
from rabbench.base.text import printable

_FORMULA_STARTS = ("=", "+", "-", "@")
_STEM_BYTES = 100
# Windows takes these for devices, whatever follows the dot.
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[\d¹²³])(\.|$)", re.IGNORECASE)


def require_own(folder: Path, openings: Mapping[str, str]) -> None:
    """Refuse a folder in which a file of one of these names does not begin as ours do."""
    require_folder("--out", folder)
    for name, opening in openings.items():
        path = folder / name
        if os.path.lexists(path) and not _begins(path, opening.encode()):
            raise InputError(
                f"{path} was not written by this command, and would be overwritten. Move it, or "
                "choose another --out."
            )


def write_text(path: Path, pieces: Iterable[str]) -> None:
    """Write a file, whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as stream:
        stream.writelines(piece.encode(errors="backslashreplace") for piece in pieces)


def file_stems(names: Iterable[str]) -> list[str]:
    """File names that stay inside the folder, and apart even where case is ignored."""
    stems: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^\w.=-]+", "_", name).lstrip(".-")
        stem = stem.encode()[:_STEM_BYTES].decode(errors="ignore") or "problem"
        if _DEVICE.match(stem):
            stem = f"_{stem}"
        while stem.casefold() in stems:
            stem += f"-{len(stems) + 1}"
        stems[stem.casefold()] = stem
    return list(stems.values())


def csv_text(headings: Sequence[str], lines: Iterable[Iterable[object]]) -> str:
    """A table in which no name can be taken for a spreadsheet's formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(headings)
    writer.writerows(map(_cell, line) for line in lines)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str):
        is_like_formula = value.lstrip().startswith(_FORMULA_STARTS)
        return f"'{printable(value)}" if is_like_formula else printable(value)
    return value


def _begins(path: Path, opening: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(len(opening)) == opening
