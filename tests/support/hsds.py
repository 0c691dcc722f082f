"""The official HSDS schemas as judges."""

import csv
import io
import json
import re
import zipfile
from datetime import datetime
from functools import cache

from jsonschema import Draft202012Validator, FormatChecker
from referencing import Registry
from referencing.jsonschema import DRAFT202012

from tests.support.shared import shared

# jsonschema checks these two formats only when optional packages are installed.
FORMATS = FormatChecker(["uuid", "email", "date"])


@FORMATS.checks("uri")
def is_uri(value):
    return not isinstance(value, str) or re.fullmatch(
        r"[a-zA-Z][a-zA-Z0-9+.-]*:([!#$&-;=?-\[\]_a-z~]|%[0-9a-fA-F]{2})*", value
    )


@FORMATS.checks("date-time", raises=ValueError)
def is_date_time(value):
    return not isinstance(value, str) or ("T" in value and datetime.fromisoformat(value).tzinfo is not None)


def official(name):
    return json.loads(shared(f"specs/hsds-3.1/{name}.json").read_text())


@cache
def _validator(name):
    names = [resource["name"] for resource in official("datapackage")["resources"]]
    registry = Registry().with_resources(
        (f"{each}.json", DRAFT202012.create_resource(official(each))) for each in names
    )
    return Draft202012Validator(official(name), registry=registry.crawl(), format_checker=FORMATS)


def hsds_errors(document, name):
    return [f"{error.json_path}: {error.message}" for error in _validator(name).iter_errors(document)]


def assert_valid_hsds(document, name):
    """`name` is the object's, such as "service"."""
    errors = hsds_errors(document, name)
    assert not errors, errors[:5]


def package_tables(content):
    """The rows of each CSV file in a zip, by file name."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {
            name: list(csv.DictReader(io.StringIO(archive.read(name).decode(), newline="")))
            for name in archive.namelist()
            if name.endswith(".csv")
        }
