"""Keep the import paths of earlier releases working. Nothing else in the package uses them."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from bisslb.compat.moved import MOVED


def moved_names(old: str) -> Callable[[str], Any]:
    """A module's ``__getattr__`` that finds each name of the module ``old`` where it now is."""

    def find(name: str) -> Any:
        homes = (import_module(f"bisslb.{home}") for home in MOVED[old.removeprefix("bisslb.")].split())
        if name == "__all__":
            return sorted({public for home in homes for public in vars(home) if not public.startswith("_")})
        for home in () if name.startswith("__") else homes:
            if hasattr(home, name):
                return getattr(home, name)
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return find


class _MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self, is_package=True) if package == "bisslb" and rest in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_names(module.__name__)


def find_moved_modules() -> None:
    """From now on, an import that finds no file is looked up among the modules that moved."""
    sys.meta_path.append(_MovedModules())
