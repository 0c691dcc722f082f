import io
import json

import pytest
import xlsxwriter
from lxml import html

from catalog.files import previews, samples
from catalog.files.columns import column_type
from catalog.files.samples import NotATable, TooLarge, read_sample
from catalog.models import ColumnDescription, Preview
from catalog.values.codes import own_entry_id
from core.exchange.downloads import prepare_downloads
from core.exchange.erasure.erase import erase
from core.models import OutsideServiceSettings, Suggestion
from core.publishing.changing import changing
from core.reading.errors import Refused
from directory.models import Organization, Service
from feeds.models import Opportunity
from tests.catalog.helpers import edit, entry
from tests.catalog.uploading import WELLS, make_previews, page_of, upload
from tests.support.forms import form_data, queries
from tests.support.staff import signed_in
from tests.support.web import Answer, web_server


def sample(content):
    return read_sample(io.BytesIO(content.encode() if isinstance(content, str) else content), "file")


def workbook():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        hidden, shown = book.add_worksheet("Wages"), book.add_worksheet("Wells")
        hidden.write_column(0, 0, ["Name", "Not for show"])
        for number, row in enumerate((["Wells of the county"], [], ["Name", "Depth"], ["North", 12], ["South", 7])):
            shown.write_row(number, 0, row)
        shown.activate()
        hidden.hide()
    return stream.getvalue()


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def describe(client, address, **texts):
    [form] = html.fromstring(client.get(address).text).xpath("//form[.//*[@name='stored']]")
    data = form_data(form)
    data["description"] = [texts.get(*each) for each in zip(data["name"], data["description"], strict=True)]
    return client.post(address, data)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["3", "-40", "1,200", "", "N/A"], "integer"),
        (["3", "0.5", "$7.25"], "number"),
        (["02139", "19002"], "text"),
        (["+12155550101"], "text"),
        (["2024-02-03", "3 March 2024", "12/31/2023"], "date"),
        (["2024-02-03", "2024-02-03T09:30:00"], "datetime"),
        (["45-67-2024"], "text"),
        (["Yes", "no"], "boolean"),
        (["3", "about 4"], "text"),
        (["", " "], "empty"),
    ],
)
def test_a_columns_type_fits_all_of_its_values(cells, expected):
    assert column_type(cells) == expected


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("Site;Lat;Lng\nA;51,5;-0,12\nB;0;0\nC;95;1\nD;nan;1\nE;;\n", [[51.5, -0.12, False, "A"]]),
        ("X,Y,Kind,Stop name\n-75.2031,40.1,bus,Elm\n", [[40.1, -75.2031, False, "Elm"]]),
        ("id,the_geom\n7,POINT (-75.2 40.1)\n", [[40.1, -75.2, False, "POINT (-75.2 40.1)"]]),
        ('Name,Location\nA,"(40.1001, -75.2001)"\n', [[40.1001, -75.2001, False, "A"]]),
        ("Lat,Lon,Clerk name,Site name\n5,6,,Elm\n,,Pat,Oak\n,,,Ash\n", [[5, 6, False, "Elm"]]),
        ("x,y\n1,2\n3,4.5\n", []),
        ("Flat,Along\n1,2\n", []),
    ],
)
def test_points_come_from_columns_that_give_them(text, points):
    assert sample(text)[1] == points


def test_each_kind_of_file_is_read_by_its_content():
    content, _ = sample(workbook())
    assert (content["sheet"], content["rows"]) == ("Wells", [["North", "12"], ["South", "7"]])
    assert sample("Café;Größe\nThé;1\n".encode("utf-16"))[0]["columns"][1] == {"name": "Größe", "type": "integer"}
    square = {"type": "Polygon", "coordinates": [[[1, 1], [3, 1], [3, 3], [1, 3], [1, 1]]]}
    features = [
        feature({"type": "Point", "coordinates": [-75.2, 40.1]}, name="Oak\0", tall=True),
        feature(square, name="Park", tags=["a"]),
        feature(None),
        feature("nonsense", name="Lost"),
    ]
    content, points = sample(json.dumps({"type": "FeatureCollection", "features": features}))
    assert content["rows"] == [["Oak", "true", ""], ["Park", "", '["a"]'], ["", "", ""], ["Lost", "", ""]]
    assert points == [[40.1, -75.2, False, "Oak"], [2, 2, True, "Park"]]
    assert sample('{"type": "FeatureCollection", "features": []}')[0]["row_count"] == 0


