"""Runs inside a site, and answers each line of code with what it printed. Starting Django takes seconds."""

import io
import json
import sys
import traceback
from contextlib import redirect_stdout

from django.apps import apps
from django.db import connection, transaction

from core.models import User
from core.publishing.refresh import republish_outdated
from core.sql import columns_of, execute

# What migrating fills, whose ids running processes remember, and the sessions that browsers take up again.
LASTING_TABLES = {"auth_permission", "django_content_type", "django_migrations", "django_session"}


def answer_lines():
    for line in sys.stdin:
        printed, error = io.StringIO(), None
        try:
            with redirect_stdout(printed):
                exec(json.loads(line), {model.__name__: model for model in apps.get_models()})
        except Exception:
            error = traceback.format_exc()
        connection.close()
        print(json.dumps([printed.getvalue(), error]), flush=True)


@transaction.atomic
def empty_database():
    administrator = User.objects.get(username="admin")
    execute(f"TRUNCATE {columns_of(set(connection.introspection.table_names()) - LASTING_TABLES)}")
    administrator.save()
    republish_outdated()
