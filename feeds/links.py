from typing import Any

from django.conf import settings
from django.urls import reverse


def page_address(opportunity_id: Any) -> str:
    """The full address of an opportunity's page, for files that are read elsewhere."""
    return settings.SITE_URL + reverse("opportunity", args=[opportunity_id])
