"""What the direct backends share: the way from a program to a solver."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from rabbench.base.errors import InputError
from rabbench.model.conic.cones import Layout
from rabbench.model.conic.program import ConicAnswer, ConicProgram
from rabbench.model.conic.standard import StandardForm, standard_form
from rabbench.model.contracts.backend import Backend, Options, Settings, SolverCall
from rabbench.plugins.backends.options import (
    TOLERANCE,
    OptionTypes,
    option_types,
    solver_options,
    typed_options,
)
from rabbench.plugins.backends.solvers import SolverFacts
from rabbench.plugins.backends.tuned import tuned

_SCALES = ("cost_scale", "constant_scale")
# The options that go to the standard form, and not to the solver.
_FORM_OPTIONS = option_types(numbers=" ".join(_SCALES), switches="dualised")


@dataclass(frozen=True)
class DirectRoute:
    """A solver, and the function that hands it a standard form with its own options.

    `more` are the options that this route has beyond those of every route to the solver.
    """

    solver: SolverFacts
    call: Callable[[StandardForm, dict[str, Any]], ConicAnswer]
    layout: Layout = Layout.SQUARE
    takes_equalities: bool = True
    more: OptionTypes = field(default_factory=dict)

    def __call__(self, program: ConicProgram, settings: Settings) -> ConicAnswer:
        return self.prepare(program, settings).run()

    def prepare(self, program: ConicProgram, settings: Settings) -> SolverCall:
        """The form and the options, from the tuned settings and the user's."""
        self.validate(settings.options)
        defaults = {**self.solver.fixed, **tuned(f"direct:{self.name}", program, settings)}
        options = solver_options(settings, self._types, self.solver.tolerances, defaults)
        choices = {name: options.pop(name) for name in _FORM_OPTIONS if name in options}
        form = standard_form(program, self.layout, equalities=self.takes_equalities, **choices)
        return SolverCall(self.call, form, options)

    @property
    def name(self) -> str:
        """The solver's name as users type it."""
        return self.solver.name.lower()

    def validate(self, options: Options) -> None:
        """Refuse values that the solver would ignore or misread."""
        typed = typed_options(options, self._types)
        for name in _SCALES:
            if not 0 < typed.get(name, 1) < math.inf:
                raise InputError(
                    f"The option {name} must be finite and above 0, not {typed[name]}."
                )

    def backend(self) -> Backend:
        """This route as a plugin. rabbench is among its packages, since it states the form."""
        return Backend(
            f"direct:{self.name}",
            self,
            f"{self.solver.name}, called directly.",
            options=(TOLERANCE, *self._types),
            packages=("rabbench", self.solver.package),
            unavailable=self.solver.unavailable,
            solver=self.solver.name,
            validate=self.validate,
            reproducer=self.prepare,
        )

    @property
    def _types(self) -> OptionTypes:
        return {**_FORM_OPTIONS, **self.solver.option_types, **self.more}