def test_only_the_start_of_a_large_file_is_read(monkeypatch):
    table = "Name,Note\n" + 'Zoë,"é\né"\n' * 500
    collection = json.dumps({"features": [feature(None, Name="Zoë", Note="é é")] * 500}, ensure_ascii=False)
    for text in (table, collection):
        for size in range(300, 314):
            monkeypatch.setattr(samples, "TEXT_BYTES", size)
            stream = io.BytesIO(text.encode())
            content, _ = read_sample(stream, "file")
            assert (stream.tell(), content["has_more_rows"]) == (size + 1, True)
            assert set(map(tuple, content["rows"])) == {("Zoë", "é é")}
    monkeypatch.undo()
    monkeypatch.setattr(samples, "MOST_ROWS", 100)
    content, _ = sample(table)
    assert (content["row_count"], content["has_more_rows"], len(content["rows"])) == (100, True, 20)


def test_a_file_that_has_no_preview_says_why(settings):
    for content, error, words in (
        (b"%PDF-1.4", NotATable, "neither CSV"),
        (b'{"version": 3}', NotATable, "neither GeoJSON"),
        (b'Name,Note\nA,"never closed\n', Refused, "never closed"),
        (b'{"features": [{"type": ', Refused, "cut short"),
    ):
        with pytest.raises(error, match=words):
            sample(content)
    settings.MAX_PREVIEW_BYTES = 1024
    with pytest.raises(TooLarge, match="limit of 1 KB"):
        sample(workbook())


def test_the_page_shows_cells_as_text_and_stays_light(trees, admin_client, client):
    path = upload(admin_client, WELLS + b"<script>alert(1)</script>,1,,,\n")
    assert "being prepared" in client.get(page_of(path)).text
    make_previews()
    assert previews.local_work() == []
    for address in (page_of(path), trees.get_absolute_url()):
        page = html.fromstring(client.get(address).text)
        assert page.xpath("//tbody/tr/td[1]/text()") == ["North well", "South well", "<script>alert(1)</script>"]
        assert page.xpath("//th/small/text()") == ["Text", "Number", "Date", "Number", "Number"]
    assert client.get(f"{page_of(path)}map").json()["listings"][0] == {
        "name": "North well",
        "at": [[40.5, -75.25, False]],
    }
    count = queries(client, trees.get_absolute_url())

    wide = ",".join(f"Column {n}" for n in range(400)) + "\n" + (",".join(["<&é>" * 30] * 400) + "\n") * 25
    others = [
        upload(admin_client, *each) for each in ((wide.encode(), "w.csv"), (b"%PDF-", "a.pdf"), (b'a,b\n1,"', "b.csv"))
    ]
    make_previews()
    texts = [client.get(page_of(each)).text for each in others]
    assert len(texts[0].encode()) < 100_000 and "Columns shown: 60 of 400" in texts[0]
    assert "not a CSV" in texts[1] and "could not be read" in texts[2] and "quotation" not in texts[2]
    assert (
        "quotation mark" in admin_client.get(f"/admin/catalog/dataset/{trees.pk}/previews/?file={others[2][-36:]}").text
    )
    assert queries(client, trees.get_absolute_url()) == count


def test_a_value_erased_from_a_preview_leaves_the_kept_page_at_once(trees, admin_client, client, settings, monkeypatch):
    settings.PAGE_CACHE_BYTES = 2**20
    monkeypatch.setattr("core.site.page_cache.minute_of", lambda moment: 1)
    page = page_of(upload(admin_client))
    make_previews()
    assert "North well" in client.get(page).text and client.get(page).templates == []
    erase("North well")
    after = client.get(page).text
    assert "North well" not in after and "South well" in after


