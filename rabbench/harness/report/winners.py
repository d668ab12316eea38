"""Who won a ranking, in the few words that the terminal, the site and the summary share."""

from collections.abc import Sequence

from rabbench.base.text import printable
from rabbench.harness.report.words import duration
from rabbench.harness.scoring.solvers import Ranking, Standing


def most_reliable(ranking: Ranking) -> str:
    """As in "direct:csdp (30/30) +4", where four others are as reliable."""
    return _first_of(ranking.most_reliable, timed=False)


def fastest(ranking: Ranking) -> str:
    """As in "direct:sdpa (3.1 ms, 28/30)"."""
    return _first_of(ranking.fastest, timed=True)


def _first_of(standings: Sequence[Standing], *, timed: bool) -> str:
    if not standings:
        return "nobody"
    first, more = standings[0], len(standings) - 1
    figures = f"{duration(first.seconds)}, " * timed + f"{first.verified}/{first.problems}"
    return f"{printable(first.backend)} ({figures})" + f" +{more}" * bool(more)
