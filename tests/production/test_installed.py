"""An operator's install lacks the development tools, and all that they happen to bring along."""

import ast
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions, requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.shared import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PACKAGES = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
# Libraries load these by name, some only with certain settings.
LOADED_BY_NAME = {
    "celery.apps.beat",
    "celery.apps.worker",
    "celery.concurrency.prefork",
    "gunicorn.workers.gthread",
    "kombu.transport.redis",
    "waypost.urls",
}
IMPORT_WITHOUT = """
import importlib, sys
absent, wanted = (each.split() for each in sys.argv[1:])
sys.modules.update(dict.fromkeys(absent))
import django
django.setup()
for name in wanted:
    importlib.import_module(name)
"""


def installed_with(requirements):
    seen, waiting = set(), [(text, "") for text in requirements]
    while waiting:
        text, wanted_extra = waiting.pop()
        requirement = Requirement(text)
        if requirement.marker is None or requirement.marker.evaluate({"extra": wanted_extra}):
            name = canonicalize_name(requirement.name)
            for extra in ["", *requirement.extras]:
                if (name, extra) not in seen:
                    seen.add((name, extra))
                    waiting += [(each, extra) for each in requires(name) or ()]
    return {name for name, _extra in seen}


def imported_by_the_product():
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_everything_imports_with_only_the_declared_dependencies(tmp_path):
    present = installed_with(PROJECT["project"]["dependencies"]) | {"waypost"}
    absent = {
        module
        for module, distributions in packages_distributions().items()
        if module.isidentifier() and present.isdisjoint(map(canonicalize_name, distributions))
    }
    assert "pytest" in absent
    wanted = sorted({*imported_by_the_product(), *LOADED_BY_NAME})
    done = subprocess.run(
        [sys.executable, "-c", IMPORT_WITHOUT, " ".join(absent), " ".join(wanted)],
        env={"DJANGO_SETTINGS_MODULE": "waypost.settings", "WAYPOST_HOME": str(tmp_path)},
        cwd=ROOT, capture_output=True, text=True,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