def test_descriptions_of_columns_outlast_a_version(trees, admin_client, client):
    path, address = upload(admin_client), f"/admin/catalog/dataset/{trees.pk}/previews/"
    make_previews()
    refused = describe(admin_client, address, Depth="In metres", Dug="x" * 1001)
    assert "Shorten this" in refused.text and "In metres" in refused.text and not ColumnDescription.objects.exists()
    describe(admin_client, address, Depth="In <b>metres</b>", Dug="The day that work ended")
    upload(admin_client, b"Owner,Depth\nThe parish,4\n", row=0)
    assert "North well" not in client.get(page_of(path)).text
    make_previews()
    text = client.get(page_of(path)).text
    assert "The parish" in text and "In &lt;b&gt;metres" in text and "work ended" not in text
    assert "Not in the current file" in admin_client.get(address).text
    describe(admin_client, address, Dug="")
    describe(signed_in("contributor"), address, Owner="Who keeps it")
    assert Suggestion.objects.get().record_id == trees.pk
    [ours] = client.get(f"/api/v1/datasets/{trees.pk}/").json()["distributions"]
    assert ours["column_descriptions"] == {"Depth": "In <b>metres</b>"}


def test_remote_files_are_previewed_only_if_the_site_says_so(bring, client, settings, monkeypatch):
    monkeypatch.setattr(previews, "SECONDS_BETWEEN_FETCHES", 0)
    monkeypatch.setattr(previews, "TEXT_BYTES", 1000)
    monkeypatch.setattr(samples, "TEXT_BYTES", 1000)
    # Only the start is fetched, so the limit on a whole file does not matter.
    settings.MAX_FILE_BYTES = 100_000
    with web_server() as server:
        server.answer = Answer(WELLS + b"Far well,1,,,\n" * 8000)

        def linked(name, **changes):
            return entry(
                name, distribution=[{"downloadURL": f"{server.url}/{name}", "mediaType": "text/csv"}], **changes
            )

        bring(linked("trees"), linked("limited", accessLevel="restricted public"), linked("draft"))
        edit("draft", publication="draft")
        page = client.get("/api/v1/datasets/?q=About trees").json()["results"][0]["url"]
        make_previews()
        assert not Preview.objects.exists() and "Preview" not in client.get(page).text

        OutsideServiceSettings(previews_remote_files=True).save()
        make_previews()
        [file_page] = html.fromstring(client.get(page).text).xpath("//ul[@class='ways']//p/a/@href")
        assert server.requests == [] and "could not be fetched" in client.get(file_page).text

        settings.FETCH_ALLOW_HOSTS = ["127.0.0.1"]
        Preview.objects.update(expires_at="2000-01-01T00:00Z")
        make_previews()
        make_previews()
        previews.forget_unused()
        assert [each.path for each in server.requests] == ["/trees"]
    assert "North well" in client.get(page).text and "of more than" in client.get(file_page).text
    OutsideServiceSettings.objects.update(previews_remote_files=False)
    assert "North well" not in client.get(page).text and client.get(file_page).status_code == 404
    previews.forget_unused()
    assert not Preview.objects.exists()


def test_the_sites_own_previews_lose_a_withheld_record_at_once(db, bucket, admin_client, client):
    with changing(reason="test"):
        body = Organization.objects.create(name="Alder Aid")
        hall = body.locations.create(name="Hall", latitude=40.5, longitude=-75.25)
        for name in ("Quince pantry", "Rowan pantry"):
            body.services.create(name=name).service_at_locations.create(location=hall)
        Opportunity.objects.create(title="Count wrens")
    prepare_downloads()
    make_previews()
    assert previews.local_work() == []
    assert "Count wrens" in client.get(f"/datasets/{own_entry_id('feeds')}/").text
    page = f"/datasets/{own_entry_id('directory')}/"
    files = html.fromstring(client.get(page).text).xpath("//ul[@class='ways']//p/a[contains(@href, '/files/')]/@href")
    addresses = [page, *files, *(f"{each}map" for each in files)]
    assert len(files) == 2 and all("Quince pantry" in client.get(each).text for each in addresses)

    column = Preview.objects.get(key="download:services-csv").content["columns"][0]["name"]
    staff_page = f"/admin/catalog/dataset/{own_entry_id('directory')}/previews/"
    assert staff_page in admin_client.get("/admin/catalog/catalogsettings/").text
    describe(admin_client, staff_page, **{column: "Ours to explain"})
    assert "Ours to explain" in client.get(files[0]).text
    assert signed_in("provider").get(staff_page).status_code == 404

    with changing(reason="test"):
        Service.objects.filter(name="Quince pantry").update(publication="withdrawn")
    make_previews()
    assert not any("Quince" in client.get(each).text for each in addresses)
    prepare_downloads()
    make_previews()
    assert all("Rowan" in (text := client.get(each).text) and "Quince" not in text for each in addresses)
