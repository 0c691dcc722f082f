"""Keeps every released import path working. `moved.toml` says where each module and name is now."""

import sys
import tomllib
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

MOVES: dict[str, str] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_WITH_MOVED_NAMES = {old.partition(":")[0] for old in MOVES if ":" in old}


def new_module_path(path: str) -> str | None:
    """A package takes its modules with it, unless they have a line of their own."""
    package = path
    while package and package not in MOVES:
        package = package.rpartition(".")[0]
    return MOVES[package] + path.removeprefix(package) if package else None


def _moved_name(module: str, is_gone: bool, name: str) -> Any:
    if new := MOVES.get(f"{module}:{name}"):
        path, _, new_name = new.partition(":")
        return getattr(import_module(path), new_name or name)
    if is_gone and (target := new_module_path(module)):
        found = import_module(target)
        return [each for each in dir(found) if each[0] != "_"] if name == "__all__" else getattr(found, name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _GoneModule(Loader):
    def exec_module(self, module: ModuleType) -> None:
        if target := new_module_path(module.__name__):
            import_module(target)
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__, True)


class _ModuleWithMovedNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__, False)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _WITH_MOVED_NAMES and not new_module_path(name):
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder that is left with only bytecode has no origin.
        if not (spec and spec.origin):
            return ModuleSpec(name, _GoneModule(), is_package=True)
        spec.loader = _ModuleWithMovedNames(name, spec.origin)
        return spec


def keep_old_paths() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
