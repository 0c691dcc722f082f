from datetime import timedelta

import lxml.html
import pytest
from django.urls import reverse
from django.utils import timezone

from core.exchange.jobs import enqueue, new_export
from core.exchange.models import Job, Source
from directory.models import Service
from tests.support.jobs import SHEET, apply, downloaded, job_url, started, upload, words, work
from tests.support.rows import edit, hours, load, pantry, row

MARKUP = "<img src=x onerror=alert(1)>"


def page(client, job, **query):
    return words(client.get(job.get_absolute_url(), query))


def test_upload_previews_then_applies_then_undoes(boss):
    job = upload(boss)
    assert "Nothing has changed yet" in page(boss, job)
    assert "Services 1 0 0 0 0 0" in page(boss, job)
    assert not Service.objects.exists()

    assert "has been applied" in page(boss, apply(boss, job))
    assert Service.objects.get().source.name == "pantries.csv"

    assert "Yes, undo it" in words(boss.get(job_url("undo", job)))
    assert Service.objects.exists()
    undo = work(started(boss.post(job_url("undo", job))))
    assert "Services 0 0 1 0" in page(boss, undo)
    assert not Service.objects.exists()
    assert "has been undone" in page(boss, job)


def test_chosen_source_and_complete_list_reach_the_import(boss):
    apply(boss, upload(boss, source_name="County"))
    job = upload(boss, SHEET.replace("Food pantry", "Showers"), source=Source.objects.get().pk, sync="on")
    assert "Withdrawn Service: Food pantry" in page(boss, job)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "Choose a file"),
        ({"url": "files/list.csv"}, "starting with https://"),
        ({"url": "http://[broken"}, "starting with https://"),
        ({"url": "https://example.org/a.csv", "format": "table"}, "Select a valid choice"),
    ],
)
def test_bad_form_says_why_and_starts_nothing(boss, fields, message):
    assert message in words(boss.post(job_url("import"), fields))
    assert not Job.objects.exists()


def test_preview_shows_before_and_after_with_links_by_name(boss):
    load(*pantry())
    job = load(
        row("organization", "2", name="Birch House"),
        *pantry(organization_id="2", description="Hot meals"),
        expect="previewed",
        preview=True,
    )
    text = page(boss, job)
    assert "Groceries Hot meals" in text
    assert "Alder Street Mission Birch House" in text
    assert "Groceries Hot meals" not in page(boss, job, action="create")
    assert "No change matches" in page(boss, job, q="zebra\0", page="x")


def test_preview_is_paged(boss):
    load(*(row("organization", str(n), name=f"Old {n}") for n in range(30)))
    job = load(*(row("organization", str(n), name=f"New {n}") for n in range(30)), expect="previewed", preview=True)
    assert "26 to 30 of 30" in page(boss, job, page=2)


def test_stale_preview_says_so_and_is_not_applied(boss):
    apply(boss, upload(boss))
    job = upload(boss, SHEET.replace("Groceries", "Hot meals"))
    edit(Service.objects.get(), description="Tins")
    assert "The data changed after the preview" in page(boss, apply(boss, job))
    assert Service.objects.get().description == "Tins"


def test_apply_from_an_outdated_page_is_not_taken(boss):
    job = upload(boss)
    assert "made again" in words(boss.post(job_url("apply", job), {"fingerprint": "earlier"}, follow=True))
    assert work(job).state == "previewed"


def test_sheet_refused_for_its_columns_can_be_corrected(boss):
    job = upload(boss, "Wer,Was\nFood pantry,Groceries\n", format="services-csv")
    assert job.state == "refused"
    assert "Say what each column holds" in page(boss, job)
    boss.post(job_url("columns", job), {"column_0": "name", "column_1": "description"})
    apply(boss, work(job))
    assert Service.objects.get().name == "Food pantry"
    assert Source.objects.get().memory["columns"]["Wer"] == "name"


def test_refused_file_can_be_read_as_a_named_format(boss):
    job = upload(boss, format="hsds-json")
    assert "was not imported" in page(boss, job)
    boss.post(job_url("format", job), {"format": "services-csv"})
    assert work(job).state == "previewed"


def test_rejected_rows_download_with_their_reason(boss):
    job = load(*pantry(), row("phone", "9", service_id="404", number="555-0102"))
    assert "Download the rejected rows" in page(boss, job)
    assert b"rejection_reason" in downloaded(boss, job)


