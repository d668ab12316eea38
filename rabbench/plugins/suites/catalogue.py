"""Every built-in suite. No problem is built until it is run."""

from rabbench.contracts.suite import Suite
from rabbench.suites.conditioning import CONDITIONING
from rabbench.suites.hard import HARD
from rabbench.suites.scenes import PAPER, QUICK, SCALING
from rabbench.suites.tuning import TUNING


def built_in_suites() -> list[Suite]:
    """In the order in which `rabbench plugins` lists them."""
    return [QUICK, PAPER, HARD, SCALING, CONDITIONING, TUNING]
