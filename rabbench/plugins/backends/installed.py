"""Whether a solver is here, found without importing it."""

from importlib.machinery import PathFinder
from importlib.util import find_spec


def is_installed(module: str) -> bool:
    """Whether a top-level module can be imported."""
    return find_spec(module) is not None


def has_submodule(package: str, name: str) -> bool:
    """Whether an installed package has this module. Asking by its full name would import it."""
    folders = getattr(find_spec(package), "submodule_search_locations", None)
    return bool(folders and PathFinder.find_spec(name, folders))


def missing(module: str, package: str, extra: str | None = None) -> str | None:
    """How to get a solver that is not here."""
    if is_installed(module):
        return None
    by_extra = f", or install rabbench with its extra [{extra}]" if extra else ""
    return f"{package} is not installed: run `pip install {package}`{by_extra}"
