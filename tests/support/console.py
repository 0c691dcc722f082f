"""Runs inside a site, and answers each line of code with what it printed. Starting Django takes seconds."""

import io
import json
import sys
import traceback
from contextlib import redirect_stdout

from django.apps import apps
from django.db import connection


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
