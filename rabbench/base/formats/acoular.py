"""Acoular's XML file of microphone positions: an element <pos x= y= z=> for each, in order."""

import math
from dataclasses import replace
from pathlib import Path
from xml.parsers import expat

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.formats.text_cells import decode
from rabbench.base.formats.variable import Captions, Variable, Variables, require_fits

_AXES = ("x", "y", "z")


def is_xml(head: bytes) -> bool:
    """Whether a file that starts with these bytes is XML, in any of Unicode's encodings."""
    return (
        head.replace(b"\0", b"")
        .lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
        .startswith((b"<?xml", b"<!", b"<MicArray"))
    )


def acoular_variables(path: Path) -> Variables:
    """The "positions", with a row a microphone."""
    require_fits(path.stat().st_size)
    parser, rows = expat.ParserCreate(), []

    def take(tag: str, attributes: dict[str, str]) -> None:
        if tag == "pos":
            rows.append([_coordinate(attributes, it, parser.CurrentLineNumber) for it in _AXES])

    parser.StartElementHandler = take
    parser.StartDoctypeDeclHandler = _refuse_doctype
    try:
        parser.Parse(decode(path.read_bytes()).lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"It is XML that is damaged or cut short ({error}).") from error
    if not rows:
        raise InputError('It is XML, but has no element such as <pos x="0.1" y="0" z="0"/>.')
    return {"positions": replace(Variable.holding(np.array(rows)), captions=Captions(_AXES))}


def _refuse_doctype(*_: object) -> None:
    """Only a DOCTYPE can declare an entity, so without one there is none to expand."""
    raise InputError(
        "It has a DOCTYPE, whose entities could read other files or fill the memory, and are never "
        "expanded. Remove it, and write the numbers out."
    )


def _coordinate(attributes: dict[str, str], axis: str, line: int) -> float:
    if axis not in attributes:
        raise InputError(f"Line {line}: <pos> has no {axis}.")
    try:
        value = float(attributes[axis])
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"Line {line}: {axis}={attributes[axis][:40]!r} is not a number like 0.25."
        )
    return value
