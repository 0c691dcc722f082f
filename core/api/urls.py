from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView
from rest_framework.negotiation import DefaultContentNegotiation

from core.api.changes import Changes
from core.api.search import SearchView

urlpatterns = [
    path("v1/search/", SearchView.as_view(), name="api-search"),
    path("v1/changes/", Changes.as_view(), name="api-changes"),
    path("openapi.json", SpectacularJSONAPIView.as_view(), name="openapi"),
    # The split view keeps its script out of the page.
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="openapi", content_negotiation_class=DefaultContentNegotiation),
        name="api-docs",
    ),
]
