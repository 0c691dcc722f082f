"""The `waypost` command: Django's commands, on a database that is ready for them."""

import os
import sys

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands
from django.db import OperationalError

# These need no tables, or manage them themselves.
SELF_SUFFICIENT = {
    "check",
    "collectstatic",
    "compilemessages",
    "dbshell",
    "diffsettings",
    "makemessages",
    "makemigrations",
    "migrate",
    "serve",
    "showmigrations",
    "sqlmigrate",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "waypost.settings")
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    try:
        django.setup()
        if command in get_commands().keys() - SELF_SUFFICIENT and not {"-h", "--help"} & set(sys.argv):
            from waypost.upgrading import prepare_database

            prepare_database(upgrade_server=False)
        execute_from_command_line(sys.argv)
    except ImproperlyConfigured as error:
        sys.exit(f"Waypost cannot start: {error}")
    except OperationalError as error:
        sys.exit(f"The database did not answer: {error}")
