"""Keeps released Python names importable after their code has moved."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from invup.moved.table import MODULES, NAMES

_OLD_PACKAGES = {name[:end] for name in MODULES for end, letter in enumerate(name) if letter == "."}


class _Alias(Loader):
    """Gives the very module at the new path, so that its classes and state exist once."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        def find(name: str) -> Any:
            if name not in NAMES[self.name]:
                raise AttributeError(f"module {self.name!r} has no attribute {name!r}", name=name, obj=module)
            return resolve_name(NAMES[self.name][name])

        super().exec_module(module)
        vars(module)["__getattr__"] = find


class MovedFinder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, _Alias())
        if name not in NAMES and name not in _OLD_PACKAGES:
            return None
        spec = PathFinder.find_spec(name, path)
        if not spec or not spec.origin:
            return ModuleSpec(name, None, is_package=True)
        if name in NAMES:
            spec.loader = _WithOldNames(name, spec.origin)
        return spec
