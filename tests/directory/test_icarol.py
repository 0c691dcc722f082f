import re

import pytest

from directory.models import Contact, Location, Organization, Service, TaxonomyTerm
from tests.support.exchange import changed, counts, export, problems, published, run_import
from tests.support.sheets import as_csv, as_workbook, listed, set_country


def resource(number, level, name, parent=0, **cells):
    return {
        "ResourceAgencyNum": number,
        "PublicName": name,
        "TaxonomyLevelName": level,
        "ParentAgencyNum": parent,
    } | cells


def link(number, program, site, parent=1, **cells):
    return resource(number, "ProgramAtSite", "", parent, ConnectsToProgramNum=program, ConnectsToSiteNum=site, **cells)


def at(street, **cells):
    return {"PhysicalAddress1": street, "PhysicalCity": "Dayton", "PhysicalStateProvince": "OH"} | cells


def filled(rows):
    headers = dict.fromkeys((header for row in rows for header in row), "")
    return [headers | {header: str(cell) for header, cell in row.items()} for row in rows]


@pytest.fixture
def upload(db, write):
    set_country("US")
    return lambda *rows, **options: run_import(write("211.csv", as_csv(filled(rows))), **options)


def test_rows_in_any_order_become_one_hierarchy(upload):
    rows = [
        link(31, 20, 10, Hours="Mon 9:00 am - 1:00 pm; Tue; Wed 2:00 pm - 4:00 pm; ", Eligibility="Over 60"),
        link(32, 20, 11, Phone1Number="937-555-0132", Phone1Name="Intake"),
        resource(
            20, "Program", "Alder Groceries", 1, HoursOfOperation="Friday 10am-2pm", Custom_Funder="United Fund",
            TaxonomyCodes="BD-1800.2000 * YB-8000", TaxonomyTerm="Food Pantries; Older Adults; ",
            TaxonomyTerms="Basic Needs - Food - Emergency Food - Food Pantries * Older Adults",
            Coverage="OH - Greene County; OH - Montgomery County - Dayton; ",
        ),
        resource(21, "Program", "Alder Advice", 1, PhoneFax="937-555-0121", **at("9 Larch Lane")),
        resource(22, "Program", "Alder Rides", 1),
        resource(10, "Site", "Alder North", 1, Phone1Number="937-555-0110", **at("4 Birch Street")),
        resource(11, "Site", "Alder South", 1, PhysicalLocationDescription="Blue door", **at("5 Cedar Street")),
        resource(12, "Site", "Alder Annex", 1, HoursOfOperation="Sat 9am-11am", **at("6 Damson Street")),
        resource(
            1, "Agency", "Alder Trust", PhoneTollFree="800-555-0101", EmailAddressMain="hello@example.org",
            PhysicalCounty="-1", **at("2 Ash Street"),
        ),
        resource(2, "Agency", "Beech Line", Phone1Number="937-555-0102", HoursOfOperation="Mon-Fri 8am-6pm"),
        resource(3, "Branch", "Unknown level"),
    ]  # fmt: skip
    job = upload(*rows)

    assert job.format == "icarol"
    assert counts(job, "service") == {"created": 5, "rejected": 1}
    assert listed("Service name", "Address", "Phone", "Hours") == [
        ("Alder Advice", "9 Larch Lane", "800-555-0101 (Toll free); 937-555-0121 (fax)", ""),
        ("Alder Annex", "6 Damson Street", "800-555-0101 (Toll free)", "Sat 9 am – 11 am"),
        ("Alder Groceries", "4 Birch Street", "937-555-0110", "Mon 9 am – 1 pm; Wed 2 pm – 4 pm"),
        ("Alder Groceries", "5 Cedar Street", "937-555-0132 (Intake)", "Fri 10 am – 2 pm"),
        ("Alder Rides", "2 Ash Street", "800-555-0101 (Toll free)", ""),
        ("Beech Line", "", "937-555-0102", "Mon–Fri 8 am – 6 pm"),
    ]
    groceries = Service.objects.get(name="Alder Groceries")
    document = published(groceries)
    assert (document["email"], groceries.extra) == ("hello@example.org", {"Custom_Funder": "United Fund"})
    assert [area["name"] for area in document["service_areas"]] == ["Greene County, OH", "Dayton, OH"]
    assert [(each["taxonomy_term"]["code"], each.get("link_type")) for each in document["attributes"]] == [
        ("BD-1800.2000", None),
        ("YB-8000", "eligibility"),
    ]
    assert document["service_at_locations"][0]["description"] == "Who can get it: Over 60"
    assert TaxonomyTerm.objects.get(name="Food Pantries").parent.parent.name == "Food"
    assert Location.objects.get(name="Alder South").transportation == "Blue door"
    assert not changed(upload(*rows, sync=True))


