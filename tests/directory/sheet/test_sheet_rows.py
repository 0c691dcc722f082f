"""What the cells of a keeper's own sheet become."""

from directory.models import Location, Organization, Service, TaxonomyTerm
from tests.support.exchange import changed, counts, export, problems
from tests.support.sheets import listed


def test_rows_share_organizations_places_and_categories(upload):
    upload(
        "Agency,Program,Address,Category\n"
        'Alder Mission,Pantry,"12 Alder Street, Milltown, NY 10001",Food\n'
        'ALDER MISSION,Supper,"12 Alder St., Milltown, New York 10001","food, Meals"\n'
        ",Helpline,,\n"
    )
    assert sorted(Organization.objects.values_list("name", flat=True)) == ["Alder Mission", "Helpline"]
    assert (Location.objects.count(), TaxonomyTerm.objects.count()) == (1, 2)
    assert listed("Categories") == ["", "Food", "Food; Meals"]


def test_row_numbers_that_shift_do_not_move_services(upload):
    upload("FID,Name,Address,Hours\n1,Pantry,12 Alder St,Mon 9-5\n2,Supper,3 Birch St,\n")
    before = listed("Service name", "Service ID")
    upload("FID,Name,Address,Hours\n1,Supper,3 Birch St,\n2,Pantry,12 Alder St,Tue 9-5\n")
    assert listed("Service name", "Service ID") == before
    assert listed("Hours") == ["", "Tue 9 am – 5 pm"]


def test_an_id_follows_a_service_that_moves_and_belongs_to_its_source(upload):
    upload("ID,Name,Address\n1,Pantry,12 Alder St\n")
    upload("ID,Name,Address\n1,Market,3 Birch St\n")
    upload("ID,Name,Address\n1,Clinic,\n", "other.csv")
    assert listed("Service name", "Address") == [("Clinic", ""), ("Market", "3 Birch St")]


def test_rounded_ids_do_not_merge_services(upload):
    job = upload("ID,Name,Phone\n1.05E+33,Pantry,\n1.05E+33,Supper,\n")
    assert listed("Service name") == ["Pantry", "Supper"]
    assert problems(job, "rounded")[0]["count"] == 2


def test_repeated_rows(upload):
    text = (
        "Name,Address,Type,Day,Time,Description\n"
        "Mission,12 Alder St,Pantry,Monday,9-12,\n"
        "Mission,12 Alder St,Pantry,Friday,1-3pm,Groceries\n"
        "Mission,12 Alder St,Meals,Sunday,5-7pm,\n"
        "Mission,12 Alder St,Pantry,Tuesday,9-12,Pet food\n"
    )
    job = upload(text)
    assert listed("Categories", "Hours") == [
        ("Meals", "Sun 5 pm – 7 pm"),
        ("Pantry", "Mon 9 am – noon; Fri 1 pm – 3 pm"),
    ]
    assert counts(job, "service") == {"created": 2, "unchanged": 1, "rejected": 1}
    assert problems(job, "another Description")[0]["row"] == 5
    assert not changed(upload(text))


def test_addresses_and_points(upload):
    upload(
        "Name,Street number,Street,City,State,Zip,Lat,Long\n"
        'A,12,"Alder St, ","Boston, ",MA,2108,,\n'
        "B,,3 Birch St,Boston,MA,02108,-71.06,42.36\n"
        'C,,"4 Cedar St, Boston, MA 02108",Boston,,,0,0\n'
        "D,,Online,,,,,\n"
    )
    upload('Name,Location\nE,"5 Elm St\nBoston, MA 02108\n(42.35, -71.05)"\n', "portal.csv")
    upload("Name,the_geom\nF,POINT (-71.04 42.34)\n", "layer.csv")
    assert listed("Service name", "Address", "City", "Postal code", "Latitude") == [
        ("A", "12 Alder St", "Boston", "02108", ""),
        ("B", "3 Birch St", "Boston", "02108", "42.36"),
        ("C", "4 Cedar St", "Boston", "02108", ""),
        ("D", "", "", "", ""),
        ("E", "5 Elm St", "Boston", "02108", "42.35"),
        ("F", "", "", "", "42.34"),
    ]


