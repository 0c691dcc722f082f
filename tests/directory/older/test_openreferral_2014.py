import csv
import io
import zipfile
from datetime import time

import pytest
from django.db import transaction
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core.exchange.exporting import write_export
from core.exchange.formats import format_to_write
from core.exchange.jobs import new_import, run_now
from directory.models import Contact, Location, Organization, Phone, Schedule, Service
from tests.support.exchange import changed, counts, errors_in, export, problems, run_import
from tests.support.rows import load, pantry, row

pytestmark = pytest.mark.django_db

FORMAT = "openreferral-2014"
OWNERS = "location_id,organization_id,service_id"
FILES = {
    "organization": "organization_id,name,fein,aka,legal_status,year_of_incorporation,licenses,accreditation,motto\n"
    "1,Harbor Aid,00-0000001,HA,Non-profit,1998,Food permit,Fair Kitchens,Onward\n",
    "location": "location_id,organization_id,name,aka,accessibility,coordinates,description,location_hours,"
    "location_languages,short_desc,transportation\n"
    '7,1,Dock Hall,The Dock,"[ramp, elevator]","[-70.25, 43.5]",A hall,M-F 9am-5pm,"Spanish, Somali",Hall,Bus 4\n'
    "8,1,Hill Shed,,,,A shed,Call first,,Shed,\n",
    "service": f"{OWNERS},name,audience,description,eligibility,fees,keywords,how_to_apply,service_areas,short_desc,"
    "wait,service_hours,service_languages,method_of_payment\n"
    '7,1,s1,Pantry,Adults,Boxes,Residents,Free,"food, boxes",Walk in,Portville,Food,None,Tue 10am-2pm,French,Cash\n'
    '8,1,s1,Pantry,Adults,Boxes,Residents,Free,"food, boxes",Walk in,Portville,Food,None,Sat 9am-11am,French,Cash\n',
    "address": f"{OWNERS},type,attention,street,city,state,postal_code,country\n"
    "7,1,s1,physical,,1 Dock St,Portville,ME,04101,US\n7,1,,mailing,Office,PO Box 5,Portville,ME,04101,US\n",
    "contact": f"{OWNERS},type,contact_name,title,email,fax,phone,extension\n"
    "7,1,,service,Front desk,Desk,desk@example.org,207-555-0110,207-555-0111,x12\n"
    "7,1,s1,administrative,Back office,Director,boss@example.org,,207-555-0199,\n",
    "phone": f"{OWNERS},phone_number,vanity_number,phone_extension,phone_hours,department,type,country_code\n"
    "7,1,s1,207-555-0101,207-555-FOOD,x3,Mornings,Intake,tty,1\n",
    "internet_resource": f"{OWNERS},resource,resource_type\n"
    ",1,,https://example.org,website\n7,1,,hall@example.org,email\n,1,s1,https://example.org/form,application\n",
    "funding": "organization_id,service_id,source\n1,s1,County\n",
    "vans": "service_id,organization_id,plate\ns1,1,VAN 1\ns1,1,VAN 2\n",
    "glossary": "word,meaning\nbox,A week's food\n",
}


def tables_in(data):
    archive = zipfile.ZipFile(io.BytesIO(data))
    return {
        name: sorted(csv.DictReader(io.StringIO(archive.read(name).decode())), key=lambda row: list(row.values()))
        for name in archive.namelist()
    }


def exported_alone(path, **options):
    """What an empty site gives back for a file."""
    with transaction.atomic():
        run_import(path)
        data = export(FORMAT, **options)
        transaction.set_rollback(True)
    return data


def test_every_field_is_read(package):
    path = package(**FILES)
    job = run_import(path)
    assert (job.format, counts(job, "service")) == (FORMAT, {"created": 1})
    organization, hall, service = (
        Organization.objects.get(),
        Location.objects.get(source_key="7"),
        Service.objects.get(),
    )
    assert (organization.tax_id, organization.website) == ("00-0000001", "https://example.org")
    assert (hall.longitude, hall.latitude, hall.email) == (-70.25, 43.5, "hall@example.org")
    assert {each.description for each in hall.accessibility.all()} == {"ramp", "elevator"}
    assert (service.audience, service.keywords, service.method_of_payment) == ("Adults", "food, boxes", "Cash")
    assert service.languages.get().name == "French"
    assert set(Schedule.objects.values_list("service_at_location__location__name", "byday", "opens_at")) == {
        ("Dock Hall", "TU", time(10)),
        ("Hill Shed", "SA", time(9)),
        (None, "MO,TU,WE,TH,FR", time(9)),
        (None, "", None),
    }
    phone = Phone.objects.get(contact=None)
    assert (phone.extension, phone.type, phone.phone_hours, phone.organization) == ("3", "textphone", "Mornings", None)
    assert dict(Contact.objects.values_list("name", "private")) == {"Front desk": False, "Back office": True}
    assert [van["plate"] for van in service.extra["vans.csv"]] == ["VAN 1", "VAN 2"]
    assert not changed(run_import(path))


