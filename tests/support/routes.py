"""Every route of the site, for tests that must leave none out."""

from django.urls import URLResolver, get_resolver


def routes(patterns=None, prefix="", namespace=""):
    """Each route's whole pattern, with its name and view."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        pattern = prefix + str(each.pattern)
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, pattern, f"{each.namespace}:" if each.namespace else namespace)
        else:
            yield pattern, each.name and namespace + each.name, each.callback
