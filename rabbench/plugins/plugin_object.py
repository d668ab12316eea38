"""A plugin that a script or a notebook defined, packed so that another process can use it."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import cloudpickle

from rabbench.base.errors import InputError
from rabbench.plugins.code_digest import code_digest
from rabbench.plugins.kinds import KINDS, kind_of
from rabbench.plugins.registry import DIGEST_LENGTH, Origin, Registry


@dataclass(frozen=True)
class PluginObject:
    """A plugin as cloudpickle wrote it. The process that defined it also keeps the `original`.

    Its relative `files` start at `folder`, the working folder of that process.
    """

    kind: str
    origin: Origin
    pickled: bytes = field(repr=False)
    folder: Path
    original: Any = field(default=None, compare=False, repr=False)

    @classmethod
    def pack(cls, plugin: Any) -> "PluginObject":
        """Pack a plugin as it is now, with the functions and variables that it uses."""
        if not (kind := kind_of(plugin)):
            raise InputError(
                f"A {type(plugin).__name__} is not a plugin. Give a name, or one of these from "
                f"rabbench.plugin: {', '.join(each.__name__ for each in KINDS.values())}."
            )
        try:
            pickled, digest = cloudpickle.dumps(plugin), code_digest(plugin)
        except Exception as error:
            raise InputError(
                f"The {kind} {plugin.name!r} cannot be sent to a worker process: {error}. Make "
                "such things as locks, open files and licences inside the function that uses them."
            ) from error
        origin = Origin(f"{kind} {plugin.name} from Python", digest[:DIGEST_LENGTH])
        return cls(kind, origin, pickled, Path.cwd(), plugin)

    def add_to(self, found: Registry) -> None:
        """Register the plugin, unpacking it if it has come from another process."""
        try:
            plugin = self.original or cloudpickle.loads(self.pickled)
        except Exception as error:
            raise InputError(
                f"The {self.origin.package} cannot be loaded here: {type(error).__name__}: {error}"
            ) from error
        found.add(self.kind, plugin, self.origin, self.folder)

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self, original=None))
