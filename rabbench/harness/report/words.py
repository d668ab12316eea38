"""Numbers and names as people read them."""

import math

from rabbench.harness.scoring.statistics import Interval

NOTHING = "–"


def figure(value: float | None, digits: int = 3) -> str:
    """So many significant digits, or more where that avoids an exponent."""
    if value is None:
        return NOTHING
    rounded = float(f"{value:.{digits}g}")
    return f"{value:,.0f}" if 10**digits <= rounded < 1e7 else f"{rounded:g}"


def duration(seconds: float | None) -> str:
    """In milliseconds or seconds."""
    if seconds is None:
        return NOTHING
    if seconds >= 0.9995:
        return f"{figure(seconds)} s"
    return f"{figure(seconds * 1e3, 3 if seconds >= 1e-3 else 2)} ms"


def percent(share: float | None) -> str:
    """Two significant digits, and never "100%" for less than all."""
    if share is None:
        return NOTHING
    if share == math.inf:
        return "∞"
    return ">99%" if 0.99 < share < 1 else f"{figure(100 * share, 2)}%"


def decibels(value: float) -> str:
    """Two decimals below 10, and one above."""
    return f"{value:z.2f}" if abs(value) < 9.995 else f"{value:.1f}"


def factor(ratio: float | None) -> str:
    """As in "2.5×"."""
    return NOTHING if ratio is None else f"{figure(ratio)}×"


def span(interval: Interval | None) -> str:
    """As in "1.8–3.1"."""
    return f"{figure(interval.low)}–{figure(interval.high)}" if interval else NOTHING


def exponential(value: float | None) -> str:
    """As in "3e-09"."""
    return NOTHING if value is None else f"{value:.0e}" if value else "0"


def megabytes(size: float | None) -> str:
    """Bytes, in MiB."""
    return NOTHING if size is None else f"{size / 2**20:,.0f} MiB"
