"""An operator's install lacks the development tools, and all that they happen to bring along."""

import ast
import json
import os
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions, requires
from zipfile import ZipFile

import pytest
from django.db import connection
from hatchling.builders.wheel import WheelBuilder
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
VISIT = """
import json, sys
import django
django.setup()
from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connection, transaction
from django.test import Client

connection.settings_dict.update(json.loads(sys.argv[1]))
for signal in (request_started, request_finished):
    signal.disconnect(close_old_connections)
with transaction.atomic():
    client = Client(headers={"host": "localhost"})
    client.force_login(get_user_model().objects.create_superuser("operator"), settings.AUTHENTICATION_BACKENDS[-1])
    responses = {path: client.get(path) for path in sys.argv[2:]}
    pages = {path: (response.status_code, response.getvalue().decode()) for path, response in responses.items()}
    transaction.set_rollback(True)
print(json.dumps({"packages": [sys.modules[name].__file__ for name in ("waypost", "core")], "pages": pages}))
"""
OVERRIDES = {
    "templates/site/home.html": '{% extends "site/home.html" %}{% block title %}Tri-County Help{% endblock %}',
    "templates/admin/listings/picker.html": "<p>Our own picker</p>",
    "static/site/forms.css": "form { color: teal }",
}
# By address, something that it must hold.
BUNDLED = {
    "/search/?lang=es": "Buscar",
    "/static/site/site.css": ".card",
    "/static/feeds/admin.js": "addEventListener",
    "/static/leaflet/leaflet.js": "Leaflet",
    "/admin/": "core/admin/dashboard.css",
    "/admin/directory/service/add/": 'name="name"',
}
OVERRIDDEN = {
    "/": "<title>Tri-County Help",
    "/admin/directory/location/add/": "Our own picker",
    "/static/site/forms.css": "teal",
}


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


@pytest.mark.django_db
def test_the_wheel_serves_its_pages_from_another_folder_and_the_home_overrides_them(tmp_path):
    installed, home = tmp_path / "site-packages", tmp_path / "home"
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with ZipFile(wheel) as archive:
        archive.extractall(installed)
    assert {path.name for path in installed.iterdir() if path.suffix != ".dist-info"} == set(PACKAGES)
    for name, text in OVERRIDES.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)

    database = {key: connection.settings_dict[key] for key in ("NAME", "USER", "PASSWORD", "HOST", "PORT")}
    database["HOST"] = connection.get_connection_params()["host"]
    environment = {
        "PATH": os.environ["PATH"],
        "PYTHONPATH": str(installed),
        "DJANGO_SETTINGS_MODULE": "waypost.settings",
        "WAYPOST_HOME": str(home),
        "DATABASE_URL": "postgres:///replaced",
    }
    done = subprocess.run(
        [sys.executable, "-c", VISIT, json.dumps(database), *BUNDLED, *OVERRIDDEN],
        env=environment, cwd=home, capture_output=True, text=True,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    visit = json.loads(done.stdout)
    assert all(path.startswith(str(installed)) for path in visit["packages"])
    for path, expected in (BUNDLED | OVERRIDDEN).items():
        status, text = visit["pages"][path]
        assert (status, expected in text) == (200, True), path
