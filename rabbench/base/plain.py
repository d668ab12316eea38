"""Dataclasses from the plain data of JSON or TOML, checked against their annotations."""

import dataclasses
import math
import reprlib
from collections.abc import Callable
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex

T = TypeVar("T")
Reader = Callable[[Any], Any]

_WORDS = {str: "text", int: "a whole number", bool: "true or false", dict: "a table"}


def from_plain(kind: type[T], data: object) -> T:
    """A `kind` made of `data`. Unknown keys are ignored, and a wrong value's error names it."""
    return _reader(kind)(data)  # type: ignore[arg-type]


@cache
def _reader(kind: Any) -> Reader:
    """Built once for each type, as a board may have many thousands of rows."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind is Any:
        return lambda data: data
    if kind is float:
        return _number
    if kind == Complex:
        return _complex_vector
    if origin in (UnionType, Union):
        # None and text stand as they are, where they are allowed. All else is of the first type.
        read, kept = _reader(arguments[0]), {NoneType, str}.intersection(arguments)
        return lambda data: data if type(data) in kept else read(data)
    if origin is tuple:
        return _tuple_reader(arguments)
    if origin is dict:
        read = _reader(arguments[1])
        return lambda data: {key: read(value) for key, value in _exactly(dict, data).items()}
    if dataclasses.is_dataclass(kind):
        return _dataclass_reader(kind)
    if issubclass(kind, Enum):
        return lambda data: kind(_exactly(str, data))
    return lambda data: _exactly(kind, data)


def _dataclass_reader(kind: Any) -> Reader:
    hints = get_type_hints(kind)
    readers = {field.name: _reader(hints[field.name]) for field in dataclasses.fields(kind)}
    required = {
        field.name
        for field in dataclasses.fields(kind)
        if field.default is field.default_factory is dataclasses.MISSING
    }

    def read(data: Any) -> Any:
        if missing := required - _exactly(dict, data).keys():
            raise InputError(f"{' and '.join(sorted(missing))} must be given")
        values = {}
        for name, value in data.items():
            try:
                if name in readers:
                    values[name] = readers[name](value)
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None
        return kind(**values)

    return read


def _tuple_reader(arguments: tuple[Any, ...]) -> Reader:
    """For tuples whose items all have one type."""
    read_item = _reader(arguments[0])
    length = None if arguments[-1] is Ellipsis else len(arguments)

    def read(data: Any) -> tuple[Any, ...]:
        if not isinstance(data, list | tuple) or length not in (None, len(data)):
            raise _wrong(data, f"a list of {length}" if length else "a list")
        return tuple(map(read_item, data))

    return read


def _number(data: Any) -> float:
    if isinstance(data, bool) or not isinstance(data, int | float) or not abs(data) < math.inf:
        raise _wrong(data, "a finite number")
    try:
        return float(data)
    except OverflowError:
        raise _wrong(data, "a finite number") from None


def _complex_vector(data: Any) -> Complex:
    try:
        pairs = np.array(data, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not np.isfinite(pairs).all():
        raise _wrong(data, "a list of [re, im] pairs")
    return pairs.view(complex).ravel()


def _exactly(kind: type, data: Any) -> Any:
    if type(data) is not kind:
        raise _wrong(data, _WORDS[kind])
    return data


def _wrong(data: Any, wanted: str) -> InputError:
    return InputError(f"{reprlib.repr(data)} is not {wanted}")
