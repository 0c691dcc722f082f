import csv
import datetime as dt
import io
import uuid

import pytest

from core.identity import id_from_key
from core.models import Change, ExtensionField, Source
from directory.models import (
    Attribute,
    Language,
    Location,
    Organization,
    Phone,
    Schedule,
    Service,
    TaxonomyTerm,
)
from tests.support.exchange import changed, counts, problems, published
from tests.support.rows import hours, load, pantry, row

pytestmark = pytest.mark.django_db


def test_the_same_rows_twice_change_nothing():
    rows = [*pantry(), hours("MO", "9:00am", "5:00pm"), row("phone", service_id="1", number="555-0101")]
    assert counts(load(*rows), "schedule") == {"created": 1}
    history = Change.objects.count()
    again = load(*rows)
    assert not changed(again)
    assert counts(again, "service") == {"unchanged": 1}
    assert Change.objects.count() == history


def test_id_1_from_two_sources_is_two_records():
    load(*pantry())
    load(*pantry(name="Soup kitchen"), source="city")
    assert sorted(Service.objects.values_list("name", "source__name", "source_key")) == [
        ("Food pantry", "county", "1"),
        ("Soup kitchen", "city", "1"),
    ]


def test_derived_ids_are_standard_uuids_that_never_change():
    namespace = Source.named("county").namespace
    assert id_from_key(namespace, "service", "1") == str(uuid.uuid5(namespace, "service:1"))
    load(*pantry(), row("phone", service_id="1", number="555-0101"))
    assert str(Service.objects.get().pk) == "56bc67d1-3566-54e0-b6b5-695d87029b07"
    assert str(Phone.objects.get().pk) == "42913cc2-5cb9-5002-93e8-3e29b8ed83f8"


def test_a_uuid_is_kept():
    given = uuid.uuid4()
    load(row("organization", f"{{{str(given).upper()}}}", name="Mission"))
    assert Organization.objects.get().pk == given


def test_a_repeated_id_collapses_if_equal_and_is_otherwise_rejected_by_row():
    job = load(*(row("organization", "1", name=name) for name in ("Mission", "Mission", "Other")))
    assert counts(job, "organization") == {"created": 1, "unchanged": 1, "rejected": 1}
    assert Organization.objects.get().name == "Mission"
    assert [problem["row"] for problem in problems(job, "other content")] == [4]


def test_mentions_merge_their_links_and_count_once():
    job = load(
        *pantry(),
        row("phone", "p", number="555-0101", service_id="1", is_mention=True),
        row("phone", "p", number="555-0101", organization_id="1", type="voice", is_mention=True),
    )
    phone = Phone.objects.get()
    assert (phone.service.name, phone.organization.name, phone.type) == (
        "Food pantry",
        "Alder Street Mission",
        "voice",
    )
    assert counts(job, "phone") == {"created": 1}


def test_one_part_id_under_two_owners_serves_both():
    load(
        *pantry(),
        row("service", "2", organization_id="1", name="Showers"),
        *(row("language", "en", name="English", service_id=key, is_mention=True) for key in "12"),
    )
    assert sorted(Language.objects.values_list("service__name", flat=True)) == ["Food pantry", "Showers"]


def test_a_service_with_a_missing_organization_gets_a_stand_in_until_it_comes():
    rows = [row("service", key, organization_id="9", name="Meals") for key in "12"]
    job = load(*rows, row("location", "1", organization_id="9"))
    assert counts(job, "service") == {"created": 2}
    assert "organization" not in job.report["tables"]
    assert problems(job, "stand-in")[0]["count"] == 2
    assert Organization.objects.get().is_stand_in
    assert Location.objects.get().organization is None
    assert not changed(load(*rows, row("location", "1", organization_id="9")))
    load(row("organization", "9", name="Mission"), *rows)
    assert list(Organization.objects.values_list("name", "is_stand_in")) == [("Mission", False)]


def test_a_part_with_no_existing_owner_is_rejected_and_one_with_another_owner_is_kept():
    job = load(
        *pantry(),
        row("phone", "a", number="555-0101", service_id="404"),
        row("phone", "b", number="555-0102"),
        row("phone", "c", number="555-0103", service_id="1", location_id="404"),
        row("language", name="Spanish", phone_id="a"),
        row("attribute", link_id="404", link_entity="services", value="x"),
        row("attribute", link_id="1", link_entity="Services", value="y"),
    )
    assert counts(job, "phone") == {"created": 1, "rejected": 2}
    assert counts(job, "language") == {"rejected": 1}
    assert Attribute.objects.get().value == "y"
    dropped = problems(job, "Link dropped")[0]
    assert (dropped["file"], dropped["row"], dropped["field"], dropped["value"]) == (
        "phone.csv",
        6,
        "location_id",
        "404",
    )


def test_rejected_rows_come_back_with_their_reasons():
    job = load(*pantry(), row("phone", "a", number="desk@example.org", service_id="1"))
    [rejected] = csv.DictReader(io.StringIO(job.result.read().decode("utf-8-sig")))
    assert rejected["number"] == "desk@example.org"
    assert "e-mail address" in rejected["rejection_reason"]


def test_an_unreadable_value_is_left_empty_and_its_original_kept():
    job = load(*pantry(assured_date="By appointment"), row("location", "1", latitude="0", longitude="0.0"))
    service = Service.objects.get()
    assert (service.assured_date, service.extra) == (None, {"assured_date_as_given": "By appointment"})
    assert Location.objects.get().latitude is None
    assert problems(job, "assured_date_as_given")[0]["level"] == "warning"


