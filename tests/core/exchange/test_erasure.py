import gzip
import io
import json
import zipfile

import pytest
import xlsxwriter
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command

from catalog.models import Dataset
from core import models as core
from core.curation.duplicates.merging import merge_records
from core.curation.reverting import revert_change_sets
from core.exchange.downloads import open_download
from core.exchange.erasure.erase import erase, find
from core.exchange.erasure.files import holds
from core.exchange.erasure.matching import Eraser, fingerprints_of
from core.exchange.formats import download_formats
from core.exchange.jobs import new_export, run_now
from core.locks import session_lock
from core.publishing.changing import changing
from core.reading.errors import Refused
from core.sql import fetch_all, fetch_set
from core.storage import stored_files
from directory.models import Location, Organization, Phone, Service
from feeds.models import Opportunity
from tests.support.exchange import changed, problems, published, run_import, undo
from tests.support.rows import edit, load, pantry, row
from tests.support.staff import signed_in

NAME, TRACE = "Ottilie Quarrendon", "quarrendon"
PAGE = "/admin/core/erasure/"


@pytest.fixture(autouse=True)
def own_storage(settings, tmp_path):
    default = {"BACKEND": "django.core.files.storage.FileSystemStorage", "OPTIONS": {"location": tmp_path / "files"}}
    settings.STORAGES = settings.STORAGES | {"default": default}


def unpacked(content):
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return b"".join(unpacked(archive.read(name)) for name in archive.namelist())


