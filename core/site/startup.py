"""Does before the first visitor what a process's first search would otherwise wait for."""

import gc
import logging

from django.db import connections
from django.http import HttpRequest
from django.template.loader import render_to_string

from core.publishing.kinds import is_help, kinds
from core.publishing.refresh import view_version
from core.search.place_lookup import locate
from core.search.words import understand
from core.site.results import results_page
from core.site_settings.models import site_settings

logger = logging.getLogger(__name__)


def warm_up() -> None:
    """Call it before forking, so that the web processes share the thesaurus, the day's hours and the facets."""
    try:
        draw_a_results_page()
    except Exception:
        logger.exception("The search could not be prepared, so the first one will be slow.")
    finally:
        connections.close_all()
    # Or each full collection would walk all of it, and copy the pages that the processes share.
    gc.freeze()


def draw_a_results_page() -> None:
    """With no words, so that it reaches every service and is not counted as a search."""
    understand("food")
    request = HttpRequest()
    context = results_page(request, tuple(filter(is_help, kinds())))
    # Loads the tables of towns and counties, which any search by words may need.
    locate("Springfield County", site_settings().country, view_version())
    render_to_string("site/results.html", context | {"heading": ""}, request)
