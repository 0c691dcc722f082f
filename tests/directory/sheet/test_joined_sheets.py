import io
import zipfile

from directory.formats.sheet import reader
from directory.models import Service
from tests.support.exchange import changed, counts, export, problems
from tests.support.sheets import as_workbook, listed

AGENCIES = [
    ["ID", "Name", "Address", "City", "Phone", "Do not publish"],
    [1, "Alder Trust", "2 Ash Street", "Dayton", "937-555-0101", "no"],
    [2, "Beech House", "3 Box Street", "Dayton", "937-555-0102", "no"],
    [3, "Cedar Line", "4 Cob Street", "Dayton", "937-555-0103", "no"],
    [4, "SECRET agency", "5 Dock Street", "Dayton", "937-555-0104", "yes"],
]


def test_programs_have_what_their_sites_organizations_and_hours_say(upload):
    book = as_workbook(
        Agencies=AGENCIES,
        Programs=[
            ["ID", "Agency ID", "Program", "Description"],
            [1, 2, "Suppers", "A hot meal"],
            [2, 1, "Groceries", "A bag of food"],
            [3, 4, "SECRET program", "Not listed"],
            [4, 1, "Beds", "A safe night"],
        ],
        Sites=[
            ["Site ID", "Site name", "Address", "City", "Fax", "Confidential"],
            [1, "North hall", "7 Elm Street", "Dayton", "937-555-0111", ""],
            [2, "South hall", "8 Fig Street", "Dayton", "", ""],
            [3, "Refuge", "9 SECRET Street", "Dayton", "", "yes"],
        ],
        Links=[["Program ID", "Site ID"], [2, 1], [2, 2], [4, 3]],
        Hours=[
            ["Program ID", "Site ID", "Day", "Opens", "Closes"],
            [1, "", "Monday", "5pm", "7pm"],
            [1, "", "Friday", "4pm", "6pm"],
            [2, 2, "Tuesday", "9am", "11am"],
            [77, "", "Sunday", "9am", "10am"],
        ],
        Contacts=[["Agency ID", "Name", "Phone", "Email"], [1, "SECRET Person", "937-555-0166", "secret@example.org"]],
    )
    job = upload(book, "county.xlsx")

    assert job.format == "services-xlsx"
    assert listed("Service name", "Organization", "Address", "Phone", "Hours") == [
        ("Beds", "Alder Trust", "", "937-555-0101", ""),
        ("Cedar Line", "Cedar Line", "4 Cob Street", "937-555-0103", ""),
        ("Groceries", "Alder Trust", "7 Elm Street", "937-555-0111 (fax); 937-555-0101", ""),
        ("Groceries", "Alder Trust", "8 Fig Street", "937-555-0101", "Tue 9 am – 11 am"),
        ("Suppers", "Beech House", "3 Box Street", "937-555-0102", "Mon 5 pm – 7 pm; Fri 4 pm – 6 pm"),
    ]
    public = export("hsds-json").decode().lower()
    assert "secret" not in public
    assert "555-0166" not in public
    assert "937-555-0166" in Service.objects.get(name="Groceries").internal_notes
    assert counts(job, "service")["rejected"] == 1
    assert problems(job, "belongs to no listing")[0]["row"] == 5
    assert not changed(upload(book, "county.xlsx"))


def test_name_that_contradicts_an_id_gives_no_wrong_phone(upload):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("organizations.csv", "\n".join(",".join(map(str, row)) for row in AGENCIES[:4]))
        archive.writestr(
            "services.csv",
            "Organization ID,Organization name,Program name\n"
            "1,Alder Trusts,Groceries\n3,Beech House,Suppers\n2,Damson Club,Advice\n",
        )
    job = upload(stream.getvalue(), "county.zip")

    assert listed("Service name", "Phone") == [
        ("Advice", ""),
        ("Cedar Line", "937-555-0103"),
        ("Groceries", "937-555-0101"),
        ("Suppers", "937-555-0102"),
    ]
    assert [problem["row"] for problem in problems(job, "do not point to one row")] == [3, 4]


def test_sheets_that_each_count_from_one_do_not_join(upload):
    programs = [["ID", "Program", "Phone"], [1, "Suppers", "937-555-0150"], [2, "Rides", "937-555-0151"]]
    upload(as_workbook(Agencies=AGENCIES[:3], Programs=programs), "county.xlsx", format="services-xlsx")

    assert listed("Service name", "Phone") == [
        ("Alder Trust", "937-555-0101"),
        ("Beech House", "937-555-0102"),
        ("Rides", "937-555-0151"),
        ("Suppers", "937-555-0150"),
    ]


def test_sheets_that_were_read_apart_are_not_doubled(upload, monkeypatch):
    rows = [["Agency", "Program", "Address", "Hours"], ["Alder Trust", "Suppers", "", "Mon 5pm-7pm"]]
    book = as_workbook(Agencies=AGENCIES[:2], Programs=rows)
    with monkeypatch.context() as patch:
        patch.setattr(reader, "join_tables", lambda tables, reading: tables)
        upload(book, "county.xlsx", format="services-xlsx")
    earlier = Service.objects.get(name="Suppers")

    upload(book, "county.xlsx", sync=True)

    assert listed("Service ID", "Address", "Phone") == [(str(earlier.pk), "2 Ash Street", "937-555-0101")]
