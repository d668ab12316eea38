"""Links from the terms on a board to their entries in the manual's glossary."""

import re

from markupsafe import Markup

# Each has an entry in docs/glossary.md.
TERMS = (
    *("uncertainty set", "steering vector", "weights", "covariance", "snapshot", "robust"),
    *("SINR", "SNR", "dB", "optimum", "loss", "regret", "scenario", "cell", "method"),
    *("QMI", "LMI", "relaxation", "residual", "formulation", "backend", "modelling layer", "BLAS"),
    *("judge", "verdict", "verified", "wrong claim", "known value", "pass mark", "job", "sweep"),
)

_SPELLINGS = "|".join(f"[{term[0]}{term[0].upper()}]{term[1:]}" for term in TERMS)
# A whole word, and not a part of a name such as mine:loss or worst-case[loss=1].
_TERM = re.compile(rf"(?<![\w\-:\[=./])({_SPELLINGS})(e?s)?(?![\w\-\[\]=]|[:.]\w)")


def entry_of(term: str) -> str:
    """The address of a term's entry, within the manual."""
    return f"glossary.html#term-{term.lower().replace(' ', '-')}"


def with_links(text: str, manual: str | None) -> Markup:
    """Plain text as HTML, with the first use of each term linked if there is a manual."""
    pieces, linked, done = [], set(), 0
    for found in _TERM.finditer(text) if manual else ():
        if (entry := entry_of(found[1])) not in linked:
            link = Markup('<a class="term" href="{}{}">{}</a>').format(manual, entry, found[0])
            pieces += [text[done : found.start()], link]
            linked.add(entry)
            done = found.end()
    return Markup().join([*pieces, text[done:]])
