from django.urls import path, re_path
from django.views.generic import RedirectView

from catalog.pages import views
from catalog.pages.views import ChangesFeed

urlpatterns = [
    path("datasets/", views.listing, name="datasets"),
    path("datasets/changes.atom", ChangesFeed(), name="dataset-changes"),
    path("datasets/<uuid:record_id>/", views.dataset, name="dataset"),
    re_path(r"^data/?$", RedirectView.as_view(pattern_name="datasets", query_string=True)),
    path("data.json", views.data_json, name="data-json"),
]
