from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView

from directory.api import views

standard_paths = [
    path("", views.Root.as_view(), name="hsds-root"),
    path("services", views.ServiceList.as_view(), name="hsds-services"),
    path("services/<str:id>", views.ServiceDetail.as_view(), name="hsds-service"),
    path("organizations", views.OrganizationList.as_view(), name="hsds-organizations"),
    path("organizations/<str:id>", views.OrganizationDetail.as_view(), name="hsds-organization"),
    path("service_at_locations", views.ServiceAtLocationList.as_view(), name="hsds-service-at-locations"),
    path("service_at_locations/<str:id>", views.ServiceAtLocationDetail.as_view(), name="hsds-service-at-location"),
    path("taxonomies", views.TaxonomyList.as_view(), name="hsds-taxonomies"),
    path("taxonomies/<str:id>", views.TaxonomyDetail.as_view(), name="hsds-taxonomy"),
    path("taxonomy_terms", views.TermList.as_view(), name="hsds-taxonomy-terms"),
    path("taxonomy_terms/<str:id>", views.TermDetail.as_view(), name="hsds-taxonomy-term"),
]

urlpatterns = [
    *standard_paths,
    # The standard's tools expect its own paths, from the API's root.
    path(
        "openapi.json",
        SpectacularJSONAPIView.as_view(
            patterns=standard_paths, custom_settings={"SERVERS": [{"url": "/api/hsds/v3"}], "TITLE": "HSDS API"}
        ),
        name="hsds-openapi",
    ),
]
