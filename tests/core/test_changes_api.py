import threading

import pytest
from django.db import connection

from catalog.models import Dataset
from core.models import Tombstone
from core.publishing.changing import changing
from core.publishing.refresh import publish_pending, republish
from directory.models import Organization, Service
from feeds.models import Opportunity
from tests.support.rows import delete, edit, load, pantry, row

pytestmark = pytest.mark.django_db
URL = "/api/v1/changes/"


class Follower:
    def __init__(self, client, **query):
        self.client, self.query = client, query

    def catch_up(self):
        results = []
        while True:
            page = self.client.get(URL, self.query).json()
            results += page["results"]
            self.query["cursor"] = page["cursor"]
            assert bool(page["next"]) == page["has_more"]
            if not page["has_more"]:
                return results

    def news(self):
        return {(each["id"], each["action"]) for each in self.catch_up()}


def services(count):
    load(*pantry(), *(row("service", f"s{n}", organization_id="1", name=f"Beds {n}") for n in range(count)))
    return list(Service.objects.order_by("name"))


def test_a_big_revision_is_paged_and_an_edit_meanwhile_is_not_missed(client):
    services(6)
    follower = Follower(client, per_page=2, kind="service")
    first = client.get(URL, follower.query).json()
    edited = edit(Service.objects.get(pk=first["results"][0]["id"]), name="Larder")
    follower.query["cursor"] = first["cursor"]
    rest = [each["id"] for each in follower.catch_up()]
    assert (len(rest), len(set(rest)), rest[-1]) == (6, 6, str(edited.pk))
    republish()
    assert follower.catch_up() == []


def test_every_kind_has_an_address_and_its_data(client):
    services(0)
    with changing(reason="A test's listings"):
        Opportunity.objects.create(title="Sort tins")
        Dataset.objects.create(identifier="trees", title="Trees")
    results = Follower(client, full="true").catch_up()
    assert {each["kind"] for each in results} == {"service", "organization", "dataset", "opportunity"}
    assert all(each["data"].items() <= client.get(each["url"]).json().items() for each in results)


def test_removals_and_returns_are_told_and_what_was_never_public_is_not(client):
    withdrawn, drafted, deleted, _ = services(3)
    follower = Follower(client, cursor="now", kind="service")
    assert follower.news() == set()
    edit(withdrawn, publication="withdrawn")
    edit(drafted, publication="draft")
    delete(deleted)
    with changing(reason="A draft"):
        draft = Service.objects.create(name="Draft", organization=withdrawn.organization, publication="draft")
    delete(draft)
    assert follower.news() == {(str(each.pk), "removed") for each in (withdrawn, drafted, deleted)}
    edit(withdrawn, publication="published")
    assert follower.news() == {(str(withdrawn.pk), "updated")}
    assert (str(withdrawn.pk), "removed") not in Follower(client).news()


def test_a_merge_names_its_survivor_only_if_that_was_public(client):
    one, other, survivor = services(2)
    follower = Follower(client, cursor="now", kind="service")
    follower.catch_up()
    with changing(reason="Merges"):
        draft = Service.objects.create(name="Draft", organization=one.organization, publication="draft")
        for merged, into in ((one, survivor), (other, draft)):
            Service.objects.filter(pk=merged.pk).delete()
            Tombstone.objects.filter(record_id=merged.pk).update(merged_into=into.pk)
    assert {each["id"]: (each["action"], each.get("merged_into")) for each in follower.catch_up()} == {
        str(one.pk): ("merged", str(survivor.pk)),
        str(other.pk): ("removed", None),
    }


@pytest.mark.parametrize("query", ["cursor=x", f"cursor=999999999-{'0' * 32}-", "kind=contact", "per_page=0"])
def test_a_bad_parameter_is_named(client, query):
    response = client.get(f"{URL}?{query}")
    assert (response.status_code, response.json()["parameter"]) == (400, query.partition("=")[0])


@pytest.mark.django_db(transaction=True)
def test_nothing_is_missed_from_a_long_transaction(client):
    has_written, may_commit = threading.Event(), threading.Event()

    def write(name, is_slow):
        with changing(reason=name):
            Organization.objects.create(name=name)
            if is_slow:
                publish_pending()
                has_written.set()
                may_commit.wait(60)
        connection.close()

    follower = Follower(client, cursor="now", kind="organization", full="true")
    slow, quick = (threading.Thread(target=write, args=each) for each in (("Slow", True), ("Quick", False)))
    slow.start()
    has_written.wait(60)
    quick.start()
    meanwhile = follower.catch_up()
    may_commit.set()
    slow.join()
    quick.join()
    assert (meanwhile, [each["data"]["name"] for each in follower.catch_up()]) == ([], ["Slow", "Quick"])