def test_every_cell_is_written_back_and_conforms(package, write):
    data = exported_alone(package(**FILES), everything=True)
    assert errors_in(write("out.zip", data), FORMAT) == set()
    written = tables_in(data)
    respelled = {"[ramp, elevator]", "M-F 9am-5pm", "Tue 10am-2pm", "Sat 9am-11am"}
    for name, text in FILES.items():
        rows = written["services.csv" if name == "service" else f"{name}.csv"]
        given = list(csv.DictReader(io.StringIO(text)))
        cells = {cell for row in given for column, cell in row.items() if not column.endswith("_id")}
        assert len(rows) == len(given)
        assert cells - respelled <= {cell for row in rows for cell in row.values()}
    assert {van["service_id"] for van in written["vans.csv"]} == {written["services.csv"][0]["service_id"]}
    assert tables_in(exported_alone(write("out.zip", data), everything=True)) == written


def test_the_public_download_withholds(package):
    location = 'location_id,organization_id,name,coordinates,confidential\n7,1,Refuge,"[-70.25, 43.5]",yes\n'
    written = tables_in(exported_alone(package(**FILES | {"location": location})))
    assert len(written) == 8
    for withheld in ("Back office", "555-0199", "Onward", "VAN", "1 Dock St", "04101", "43.5"):
        assert withheld not in str(written)


def test_text_is_written_on_one_line_without_markup_and_gaps_are_reported(package):
    description = '<p>Hot\tmeals &amp; ""tea""</p>\n<!-- x -->Ask <info@example.org>'
    location = f'location_id,organization_id,name,description,short_desc\n7,1,,"{description}",{"x" * 201}\n'
    run_import(package(organization=FILES["organization"], location=location))
    stream = io.BytesIO()
    report = write_export(format_to_write(FORMAT), stream).report
    assert b',"Hot meals & ""tea"" Ask <info@example.org>",' in zipfile.ZipFile(stream).read("location.csv")
    assert len(tables_in(stream.getvalue())["location.csv"][0]["short_desc"]) == 200
    assert {problem.field for problem in report.problems} == {"name", "short_desc"}


def test_a_service_without_a_name_takes_its_locations(package):
    services = "location_id,service_id,description\n7,s1,Boxes\n8,s1,Boxes\n8,s1,Other\n"
    job = run_import(package(organization=FILES["organization"], location=FILES["location"], services=services))
    assert counts(job, "service") == {"created": 1, "rejected": 1}
    assert Service.objects.values_list("name", "organization__name").get() == ("Dock Hall", "Harbor Aid")


def test_our_own_download_does_not_double_or_overwrite_records(package, write):
    run_import(package(**FILES))
    Service.objects.update(description="Two\nlines")
    run_import(write("download.zip", export(FORMAT, everything=True)))
    assert (Service.objects.get().description, Location.objects.count()) == ("Two\nlines", 2)


def test_validation_names_what_breaks_the_draft(package):
    files = {
        "organization": 'organization_id,Name\nabc,"<b>Aid</b>"\n',
        "location": 'location_id,organization_id,name,description,coordinates\n7,2,"Hall","Two\nlines","43,-170"\n',
        "phone": f'{OWNERS},number,type\n7,abc,,"555-0101","cell"\n',
    }
    assert errors_in(package(**files), FORMAT) == {
        ("services.csv", ""),
        ("address.csv", ""),
        *(("organization.csv", field) for field in ("organization_id", "Name")),
        *(("location.csv", field) for field in ("organization_id", "description", "coordinates", "short_desc")),
        *(("phone.csv", field) for field in ("organization_id", "service_id", "type")),
    }


def test_the_drafts_repeated_columns_and_long_values_are_read(package):
    location = (
        "location_id,organization_id,name,accessibility,name,short_desc,accessibility\n"
        f'7,1,Hall,"[ramp]",Hall,{"word " * 50},"ramp, braille"\n'
    )
    phone = f"{OWNERS},number,type\n7,1,,207-555-0101 ext. 44,voice\n"
    job = run_import(package(organization=FILES["organization"], location=location, phone=phone))
    hall = Location.objects.get()
    assert sorted(each.description for each in hall.accessibility.all()) == ["braille", "ramp"]
    assert (hall.extra, len(hall.short_desc), len(problems(job, "200 characters"))) == ({}, 249, 1)
    assert Phone.objects.values_list("number", "extension").get() == ("207-555-0101", "44")