def test_phones(upload):
    job = upload(
        "Name,Phone,Fax\nA,211,\nB,1-800-555-HELP,\nC,555-0101 ext. 232,555-0109\nD,desk@example.org,\n"
        "E,Intake: 555-0102 / 555-0103 (TTY),\nF,Ask at the desk,\n"
    )
    assert listed("Service name", "Phone", "Email") == [
        ("A", "211", ""),
        ("B", "1-800-555-HELP", ""),
        ("C", "555-0101 ext. 232; 555-0109 (fax)", ""),
        ("D", "", "desk@example.org"),
        ("E", "555-0102 (Intake); 555-0103 (textphone)", ""),
        ("F", "", ""),
    ]
    assert Service.objects.get(name="F").extra == {"phone_as_given": "Ask at the desk"}
    assert [problem["row"] for problem in problems(job)] == [5, 7]


def hours():
    return [cells[1:] for cells in listed("Service name", "Hours", "Hours notes")]


def test_hours_in_free_text(upload):
    job = upload("Name,Hours\nA,M-F 9am-5pm\nB,2nd & 4th Tue 10-12\nC,Mon 7-9\n")
    assert hours() == [("Mon–Fri 9 am – 5 pm", ""), ("2nd and 4th Tue of the month 10 am – noon", ""), ("", "Mon 7-9")]
    assert [problem["row"] for problem in problems(job, "certainty")] == [4]


def test_hours_in_a_column_a_day(upload):
    upload("Name,Mon,Tue,Wed,Time\nA,9-5,Closed,By appointment,\nB,x,,yes,1-3pm\n")
    assert hours() == [("Mon 9 am – 5 pm", "Wednesday: By appointment"), ("Mon, Wed 1 pm – 3 pm", "")]


def test_closing_at_four_is_not_overnight(upload):
    job = upload(
        "Name,Days,Opens,Closes,Frequency\nA,Mon,10:00,4:00,Weekly\nB,Tue,9am,1pm,2nd\nC,Wed,9am,1pm,Monthly\n"
    )
    assert hours() == [
        ("Mon 10 am – 4 pm", ""),
        ("2nd Tue of the month 9 am – 1 pm", ""),
        ("", "Monthly Wed 9am-1pm"),
    ]
    assert [(problem["row"], problem["field"]) for problem in problems(job, "overnight")] == [(2, "Closes")]


def test_words_in_a_date_column(upload):
    job = upload("Name,Hours,End date,Last verified\nA,Mon 9-5,2030-08-01,By appointment\nB,Mon 9-5,By appointment,\n")
    assert hours() == [("Mon (valid to 2030-08-01) 9 am – 5 pm", ""), ("Mon 9 am – 5 pm", "")]
    assert {problem["field"] for problem in problems(job, "original is kept")} == {"End date", "Last verified"}
    assert Service.objects.get(name="A").extra == {"assured_date_as_given": "By appointment"}


def test_who_it_is_for(upload):
    upload(
        "Name,Ages,Fees,Languages,Status\n"
        'A,18+,Free,"English, Spanish",Closed for the season\nB,Teens,,,open\nC,5-12,,,Closed (moved away)\n'
    )
    assert listed("Youngest age", "Oldest age", "Who can get it", "Cost", "Languages", "Status") == [
        ("", "", "Ages: Teens", "", "", "active"),
        ("18", "", "", "Free", "English; Spanish", "temporarily closed"),
        ("5", "12", "", "", "", "inactive"),
    ]


def test_what_is_not_for_the_public_is_withheld(upload):
    upload(
        "Name,Address,City,Lat,Long,Confidential,Publish,Status,POC_phone,Notes\n"
        "Advice,7 Secret Lane,Boston,42.111,-71.111,no,yes,,555-0199,Secret remark\n"
        "Refuge,7 Secret Ln,Boston,42.111,-71.111,maybe,yes,,,\n"
        "Safe house,Undisclosed,Boston,42.222,-71.222,,yes,,,\n"
        "Secret plan,8 Secret Lane,Boston,,,,,,,\n"
        "Secret idea,9 Secret Lane,Boston,,,,yes,Pending review,,\n"
    )
    assert listed("Service name", "City") == [("Advice", "Boston"), ("Refuge", "Boston"), ("Safe house", "Boston")]
    for name in ("services-csv", "hsds-json"):
        assert not [secret for secret in (b"Secret", b"42.111", b"42.222", b"555-0199") if secret in export(name)]
    assert Location.objects.filter(publication="published").count() == 2
    assert Organization.objects.filter(publication="published").count() == 3
