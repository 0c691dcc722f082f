import re
from copy import deepcopy
from xml.sax.saxutils import escape

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from core.exchange.downloads import open_download, ready_download
from core.exchange.formats import Reading, format_to_write
from core.exchange.report import Report
from core.publishing.models import Published
from core.reading.bundle import open_bundle
from feeds.formats.footprint.validator import validate
from feeds.models import FeedOrganization, Opportunity
from tests.feeds.samples import FULL, at, feed, opportunity, organization, schema, tags
from tests.support.exchange import changed, counts, export, published
from tests.support.rows import edit
from tests.support.shared import shared

FORMATS = {"footprint": "back.xml", "opportunities-json": "back.json", "opportunities-csv": "back.csv"}


def undated(content):
    return re.sub(rb"<createdDateTime.*", b"", content)


def leaves(root, path):
    """Each value under the records at a path, apart from ids."""
    return sorted(
        (each.getparent().tag, each.tag, each.text, each.get("olsonTZ", ""))
        for record in root.iterfind(path)
        for each in record.iter()
        if not len(each) and not re.search("(ation|Opportunity|review)ID$", each.tag)
    )


def test_every_element_survives(load):
    original = etree.fromstring(FULL.encode())
    declared = {each.get("name") for each in etree.parse(shared("specs/footprint-0.1.xsd")).iter("{*}element")}
    assert declared == {each.tag for each in original.iter()}
    assert not load(FULL).report["problems"]
    written = etree.fromstring(export("footprint"))
    schema().assertValid(written)
    for path in ("*/Organization", "*/VolunteerOpportunity", "*/Review"):
        assert leaves(written, path) == leaves(original, path)
    names = {each.findtext("organizationID"): each.findtext("name") for each in written.iter("Organization")}
    assert [names[each.text] for each in written.iter("sponsoringOrganizationID")] == [
        "Second Sponsor",
        "Café Compañeros",
    ]
    assert written.findtext(".//Review/volunteerOpportunityID") == written.findtext(
        ".//VolunteerOpportunity/volunteerOpportunityID"
    )
    credit = "Valley Exchange (https://valley.example.org/). Its terms: Link back & share."
    assert credit in written.findtext("FeedInfo/termsOfUse")


@pytest.mark.parametrize("format", FORMATS)
def test_an_export_comes_back_the_same_here_or_on_an_empty_site(load, format):
    with transaction.atomic():
        load(FULL)
        load(feed(opportunity("urn:x:1 2", sponsors="ax"), organizations=[organization("a")]), "other.xml")
        load("Title,Volunteers needed,City,State,Ongoing\nOur own,3,Trenton,NJ,yes\n", "own.csv")
        first = export(format)
        again = load(first, FORMATS[format])
        assert (again.format, changed(again), counts(again, "opportunity")) == (format, set(), {"unchanged": 3})
        transaction.set_rollback(True)
    load(first, FORMATS[format])
    assert undated(export(format)) == undated(first)
    providers = {entry.name: entry.data.get("provider", {}) for entry in Published.objects.of("opportunity")}
    assert (providers["=Serve supper"]["terms_of_use"], providers["Our own"]) == ("Link back & share.", {})


def test_another_site_credits_us_for_our_own_listings(load, settings):
    with transaction.atomic():
        load("Title,Volunteers needed\nOur own,3\n", "own.csv")
        ours, home = export("footprint"), settings.SITE_URL
        transaction.set_rollback(True)
    settings.SITE_URL = "https://elsewhere.example.org"
    load(ours)
    document = published(Opportunity.objects.get())
    assert (document["provider"]["url"], document["detail_url"]) == (f"{home}/", f"{home}/volunteer/{document['id']}/")


@pytest.mark.parametrize("format", FORMATS)
def test_only_a_full_export_has_what_is_withheld_or_over_and_it_stays_withheld(load, format):
    with transaction.atomic():
        past = "<startDate>2009-01-01</startDate><endDate>2009-01-01</endDate>"
        review = tags(Review=tags(reviewID=1, volunteerOpportunityID=1, text="Hidden too"))
        load(
            feed(
                opportunity("1", "Hidden"),
                opportunity("2", "Bygone", [past]),
                opportunity("3", mood="Secret"),
                reviews=review,
            )
        )
        edit(Opportunity.objects.get(title="Hidden"), publication="draft")
        edit(Opportunity.objects.get(title="Sort cans"), internal_notes="Secret")
        public, full = export(format), export(format, everything=True)
        assert b"Sort cans" in public and not re.search(b"Hidden|Bygone|Secret", public)
        transaction.set_rollback(True)
    load(full, FORMATS[format])
    assert dict(Opportunity.objects.values_list("title", "publication")) == {
        "Hidden": "draft", "Bygone": "published", "Sort cans": "published",
    }  # fmt: skip


