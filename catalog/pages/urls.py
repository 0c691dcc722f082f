from django.urls import path, re_path
from django.views.generic import RedirectView

from catalog import api
from catalog.pages import views
from catalog.pages.changes import ChangesFeed
from core.api.changes import register_followed

urlpatterns = [
    path("datasets/", views.listing, name="datasets"),
    path("datasets/changes.atom", ChangesFeed(), name="dataset-changes"),
    path("datasets/<uuid:record_id>/", views.dataset, name="dataset"),
    re_path(r"^data/?$", RedirectView.as_view(pattern_name="datasets", query_string=True)),
    path("data.json", views.data_json, name="data-json"),
    path("api/v1/datasets/", api.DatasetList.as_view(), name="api-datasets"),
    path("api/v1/datasets/<str:id>/", api.DatasetDetail.as_view(), name="api-dataset"),
]

register_followed("dataset", "api-dataset", api.DatasetDetail)
