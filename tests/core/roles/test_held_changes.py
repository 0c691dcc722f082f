"""A contributor's and a provider's changes wait for review."""

import json

import pytest
from django.contrib import admin
from django.contrib.auth.models import Permission
from django.http import HttpResponse
from django.urls import reverse

from catalog.models import Dataset
from core.admin import held_changes
from core.curation.review import decisions
from core.curation.review.decisions import open_suggestions
from core.models import Change, ChangeSet, Published, SiteSettings, Suggestion, Tombstone
from core.reading.errors import Refused
from directory.models import Location, Phone, Schedule, Service
from tests.support.forms import AdminForm, admin_url
from tests.support.jobs import job_url, words
from tests.support.rows import delete, edit
from tests.support.storing import stored_once
from tests.support.town import build_town, public_form, signed_in

pytestmark = pytest.mark.django_db
stored_town = stored_once(build_town)


def propose(form):
    assert form.save() == []
    return Suggestion.objects.latest("created_at")


def decide(client, suggestion, decision="accept", **values):
    page = client.get(suggestion.get_absolute_url())
    data = {"decision": decision, "seen": page.context["seen"], **values}
    response = client.post(reverse("admin:core_suggestion_decide", args=[suggestion.pk]), data, follow=True)
    suggestion.refresh_from_db()
    return words(response)


def public(record):
    return Published.objects.get(kind=record.table, record_id=record.pk).data


def test_form_with_parts_waits_and_is_accepted_whole(town, contributor, editor):
    service = town.ours.service
    form = AdminForm(contributor, service).fill(description="Hot meals")
    form.fill(f"phones-{town.ours.phone.pk}", remove="on")
    form.add("hours", "Hours", days="Sat 10am-noon")
    suggestion = propose(form)
    assert public(service)["description"] == "Groceries" and not Tombstone.objects.exists()
    own_page = words(contributor.get(suggestion.get_absolute_url()))
    assert "sent for review" in own_page and "successfully" not in own_page

    page = words(editor.get(suggestion.get_absolute_url()))
    for said in ("Description Groceries Hot meals", "Remove phone: (212) 555-0101", "Add opening hours: Sat 10"):
        assert said in page
    decide(editor, suggestion)
    document = public(service)
    assert (document["description"], document["phones"]) == ("Hot meals", [])
    assert [row["byday"] for row in document["schedules"]] == ["MO", "SA"]
    last = ChangeSet.objects.latest("pk")
    assert (last.user_name, last.reason) == ("The editor", "Accepted: a suggestion from The contributor")
    assert not open_suggestions(editor.user)


@pytest.mark.parametrize("kind", ["organization", "location", "dataset", "opportunity"])
def test_every_kind_of_listing_waits(town, provider, editor, kind):
    record = getattr(town.ours, kind)
    suggestion = propose(AdminForm(provider, record).fill(description="Newly described"))
    assert [change["after"] for change in suggestion.changes] == [{"description": "Newly described"}]
    decide(editor, suggestion)
    record.refresh_from_db()
    assert (record.description, record.internal_notes) == ("Newly described", "SECRET note of staff's about Alder")


def test_untouched_or_refused_form_proposes_nothing(town, contributor):
    assert AdminForm(contributor, town.ours.service).save() == []
    assert "required" in AdminForm(contributor, town.ours.service).fill(name="", description="Typed").refused()
    assert not Suggestion.objects.exists()


def test_new_place_from_a_popup_joins_the_new_service(town, provider, editor):
    popup = AdminForm(provider, Location).fill(name="Annex", organization="", _popup="1")
    chosen = json.loads(provider.post(popup.url, popup.data).context["popup_response_data"])
    assert chosen["obj"] == "Annex" and not Location.objects.filter(name="Annex").exists()

    form = AdminForm(provider, Service).fill("places-new0", location=chosen["value"])
    assert "required" in form.refused()
    assert Suggestion.objects.get().label == "Annex"
    suggestion = propose(form.fill(name="Advice"))
    assert list(Suggestion.objects.all()) == [suggestion] and suggestion.label == "Advice"
    decide(editor, suggestion)
    service = Service.objects.get(name="Advice", organization=town.ours.organization)
    assert public(service)["service_at_locations"][0]["location"]["name"] == "Annex"


def test_deletions_and_bulk_actions_wait(town, contributor, editor, monkeypatch):
    everything = {"action": "withdraw", "_selected_action": [town.ours.service.pk, town.theirs.service.pk]}
    before = Change.objects.count()
    contributor.post(admin_url(Service, "changelist"), everything)
    contributor.post(admin_url(town.ours.dataset, "delete"), {"post": "yes"})
    monkeypatch.setattr(held_changes, "MOST_CHANGES", 1)
    assert "too many" in words(contributor.post(admin_url(Service, "changelist"), everything, follow=True))
    assert Change.objects.count() == before

    withdrawal, deletion = Suggestion.objects.order_by("created_at")
    assert withdrawal.label.endswith("pantry and 1 more") and deletion.label == "Alder visits"
    decide(editor, withdrawal)
    decide(editor, deletion)
    assert not Published.objects.of("service") and not Dataset.objects.filter(identifier="Alder")


