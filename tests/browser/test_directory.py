"""A county's directory from upload to download, in a browser, on a real server and worker."""

import csv
import io
import zipfile

import pytest
from playwright.sync_api import expect

from tests.support.faults import suspended
from tests.support.shared import shared

# Uploading and applying can take minutes on a busy machine.
PATIENCE = 240_000
# More than a page of the admin's list. test_older_real_files.py loads them all.
SERVICES = 120

SAVE_A_SAMPLE = """
from django.test import Client
from tests.support.forms import AdminForm
client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get())
sample = [record for model in (Service, Organization, Location) for record in model.objects.order_by("pk")[:5]]
print(len(sample), sum(len(AdminForm(client, record).save()) for record in sample))
"""


def write_part_of_miami(path):
    """The services that the tests name and then the first others, with their rows as dirty as they come."""
    with zipfile.ZipFile(shared("data/directory/miami-211.zip")) as whole, zipfile.ZipFile(path, "w") as part:
        part.writestr("datapackage.json", whole.read("datapackage.json"))
        files = {
            name: list(csv.DictReader(io.StringIO(whole.read(name).decode(), newline="")))
            for name in whole.namelist()
            if name.endswith(".csv")
        }
        named = {row["service_id"] for row in files["data/phones.csv"] if row["number"] == "305-932-3252"}
        services = sorted(
            files["data/services.csv"], key=lambda row: row["id"] not in named and "AYUDA" not in row["name"]
        )[:SERVICES]
        # A service shares its id with its location.
        ids = {row["id"] for row in services}
        kept = {
            "data/organizations.csv": {row["organization_id"] for row in services},
            "data/taxonomy.csv": {
                row["taxonomy_id"] for row in files["data/services_taxonomy.csv"] if row["service_id"] in ids
            },
        }
        for name, rows in files.items():
            key = next(column for column in ("service_id", "location_id", "id") if column in rows[0])
            writer = csv.DictWriter(text := io.StringIO(), rows[0])
            writer.writeheader()
            writer.writerows(row for row in rows if row[key] in kept.get(name, ids))
            part.writestr(name, text.getvalue())


@pytest.fixture(scope="module")
def miami(site, browser, tmp_path_factory):
    """The site, once a part of Miami has been uploaded, previewed and applied."""
    write_part_of_miami(path := tmp_path_factory.mktemp("miami") / "miami-211.zip")
    page = browser.new_page()
    page.set_default_timeout(PATIENCE)
    site.sign_in(page)
    page.get_by_role("link", name="Import a file").first.click()
    page.set_input_files("[name=file]", path)
    with suspended(site, "jobs"):
        page.get_by_role("button", name="Upload and preview").click()
        page.wait_for_selector("#job-progress")
    page.wait_for_selector("#job-state:not([data-state=queued], [data-state=running])")
    assert page.get_attribute("#job-state", "data-state") == "previewed"
    assert page.request.get(f"{site.url}/api/hsds/v3/services").json()["total_items"] == 0
    page.get_by_role("button", name="Apply").click()
    page.wait_for_selector("#job-state:not([data-state=queued], [data-state=running], [data-state=previewed])")
    assert page.get_attribute("#job-state", "data-state") == "done"
    page.close()
    return site


@pytest.fixture
def curator(miami, page):
    """A signed-in page that must raise no script error and ask no other host for anything."""
    faults = []
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda request: request.url.startswith(miami.url) or faults.append(request.url))
    miami.sign_in(page)
    yield page
    assert faults == []


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def save(page):
    page.click("[name=_continue]")
    page.get_by_text("successfully").wait_for()


def test_an_edit_reaches_the_public_page_and_the_download(miami, curator):
    curator.goto(f"{miami.url}/admin/directory/service/")
    assert f"{SERVICES} services" in curator.inner_text("body")
    curator.fill("[name=q]", "305-932-3252")
    curator.press("[name=q]", "Enter")
    curator.get_by_role("link", name="AVENTURA", exact=True).first.click()
    curator.fill("[name=name]", "Aventura allergy clinic")
    open_tab(curator, "Locations and hours")
    curator.get_by_role("button", name="Add hours").click()
    for text in ("2nd Sunday", "10", "2"):
        curator.keyboard.type(text)
        curator.keyboard.press("Tab")
    expect(curator.locator(".wp-understood").last).to_contain_text("10 am – 2 pm", timeout=PATIENCE)
    save(curator)
    written = "print(*sorted(ChangeSet.objects.latest('pk').changes.values_list('action', 'table')))"
    assert miami.python(written) == "('create', 'schedule') ('update', 'service')"

    curator.goto(miami.url + curator.get_by_role("link", name="View on site").first.get_attribute("href"))
    assert curator.inner_text("h1") == "Aventura allergy clinic"
    assert "2nd Sun" in curator.inner_text("main")

    download = curator.request.get(f"{miami.url}/downloads/services-csv", timeout=PATIENCE)
    rows = [row for row in csv.reader(io.StringIO(download.text())) if "Aventura allergy clinic" in row]
    assert len(rows) == 1
    assert any("2nd Sun" in cell for cell in rows[0])


def test_a_new_place_is_made_without_losing_the_form(miami, curator):
    curator.goto(f"{miami.url}/admin/directory/service/add/")
    curator.fill("[name=name]", "Evening legal clinic")
    curator.click("[name=organization] + .select2")
    curator.keyboard.type("ayuda")
    curator.get_by_role("option", name="AYUDA").first.click()
    open_tab(curator, "Locations and hours")
    with curator.expect_popup() as opened:
        curator.get_by_role("link", name="New location").click()
    opened.value.fill("[name=addresses-new0-address_1]", "12 Alder St")
    opened.value.click("[name=_save]", no_wait_after=True)
    curator.fill("[name=hours-new0-days]", "Mon–Fri 9–5; Sat 10–12")
    curator.select_option("[name=hours-new0-where]", label="12 Alder St")
    save(curator)
    open_tab(curator, "Locations and hours")
    assert curator.locator(".wp-understood").all_inner_texts() == ["Mon–Fri 9 am – 5 pm", "Sat 10 am – noon"]
    assert curator.locator("[data-set=hours] [data-field=where] :checked").all_inner_texts() == ["12 Alder St"] * 2


def test_saving_untouched_forms_changes_nothing(miami):
    assert miami.python(SAVE_A_SAMPLE) == "15 0"
