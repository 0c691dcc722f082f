import zipfile
from datetime import date, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.exchange.jobs import new_import, run_now
from directory.models import Address, Attribute, Contact, HolidayClosure, Phone, Schedule, Service, TaxonomyTerm
from tests.support.exchange import changed, counts, errors_in, problems, run_import

pytestmark = pytest.mark.django_db

BASE = {
    "organizations": "id,name,description,url\n1,Harbor Aid,Helps,https://example.org\n",
    "locations": "id,organization_id,name\n7,1,Dock Hall\n",
    "services": "id,organization_id,name,status\n3,1,Pantry,active\n4,1,Showers,active\n",
}
WEEKDAYS = "MO,TU,WE,TH,FR"


def hours():
    return list(Schedule.objects.order_by("position").values_list("byday", "opens_at", "closes_at", "description"))


def worded(wording, *rows):
    return "service_id,weekday,opens_at,closes_at,original_text\n" + "".join(f'3,{row},"{wording}"\n' for row in rows)


def test_wording_that_can_be_read_wins_over_rows_made_from_it(package):
    table = worded("10am-9pm, Mon-Fri; 10am-3pm, Sat", "Saturday,10:00am,9:00pm")
    job = run_import(package(**BASE, regular_schedules=table))
    assert hours() == [(WEEKDAYS, time(10), time(21), ""), ("SA", time(10), time(15), "")]
    assert Schedule.objects.first().extra["rows_as_given"] == "SA 10:00am-9:00pm"
    assert problems(job, "the wording was used")


@pytest.mark.parametrize("wording", ["Office: 9am-5pm, Mon\nMeals: 6pm, Tue", "Summer:\n9am-5pm, Mon", "9pm-5pm"])
def test_wording_that_says_more_than_its_rows_is_shown_in_their_place(package, wording):
    run_import(package(**BASE, regular_schedules=worded(wording, "Monday,9:00am,5:00pm")))
    assert hours() == [("", None, None, wording)]


def test_a_remark_beside_the_same_hours_becomes_a_note(package):
    run_import(package(**BASE, regular_schedules=worded("9am-5pm, Mon\nBy appointment only", "Monday,9:00am,5:00pm")))
    assert hours() == [("MO", time(9), time(17), "")]
    assert Schedule.objects.get().notes.endswith("By appointment only")


@pytest.mark.parametrize(
    ("numbers", "days"), [("17", ["MO", "SU"]), ("06", ["SU", "SA"]), ("01234", ["", "", "", "", ""])]
)
def test_numbered_days(package, numbers, days):
    table = "service_id,weekday,opens_at,closes_at\n" + "".join(f"3,{day},09:00,17:00\n" for day in numbers)
    run_import(package(**BASE, regular_schedules=table))
    assert [(day, bool(opens)) for day, opens, *_ in hours()] == [(day, bool(day)) for day in days]


def test_hsds_2(package):
    job = run_import(
        package(
            **BASE,
            taxonomy_terms="id,term,parent_id,taxonomy\n1,Food,,Local\n2,Veterans,,Local\n",
            service_attributes="id,service_id,taxonomy_term_id\n1,3,1\n",
            eligibility="id,service_id\n9,4\n",
            other_attributes="id,link_id,link_type,taxonomy_term_id\n1,9,eligibility,2\n2,1,organization,1\n",
            schedules="id,service_id,freq,byday,opens_at,closes_at\n1,3,MONTHLY,2TU,10:00,12:00\n",
            physical_addresses="id,location_id,address_1,address_2,address_3,country\n1,7,1 Dock St,Unit 2,Rear,USA\n",
            postal_addresses="id,location_id,address_1\n1,7,PO Box 5\n",
        )
    )
    assert job.format == "hsds-legacy"
    assert set(Attribute.objects.values_list("link_entity", "link_type", "taxonomy_term__name")) == {
        ("service", "", "Food"),
        ("service", "eligibility", "Veterans"),
        ("organization", "", "Food"),
    }
    assert hours() == [("2TU", time(10), time(12), "")]
    assert set(Address.objects.values_list("address_type", "address_2", "country")) == {
        ("physical", "Unit 2, Rear", "US"),
        ("postal", "", ""),
    }


def test_orservices_with_prefixed_headers_and_links_told_from_either_end(package):
    path = package(
        organizations="id,organization_recordid,organization_name,organization_services\n1,100,Harbor Aid,301\n",
        locations="id,location_recordid,location_name,location_organization,location_address\n1,200,Dock Hall,0,500\n",
        services="id,service_recordid,service_name,service_organization,service_locations,service_phones\n"
        "1,300,Pantry,100,200,400\n2,301,Showers,,,400\n",
        phones="id,phone_recordid,phone_number,phone_services\n1,400,555-0101,\n",
        physical_addresses="id,address_recordid,address_1,address_city,address_type\n1,500,1 Dock St,Portville,\n",
        schedules="schedule_recordid,services,weekday,opens_at,closes_at,schedule_closed,schedule_holiday,dtstart\n"
        "600,300,monday,9:00am,5:00pm,,,\n601,300,sunday,9:00am,5:00pm,7,,\n602,300,,,,1,1,2030-12-25\n",
    )
    job = run_import(path)
    assert not problems(job, "id")
    assert set(Service.objects.values_list("source_key", "organization__name", "phones__number")) == {
        ("300", "Harbor Aid", "555-0101"),
        ("301", "Harbor Aid", "555-0101"),
    }
    assert Address.objects.get().location.service_at_locations.get().service.name == "Pantry"
    assert hours() == [("MO", time(9), time(17), ""), ("", None, None, "Closed sunday")]
    assert HolidayClosure.objects.values_list("start_date", "closed").get() == (date(2030, 12, 25), True)
    assert not changed(run_import(path))