def traces(text=TRACE):
    """Every table and folder that has it, found without the code under test."""
    query = "SELECT 1 FROM {} t WHERE t::text ILIKE %s LIMIT 1"
    # The loader's temporary tables last only because the test never commits.
    names = fetch_set("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    found = {name for name in names if fetch_all(query.format(name), [f"%{text}%"])}
    for name in stored_files():
        with default_storage.open(name) as file:
            if text.encode() in unpacked(file.read()).lower():
                found.add(name.partition("/")[0])
    return found


def upload(description=f"Soup. Ask for {NAME}.", **options):
    service = {
        "id": "soup", "name": "Soup kitchen", "status": "active", "description": description,
        "minimum_age": f"see {NAME}", "Keyholder": NAME.upper(), "email": "ottilie.quarrendon@example.org",
        "organization": {"id": "aid", "name": "Teal Aid", "description": "Meals"},
        "schedules": [{"description": f"When {NAME} is in"}],
        "metadata": [{"id": "m", "field_name": "alert", "previous_value": NAME, "resource_type": "service"}],
    }  # fmt: skip
    nameless = {"id": "none", "name": "", "description": NAME, "organization": service["organization"]}
    return run_import(ContentFile(json.dumps([service, nameless]).encode(), "teal.json"), **options)


@pytest.mark.django_db
def test_nothing_is_left_of_an_erased_value_and_nothing_brings_it_back(admin_user):
    first = upload()
    service = edit(Service.objects.get(), description=f"Soup, from {NAME}.")
    edited = core.ChangeSet.objects.latest("pk")
    second = upload(f"Stew. Ask for {NAME}.")
    preview = upload(f"Bread. Ask for {NAME}.", preview=True, expect="previewed")
    with changing(reason=f"Call from {NAME}"):
        places = [Location.objects.create(name=name) for name in ("Hall", f"Home of {NAME}")]
        dataset = Dataset.objects.create(identifier=f"by {NAME}", title="Soup served", keywords=[NAME])
        Opportunity.objects.create(title="Stir soup", contact_name=NAME)
    merge_records("location", *(place.pk for place in places))
    core.Suggestion.objects.create(table="service", record_id=service.pk, message=NAME, origin="visitor")
    for words in (NAME, NAME.lower()):
        core.SearchCount.objects.create(day="2030-01-01", words=words)
    run_now(new_export("services-xlsx", everything=True))
    open_download(download_formats()["hsds-package"])[1].close()
    before = traces()
    assert before >= {
        "core_change", "core_changeset", "core_conflict", "core_job", "core_merge", "core_plannedchange", "core_word",
        "core_published", "core_suggestion", "directory_changenote", "directory_metadata", "jobs",
        "downloads",
    }  # fmt: skip
    assert {"History", "Files of jobs", "Conflicts", "Services"} <= {place.title for place in find(NAME)}
    assert traces() == before

    erasure = erase(NAME, user=admin_user, reason=f"{NAME} asked")
    assert traces() == set()
    assert (erasure.user_name, erasure.reason, erasure.counts["Services"]) == ("admin", "(erased) asked", 1)
    assert (published(service)["description"], "email" in published(service)) == ("Soup, from (erased).", False)
    assert core.Job.objects.get(pk=preview.pk).state == "cancelled"
    edit(dataset, title="Bowls served")

    again = upload(f"Stew. Ask for {NAME}.")
    assert (changed(again), traces()) == (set(), set())
    assert problems(again, "erased")
    with changing(reason="Reverted"):
        revert_change_sets([edited.pk])
    assert published(service)["description"] == "Soup. Ask for (erased)."
    for job in (upload(f"Now {NAME.lower()} cooks", source="another"), second, first):
        assert traces() == set()
        undo(job)
    assert traces() == set()


@pytest.mark.django_db
def test_an_erased_phone_is_not_offered_and_its_sources_next_file_changes_nothing():
    rows = [*pantry(), *(row("phone", service_id="1", number=each) for each in ("(212) 555-0188", "212-555-0101"))]
    load(*rows)
    erase("1 212 555 0188")
    assert [phone["number"] for phone in published(Service.objects.get())["phones"]] == ["212-555-0101"]
    assert (changed(load(*rows)), Phone.objects.count(), traces("555-0188")) == (set(), 2, set())


@pytest.mark.django_db
def test_erasing_a_confidential_street_unmasks_no_other_spelling_of_it():
    rows = [
        *pantry(description="Ring at 31 Quarrendon Rd"),
        row("location", "1", name="Refuge", organization_id="1", confidential="yes"),
        row("address", location_id="1", address_1="31 Quarrendon Road", city="Ambler"),
    ]
    load(*rows)
    assert [place.is_erased for place in find("31 Quarrendon Road") if "Masked" in place.title] == [False]
    erase("31 Quarrendon Road")
    assert changed(load(*rows)) == set()
    assert published(Service.objects.get())["description"] == "Ring at (withheld)"
    assert traces("Quarrendon Road") == {"directory_maskedaddress"}


@pytest.mark.django_db
def test_the_page_previews_then_erases_and_can_allow_a_value_again():
    client = signed_in("administrator", last_name=NAME)
    load(*pantry(description=f"<b>Ask</b> {NAME}"))
    shown = client.post(PAGE, {"value": NAME}).text
    assert f"&lt;b&gt;Ask&lt;/b&gt; {NAME}" in shown and "This is not erased" in shown
    assert not core.Erasure.objects.exists()
    assert client.post(PAGE, {"value": NAME, "reason": "A request", "confirmed": ""}).status_code == 302
    assert traces() == {"core_user"}
    assert "A request" in client.get(PAGE).text
    client.post(f"{PAGE}{core.Erasure.objects.get().pk}/allow/")
    load(*pantry(description=NAME))
    assert Service.objects.get().description == NAME


@pytest.mark.django_db
def test_the_command_erases_only_when_told_to_and_never_beside_a_running_job(capsys):
    edit(Organization.objects.create(name="Teal Aid"), description=NAME)
    call_command("erase_value", NAME)
    assert "Organizations: 1" in capsys.readouterr().out
    job = core.Job.objects.create(kind="import", state="running")
    with session_lock(f"job {job.pk}"), pytest.raises(Refused, match="running"):
        erase(NAME)
    assert traces()
    call_command("erase_value", NAME, "--yes")
    assert traces() == set()


@pytest.mark.parametrize("value", ["", "a-b", "Published", "description"])
def test_a_value_that_would_damage_other_data_is_refused(value):
    with pytest.raises(Refused):
        find(value)


@pytest.mark.parametrize(
    ("value", "text", "left"),
    [
        ("212-555-0188", "Call (212) 555.0188 or +12125550188.", "Call (erased) or (erased)."),
        ("7731", "Gate7731, not 17731 or 77312", "Gate(erased), not 17731 or 77312"),
        ("7731", "/services/0b0c4a0e-7731-4c56-9d0e-5a1d3c7e2f41/", None),
        ("Ann Lee", "Joann Lee, Ann Leeds, ANN\nLEE's ?q=ann%20lee", "Joann Lee, Ann Leeds, (erased)'s ?q=(erased)"),
        ("Émile Ørn", "ask émile ørn", "ask (erased)"),
        ("王小明家", "请到王小明家来", "请到(erased)来"),
    ],
)
def test_a_value_is_found_however_it_is_spaced_and_not_inside_another(value, text, left):
    assert Eraser(fingerprints_of(value)).from_text(text) == (left or text)


def workbook(cell, comment=""):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", cell])
        sheet.write_comment(0, 0, comment or "None")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "is_held"),
    [
        ("name\nZoë Pike\n".encode("utf-16"), True),
        (gzip.compress("name\nZoë Pike\n".encode()), True),
        (json.dumps([{"name": "Ask\nZoë Pike"}]).encode(), True),
        (b"<name>Zo&#235; Pike</name>", True),
        (workbook("Zoë Pike"), True),
        (workbook("Soup", comment="Zoë Pike"), True),
        (b"name\nZoe Perch\n", False),
        (b"%PDF-1.7", None),
    ],
    ids=["utf-16", "gzip", "json", "xml", "cell", "comment", "absent", "pdf"],
)
def test_files_are_searched_however_they_are_packed(content, is_held):
    name = default_storage.save("jobs/one/upload", ContentFile(content))
    assert holds(name, Eraser(fingerprints_of("Zoë Pike"))) is is_held
