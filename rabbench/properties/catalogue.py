"""Every property, and the choice among them."""

from dataclasses import dataclass

from rabbench.base.errors import unknown_name
from rabbench.plugins.choice import choose_backend, choose_formulation, choose_method
from rabbench.properties.claims.statements import CONIC_CLAIMS, NATIVE_CLAIMS
from rabbench.properties.conformance.backend import backend_properties
from rabbench.properties.conformance.formulation import formulation_properties
from rabbench.properties.conformance.method import method_properties
from rabbench.properties.paper.statements import STATEMENTS
from rabbench.properties.runner import Property

GROUPS = {"paper": STATEMENTS, "native": NATIVE_CLAIMS, "conic": CONIC_CLAIMS}


@dataclass(frozen=True)
class Choice:
    """The conformance of these plugins or, with none, the built-in properties.

    `only` keeps those that it names: in full, by group, or by the part after "Theorem " or ": ".
    """

    backends: tuple[str, ...] = ()
    formulations: tuple[str, ...] = ()
    only: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()

    def properties(self) -> list[Property]:
        """The chosen properties, in their usual order. A wrong name raises `InputError`."""
        plugins = [
            each for name in self.backends for each in backend_properties(choose_backend(name))
        ]
        for name in self.formulations:
            plugins += formulation_properties(choose_formulation(name))
        for name in self.methods:
            plugins += method_properties(choose_method(name))
        groups = {} if plugins else GROUPS
        offered = plugins or [each for group in groups.values() for each in group]
        chosen: set[str] = set()
        for text in self.only:
            found = groups.get(text.lower()) or [e for e in offered if _is_called(e, text)]
            if not found:
                raise unknown_name("property", text, [*groups, *(each.name for each in offered)])
            chosen |= {each.name for each in found}
        return [each for each in offered if each.name in chosen or not self.only]


def _is_called(statement: Property, text: str) -> bool:
    name = statement.name.lower()
    short = name.rpartition(": " if ": " in name else " ")[2]
    is_distinct = ": " in name or "." in short
    return text.lower() == name or (is_distinct and text.lower() == short)
