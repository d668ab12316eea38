"""Every built-in suite. No problem is built until it is run."""

from rabbench.model.contracts.suite import Suite
from rabbench.plugins.suites.conditioning import CONDITIONING
from rabbench.plugins.suites.hard import HARD
from rabbench.plugins.suites.scenes import PAPER, QUICK, SCALING
from rabbench.plugins.suites.tuning import TUNING


def built_in_suites() -> list[Suite]:
    """In the order in which `rabbench plugins` lists them."""
    return [QUICK, PAPER, HARD, SCALING, CONDITIONING, TUNING]
