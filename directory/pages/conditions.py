"""How a card and a page say what would turn someone away."""

from collections.abc import Sequence

from django.utils.safestring import SafeString
from django.utils.text import get_text_list
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from core.publishing.models import Published
from core.site.fragments import render_fragment
from directory.publishing.audiences import groups_listed
from directory.publishing.conditions import referral_number

WARNINGS = {"referral": _("Referral needed"), "appointment": _("Appointment only"), "id": _("ID needed")}
PEOPLE = {
    "children": pgettext_lazy("only for", "children"),
    "teens": pgettext_lazy("only for", "teens"),
    "seniors": pgettext_lazy("only for", "seniors"),
    "women": pgettext_lazy("only for", "women"),
    "men": pgettext_lazy("only for", "men"),
    "veterans": pgettext_lazy("only for", "veterans"),
    "hiv": pgettext_lazy("only for", "people with HIV"),
    "cancer": pgettext_lazy("only for", "people with cancer"),
    "dementia": pgettext_lazy("only for", "people with dementia"),
    "disabled": pgettext_lazy("only for", "people with disabilities"),
    "blind": pgettext_lazy("only for", "people with sight loss"),
    "deaf": pgettext_lazy("only for", "people with hearing loss"),
    "homeless": pgettext_lazy("only for", "people who are homeless"),
    "lgbtq": pgettext_lazy("only for", "LGBTQ people"),
    "refugees": pgettext_lazy("only for", "refugees"),
    "immigrants": pgettext_lazy("only for", "immigrants"),
    "farmworkers": pgettext_lazy("only for", "farmworkers"),
    "homebound": pgettext_lazy("only for", "people who cannot leave home"),
}


def warnings_of(entry: Published) -> tuple[str, ...]:
    details = entry.details
    warnings = [str(WARNINGS[name]) for name in details.get("conditions", ()) if name in WARNINGS]
    if people := details.get("only_for"):
        warnings.insert(0, gettext("Only for %(people)s") % {"people": _in_words(groups_listed(people)) or people})
    return tuple(warnings)


def remarks_of(entry: Published) -> tuple[str, ...]:
    """What may matter to someone, but refuses nobody for certain."""
    remarks: list[str] = [gettext("Faith-based")] if "faith" in entry.details.get("conditions", ()) else []
    if people := _in_words([key for key in entry.details.get("meant_for", ()) if key in PEOPLE]):
        remarks.insert(0, gettext("Meant for %(people)s") % {"people": people})
    return tuple(remarks)


def _in_words(keys: Sequence[str]) -> str:
    """Nothing if one of them has no name here."""
    if not (keys and PEOPLE.keys() >= set(keys)):
        return ""
    return str(get_text_list([PEOPLE[key] for key in keys], gettext("and")))


def condition_tags(entry: Published) -> SafeString:
    """Items for a list of tags."""
    warnings, remarks = warnings_of(entry), remarks_of(entry)
    if not (warnings or remarks):
        return SafeString()
    return render_fragment("directory/cards/conditions.html", warnings=warnings, remarks=remarks)


def referral_button(entry: Published, country: str) -> SafeString:
    if "referral" not in entry.details.get("conditions", ()) or not (found := referral_number(entry.data, country)):
        return SafeString()
    return render_fragment("directory/cards/referral_button.html", number=found[0], address=found[1])