def test_file_name_and_text_stay_text(boss):
    job = upload(boss, f"Service,Description,{MARKUP}\n{MARKUP},{MARKUP},{MARKUP}\n", name=f"{MARKUP}.csv")
    pages = [boss.get(url).text for url in (job.get_absolute_url(), job_url("changelist"), reverse("admin:index"))]
    apply(boss, job)
    lists = [reverse(f"admin:core_{name}_changelist") for name in ("source", "extensionfield")]
    pages += [boss.get(url).text for url in (job_url("undo", job), job_url("import"), *lists)]
    for text in pages:
        assert "&lt;img src=x" in text
        assert MARKUP not in text


def test_waiting_job_says_when_no_worker_takes_it_and_can_be_cancelled(boss):
    job = enqueue(new_export("services-csv", user=boss.user))
    assert "No worker" not in page(boss, job)
    Job.objects.update(queued_at=timezone.now() - timedelta(minutes=1))
    assert "No worker" in page(boss, job)
    assert "No worker" in boss.get(job_url("progress", job)).json()["notice"]
    assert "Cancelled" in words(boss.post(job_url("cancel", job), follow=True))


def test_export_is_public_unless_everything_is_asked_for(boss):
    load(*pantry(publication="draft"))
    public = work(started(boss.post(job_url("export"), {"format": "services-csv"})))
    everything = work(started(boss.post(job_url("export"), {"format": "services-csv", "everything": "on"})))
    assert b"Food pantry" not in downloaded(boss, public)
    assert b"Food pantry" in downloaded(boss, everything)
    assert "Do not publish it" in page(boss, everything)


def test_check_reports_and_stores_nothing(staff):
    client = staff()
    assert "The file meets its standard" in page(client, upload(client, url=job_url("check")))
    broken = upload(client, '[{"id": "1", "name": "Pantry"}]', "a.json", job_url("check"), format="hsds-json")
    assert "does not meet its standard" in page(client, broken)
    assert not Service.objects.exists()


def test_blank_template_is_offered(boss):
    url = reverse("admin:core_job_template", args=["services-csv"])
    assert url in boss.get(job_url("import")).text
    assert b"Organization" in boss.get(url).getvalue()


def test_preview_and_finished_job_lead_with_what_the_public_gets(boss):
    job = upload(boss, "Service,Phone,Shelf\nFood pantry,(212) 555-0101,B\n")
    figures = "1 service: 1 with a phone, 0 with an address, 0 with hours . 1 filled column is not shown to the public"
    text = page(boss, job)
    assert f"The public would get {figures}" in text
    assert "As visitors would see them" in text and "We do not know the hours" in text
    assert f"The public gets {figures}" in page(boss, apply(boss, job))


def test_parts_that_go_are_called_by_their_names(boss):
    term = row("taxonomy_term", "t", name="Food")
    link = row("attribute", link_id="1", link_entity="service", taxonomy_term_id="t")
    load(*pantry(), term, link, hours("MO", "09:00", "12:00"), row("service", "2", organization_id="1", name="Baths"))
    text = page(boss, load(*pantry(), term, sync=True, preview=True, expect="previewed"))
    assert "1 service would be withdrawn from the public site" in text
    assert "1 category link and 1 entry of opening hours would be removed" in text
    assert "Withdrawn: 1 service. Removed: 1 category link" in words(boss.get(job_url("changelist")))


def test_only_changed_columns_count_as_corrected_and_an_unsent_one_stays(boss):
    job = upload(boss)
    boss.post(job_url("columns", job), {"column_0": "organization", "column_2": ""})
    boss.post(job_url("columns", work(job)), {"column_2": "", "column_3": ""})
    apply(boss, work(job))
    memory = Source.objects.get().memory
    assert memory["corrected"] == {"Description": "", "Phone": ""}
    assert memory["columns"]["Service"] == "name"


def test_question_has_its_columns_only_field_and_a_warning(boss):
    job = upload(boss)
    job.report["questions"] = [{"header": "Phone", "text": "1 row is withheld."}]
    job.save()
    tree = lxml.html.fromstring(boss.get(job.get_absolute_url()).text)
    [field] = tree.xpath("//select[@name='column_3']")
    [section] = field.xpath("ancestor::section[@id='questions']")
    assert field.get("form") == "columns"
    assert "1 row is withheld." in section.text_content() and "will be published" in section.text_content()
