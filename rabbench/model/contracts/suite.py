"""A suite is a named list of problems, each given outright or as the recipe that makes it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from rabbench.model.problems.problem import Problem
from rabbench.model.simulation.scene import Scene


@dataclass(frozen=True)
class Recipe:
    """One seeded run of a scene over the named set, with R multiplied by `scale`.

    A results folder keeps the recipe in place of the arrays, whose last bits differ between
    processors.

    Attributes
    ----------
    scene : Scene
        What is simulated.
    set : str
        The uncertainty set, "A1" to "A5".
    seed : int, default 0
        Chooses the run.
    scale : float, default 1
        The factor on the covariance and the loading.
    """

    scene: Scene
    set: str
    seed: int = 0
    scale: float = 1.0

    def build(self) -> Problem:
        """The `Problem` that it stands for."""
        drawn = self.scene.problem(self.set, self.seed)
        if self.scale == 1:
            return drawn
        return Problem(drawn.covariance * self.scale, drawn.uncertainty, drawn.loading * self.scale)


@dataclass(frozen=True, eq=False)
class Case:
    """A problem or a recipe, under the name that results show.

    Attributes
    ----------
    name : str
        What rows and boards call it.
    source : Problem or Recipe
        A results folder stores a problem whole, and a recipe as its few numbers.
    """

    name: str
    source: Problem | Recipe

    @property
    def set(self) -> str:
        """The name of the uncertainty set."""
        source = self.source
        return source.set if isinstance(source, Recipe) else source.uncertainty.name

    @property
    def sensors(self) -> int:
        """The number of sensors, N."""
        source = self.source
        return source.scene.sensors if isinstance(source, Recipe) else source.sensors

    def build(self) -> Problem:
        """The problem, made now if it is a recipe."""
        return self.source.build() if isinstance(self.source, Recipe) else self.source


@dataclass(frozen=True)
class Suite:
    """A list of problems behind a name.

    Attributes
    ----------
    name : str
        What users type to choose it.
    cases : callable
        ``cases()`` returns an iterable of `Case`. It is called only when the suite is used.
    summary : str, default ""
        One sentence for ``rabbench plugins``.
    version : int, default 1
        Raise it whenever the cases change. Each version gets a board of its own.
    growing : bool, default False
        Whether it runs from small N to large. A contestant that runs out of time or memory on a
        set is then skipped at that set's larger sizes.
    """

    name: str
    cases: Callable[[], Iterable[Case]]
    summary: str = ""
    version: int = 1
    growing: bool = False