def test_any_view_at_all_is_held(db, contributor, rf):
    def careless(request):
        SiteSettings.current().save()
        return HttpResponse()

    for method in ("post", "put", "delete"):
        request = getattr(rf, method)("/admin/later/")
        request.user, request._dont_enforce_csrf_checks = contributor.user, True
        request.resolver_match = contributor.get("/admin/").resolver_match
        request._messages = contributor.get("/admin/").wsgi_request._messages
        admin.site.admin_view(careless)(request)
    assert not SiteSettings.objects.exists() and Suggestion.objects.count() == 3


def test_groups_do_not_lift_review(town, contributor):
    contributor.user.user_permissions.set(Permission.objects.all())
    suggestion = propose(AdminForm(contributor, town.ours.service).fill(name="Renamed"))
    assert contributor.get(job_url("import")).status_code == 403
    with pytest.raises(Refused, match="Only an editor"):
        decisions.accept(suggestion, contributor.user)


def test_stale_proposal_says_so_and_needs_a_fresh_look(town, contributor, editor):
    service = town.ours.service
    suggestion = propose(AdminForm(contributor, service).fill(description="Hot meals"))
    seen = editor.get(suggestion.get_absolute_url()).context["seen"]
    edit(service, description="Tinned food", alert="Use the side door")
    assert "Look it over again" in decide(editor, suggestion, seen=seen) and suggestion.is_open
    page = words(editor.get(suggestion.get_absolute_url()))
    assert "out of date" in page and "Since changed to Tinned food" in page
    decide(editor, suggestion)
    assert (public(service)["description"], public(service)["alert"]) == ("Hot meals", "Use the side door")


def test_proposal_for_a_deleted_listing_cannot_be_accepted(town, contributor, editor):
    form = AdminForm(contributor, town.ours.service).fill(name="Renamed")
    form.add("phones", "Phones", number="212-555-0177")
    suggestion = propose(form)
    delete(town.ours.service)
    assert "deleted or merged" in words(editor.get(suggestion.get_absolute_url()))
    assert "None of these changes" in decide(editor, suggestion)
    assert editor.get(held_changes.amend_url(suggestion)).url == suggestion.get_absolute_url()
    assert "Declined" in decide(editor, suggestion, "decline") and Phone.objects.count() == 1


def test_amending_shows_the_proposal_in_the_form_and_saves_both(town, contributor, editor):
    service = town.ours.service
    form = AdminForm(contributor, service).fill(description="Hot meels", alert="New door")
    form.add("hours", "Hours", days="Sat 10am-noon")
    suggestion = propose(form)

    before = Change.objects.count()
    amended = AdminForm(editor, service, held_changes.amend_url(suggestion))
    assert amended.data["description"] == ["Hot meels"]
    assert "required" in amended.fill(name="").refused()
    assert Change.objects.count() == before and Suggestion.objects.get().is_open

    amended.fill(name=service.name, description="Hot meals").save()
    assert (public(service)["description"], public(service)["alert"]) == ("Hot meals", "New door")
    assert Schedule.objects.filter(service=service).count() == 2
    assert Suggestion.objects.get().state == "amended"
    assert ChangeSet.objects.latest("pk").reason == "Accepted with changes: a suggestion from The contributor"


def test_only_a_reviewer_can_amend_and_only_once(town, contributor, editor):
    suggestion = propose(AdminForm(contributor, town.ours.service).fill(description="Hot meals"))
    url = held_changes.amend_url(suggestion)
    assert AdminForm(contributor, town.ours.service, url).data["description"] == ["Groceries"]
    amended = AdminForm(editor, town.ours.service, url)
    decide(editor, suggestion, "decline")
    assert amended.save() == []
    assert "already decided" in decide(editor, suggestion)


def test_author_hears_a_reply_and_may_take_a_change_back(
    town, contributor, editor, mailoutbox, django_capture_on_commit_callbacks
):
    first = propose(AdminForm(contributor, town.ours.service).fill(name="One"))
    second = propose(AdminForm(contributor, town.ours.service).fill(name="Two"))
    assert signed_in("contributor").get(first.get_absolute_url()).status_code == 404
    with django_capture_on_commit_callbacks(execute=True):
        decide(editor, first, "decline", reply="It's <not> so")
    assert mailoutbox[0].to == ["contributor@example.org"] and "It's <not> so" in mailoutbox[0].body
    for each in (first, second):
        contributor.post(reverse("admin:core_suggestion_decide", args=[each.pk]), {"decision": "take back"})
    assert list(Suggestion.objects.all()) == [first]


def test_amended_new_service_drops_the_organization_that_it_no_longer_uses(town, client, editor):
    url = reverse("suggest", args=["service"])
    client.post(url, public_form(client, url) | {"name": "Advice", "organization": "Aldr", "description": "Debts"})
    amended = AdminForm(editor, Service, held_changes.amend_url(Suggestion.objects.get()))
    amended.fill(organization=town.ours.organization.pk).save()
    assert Service.objects.get(name="Advice").organization.name == "Alder"
    assert not Published.objects.filter(name="Aldr")


def test_a_message_that_is_still_unread_outlasts_the_next_held_change(town, contributor):
    first, second = (AdminForm(contributor, record) for record in (town.ours.service, town.theirs.service))
    propose(first.fill(description="Hot meals"))
    page = words(contributor.get(propose(second.fill(description="Cold meals")).get_absolute_url()))
    assert (page.count("was sent for review"), page.count("successfully")) == (2, 0)
