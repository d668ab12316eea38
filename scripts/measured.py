"""Makes the four measured scenarios from other people's public measurements.

    python scripts/measured.py DATA OUT

It writes a TOML file and a table of responses for each into OUT, which is best kept outside this
repository: the data is not ours. docs/reference/scenarios.md says where to get what DATA must hold.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.io import loadmat, wavfile

from rabbench.base.linalg import Complex, Real

PYRAMIC_FILE = "pyramic_tdoa.json"
# The office's loudspeakers that are at least 0.6 m from its line of microphones.
OFFICE_SOURCES = range(4, 10)
OFFICE_FILES = ["source_location.mat", *(f"rir_source_{source}.wav" for source in OFFICE_SOURCES)]
# Seconds. A measured delay this far from what the geometry predicts is a failed estimate.
FAILED_DELAY = 100e-6


class Measured(NamedTuple):
    """A scenario: the keys of its file, and its table."""

    name: str
    summary: str
    inr_db: int
    separation: int
    responses: Complex
    directions: Real
    positions: Real


def pyramic(path: Path) -> Iterator[Measured]:
    """Robin Scheibler's Pyramic Dataset: arrival times at 48 microphones in an anechoic room."""
    data = json.loads(path.read_text("utf-8"))
    speed, microphones = data["sound_speed_mps"], np.transpose(data["microphones"])
    # A place is one of 180 turns of the array and one of three loudspeakers, of which 2 is level.
    towards = np.reshape(data["sources"], (3, -1)).T
    is_level = np.arange(len(towards)) % 3 == 2
    delays = np.insert(np.reshape(data["delays"], (47, -1)).T, 0, 0.0, axis=1)
    predicted = towards @ (microphones[0] - microphones).T / speed
    is_usable = np.abs(delays - predicted).max(axis=1) <= FAILED_DELAY
    east, north, up = towards.T

    def responses(places: np.ndarray, used: list[int], hertz: float) -> Complex:
        return np.exp(-2j * np.pi * hertz * delays[places][:, used])

    # These microphones run from south to north, on the array's west side.
    line, angles = [8, 9, 10, 13, 14, 15], np.degrees(np.arcsin(north))
    facing = is_usable & is_level & (east < 0) & (np.abs(angles) <= 60)
    yield Measured(
        "pyramic-line",
        "Six microphones on a line, measured in an anechoic room (Scheibler's Pyramic Dataset).",
        30,
        30,
        responses(facing, line, 4000),
        angles[facing],
        microphones[line, 1] * 4000 / speed,
    )
    spread = list(range(1, 48, 4))
    directions = np.degrees([np.arctan2(east, north), np.arcsin(up)]).T
    yield Measured(
        "pyramic",
        "Twelve microphones on a tetrahedron, in an anechoic room (Scheibler's Pyramic Dataset).",
        30,
        30,
        responses(is_usable, spread, 2000),
        directions[is_usable],
        microphones[spread] * 2000 / speed,
    )


def office(folder: Path) -> Iterator[Measured]:
    """Mirco Pezzoli's impulse responses of an office, at a line of microphones 3 cm apart."""
    used, hertz = np.arange(11, 21), np.arange(3950, 4051, 5)
    along = 0.03 * used
    located = loadmat(folder / OFFICE_FILES[0])["sourceLocation"]
    distances, offsets = located[[source - 1 for source in OFFICE_SOURCES]].T
    angles = np.degrees(np.arctan2(offsets - along.mean(), distances))
    recordings = [wavfile.read(folder / name) for name in OFFICE_FILES[1:]]
    for name, seconds, heard in (
        ("office", 0.25, "with its echoes"),
        ("office-direct", 0.005, "cut to the first 5 ms"),
    ):
        spectra = []
        for rate, samples in recordings:
            kept = samples[: round(seconds * rate), used]
            waves = np.exp(-2j * np.pi * np.outer(hertz, np.arange(len(kept)) / rate))
            spectra.append(waves @ kept)
        summary = f"Ten microphones on a line, measured in an office {heard} (Pezzoli et al.)."
        yield Measured(name, summary, 20, 15, np.stack(spectra, 1), angles, along * 4000 / 343)


def write(scenario: Measured, out: Path) -> Path:
    """Write a scenario's table and its file, and give the file's path."""
    name, summary, inr_db, separation, responses, directions, positions = scenario
    np.savez(out / f"{name}.npz", responses=responses, directions=directions, positions=positions)
    path = out / f"{name}.toml"
    path.write_text(
        f'summary = "{summary}"\nresponses = "{name}.npz"\nsnapshots = 100\n'
        f"interferer_count = 2\ninr_db = {inr_db}\nseparation = {separation}\n",
        "utf-8",
    )
    return path


def main() -> None:
    """Read the arguments, and print the path of each scenario's file."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help=f"the folder with {PYRAMIC_FILE} and office/")
    parser.add_argument("out", type=Path, help="the folder to write")
    data, out = vars(parser.parse_args()).values()
    needed = [data / PYRAMIC_FILE, *(data / "office" / name for name in OFFICE_FILES)]
    if missing := [str(path) for path in needed if not path.is_file()]:
        parser.error(f"these files are missing: {', '.join(missing)}")
    try:
        scenarios = [*pyramic(data / PYRAMIC_FILE), *office(data / "office")]
    except (ValueError, LookupError) as error:
        parser.error(f"a file in {data} is not as it was published: {error!r}")
    out.mkdir(parents=True, exist_ok=True)
    for scenario in scenarios:
        print(write(scenario, out))


if __name__ == "__main__":
    main()
