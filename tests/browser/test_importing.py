"""A curator's round with a sheet, on a real worker."""

from playwright.sync_api import expect

SHEET = "Agency,Program,Field 7,Phone\nAlder Street Mission,Food pantry,{},(212) 555-0101\n"


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def reach(page, state):
    page.wait_for_selector(f"#job-state[data-state={state}]")


def upload(page, site, path):
    page.goto(f"{site.url}/admin/core/job/import/")
    page.get_by_label("File", exact=True).set_input_files(path)
    press(page, "Upload and preview")
    reach(page, "previewed")


def apply(page):
    press(page, "Apply")
    reach(page, "done")
    return page.url


def test_correct_columns_settle_a_conflict_and_undo(site, page, write):
    def published():
        return page.request.get(f"{site.url}/downloads/services-csv").text()

    site.sign_in(page)
    upload(page, site, write("pantries.csv", SHEET.format("Groceries")))
    page.get_by_label("Field 7").select_option("description")
    expect(page.locator("[data-apply] button")).to_be_disabled()
    press(page, "Preview again")
    reach(page, "previewed")
    apply(page)
    assert "Groceries" in published()

    site.python("Service.objects.update(description='Tins')")
    upload(page, site, write("pantries.csv", SHEET.format("Hot meals") + "Birch House,Showers,Towels,\n"))
    expect(page.get_by_label("Field 7")).to_have_value("description")
    second = apply(page)
    page.get_by_role("link", name="Settle the conflicts").click()
    expect(page.locator(".ex-differs td")).to_have_text(["Tins", "Hot meals"])
    press(page, "Take theirs")
    assert "Hot meals" in published() and "Showers" in published()

    page.goto(second)
    page.get_by_role("link", name="Undo this import").click()
    press(page, "Yes, undo it")
    reach(page, "done")
    assert "Food pantry" in published() and "Showers" not in published()
