"""The module that the entry point names. rabbench calls the hooks that it finds here."""

from rabbench.plugin import Backend, Formulation, hookimpl
from rabbench_example.conelp import CONELP
from rabbench_example.randomised import RANDOMISED_LMI


@hookimpl
def rabbench_formulations() -> list[Formulation]:
    return [RANDOMISED_LMI]


@hookimpl
def rabbench_backends() -> list[Backend]:
    return [CONELP]
