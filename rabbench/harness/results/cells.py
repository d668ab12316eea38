"""What `evaluate` stores. A cell is a scenario at one SNR and one number of snapshots."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from rabbench.base.labels import Label
from rabbench.harness.results.fingerprints import digest
from rabbench.harness.results.numeric_fingerprints import agree
from rabbench.model.contracts.scenario import CUSTOM, STANDARD


@dataclass(frozen=True)
class Cell:
    """`runs` draws of a scenario, of which run r comes from the seed (`seed`, r).

    `scenario` is a label, which may have options. The fields that define a scenario are of it
    before those options. How a cell is checked depends on where its scenario came from:

    - One that is `built_in` is drawn again by its name and `version`.
    - One from a TOML file is drawn again from its `recipe`.
    - A measured one has a recipe too, but of its responses only the fingerprint `table`. It can be
      drawn again only from its file.
    - A plugin's has its true covariances stored in the folder. Its `signature` is a hash of the
      powers in a few fixed draws, and of any files and packages that it names. An edit that keeps
      those shows only in the rows, which have a fingerprint of their draws.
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
    group: str = ""
    table: tuple[float, ...] = ()

    @property
    def family(self) -> str:
        """The scenario's name without its options, which the points of a sweep share."""
        return Label.name_in(self.scenario)

    @property
    def options(self) -> dict[str, Any]:
        return dict(Label.parse(self.scenario).options)

    @property
    def choice(self) -> str:
        """What to write after `--scenario` to run it again."""
        return str(Label(self.source or self.family, self.options))

    @property
    def ranking(self) -> str:
        """Where it counts. Before cells had groups, every built-in scenario was a standard one."""
        return self.group or (STANDARD if self.built_in and not self.options else CUSTOM)

    @property
    def definition(self) -> tuple[object, ...]:
        """What tells two scenarios of one name apart, but for a table, which has a tolerance."""
        return self.version, self.signature, self.recipe

    @property
    def fingerprint(self) -> str:
        """What rows call it."""
        point = [float(self.snr_db) + 0.0, self.snapshots, self.runs, self.seed]
        return digest([self.scenario, *self.definition, *point])


def cell_objection(known: Collection[Cell], new: Iterable[Cell]) -> str | None:
    """Why new cells cannot stand on one board with the known ones, if that is so."""
    first, scenarios = next(iter(known), None), {cell.family: cell for cell in known}
    for cell in new:
        if first and (cell.runs, cell.seed) != (first.runs, first.seed):
            return (
                f"the cells had {first.runs} runs from seed {first.seed}, and the new ones have "
                f"{cell.runs} from seed {cell.seed}"
            )
        earlier = scenarios.get(cell.family, cell)
        if earlier.definition != cell.definition:
            return f"the scenario {cell.family!r} has changed, and needs a name of its own"
        if not agree(earlier.table, cell.table):
            return f"the responses of {cell.family!r} have changed, so it needs a name of its own"
    return None


@dataclass(frozen=True)
class MethodEntry:
    """What a board says of a method. `own` is true of this project's own methods."""

    summary: str = ""
    citation: str = ""
    own: bool = False
    proves_gain: bool = False
