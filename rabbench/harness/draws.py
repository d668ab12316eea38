"""`rabbench.draws`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Complex
from rabbench.harness.arguments import PathLike, listed, path_of, whole_number
from rabbench.harness.running.cells.draws import MOST_SNR_DB, draw_from, require_drawable
from rabbench.harness.running.cells.selection import choose_scenarios
from rabbench.judge.sinr import loss_db
from rabbench.model.contracts.scenario import Draw, Scenario
from rabbench.plugins.extras import using, with_plugins
from rabbench.plugins.scenarios.options import with_options


@dataclass(frozen=True, eq=False)
class TrainingDraw(Draw):
    """An observation with its truth, which can score weights as a board does."""

    @property
    def signal(self) -> Complex:
        """The signal's true covariance."""
        return self.signal_covariance

    @property
    def interference(self) -> Complex:
        """The true covariance of the interferers and the noise together."""
        return self.interference_covariance

    def loss(self, weights: ArrayLike) -> float:
        """How far the SINR of N `weights` of any scale lies below the best possible, in dB."""
        vector, sensors = validation.vector("weights", weights), self.observation.sensors
        if len(vector) != sensors or not vector.any():
            raise InputError(f"weights must be {sensors} numbers that are not all zero.")
        return float(loss_db(vector, self.signal, self.interference))


@validation.known_keywords
def draws(
    scenario: PathLike | Scenario,
    *,
    snr: float = 10,
    snapshots: int | None = None,
    runs: int = 1000,
    seed: int = 0,
    plugins: PathLike | Iterable[PathLike] = (),
) -> Iterator[TrainingDraw]:
    """Observations with their truth, on which to train or tune a method.

    They come from another kind of random generator than `evaluate` uses, so no board has these
    draws, whatever the two seeds are. A measured scenario still has the same table of responses.

    Parameters
    ----------
    scenario : str, path or Scenario
        A name, a TOML file or an object. It may have options, as in "look[inr_db=20]".
    snr : float, default 10
        The signal's power over the noise's on one sensor, in dB.
    snapshots : int, optional
        The number of snapshots. The default is the scenario's own.
    runs : int, default 1000
        The number of draws. Each is made when it is asked for.
    seed : int, default 0
        Seeds the draws. One seed gives the same errors and waveforms at every SNR.
    plugins : list of paths, optional
        Python files whose hooks add scenarios.

    Returns
    -------
    iterator
        Each draw has the `observation` that a method gets, the true N × N covariances `signal` and
        `interference` (with the noise), and ``loss(weights)``, which is in dB.

    Raises
    ------
    InputError
        If an argument is wrong.

    Examples
    --------
    >>> draw = next(rabbench.draws("look[inr_db=20]", snr=10, seed=7))
    >>> draw.loss(draw.observation.steering) > 0
    True
    """
    snr_db = validation.real_number(option("snr"), snr)
    if abs(snr_db) > MOST_SNR_DB:
        raise InputError(f"{option('snr')} must be within ±{MOST_SNR_DB} dB, not {snr_db:g}.")
    runs, seed = whole_number("runs", runs), whole_number("seed", seed, least=0)
    with using(with_plugins([path_of("plugins", it) for it in listed(plugins)], [scenario])):
        first, *others = choose_scenarios(scenario)
    if others:
        raise InputError(f"{scenario} is a group. Name one scenario, such as {first}.")
    chosen = with_options(first.scenario, first.options)
    count = chosen.snapshots if snapshots is None else whole_number("snapshots", snapshots)
    require_drawable(chosen.sensors or 1, count, runs=1)
    # Boards draw from PCG64. No seed makes that give Philox's numbers.
    streams = (np.random.Generator(np.random.Philox([seed, run])) for run in range(runs))
    made = (draw_from(rng, chosen, snr_db, count) for rng in streams)
    return (TrainingDraw(**vars(draw)) for draw in made)
