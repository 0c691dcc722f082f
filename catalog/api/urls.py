from django.urls import path

from catalog.api import views
from core.api.changes import register_followed

urlpatterns = [
    path("v1/datasets/", views.DatasetList.as_view(), name="api-datasets"),
    path("v1/datasets/<str:id>/", views.DatasetDetail.as_view(), name="api-dataset"),
]

register_followed("dataset", "api-dataset", views.DatasetDetail)
