"""Reads a TOML file that a person wrote, in whatever encoding their editor chose."""

import codecs
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from rabbench.base.errors import InputError, unknown_name

_LARGEST_BYTES = 4 * 2**20
_DEEPEST = 32
_TOO_DEEP = f"Its lists or tables are nested more than {_DEEPEST} deep."
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A key like a.b.c..., which costs the parser the square of its length in time and memory.
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{_DEEPEST}}}""")
_UNREADABLE = "\N{REPLACEMENT CHARACTER}"


def read_toml(path: Path) -> dict[str, Any]:
    """The table that a file holds.

    UTF-8, UTF-16 and UTF-32 are read. A file does not say which Windows code page it is in, so
    such a file is read only if everything outside its comments is ASCII.

    Raises `InputError` with a sentence that does not name the file: the caller says what kind of
    file it is. Raises `OSError` if the file cannot be opened.
    """
    with path.open("rb") as file:
        raw = file.read(_LARGEST_BYTES + 1)
    if len(raw) > _LARGEST_BYTES:
        raise InputError(f"It is over {_LARGEST_BYTES // 2**20} MiB, too large to be TOML text.")
    text = _decoded(raw)
    if "\0" in text:
        raise InputError("It is not a text file.")
    table = _parsed(text)
    if _UNREADABLE in repr(table):
        raise _wrong_encoding(text)
    return table


def require_known_keys(table: Mapping[str, Any], keys: Collection[str]) -> None:
    """Refuse a key that is not among `keys`, and name the nearest one that is."""
    for key in table:
        if key not in keys:
            raise unknown_name("key", key, keys)


def _decoded(raw: bytes) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), "")
    if not encoding and raw[:4].count(0) == 2:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return re.sub(r"\r\n?", "\n", raw.decode(encoding or "utf-8-sig", errors="replace"))


def _parsed(text: str) -> dict[str, Any]:
    if _LONG_KEY.search(text):
        raise InputError(_TOO_DEEP)
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except tomllib.TOMLDecodeError as error:
        if _line_with_unreadable_setting(text):
            raise _wrong_encoding(text) from None
        raise InputError(f"It is not valid TOML: {error}.") from None
    except ValueError:
        raise InputError("A number in it has thousands of digits.") from None
    _require_shallow(table, _DEEPEST)
    return table


def _require_shallow(value: object, levels: int) -> None:
    if isinstance(value, dict | list):
        if not levels:
            raise InputError(_TOO_DEEP)
        for item in value.values() if isinstance(value, dict) else value:
            _require_shallow(item, levels - 1)


def _line_with_unreadable_setting(text: str) -> int | None:
    lines = enumerate(text.split("\n"), start=1)
    return next((number for number, line in lines if _UNREADABLE in line.partition("#")[0]), None)


def _wrong_encoding(text: str) -> InputError:
    line = _line_with_unreadable_setting(text) or text.count("\n", 0, text.find(_UNREADABLE)) + 1
    return InputError(
        f"Line {line} has a letter that is not UTF-8, perhaps from a Windows code page. "
        "Save the file as UTF-8."
    )
