"""Recognises the usual slips in a backend's duals."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rabbench.judge.verdict import WRONG_FACTOR
from rabbench.model.conic.program import ConicAnswer, ConicProgram
from rabbench.model.conic.residuals import residuals
from rabbench.properties.findings import TELLING

_Repair = tuple[str, Mapping[str, object], Callable[[Any], Any]]


def dual_error(program: ConicProgram, answer: ConicAnswer) -> float:
    """The larger of the dual residual and the duality gap."""
    _, dual, gap = residuals(program, answer)
    return max(dual, gap)


def convention_slip(program: ConicProgram, answer: ConicAnswer) -> str | None:
    """The slip, if the duals are far off and undoing one makes them a hundred times better.

    Imprecision does not do that, so this holds whatever the solver claims.
    """
    error = dual_error(program, answer)
    if error <= TELLING:
        return None
    for slip, names, repair in _repairs(program):
        dual = {name: repair(v) if name in names else v for name, v in answer.dual.items()}
        if dual_error(program, replace(answer, dual=dual)) * WRONG_FACTOR < error:
            return f"{slip} (they miss the optimality conditions by {error:.1e})"
    return None


def _repairs(program: ConicProgram) -> Iterator[_Repair]:
    groups: dict[str, Mapping[str, object]] = {
        "equalities": program.equalities,
        "inequalities": program.inequalities,
        "LMIs": program.lmis,
        "constraints": {**program.equalities, **program.inequalities, **program.lmis},
    }
    yield "the duals of the LMIs are conjugated", program.lmis, np.conj
    for group, names in groups.items():
        yield f"the duals of the {group} have the wrong sign", names, np.negative
        yield f"the duals of the {group} are halved", names, lambda value: 2 * value
        yield f"the duals of the {group} are doubled", names, lambda value: value / 2