def test_an_id_written_with_a_decimal_point_is_the_same_id(package):
    run_import(package(**BASE, phones="id,service_id,number,language\n1,3.0,555-0101,en\n"))
    assert Phone.objects.get().service.name == "Pantry"


def test_a_contacts_phone_is_published_only_when_whole(package):
    contacts = "id,service_id,name,phone_areacode,phone_number\n1,3,Desk,212,555-0101\n2,3,Van,212,0102\n"
    run_import(package(**BASE, contacts=contacts, phones="id,service_id,number\n0102,4,555-0109\n"))
    assert set(Phone.objects.values_list("contact__name", "number")) == {("Desk", "212-555-0101"), (None, "555-0109")}
    assert Contact.objects.get(name="Van").extra == {"phone_areacode": "212", "phone_number": "0102"}


def test_corrected_rejected_rows_add_to_the_source_and_replace_nothing(package, write):
    phones = "id,service_id,number\n1,3,555-0101\n2,99,555-0102\n"
    job = run_import(package(**BASE, phones=phones))
    with job.result.open("rb") as file:
        rejected = zipfile.ZipFile(file).read("phones.csv").decode()
    again = run_import(package(phones=rejected.replace(",99,", ",3,")), sync=True)
    assert (again.format, counts(again, "phone")) == ("hsds-legacy", {"created": 1})
    assert Service.objects.get(name="Pantry", publication="published").phones.count() == 2


def test_a_corrected_ohana_service_finds_its_organization_through_a_stored_location(package):
    job = run_import(package(**BASE | {"services": "id,location_id,name\n3,7,\n"}))
    assert (job.format, counts(job, "service")) == ("ohana", {"rejected": 1})
    run_import(package(services="id,location_id,name,rejection_reason\n3,7,Pantry,name is empty\n"))
    assert Service.objects.get().organization.name == "Harbor Aid"


def test_terms_by_code_by_name_and_in_circles(write):
    codes = "id,name,parent_id\nB,Needs,\nBD-1800,Food,B\nBD-1800.2000-620,Boxes,B\nBH-1800,Beds,BD-1800\n"
    run_import(write("codes.csv", codes))
    assert dict(TaxonomyTerm.objects.values_list("code", "parent__code")) == {
        "B": None,
        "BD-1800": "B",
        "BD-1800.2000-620": "BD-1800",
        "BH-1800": "BD-1800",
    }
    TaxonomyTerm.objects.all().delete()
    job = run_import(write("names.csv", "Category,Parent\nFood,\nOther,Food\nHome,\nOther,Home\nHen,Egg\nEgg,Hen\n"))
    assert job.format == "taxonomy"
    assert set(TaxonomyTerm.objects.filter(name="Other").values_list("parent__name", flat=True)) == {"Food", "Home"}
    assert TaxonomyTerm.objects.filter(name__in=["Hen", "Egg"], parent=None).count() == 1


def test_validation_names_what_breaks_the_standard(package):
    assert errors_in(package(**BASE), "hsds-legacy") == set()
    schedules = "id,service_id,weekday,opens_at\n1,9,Monday,9:00am\n1,3,1,09:00-05:00\n"
    broken = package(**BASE | {"services": "id,organization_id,name\n3,1,\n"}, regular_schedules=schedules)
    assert errors_in(broken, "hsds-legacy") == {
        ("services.csv", "status"),
        ("services.csv", "name"),
        *(("regular_schedules.csv", field) for field in ("id", "service_id", "weekday", "opens_at")),
    }


HEADERS = {
    "services": "id,name,location_id,taxonomy_ids,languages,service_recordid",
    "regular_schedules": "service_id,weekday,opens_at,closes_at,original_text,byday,interval,holiday,dtstart,closed",
    "holiday_schedules": "service_id,start_date,end_date,closed",
    "taxonomy": "id,name,parent_id,parent_name,vocabulary",
    "contacts": "id,service_id,phone_number,phone_areacode",
    "other_attributes": "id,link_id,link_type,taxonomy_term_id",
    "metadata": "id,resource_id,last_action_date",
    "notes": "service_id,text",
}
CELLS = st.sampled_from(["", "0", "1", "3", '"3,4"', "Mon", "9am", "Mon 9-5", "0001-02-29", "\0", "é", '"', "N/A"])
ROWS = st.lists(st.lists(CELLS, max_size=10).map(",".join), max_size=4).map("\n".join).map(str.encode)


@settings(max_examples=20)
@given(name=st.sampled_from(sorted(HEADERS)), body=ROWS | st.binary(max_size=60), has_header=st.integers(0, 4))
def test_any_bytes_in_any_member_give_a_report_or_a_refusal(package, name, body, has_header):
    path = package(**BASE | {name: f"{HEADERS[name]}\n".encode() * bool(has_header) + body})
    job = run_now(new_import(path, format="hsds-legacy", preview=True))
    assert job.state in ("previewed", "refused"), job.message
    assert errors_in(path, "hsds-legacy") is not None
