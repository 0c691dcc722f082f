"""A visitor's report and a provider's confirmation, in a browser, on a real server."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import violations


@pytest.fixture(scope="module")
def pantry(site):
    """The address of a service's page."""
    return site.url + site.python(
        "from tests.support.town import *; print(build_town().ours.service.get_absolute_url())"
    )


@pytest.fixture
def visitor(browser):
    """On a phone, with no account."""
    context = browser.new_context(viewport={"width": 390, "height": 800})
    context.set_default_timeout(90_000)
    yield context.new_page()
    context.close()


def test_visitors_report_reaches_the_page_once_staff_accept_it(site, pantry, visitor, page):
    visitor.goto(pantry)
    visitor.get_by_role("link", name="Report a problem with this listing").click()
    visitor.get_by_label("What is wrong").fill("The door was locked on Monday.")
    visitor.get_by_label("Opening hours").fill("Tue 10am-2pm")
    visitor.get_by_label("Phone", exact=True).fill("ring the bell")
    visitor.get_by_role("button", name="Send").click()
    expect(visitor.get_by_role("alert")).to_contain_text("Write one phone number")
    assert violations(visitor) == []
    visitor.get_by_label("Phone", exact=True).fill("(212) 555-0188")
    visitor.get_by_role("button", name="Send").click()
    expect(visitor.get_by_role("heading", level=1)).to_have_text("Thank you")
    visitor.goto(pantry)
    expect(visitor.locator("main")).not_to_contain_text("555-0188")

    site.sign_in(page)
    page.get_by_role("link", name="Suggestions").first.click()
    page.get_by_role("link", name="Alder pantry").click()
    expect(page.get_by_role("row", name="Number")).to_contain_text(re.compile(r"555-0101.*555-0188", re.S))
    page.get_by_role("link", name="Amend, then accept").click()
    expect(page.locator("#content-main")).to_contain_text("The door was locked on Monday.")
    page.fill("[name=alert]", "Now on Tuesdays")
    page.locator("[name=_save]").click()
    page.wait_for_url("**/core/suggestion/")

    visitor.reload()
    for said in ("555-0188", "10 am", "Now on Tuesdays"):
        expect(visitor.locator("main")).to_contain_text(said)
    expect(visitor.locator("main")).not_to_contain_text("9 am")


def test_provider_confirms_from_the_mail(site, pantry, visitor, page):
    site.sign_in(page)
    page.get_by_role("link", name="Verification settings").click()
    expect(page.locator("#main")).to_contain_text("No mail server is set")
    page.check("[name=asks_providers]")
    page.locator("[name=_save]").click()
    expect(page.locator("#main")).to_contain_text("changed successfully")
    # The scheduler would run it within a quarter of an hour.
    site.python("from core.tasks import ask_providers; ask_providers()")
    mail = "".join(path.read_text() for path in (site.home / "mail").iterdir())
    [link] = re.findall(r"To: alder@example.org.*?(/confirm/\S+)", mail, re.S)

    visitor.goto(site.url + link)
    expect(visitor.get_by_role("heading", level=2)).to_have_text(["Alder pantry", "Alder sorting", "Alder visits"])
    assert violations(visitor) == []
    page.goto(pantry)
    expect(page.locator("main")).to_contain_text("no record of when this was last confirmed")
    visitor.get_by_role("button", name="Confirm").click()
    expect(visitor.get_by_role("status")).to_contain_text("3 listings are confirmed")
    page.reload()
    expect(page.locator("main")).to_contain_text("Confirmed with the provider on")
