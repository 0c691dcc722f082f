import io
import json

from catalog.models import CatalogSettings, Dataset, Distribution
from core.exchange.exporting import write_export
from core.exchange.formats import format_to_write
from core.history.triggers import as_source
from core.publishing.changing import changing
from tests.catalog.official import entries, wrapped


def entry(identifier="trees", **changes):
    """A complete 1.1 entry. A change to `...` removes the key."""
    complete = {
        "identifier": identifier,
        "title": f"About {identifier}",
        "description": "Every street tree.",
        "keyword": ["parks"],
        "modified": "2024-05-09",
        "publisher": {"name": "Parks Department"},
        "contactPoint": {"fn": "Data Team", "hasEmail": "mailto:data@example.org"},
        "accessLevel": "public",
    }
    return {key: value for key, value in (complete | changes).items() if value is not ...}


def catalog_text(*datasets, version="datajson-1.1"):
    return json.dumps(wrapped(list(datasets), version))


def written(version="datajson-1.1", *, everything=False):
    """The parsed export and its report."""
    stream = io.BytesIO()
    writing = write_export(format_to_write(version), stream, everything=everything)
    return json.loads(stream.getvalue()), writing.report.as_json()


def exported(version="datajson-1.1", **options):
    return {each["identifier"]: each for each in entries(written(version, **options)[0])}


def configure(model=CatalogSettings, **values):
    with changing(reason="test"):
        settings = model.current()
        for name, value in values.items():
            setattr(settings, name, value)
        settings.save()


def edit(identifier, **values):
    with changing(reason="test"):
        assert Dataset.objects.filter(identifier=identifier).update(**values)


def empty_the_catalog():
    with changing(reason="test"), as_source():
        Distribution.objects.all().delete()
        Dataset.objects.all().delete()