def test_an_unreadable_switch_errs_towards_withholding():
    load(row("location", "1", confidential="ask Pat"), row("location", "2", publication="soon"))
    assert Location.objects.get(source_key="1").confidential
    assert Location.objects.get(source_key="2").publication == "draft"


def test_a_late_date_settles_how_earlier_ones_are_read():
    load(
        *pantry(assured_date="03/04/2024"),
        row("service", "2", organization_id="1", name="B", assured_date="25/04/2024"),
    )
    assert Service.objects.get(source_key="1").assured_date == dt.date(2024, 4, 3)


def test_unknown_columns_are_kept_for_staff_only():
    load(*pantry(extra={"Shelf count": "12", "Empty": ""}))
    service = Service.objects.get()
    assert service.extra == {"Shelf count": "12"}
    assert ExtensionField.objects.get().name == "Shelf count"
    assert "Shelf count" not in published(service)


def test_a_code_is_unique_only_within_its_taxonomy():
    job = load(
        *(row("taxonomy", key, name=key) for key in "AB"),
        *(row("taxonomy_term", key, name=key, code="1", taxonomy_id=key[0]) for key in ("A1", "B1", "B2")),
    )
    assert dict(TaxonomyTerm.objects.values_list("name", "code")) == {"A1": "1", "B1": "1", "B2": None}
    assert problems(job, "Another category has this value")


def test_a_child_may_come_before_its_parent():
    load(
        row("taxonomy_term", "2", name="Pantries", parent_id="1"),
        row("taxonomy_term", "1", name="Food", parent_id="0"),
    )
    assert TaxonomyTerm.objects.get(name="Pantries").parent.name == "Food"


def test_an_id_that_a_spreadsheet_rounded_attaches_nothing_to_the_wrong_record():
    job = load(
        *pantry(),
        *(row("service", "1.05E+33", organization_id="1", name=name) for name in ("Beds", "Showers")),
        row("phone", number="555-0101", service_id="1.05E+33"),
    )
    assert problems(job, "spreadsheet has rounded")[0]["value"] == "1.05E+33"
    assert counts(job, "service") == {"created": 2, "rejected": 1}
    assert counts(job, "phone") == {"rejected": 1}


@pytest.mark.parametrize(
    ("given", "number", "extension"),
    [("211", "211", ""), ("1-800-555-HELP", "1-800-555-HELP", ""), ("555-0101 ext. 232", "555-0101", "232")],
)
def test_phone_numbers(given, number, extension):
    load(*pantry(), row("phone", service_id="1", number=given))
    assert Phone.objects.values_list("number", "extension").get() == (number, extension)


@pytest.mark.parametrize(
    ("opens", "closes", "stored", "is_warned"),
    [
        ("10:00", "4:00", ("10:00", "16:00"), True),
        ("9am", "03:00", ("09:00", "15:00"), True),
        ("20:00", "4:00", ("20:00", "04:00"), False),
        ("8pm", "4am", ("20:00", "04:00"), False),
        ("10:00:00", "04:00:00", ("10:00", "04:00"), False),
        ("10:00", "04:00", ("10:00", "04:00"), True),
        ("00:00", "24:00", ("00:00", "00:00"), False),
        ("1:00", "4:00", None, True),
        ("9:00am", "dusk", None, True),
    ],
)
def test_opening_times(opens, closes, stored, is_warned):
    job = load(*pantry(), hours("Monday", opens, closes))
    schedule = Schedule.objects.get()
    if stored:
        assert (schedule.byday, f"{schedule.opens_at:%H:%M}", f"{schedule.closes_at:%H:%M}") == (
            "MO",
            *stored,
        )
    else:
        assert (schedule.opens_at, schedule.closes_at) == (None, None)
        assert schedule.description == f"Mon {opens} – {closes}"
    assert any(problem["level"] == "warning" for problem in problems(job)) == is_warned


def test_a_stated_offset_is_kept_beside_the_clock_time():
    load(*pantry(), hours("MO", "09:00-05:00", "17:00-05:00"))
    assert Schedule.objects.values_list("opens_at", "timezone").get() == (dt.time(9), -5)


def test_a_zip_code_gets_its_leading_zero_back():
    load(row("location", "1"), row("address", location_id="1", postal_code="2134"))
    assert Location.objects.get().addresses.get().postal_code == "02134"


def test_a_strict_import_stores_nothing_if_anything_is_wrong():
    job = load(*pantry(email="not an address"), strict=True, expect="refused")
    assert problems(job, "e-mail")
    assert not Service.objects.exists()
    assert not Source.objects.exists()


def test_parts_keep_the_order_of_their_file():
    numbers = [f"555-010{digit}" for digit in "5283"]
    load(*pantry(), *(row("phone", service_id="1", number=number) for number in numbers))
    assert [phone["number"] for phone in published(Service.objects.get())["phones"]] == numbers


def test_the_id_of_an_address_says_nothing_of_its_street():
    def ids(*streets):
        load(row("location", "1"), *(row("address", location_id="1", address_1=street) for street in streets))
        return dict(Location.objects.get().addresses.values_list("address_1", "id"))

    first = ids("12 Elm St", "3 Oak Ave", "12 Elm St")
    assert len(first) == 2
    assert ids("90 Pine Rd") == {"90 Pine Rd": first["12 Elm St"]}
