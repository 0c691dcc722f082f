from django.utils.translation import gettext_lazy as _

from core.publishing.kinds import Kind, register_kind
from core.site.registry import register_home_section, register_navigation
from directory.pages.sections import home_categories


def register_pages() -> None:
    register_navigation(_("Find help"), "services", order=10)
    register_navigation(_("Organizations"), "organizations", order=20)
    register_navigation(_("Locations"), "locations", order=21, in_header=False)
    register_kind(
        Kind(
            name="service",
            label=_("Services"),
            url_name="service",
            card_template="directory/service_card.html",
            order=10,
        )
    )
    for name, label in (("organization", _("Organizations")), ("location", _("Locations"))):
        card = f"directory/{name}_card.html"
        register_kind(Kind(name=name, label=label, url_name=name, card_template=card, is_in_search=False))
    register_home_section("directory/home_categories.html", home_categories, order=10)