def test_the_download_fills_every_field_that_other_formats_can(write):
    with transaction.atomic():
        load(
            *pantry(minimum_age="18", licenses="Food permit", application_process="Walk in"),
            row("service", "2", organization_id="1", name="Supper"),
            row("location", "1", organization_id="1", name="Hall"),
            *(row("service_at_location", service_id=key, location_id="1") for key in "12"),
            row(
                "address", location_id="1", address_1="1 Dock St", city="Port", state_province="ME", postal_code="04101"
            ),
            row("organization_identifier", organization_id="1", identifier_scheme="US-EIN", identifier="00-0000002"),
            row("taxonomy_term", "f", name="Meals"),
            row("taxonomy_term", "v", name="Veterans"),
            row("attribute", link_id="1", link_entity="service", taxonomy_term_id="f"),
            row("attribute", link_id="1", link_entity="service", taxonomy_term_id="v", link_type="eligibility"),
            row("cost_option", service_id="1", option="Adults", amount="2.5", currency="USD"),
            row("required_document", service_id="1", document="Photo ID"),
            row("funding", organization_id="1", funder="County"),
            row("phone", organization_id="1", number="1-800-555-FOOD", type="voice"),
            row("contact", "1", location_id="1", name="Ada", title="Cook"),
            row("phone", contact_id="1", number="207-555-0102", type="textphone"),
            row("phone", contact_id="1", number="207-555-0103 x5"),
        )
        data = export(FORMAT)
        transaction.set_rollback(True)
    path = write("out.zip", data)
    assert errors_in(path, FORMAT) == set()
    written = tables_in(data)

    def cells(file, *columns):
        return [tuple(map(row.get, columns)) for row in written[f"{file}.csv"]]

    assert cells("organization", "fein", "licenses") == [("00-0000002", "Food permit")]
    assert cells("location", "description", "short_desc") == [("Food pantry, Supper",) * 2]
    assert ("Veterans", "Ages 18 and older", "Adults: 2.50 USD", "Meals", "Walk in; Bring: Photo ID") in cells(
        "services", "audience", "eligibility", "fees", "keywords", "how_to_apply"
    )
    assert cells("phone", "number", "vanity_number") == [("800-555-3663", "1-800-555-FOOD")] * 2
    assert set(cells("contact", "phone", "extension", "other_phones")) == {
        ("207-555-0103", "x5", "207-555-0102 (textphone)")
    }
    for file in ("address", "contact", "phone", "funding"):
        assert sorted(cells(file, "service_id")) == sorted(cells("services", "service_id"))
    run_import(path)
    assert (Organization.objects.get().phones.count(), Phone.objects.count()) == (1, 3)
    assert (Location.objects.get().addresses.count(), Contact.objects.get().service) == (1, None)


PIECES = ["a", "É", " ", ",", ";", '"', "'", "\n", "\t", "=", "<b>", "&amp;", "[", "]", "(", "|", "\\n", "-", "N/A"]
TEXT = st.lists(st.sampled_from(PIECES), max_size=6).map("".join)
HOURS = TEXT | st.sampled_from(["24/7", "2nd Tue 10am-noon", "Fri 8pm-2am", "M-F 9-5; Sat 10-2"])


def as_csv(*rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


@settings(max_examples=5)
@example(texts=["a[,", "", "'=(]", '"', ";", ";", "&amp;\t;([", '|"', ",N/A"], hours=["M-F 9-5; Sat 10-2", "&amp;"])
@given(texts=st.lists(TEXT, min_size=9, max_size=9), hours=st.lists(HOURS, min_size=2, max_size=2))
def test_what_is_written_reads_back_the_same(package, write, texts, hours):
    name, description, language, area, keywords, title, source, added, plate = texts
    path = package(
        organization=as_csv(["organization_id", "name", "motto"], [1, f"A{name}", added]),
        location=as_csv(
            ["location_id", "organization_id", "description", "location_languages"],
            *([number, 1, description, language] for number in (7, 8)),
        ),
        services=as_csv(
            ["service_id", "location_id", "name", "service_areas", "keywords", "service_hours"],
            *(["s1", number, f"S{name}", area, keywords, text] for number, text in zip((7, 8), hours, strict=True)),
        ),
        contact=as_csv(["service_id", "type", "contact_name", "title"], ["s1", "administrative", "Desk", title]),
        funding=as_csv(["organization_id", "source"], [1, f"F{source}"]),
        vans=as_csv(["service_id", "plate"], ["s1", plate]),
    )
    first = exported_alone(path, everything=True)
    assert tables_in(exported_alone(write("again.zip", first), everything=True)) == tables_in(first)


CELLS = st.sampled_from(
    ["", "1", "7", "s1", "[", '"[{""number"": [1]}, 2]"', '"[1e999,2]"', "a@example.org", "\0", '"']
)
ROWS = st.lists(st.lists(CELLS, max_size=12).map(",".join), max_size=3).map("\n".join).map(str.encode)


@settings(max_examples=12)
@given(name=st.sampled_from(sorted(FILES)), body=ROWS | st.binary(max_size=60), has_header=st.integers(0, 4))
def test_any_bytes_in_any_member_give_a_report_or_a_refusal(package, name, body, has_header):
    header = FILES[name].partition("\n")[0].replace("aka", "phones") + "\n"
    path = package(**FILES | {name: header.encode() * bool(has_header) + body})
    job = run_now(new_import(path, format=FORMAT, preview=True))
    assert job.state in ("previewed", "refused"), job.message
    assert errors_in(path, FORMAT) is not None
