"""What `evaluate` stores. A cell is a scenario at one SNR and one number of snapshots."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from rabbench.harness.results.fingerprints import digest


@dataclass(frozen=True)
class Cell:
    """`runs` draws of a scenario, of which run r comes from the seed (`seed`, r).

    `signature` is a hash of a few fixed draws, so it changes whenever the scenario does. To be
    checked, a cell is drawn again from rabbench's own scenario of this name (`built_in`) or from
    the `recipe` of a TOML file. Otherwise the folder stores its true covariances.
    """

    name: str
    scenario: str
    snr_db: float
    snapshots: int
    runs: int
    seed: int
    sensors: int
    geometry: str
    summary: str = ""
    version: int = 1
    signature: str = ""
    # Whether `snapshots` is the scenario's own number.
    usual_snapshots: bool = False
    built_in: bool = False
    # The name of the TOML file, if the scenario came from one.
    source: str = ""
    recipe: dict[str, Any] | None = None

    @property
    def definition(self) -> tuple[object, ...]:
        """What tells two scenarios of one name apart."""
        return self.version, self.signature, self.recipe

    @property
    def fingerprint(self) -> str:
        """What rows call it."""
        point = [float(self.snr_db) + 0.0, self.snapshots, self.runs, self.seed]
        return digest([self.scenario, *self.definition, *point])


def cell_objection(known: Collection[Cell], new: Iterable[Cell]) -> str | None:
    """Why new cells cannot stand on one board with the known ones, if that is so."""
    first, scenarios = next(iter(known), None), {cell.scenario: cell for cell in known}
    for cell in new:
        if first and (cell.runs, cell.seed) != (first.runs, first.seed):
            return (
                f"the cells had {first.runs} runs from seed {first.seed}, and the new ones have "
                f"{cell.runs} from seed {cell.seed}"
            )
        if scenarios.get(cell.scenario, cell).definition != cell.definition:
            return f"the scenario {cell.scenario!r} has changed, and needs a name of its own"
    return None


@dataclass(frozen=True)
class MethodEntry:
    """What a board says of a method. `own` is true of this project's own methods."""

    summary: str = ""
    citation: str = ""
    own: bool = False
    proves_gain: bool = False
