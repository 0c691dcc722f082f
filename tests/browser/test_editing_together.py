from urllib.request import urlopen

from tests.support.accessibility import violations

SHEET = "organization,name,description,phone\nAlder Street Mission,Food pantry,Groceries,212-555-0101\n"
EDITOR = """
from core.models import User
User.objects.create_user("robin", password="a long walk home", first_name="Robin", role="editor")
print(Service.objects.get().pk)
"""


def test_two_editors_on_one_record_lose_nothing_and_one_change_is_reverted(site, browser, page, write):
    site.import_data(write("county.csv", SHEET))
    service = site.python(EDITOR)
    form = f"{site.url}/admin/directory/service/{service}/change/"
    first = browser.new_context().new_page()
    site.sign_in(first, "robin", "a long walk home")
    site.sign_in(page)
    assert violations(page, ".ex-page") == []
    for each in (first, page):
        each.goto(form)

    page.fill("[name=description]", "Groceries and fresh bread")
    first.fill("[name=name]", "Community larder")
    first.get_by_role("tab", name="Contact").click()
    first.locator("#panel-contact [name$=-number]").first.fill("212-555-0102")
    first.click("[name=_save]")
    first.wait_for_url("**/directory/service/")

    page.click("[name=_save]")
    notice = page.locator("#unseen-changes").inner_text()
    assert all(words in notice for words in ("Robin", "Community larder", "212-555-0102"))
    assert page.input_value("[name=description]") == "Groceries and fresh bread"
    assert page.input_value("[name=name]") == "Community larder"
    page.click("[name=_save]")
    page.wait_for_url("**/directory/service/")

    def public():
        with urlopen(f"{site.url}/services/{service}/") as response:
            return response.read().decode()

    assert all(words in public() for words in ("Community larder", "fresh bread", "555-0102"))
    page.goto(form)
    page.locator("a[href$='/history/']:visible").click()
    page.locator("article", has_text="Robin").wait_for()
    assert violations(page, ".ex-page") == []
    page.locator("article", has_text="Robin").get_by_role("link", name="Revert").click()
    page.get_by_role("button", name="Yes, revert it").click()
    page.get_by_text("The change was reverted.").wait_for()
    assert all(words in public() for words in ("Food pantry", "fresh bread", "555-0101"))
