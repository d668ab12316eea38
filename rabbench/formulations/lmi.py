"""The paper's two relaxations as formulations."""

from functools import partial

from rabbench.formulations.relaxation import relax
from rabbench.model.contracts.formulation import Formulation

LMI = Formulation(
    "lmi", partial(relax, tightened=False), "The conventional LMI relaxation of the QMI."
)
TIGHTENED_LMI = Formulation(
    "tightened-lmi", partial(relax, tightened=True), "The LMI relaxation with the paper's cut."
)
