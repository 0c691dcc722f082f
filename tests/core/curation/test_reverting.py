import pytest

from core.curation.reverting import revert_change_sets
from core.models import ChangeSet, Tombstone
from core.publishing.changing import changing
from directory.models import Organization, Phone

pytestmark = pytest.mark.django_db


def latest():
    return ChangeSet.objects.latest("id").pk


def revert(*ids, **options):
    with changing(reason="Revert"):
        return revert_change_sets(ids, **options)


def test_an_edit_is_reverted_and_a_later_one_stays():
    with changing(reason="Add"):
        Organization.objects.create(name="Harbor Pantry", email="old@example.org")
    with changing(reason="Edit"):
        Organization.objects.update(name="Harbour Pantry", email="new@example.org")
    edit = latest()
    with changing(reason="Edit again"):
        Organization.objects.update(email="newer@example.org")

    report = revert(edit)

    assert Organization.objects.values_list("name", "email").get() == ("Harbor Pantry", "newer@example.org")
    assert [problem["field"] for problem in report.as_json()["problems"]] == ["email"]


def test_records_deleted_together_return_with_their_links_and_parts():
    with changing(reason="Add"):
        parent = Organization.objects.create(name="Harbor Trust")
        branch = Organization.objects.create(name="Harbor Pantry", parent_organization=parent)
        Phone.objects.create(organization=branch, number="555-0101")
    with changing(reason="Delete"):
        Organization.objects.all().delete()

    revert(latest())

    assert Phone.objects.get().organization.parent_organization.name == "Harbor Trust"
    assert not Tombstone.objects.exists()


def test_a_record_returns_without_an_optional_link_that_is_gone():
    with changing(reason="Add"):
        parent = Organization.objects.create(name="Harbor Trust")
        branch = Organization.objects.create(name="Harbor Pantry", parent_organization=parent)
    with changing(reason="Delete"):
        branch.delete()
    deletion = latest()
    with changing(reason="Delete"):
        parent.delete()

    revert(deletion)

    assert Organization.objects.values_list("name", "parent_organization").get() == ("Harbor Pantry", None)


def test_a_revert_can_be_limited_to_some_records():
    with changing(reason="Add"):
        first, _ = (Organization.objects.create(name=name) for name in ("First", "Second"))

    revert(latest(), records=[first.pk])

    assert Organization.objects.get().name == "Second"
