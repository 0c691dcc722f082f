from playwright.sync_api import expect

from tests.support.site import wait_until

SHEET = """Organization,Service,Address,Phone,Organization website
Alder Street Mission,Food pantry,"12 Alder St, Dayton, OH",937-555-0100,https://example.org
"The Alder Street Mission, Inc.",Hot meals,"12 Alder, Dayton, OH",937-555-0100,https://example.org/alder
"""


def test_a_merge_and_its_undo(site, page, write):
    site.import_data(write("sheet.csv", SHEET))
    listed = page.request.get(f"{site.url}/api/hsds/v3/organizations").json()["contents"]
    kept, merged = (f"{site.url}/organizations/{each['id']}/" for each in sorted(listed, key=lambda each: each["name"]))
    site.sign_in(page)

    page.goto(f"{site.url}/admin/core/duplicatepair/")
    page.get_by_role("button", name="Look for duplicates now").click()
    page.wait_for_load_state()
    pair = page.get_by_role("row").filter(has_text="Organization").filter(has_text="Same name")
    wait_until(lambda: page.reload() and pair.count())
    pair.get_by_role("link", name="Compare").click()
    page.get_by_label("Keep Alder Street Mission").check()
    page.get_by_label("https://example.org/alder").check()
    page.get_by_role("button", name="Merge", exact=True).click()
    page.get_by_text("was merged into").wait_for()
    receipt = page.url

    page.goto(merged)
    assert page.url == kept
    for text in ("Food pantry", "Hot meals"):
        expect(page.get_by_role("main")).to_contain_text(text)
    expect(page.locator('main a[href="https://example.org/alder"]')).to_be_visible()

    page.goto(receipt)
    page.get_by_role("button", name="Undo this merge").click()
    page.get_by_text("This merge was undone").wait_for()

    page.goto(merged)
    assert page.url == merged
    expect(page.get_by_role("main")).to_contain_text("Hot meals")
    page.goto(kept)
    expect(page.get_by_role("main")).not_to_contain_text("Hot meals")