def test_every_flag_withholds_and_a_later_file_does_not_undo_it(upload):
    trust = resource(
        1, "Agency", "Alder Trust", AgencyStatus="Active", Phone1Number="937-555-0101", Phone2Number="937-555-0166",
        Phone2Name="SECRET line", Phone2IsPrivate="Yes", PhoneFax="937-555-0167", PhoneFaxIsPrivate="ask",
        MainContactName="SECRET Person", MainContactPhoneNumber="937-555-0168", MainContactIsPrivate="No",
        MailingAddress1="7 SECRET Row", MailingAddressIsPrivate="True", InternalNotes="SECRET note",
        TemporaryMessage="SECRET and over", TemporaryMessageExpires="3/4/2001", **at("2 Ash Street"),
    )  # fmt: skip
    first = upload(
        trust,
        resource(10, "Site", "Refuge", 1, PhysicalAddressIsPrivate="Yes", Latitude="39.7123", Longitude="-84.2",
                 **at("3 SECRET Street")),
        resource(11, "Site", "SECRET site", 1, ExcludeFromWebsite="Yes", **at("8 SECRET Road")),
        resource(12, "Site", "Flat", 1, **at("12 SECRET Way")),
        resource(20, "Program", "Beds", 1, TemporaryMessage="Full tonight"),
        link(30, 20, 10),
        link(31, 20, 11, Phone1Number="937-555-0169"),
        resource(21, "Program", "Counselling", 1, **at("3 Secret St", PhysicalAddress2="Suite 2")),
        resource(22, "Program", "SECRET inactive", 1, AgencyStatus="Inactive"),
        resource(23, "Program", "SECRET unreferred", 1, AgencyStatus="Active, but do not refer"),
        resource(24, "Program", "SECRET custom", 1, **{"Custom_Do not publish": "Yes"}),
        resource(25, "Program", "SECRET only there", 1),
        link(32, 25, 11),
        resource(26, "Program", "Housing", 1, PhysicalAddressIsPrivate="Yes"),
        link(33, 26, 12),
        resource(2, "Agency", "SECRET agency", ExcludeFromWebsite="Yes", **at("1 SECRET Court")),
        resource(27, "Program", "SECRET child", 2, AgencyStatus="Active", ExcludeFromWebsite="No"),
    )  # fmt: skip

    def assert_withheld():
        public = export("hsds-json").decode().lower()
        assert not re.findall(r".{0,60}(?:secret|555-016|39\.7123).{0,20}", public)

    assert_withheld()
    assert listed("Service name", "Confidential", "Alert") == [
        ("Beds", "yes", "Full tonight"),
        ("Counselling", "yes", ""),
        ("Housing", "yes", ""),
    ]
    assert first.report["public"]["counts"]["with_phone"] == 3
    assert Contact.objects.get().phones.get().number == "937-555-0168"
    assert Organization.objects.get(name="Alder Trust").extra["Phone2Number (private)"] == "937-555-0166"

    job = upload({header: cell for header, cell in trust.items() if "Private" not in header} | {"Phone2Name": ""})

    assert len(problems(job, "marked as private before")) == 3
    assert_withheld()


def test_hours_that_contradict_each_other_stay_words(upload):
    job = upload(resource(1, "Agency", "Elm", Hours="Mon 9:00 am - 5:00 pm; ", HoursOfOperation="Monday 1pm-5pm"))

    assert problems(job, "differ")
    assert listed("Hours", "Hours notes") == [("", "Mon 9:00 am - 5:00 pm\nMonday 1pm-5pm")]


def test_workbook_with_few_columns_names_parents_by_name(db, write):
    rows = [
        ["Public Name", "Taxonomy Level Name", "Parent Agency", "Phone1Number"],
        ["Fir Meals", "Program", "Fir House", ""],
        ["Fir House", "Agency", "Fir House", "937-555-0140"],
        ["Gum Meals", "Program", "Gum House", "937-555-0141"],
    ]
    job = run_import(write("211.xlsx", as_workbook(Resources=rows)))

    assert job.format == "icarol"
    assert listed("Service name", "Organization", "Phone") == [
        ("Fir Meals", "Fir House", "937-555-0140"),
        ("Gum Meals", "Gum House", "937-555-0141"),
    ]


def test_source_that_was_a_sheet_stays_one(upload):
    row = resource(1, "Agency", "Elm", Phone1Number="937-555-0101", **at("2 Ash Street"))
    upload(row, format="services-csv")

    job = upload(row)

    assert (job.format, Service.objects.count()) == ("services-csv", 1)
    assert problems(job, "iCarol")
