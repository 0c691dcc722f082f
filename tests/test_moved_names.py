import ast
from importlib import import_module

import pytest

from core.moved import MOVES, new_module_path
from tests.support.shared import ROOT


def load(path):
    module, _, name = path.partition(":")
    return getattr(import_module(module), name) if name else import_module(module)


def test_every_old_path_leads_to_the_new_one():
    for old, new in MOVES.items():
        if ":" in old:
            assert load(old) is load(new), old
        else:
            own = {name: value for name, value in vars(load(new)).items() if callable(value) and name[0] != "_"}
            assert all(getattr(load(old), name) is own[name] for name in own if f"{old}:{name}" not in MOVES), old


def test_a_module_of_a_moved_package_and_a_renamed_class():
    from core.search.hours.parsing import parse_hours
    from core.search.places import Place

    assert parse_hours is load("core.hours:parse_hours")
    assert Place is load("core.places.gazetteer:NamedPlace")


def test_what_never_existed_is_still_an_error():
    with pytest.raises(ImportError):
        from core.search.hours import nothing  # noqa: F401


def test_our_own_code_uses_no_old_path():
    """The check of layers cannot follow one."""
    for package in ("waypost", "core", "directory", "catalog", "feeds"):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())) if "migrations" not in path.parts else ():
                for name in node.names if isinstance(node, ast.ImportFrom) else ():
                    module = ROOT / node.module.replace(".", "/")
                    is_there = module.with_suffix(".py").exists() or (module / "__init__.py").exists()
                    assert is_there or not new_module_path(node.module), f"{path}: {node.module}"
                    assert f"{node.module}:{name.name}" not in MOVES, f"{path}: {name.name}"
