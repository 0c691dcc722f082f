import pytest

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(("path", "status"), [("/", 200), ("/search/?q=a", 200), ("/downloads/", 200), ("/no/", 404)])
def test_an_empty_site_has_whole_pages(client, path, status):
    response = client.get(path)
    assert (response.status_code, response.text.count("<h1")) == (status, 1)