def test_a_download_is_outdated_when_a_listing_ends(load):
    load(FULL)
    chosen = format_to_write("footprint")
    open_download(chosen)[1].close()
    assert ready_download(chosen)
    with at("2090-06-01T00:00:01Z"):
        assert not ready_download(chosen)
        assert not re.search(b"Serve supper|Well run", export("footprint"))


@settings(max_examples=5)
@given(
    texts=st.lists(
        st.text(st.sampled_from("ab é&;<>\"'=,|\\n\n\t😀#amp"), max_size=14).map(escape), min_size=4, max_size=4
    )
)
def test_any_text_survives_a_round_trip(load, texts):
    content = feed(
        opportunity(
            f"k{texts[0]}", f"T {texts[1]}", description=texts[2], categoryTags=f"<categoryTag>{texts[3]}</categoryTag>"
        ),
        name=f"N {texts[0]}",
    )
    with transaction.atomic():
        load(content)
        exports = {format: export(format) for format in FORMATS}
        transaction.set_rollback(True)
    for format, first in exports.items():
        with transaction.atomic():
            load(first, FORMATS[format])
            assert undated(export(format)) == undated(first)
            transaction.set_rollback(True)


@pytest.mark.parametrize(
    ("name", "opportunities", "organizations", "current"),
    [("official-sample.xml", 3, 3, 1), ("handson-2009.xml.gz", 4827, 4827, 3498)],
)
def test_real_feeds(load, name, opportunities, organizations, current):
    content = shared(f"data/feeds/{name}").read_bytes()
    job = load(content, name)
    assert (counts(job, "opportunity"), counts(job, "feed_organization")) == (
        {"created": opportunities},
        {"created": organizations},
    )
    assert not changed(load(content, name))
    assert Published.objects.of("opportunity").offered().count() == current
    for everything, expected in ((False, current), (True, opportunities)):
        written = etree.fromstring(export("footprint", everything=everything))
        schema().assertValid(written)
        assert len({each.text for each in written.iter("volunteerOpportunityID")}) == expected
        assert len(written.find("Organizations")) == FeedOrganization.objects.count()


def mutations():
    """Each element removed, doubled, renamed, emptied, given odd text, a child, an attribute and a tail."""
    root = etree.fromstring(FULL.encode())
    changes = {
        "removed": lambda each: each.getparent().remove(each),
        "doubled": lambda each: each.addnext(deepcopy(each)),
        "tail": lambda each: setattr(each, "tail", "x"),
        "renamed": lambda each: setattr(each, "tag", each.tag.upper()),
        "emptied": lambda each: each.clear(),
        "child": lambda each: etree.SubElement(each, "Review"),
        "zone": lambda each: each.set("olsonTZ", "Nowhere"),
        "version": lambda each: each.set("schemaVersion", "0.2"),
        "zulu": lambda each: setattr(each, "text", f"{each.text or ''}Z"),
        "offset": lambda each: setattr(each, "text", f"{each.text or ''}-07:00"),
        "fraction": lambda each: setattr(each, "text", f"{each.text or ''}.5"),
    }
    yield "none", root
    for index, tag in enumerate(each.tag for each in root.iter()):
        for name, change in list(changes.items())[0 if index else 3 :]:
            copy = deepcopy(root)
            change(list(copy.iter())[index])
            yield f"{tag} {name}", copy


def test_validation_agrees_with_the_official_schema(write):
    official, verdicts = schema(), set()
    for name, root in mutations():
        with open_bundle(write("feed.xml", etree.tostring(root))) as bundle:
            reading = Reading(bundle, Report())
            validate(reading)
        verdicts.add(is_valid := official.validate(root))
        assert reading.report.has("error") != is_valid, (name, reading.report.problems)
    assert verdicts == {True, False}


def test_validation_warns_of_what_only_the_text_forbids(write):
    rule = "<iCalRecurrence>FREQ=OFTEN</iCalRecurrence>"
    content = feed(opportunity(sponsors="9", when=[rule], volunteersNeeded="-2"), opportunity())
    with open_bundle(write("feed.xml", content)) as bundle:
        validate(reading := Reading(bundle, Report()))
    assert {(each.level, each.field) for each in reading.report.problems} == {
        ("warning", name)
        for name in ("sponsoringOrganizationID", "iCalRecurrence", "volunteersNeeded", "volunteerOpportunityID")
    }
