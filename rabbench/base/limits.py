"""The largest array that rabbench takes."""

from rabbench.base.errors import InputError, option

MOST_SENSORS = 4096
# Sensors × snapshots in one simulated run: 512 MiB of complex numbers.
MOST_SAMPLES = 2**25


def too_many_sensors(count: int) -> InputError:
    """The error for an array beyond the limit."""
    return InputError(
        f"The data has {count:,} sensors, and the limit is {MOST_SENSORS:,}. Use a subarray, or "
        f"{option('sensors')} if the longer axis is not time."
    )


def require_simulable(sensors: int, snapshots: int) -> None:
    """Refuse a simulated run that is too large, before anything is made."""
    if sensors > MOST_SENSORS:
        raise InputError(f"sensors is {sensors:,}, and the limit is {MOST_SENSORS:,}.")
    if sensors * snapshots > MOST_SAMPLES:
        most = MOST_SAMPLES // sensors
        raise InputError(
            f"snapshots is {snapshots:,}, and the limit for {sensors} sensors is {most:,}."
        )
