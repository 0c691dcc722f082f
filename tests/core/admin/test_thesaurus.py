from dataclasses import replace
from unittest import mock

import pytest
from django.urls import reverse

from core.publishing.models import Published
from core.search.models import ThesaurusEntry
from core.search.words import understand
from core.search.words.ranking import matching
from core.search.words.thesaurus import shipped_needs
from tests.support.rows import load, pantry

pytestmark = pytest.mark.django_db
LIST = "/admin/core/thesaurusentry/"


def needs(text):
    return [need.key for need in understand(text).needs]


def test_an_edit_takes_effect_survives_an_upgrade_and_can_be_undone(admin_client):
    assert "Food pantries" in admin_client.get(LIST, {"q": "where is the food line"}).text
    entry = ThesaurusEntry.objects.get(key="food")
    address = reverse("admin:core_thesaurusentry_change", args=[entry.pk])
    values = admin_client.get(address).context["adminform"].form.initial
    admin_client.post(address, values | {"said": values["said"].replace("hungry,", "Peckish\n")})
    upgraded = replace(shipped_needs()["food"], said=(*shipped_needs()["food"].said, "famished"))
    with mock.patch.dict(shipped_needs(), food=upgraded):
        assert needs("peckish") == needs("famished") == ["food"]
        assert needs("hungry") == []
    assert admin_client.get(reverse("admin:core_thesaurusentry_delete", args=[entry.pk])).status_code == 403
    admin_client.post(LIST, {"action": "restore", "_selected_action": entry.pk})
    assert (needs("peckish"), needs("hungry")) == ([], ["food"])


def test_staff_add_a_need_of_their_own(admin_client):
    load(*pantry())
    values = {"name": "Manje", "role": "need", "said": "manje", "urgent": "anmwey", "is_used": "on"}
    assert "has no word that can be searched" in admin_client.post(LIST + "add/", values | {"wording": "the"}).text
    admin_client.post(LIST + "add/", values | {"wording": "groceries, it's 100% 'odd' & (so) on"})
    assert matching(Published.objects.of("service"), "mwen bezwen manje").get().name == "Food pantry"
    assert understand("anmwey").is_crisis
    assert "Your own" in admin_client.get(LIST, {"q": "manje"}).text
