from tests.support.accessibility import violations


def test_a_dataset_made_in_the_admin_is_on_the_site_and_in_data_json(site, page):
    site.sign_in(page)
    page.goto(f"{site.url}/admin/catalog/dataset/add/")
    typed = {
        "title": "Street trees",
        "description": "Every tree that the city looks after.",
        "keywords": "trees, IA",
        "modified": "last spring",
        "publisher": "Parks Department",
        "contact_name": "Data Team",
        "contact_email": "data@example.org",
    }
    for name, value in typed.items():
        page.fill(f"[name={name}]", value)
    page.select_option("[name=access_level]", "public")
    page.select_option("[name=frequency]", label="Monthly")
    page.get_by_text("Add another download or API").click()
    page.fill("[name=distributions-0-download_url]", "https://example.org/trees.csv")
    page.click("[name=_save]")
    page.get_by_text("It must be an ISO 8601 date").first.wait_for()
    page.fill("[name=modified]", "2013")
    page.click("[name=_save]")
    page.wait_for_url("**/admin/catalog/dataset/")

    page.goto(f"{site.url}/datasets/")
    page.fill("[name=q]", "trees")
    page.keyboard.press("Enter")
    page.wait_for_url("**q=trees")
    assert violations(page) == []
    page.get_by_role("link", name="Street trees").click()
    assert page.get_by_role("link", name="Download trees.csv").get_attribute("href") == "https://example.org/trees.csv"
    assert violations(page) == []

    [ours] = page.request.get(f"{site.url}/data.json").json()["dataset"]
    assert (ours["identifier"], ours["modified"], ours["accrualPeriodicity"]) == ("street-trees", "2013", "R/P1M")
    assert ours["distribution"][0]["mediaType"] == "text/csv"
